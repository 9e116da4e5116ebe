"""Sections that let only a share of the trains through. It is rounded to the nearest train, and half a train down.

Trains come in order of time. One passes if, with it, the trains let through are at most `share` of those due so far, on
each section and in each direction. At 0.5 the second, fourth and so on pass, and the other trips are removed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints
from railhorizon.scenarios.information.knowledge import KnownTrack
from railhorizon.scenarios.railway import Section
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable
from railhorizon.solver.timetable.state import TimetableState


def fixed_reductions(state: TimetableState) -> Iterator[KnownTrack]:
    """Those that choose their trains by a fixed rule. Where tracks do not count, closing some is a reduction too."""
    if not state.known.by_permit:
        yield from state.known.reductions
    if state.dispatching.rules.capacity:
        return
    outages, names = state.outages, list(state.table.infrastructure.sections)
    partial = [number for number, outage in enumerate(state.known.closed) if outage.tracks]
    periods, tracks = outages.periods[partial], outages.sections["tracks"]
    for start, end in pairwise(np.unique([periods["start"], periods["end"]]).tolist()):
        lost = outages.effects["tracks"][partial][(periods["start"] <= start) & (start < periods["end"])].sum(axis=0)
        by_share = defaultdict(list)
        for section in np.flatnonzero((lost > 0) & (lost < tracks)).tolist():
            by_share[float(1 - lost[section] / tracks[section])].append(names[section])
        for share, sections in by_share.items():
            yield KnownTrack(sections[0], frozenset(sections), start, end, share)


def beyond_share(state: TimetableState, reduction: KnownTrack, expected: WorkingTimetable, removed: Flags) -> list[int]:
    """Trains come in order of time. One passes if that keeps each of its sections and directions within the share."""
    table, departure = state.table, expected.departure
    crossing = state.table.crossing(_reduced(state, reduction))
    meeting = np.flatnonzero(crossing & (reduction.start <= departure) & (departure < reduction.end))
    trains: dict[int, list[int]] = {}
    for row in meeting[np.argsort(departure[meeting], kind="stable")].tolist():
        trains.setdefault(table["train"][row], []).append(row)

    def directions(rows: list[int]) -> list[tuple[str, str]]:
        ways = (way for row in rows for way in pairwise(table.trips[row].stations))
        return [way for way in ways if Section.between(*way) in reduction.sections]

    due: Counter[tuple[str, str]] = Counter()
    passed: Counter[tuple[str, str]] = Counter()
    refused = []
    for rows in trains.values():
        due.update(directions(rows))
        running = [row for row in rows if not removed[row]]
        ahead = [row for row in running if not state.left[row]]
        if any(passed[way] + 1 > _allowed(reduction.share, due[way]) for way in directions(ahead)):
            refused += ahead
            running = [row for row in running if row not in ahead]
        passed.update(directions(running))
    return refused


def on_their_way_through(state: TimetableState) -> list[str]:
    """The trains whose permit stays: they have set out with one, or set out before the reduction began."""
    table, trains = state.table, []
    has_permit, past = table.of_trains(state.dispatching.trains_to("pass")), state.past
    for reduction in state.known.reductions if state.known.by_permit else ():
        crossing = state.table.crossing(_reduced(state, reduction))
        to_cross = np.isin(table["train"], table["train"][crossing & (~state.left | (past.arrival >= state.now))])
        before = (past.departure < reduction.start) & (past.arrival >= state.now)
        trains += [trip.train for trip in table.trips[crossing & state.left & to_cross & (has_permit | before)]]
    return trains


def permitted(state: TimetableState, wanting: Iterable[str]) -> list[str]:
    """Of these trains, each in turn that can pass as well as those before it, and those that have a permit already.

    The share holds at every moment, so that it also does if the reduction ends sooner than was announced.
    """
    lines = [line for reduction in state.known.reductions for line in _directions(state, reduction)]
    numbers, passing = state.table.train_numbers, np.zeros(len(state.table.train_numbers), bool)
    passing[[numbers[train] for train in state.dispatching.trains_to("pass") if train in numbers]] = True
    given = []
    for train in wanting:
        passing[numbers[train]] = True
        passing[numbers[train]] = fits = all(
            (np.cumsum(passed | passing[trains]) <= allowed)[np.argmax(trains == numbers[train]) :].all()
            for trains, passed, allowed in lines
            if numbers[train] in trains
        )
        given += [train] * fits
    return given


def _directions(state: TimetableState, reduction: KnownTrack) -> Iterator[tuple[Ints, Flags, Ints]]:
    """For each, the trains that are due in order of time, which of them have passed, and how many may have so far."""
    table, direction = state.table, state.table.steps["direction"]
    on_it = np.append(_reduced(state, reduction), False)[direction >> 1]
    made = state.left[table.step_rows] & (state.past.times < state.now)
    in_force = np.where(state.departures_in_force > 0, state.departures_in_force - state.planned.departure, 0)
    # A train that was due before the reduction began may be late enough to meet it.
    late = state.planned.times + in_force[table.step_rows]
    due = np.where(made, state.past.times, np.where(state.planned.times < reduction.start, late, state.planned.times))
    steps = np.flatnonzero(on_it & (reduction.start <= due) & (due < reduction.end))
    steps = steps[np.argsort(due[steps], kind="stable")]
    for way in np.unique(direction[steps]):
        own, rows = steps[direction[steps] == way], table.step_rows[steps[direction[steps] == way]]
        yield table["train"][rows], made[own] & ~state.idle[rows], _allowed(reduction.share, np.arange(1, len(own) + 1))


def _reduced(state: TimetableState, reduction: KnownTrack) -> Flags:
    return np.array([section in reduction.sections for section in state.table.infrastructure.sections], bool)


def _allowed(share: float, due: Ints | int) -> Ints:
    return np.asarray(np.floor(share * np.asarray(due) + 0.5 - 1e-9), np.int64)
