"""The trains about which a dispatcher has to decide."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

import numpy as np

from railhorizon.scenarios.arrays import Ints
from railhorizon.scenarios.railway import Trip
from railhorizon.solver.movement.outages import closed_until, reaches
from railhorizon.solver.movement.state import BY_PERMIT, CLEAR_LINE_ONLY, ORDINARY
from railhorizon.solver.timetable.availability import resumable
from railhorizon.solver.timetable.dispatching import ACTIONS, LONGEST_WAIT, NO_WAIT, Action
from railhorizon.solver.timetable.parts import as_run, turning_places
from railhorizon.solver.timetable.reductions import on_their_way_through
from railhorizon.solver.timetable.single_line import waits_for_the_line
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.timetable.times import Times, first_orders

_TOO_LATE_TO_CANCEL: tuple[Action, ...] = ("hold", "turn")


@dataclass(frozen=True)
class Approach:
    """A train that meets a closed section, or that was to turn at one and still stands there. Times are seconds."""

    train: str
    line: str
    station: str  # in front of the section
    towards: str
    due: int  # when it was planned to enter the section
    wait: int  # how much later it would enter if it were held, by the announced end and without a queue
    passengers: float  # its usual load there
    actions: tuple[Action, ...]  # those that are open to it
    given_up: bool = False  # its time has passed, so holding it takes an earlier order back
    # Where one track is left, `wait` is that for its turn if all trains are held. This is the wait for both tracks.
    wait_for_clear_line: int | None = None


def approaches(state: TimetableState, loads: Mapping[str, float] = MappingProxyType({})) -> list[Approach]:
    """In the order in which they are due. The state's own actions are cancellations that last.

    Those trains are left out, and so is one that can only wait, because it has nowhere to turn.
    """
    queue = _queues(state)
    state = state.with_orders(state.dispatching.actions, NO_WAIT)
    now, table, times = state.now, state.table, Times(state, turning_all=True)
    expected, found = times.expected, dict[str, Approach]()

    def note(row: int, passing: Ints, actions: tuple[Action, ...], *, given_up: bool = False) -> None:
        place, there, opens = _first_closed_place(state, row, passing)
        if given_up or opens > now:
            trip, step = table.trips[row], int(table.first[row]) + place
            due, section = int(state.planned.times[step]), state.paths.steps[step]["section"]
            way, load = trip.stations[place : place + 2], loads.get(trip.planned_as, 0.0)
            approach = Approach(trip.train, trip.line, way[0], way[1], due, opens - due, load, actions, given_up)
            if opens > there == closed_until(state.outages, section, there, ORDINARY):
                wait = min(there - due + queue.get(step, 0), approach.wait)
                approach = replace(approach, wait=wait, wait_for_clear_line=approach.wait)
            elif opens > there == closed_until(state.outages, section, there, BY_PERMIT) and not given_up:
                approach = replace(approach, actions=(*actions, "pass"))
            if trip.train not in state.dispatching.actions:
                found.setdefault(trip.train, approach)

    for row in resumable(state, ~table.of_trains(state.dispatching.actions)):
        if (overdue := now - expected.departure[row]) > 0:
            note(row, expected.times[table.steps_of(row)] + overdue, _TOO_LATE_TO_CANCEL, given_up=True)
    for row in parts_before_a_long_wait(state, turning_all=True):
        note(row, state.past.times[table.steps_of(row)], _TOO_LATE_TO_CANCEL)
    refused = np.flatnonzero(times.refused & (expected.departure >= now) & ~times.withdrawn).tolist()
    for row in sorted(refused, key=lambda row: (expected.departure[row], table.ids[row])):
        note(row, expected.times[table.steps_of(row)], ACTIONS)
    return sorted(found.values(), key=lambda approach: (approach.due, approach.train))


def _queues(state: TimetableState) -> dict[int, int]:
    """By step: the wait for a line that has one track left, if every train takes its turn."""
    if not state.narrowings:
        return {}
    steps, waited = waits_for_the_line(state, first_orders(state))(np.zeros(len(state.table), bool))
    return dict(zip(steps.tolist(), waited.tolist(), strict=True))


def _avoiding(state: TimetableState) -> int:
    return CLEAR_LINE_ONLY if state.dispatching.rules.capacity else ORDINARY


def _first_closed_place(state: TimetableState, row: int, passing: Ints) -> tuple[int, int, int]:
    """Where among its stations a trip with these times next waits, from when and until when. Its start if nowhere."""
    steps, first, now = state.paths.steps, state.table.first[row], state.now
    for place in np.flatnonzero(passing[:-1] >= now).tolist():
        there = max(reaches(steps, state.outages, first + place, passing[place - 1]), now) if place else passing[0]
        if (opens := closed_until(state.outages, steps[first + place]["section"], there, _avoiding(state))) > there:
            return place, int(there), int(opens)
    return 0, now, now


def parts_before_a_long_wait(state: TimetableState, *, turning_all: bool = False) -> dict[int, Trip]:
    """By row, for trips that are under way: the beginning, up to the last place to turn before they would wait long."""
    if not (state.dispatching.turns_at_via and (state.outages.periods["end"] > state.now).any()):
        return {}
    disrupted = state.table.crossing(state.outages.sections["disrupted"] > 0)
    under_way = state.left & (state.past.arrival >= state.now) & disrupted
    rows = np.flatnonzero(under_way).tolist()
    return {row: part for row in rows if (part := _part_before_a_long_wait(state, row, turning_all))}


def _part_before_a_long_wait(state: TimetableState, row: int, turning_all: bool) -> Trip | None:
    railway, trip, now = state.dispatching.rules.railway, state.table.trips[row], state.now
    if not (places := turning_places(railway, trip)):
        return None
    steps, first, past = state.paths.steps, state.table.first[row], state.past
    action = state.dispatching.actions.get(trip.train, "turn" if turning_all else "hold")
    access = {"pass": BY_PERMIT, "hold": ORDINARY}.get(action, _avoiding(state))
    times = [time for time in past.times[state.table.steps_of(row)].tolist() if time < now]
    ahead, longest = len(times), max(state.dispatching.longest_hold_of(trip.train), LONGEST_WAIT)
    for place in range(ahead, len(trip.via) + 1):
        reached = int(reaches(steps, state.outages, first + place, times[-1]))
        there = max(reached, now)
        opens = int(closed_until(state.outages, steps[first + place]["section"], there, access))
        if opens > there and opens - reached > longest:
            last = max((turn for turn in places if ahead <= turn <= place), default=0)
            return as_run(railway, past, row, last, now)[0] if last else None
        times.append(opens)
    return None


def by_threshold(trains: Iterable[Approach], longest_hold: float, longest_resumed: float = -1) -> dict[str, Action]:
    """Holds the trains that would wait no longer than this, and turns the others."""
    return {
        approach.train: "hold" if approach.wait <= (longest_resumed if approach.given_up else longest_hold) else "turn"
        for approach in trains
    }


def reopened(state: TimetableState, waiting: Iterable[str] = ()) -> TimetableState:
    """With every order open to change, but for the cancellation of a train that should have left by now.

    Trains that are `waiting` are held, and those that are on their way into a reduction have a permit.
    """
    table = state.table
    lasting: dict[str, Action] = dict.fromkeys(waiting, "hold")
    missed = set(table["train"][(state.planned.departure < state.now) & ~state.left].tolist())
    for train in state.dispatching.trains_to("cancel"):
        if table.train_numbers.get(train) in missed:
            lasting[train] = "cancel"
    lasting |= dict.fromkeys(on_their_way_through(state), "pass")
    return state.with_orders(lasting) if lasting or state.dispatching.actions else state
