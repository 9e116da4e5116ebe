"""Finds the stretches of line on which recorded trains stood still or were cancelled, one after another.

At least three trains in a row on a section are cancelled or 20 minutes late, and none passes for 20 minutes. Adjoining
sections are joined. If trains were held, it lies between the places where they lost their time. It is cut to the
largest stretch and time in which no recorded train moved.

It is played as a blockage, whose end control has to estimate. A train that stood within it to its end has a breakdown.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, groupby, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import Flags
from railhorizon.scenarios.railway import MINUTE, Section
from railhorizon.scenarios.railway.traffic import TrafficRules
from railhorizon.scenarios.records.recorded_day import ARRIVAL, DEPARTURE, RecordedDay

HELD = 20 * MINUTE  # a train that is so late has not passed as usual
SHORTEST = 20 * MINUTE  # without any train
FEWEST_TRAINS = 3
CORE = 0.5  # a section belongs to a standstill if it fails this share of the trains that the worst one does


class Standstill(NamedTuple):
    sections: frozenset[Section]
    start: int
    end: int
    cancelled: frozenset[str]  # trains, as are the next
    held: frozenset[str]
    caught: tuple[tuple[str, int], ...] = ()  # the trains that stood within it to its end, and from when


class _Passage(NamedTuple):
    due: int
    time: float  # NaN: it was cancelled
    train: str
    held_here: bool  # it lost its time on this trip, or just before

    @property
    def failed(self) -> bool:
        return not self.time < self.due + HELD


class _Stoppage(NamedTuple):
    section: Section
    start: int
    end: int
    failed: Sequence[_Passage]

    @property
    def holds_trains(self) -> bool:
        return any(each.held_here for each in self.failed)


def standstills(rules: TrafficRules, day: RecordedDay, not_run: Flags) -> list[Standstill]:
    """Trains whose times are unknown count neither way, so a gap in the records is no standstill."""
    stoppages = [each for item in _passages(rules, day, not_run).items() for each in _stoppages(*item)]
    adjoining: nx.Graph[int] = nx.empty_graph(len(stoppages))
    for (one, first), (other, second) in combinations(enumerate(stoppages), 2):
        if set(first.section) & set(second.section) and max(first.start, second.start) < min(first.end, second.end):
            adjoining.add_edge(one, other)
    groups = (adjoining.subgraph(each) for each in nx.connected_components(adjoining))
    found = (_where_nothing_moved(day, _standstill(stoppages, group)) for group in groups)
    return sorted(
        (each._replace(caught=tuple(_caught(day, each))) for each in found if each), key=lambda each: each.start
    )


def _passages(rules: TrafficRules, day: RecordedDay, not_run: Flags) -> dict[Section, list[_Passage]]:
    """A train passed each section as late as it was next seen."""
    runs = day.runs
    by_train = pd.Series(day.lateness.ravel()).groupby(runs.train.ravel())
    next_seen = by_train.bfill().to_numpy().reshape(-1, 2)[:, ARRIVAL]
    last_seen = by_train.ffill().groupby(runs.train.ravel()).shift().fillna(0).to_numpy().reshape(-1, 2)[:, DEPARTURE]
    passages = defaultdict(list)
    for trip, late, before, cancelled in zip(runs.trips, next_seen, last_seen, not_run, strict=True):
        if cancelled or not np.isnan(late):
            late = np.nan if cancelled else late
            for way, due in zip(pairwise(trip.stations), rules.times(trip), strict=False):
                passages[Section.between(*way)].append(_Passage(due, due + late, trip.train, late - before >= HELD))
    return passages


def _stoppages(section: Section, passages: Sequence[_Passage]) -> Iterator[_Stoppage]:
    """From the first of several trains in a row that failed, until trains passed again after their longest pause."""
    in_order = sorted(passages, key=lambda each: each.due)
    times = sorted(each.time for each in passages if not np.isnan(each.time))
    for failed, group in groupby(in_order, key=lambda each: each.failed):
        if failed and len(row := list(group)) >= FEWEST_TRAINS:
            start, last = row[0].due, row[-1].due
            reopens = next((time for time in times if time > last), last + MINUTE)
            crawled = [start, *(time for time in times if start < time < reopens), reopens]
            since, end = max(pairwise(crawled), key=lambda pause: pause[1] - pause[0])
            row = [each for each in row if each.due < end and not each.time < since]
            if end - since >= SHORTEST and len(row) >= FEWEST_TRAINS:
                yield _Stoppage(section, start, round(end), row)


def _standstill(stoppages: Sequence[_Stoppage], group: "nx.Graph[int]") -> Standstill:
    """Cancelled and late trains are also missed on the rest of their way; where trains were held, that is the place."""
    most = max(len(stoppages[each].failed) for each in group)
    core = {each for each in group if len(stoppages[each].failed) >= CORE * most}
    if holding := sorted(each for each in core if stoppages[each].holds_trains):
        core = {each for other in holding for each in nx.shortest_path(group, holding[0], other)}
    members = [stoppages[each] for each in sorted(core)]
    worst = max(members, key=lambda each: len(each.failed))
    members = [each for each in members if max(each.start, worst.start) < min(each.end, worst.end)]
    start, end = (
        round(float(np.median(times))) for times in zip(*((each.start, each.end) for each in members), strict=True)
    )
    failed = [passage for each in members for passage in each.failed]
    return Standstill(
        frozenset(each.section for each in members),
        start // MINUTE * MINUTE,
        end // MINUTE * MINUTE,
        frozenset(each.train for each in failed if np.isnan(each.time)),
        frozenset(each.train for each in failed if not np.isnan(each.time)),
    )


def _where_nothing_moved(day: RecordedDay, standstill: Standstill) -> Standstill | None:
    """The largest part of it, in sections times minutes, through which no recorded train moved."""
    moves = _moves(day, standstill)
    pauses = {
        section: _longest_pause(moves[section], standstill.start, standstill.end) for section in standstill.sections
    }
    starts, ends = ({pause[end] for pause in pauses.values()} for end in (0, 1))

    def still(start: int, end: int) -> frozenset[Section]:
        return frozenset(section for section, (since, until) in pauses.items() if since <= start and end <= until)

    periods = sorted((start, end) for start in starts for end in ends if end - start >= SHORTEST and still(start, end))
    if not periods:
        return None
    start, end = max(periods, key=lambda period: len(still(*period)) * (period[1] - period[0]))
    return standstill._replace(sections=still(start, end), start=start, end=end)


def _moves(day: RecordedDay, standstill: Standstill) -> dict[Section, list[tuple[int, int]]]:
    """When each train was last seen before a section, and first after it. One that took very long stood there."""
    by_train = pd.Series(day.times.ravel()).groupby(day.runs.train.ravel())
    before, after = by_train.ffill().to_numpy()[DEPARTURE::2], by_train.bfill().to_numpy()[ARRIVAL::2]
    within = (before >= standstill.start) & (after <= standstill.end)
    moves = defaultdict(list)
    for number in np.flatnonzero(within & (after - before < (standstill.end - standstill.start) / 2)).tolist():
        for section in day.runs.trips[number].sections:
            moves[section].append((round(before[number]), round(after[number])))
    return moves


def _longest_pause(moves: Sequence[tuple[int, int]], start: int, end: int) -> tuple[int, int]:
    pauses = []
    for left, arrived in (*sorted(moves), (end, end)):
        pauses.append((start, left))
        start = max(start, arrived)
    return max(pauses, key=lambda pause: pause[1] - pause[0])


def _caught(day: RecordedDay, standstill: Standstill) -> Iterator[tuple[str, int]]:
    """They were on the stretch when it came to a stand, and made their next call only after it."""
    runs, arrivals = day.runs, day.times[:, ARRIVAL]
    for one, other in pairwise(np.flatnonzero(~np.isnan(arrivals)).tolist()):
        came, goes_on = runs.trips[one], runs.trips[one + 1]
        is_within = all(trip.sections & standstill.sections for trip in (came, goes_on))
        stands = standstill.start - HELD <= arrivals[one] <= standstill.start and arrivals[other] >= standstill.end
        if is_within and stands and came.train == runs.trips[other].train:
            yield came.train, round(arrivals[one])
