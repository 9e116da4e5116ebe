"""The short-turning rule: one assignment of the trains that cannot go on to those that have no units.

In order of preference, a train that cannot go on:

- turns onto its own line, first in, first out.
- turns onto another line of the same family, if it fits that train's `max_carriages`.
- ends in the yard where it is.
- gives up trips, to turn or end at an earlier station.
- ends where there is no yard, and waits whole for a later train.
- is stranded.

A train without units is formed by a turn, starts from its yard if a unit is expected there, gives up trips to start
later, takes the units that wait where there is no yard, or stays for the solver to serve or cancel.

- A turn needs a station with `turning`, at least its `turn_minutes`, and at most 90 minutes. It allows shunting only at
  a yard. It reverses the train, unless planned trains run that way through the station without reversing.
- Only a train that has lost a trip, or is held for a closed section, gives up more. There is one exception. If a train
  would be stranded where there is no yard, one that comes through from the other side within 90 minutes of the outage's
  end turns too, and they swap.
- Notice of a closed section costs no trip that leaves before it closes, except in the papers' setting.
- A train that has been put away can go on by a turn only if the station has had a track for it ever since it arrived.
- Between turns that are about as good, the one that was announced before stays.
"""

from collections import defaultdict
from collections.abc import Mapping, Set
from dataclasses import dataclass, replace

import numpy as np

from railhorizon.scenarios.arrays import NONE, Flags, marked
from railhorizon.scenarios.railway.working_timetable import TransitionTable, WorkingTimetable
from railhorizon.solver.timetable.availability import finding_empty_yards, without_units
from railhorizon.solver.timetable.loose_ends import LooseEnd, TurningPoint, droppable_trips, loose_ends
from railhorizon.solver.timetable.times import Times
from railhorizon.solver.timetable.transitions import Turns
from railhorizon.solver.timetable.turning_costs import TurningCosts


@dataclass(frozen=True, slots=True)
class _Choice:
    """What becomes of an arrival, of a departure, or of one of each."""

    cost: float
    end: TurningPoint | None = None
    start: TurningPoint | None = None
    turns: bool = False  # a transition joins the two


def short_turned(times: Times, removed: Flags) -> WorkingTimetable:
    """The timetable without the removed trips, and with its loose ends turned, ended or started."""
    state, rest = times.state, times.expected.without_trips(removed)
    droppable = droppable_trips(state, times.expected, removed)
    arrivals, departures = loose_ends(state, rest, droppable)
    if not arrivals and not departures:
        return rest
    costs = TurningCosts(times, rest)
    pairs = _pairs(costs, arrivals, departures, droppable)
    ends = {
        end.piece: min((_Choice(costs.ending(place), end=place) for place in end.places), key=_cost) for end in arrivals
    }
    empty: set[int] = set()  # departures that would find their yard empty
    starts = {end.piece: _cheapest_start(costs, end, empty) for end in departures}
    used_up: list[int] = []
    while True:
        chosen = _assign(ends, starts, pairs)
        if (piece := _used_up(rest, chosen)) is not None:
            ends.pop(piece, None)
            starts.pop(piece, None)
            used_up += rest.chains.rows_of(piece).tolist()
            continue
        timetable = _carried_out(Turns(state.railway), rest, chosen, used_up)
        from_yards = {choice.start.row for choice in chosen if choice.start and choice.start.trip and not choice.end}
        if not (short := finding_empty_yards(state, timetable, from_yards) - empty):
            return timetable
        empty |= short
        for end in departures:
            if (choice := starts.get(end.piece)) and choice.start and choice.start.row in short:
                starts[end.piece] = _cheapest_start(costs, end, empty)


def _pairs(
    costs: TurningCosts, arrivals: list[LooseEnd], departures: list[LooseEnd], droppable: Flags
) -> dict[tuple[int, int], _Choice]:
    """The best way for each arriving piece to give its units to each departing piece, where there is one."""
    ends = [place.row for end in arrivals for place in end.places if place.trip]
    gone = without_units(costs.state, ends, costs.rest.arrival)
    leaving = defaultdict(list)
    for departure in departures:
        for start in departure.places:
            if start.trip:
                leaving[start.trip.origin].append((departure.piece, start, costs.departing(start)))
    pairs: dict[tuple[int, int], _Choice] = {}
    needing_units = {departure.piece for departure in departures}
    for arrival in arrivals:
        for end in arrival.places:
            if end.trip is None or end.row in gone:
                continue
            ending = costs.arriving(end)
            for piece, start, starting in leaving[end.trip.destination]:
                handing, turns = costs.handing_over(end, start)
                best = pairs.get((arrival.piece, piece))
                if piece != arrival.piece and ending + handing + starting < (best.cost if best else np.inf):
                    pairs[arrival.piece, piece] = _Choice(ending + handing + starting, end, start, turns)
        rows = costs.rest.chains.rows_of(arrival.piece)
        if arrival.piece in needing_units and droppable[rows].all():
            whole = TurningPoint(NONE, None, tuple(rows.tolist()))
            pairs[arrival.piece, arrival.piece] = _Choice(costs.dropping(whole), whole)
    return pairs


def _cheapest_start(costs: TurningCosts, departure: LooseEnd, empty: Set[int]) -> _Choice:
    choices = (_Choice(costs.starting(place, empty=place.row in empty), start=place) for place in departure.places)
    return min(choices, key=_cost)


def _assign(
    arrivals: Mapping[int, _Choice], departures: Mapping[int, _Choice], pairs: Mapping[tuple[int, int], _Choice]
) -> list[_Choice]:
    """The cheapest choices that settle every loose end once, given the best for each piece alone and for each pair."""
    from scipy.optimize import linear_sum_assignment

    (arriving, ends), (departing, starts) = ((list(alone), list(alone.values())) for alone in (arrivals, departures))
    rows, columns = ({piece: place for place, piece in enumerate(pieces)} for pieces in (arriving, departing))
    saving = np.zeros((len(ends), len(starts)))
    for (one, other), pair in pairs.items():
        if one in rows and other in columns:
            row, column = rows[one], columns[other]
            saving[row, column] = max(0.0, ends[row].cost + starts[column].cost - pair.cost)
    matched = {
        int(row): int(column)
        for row, column in zip(*linear_sum_assignment(saving, maximize=True), strict=True)
        if saving[row, column] > 0
    }
    served = set(matched.values())
    return [
        *(pairs[arriving[row], departing[column]] for row, column in matched.items()),
        *(end for row, end in enumerate(ends) if row not in matched),
        *(start for column, start in enumerate(starts) if column not in served),
    ]


def _cost(choice: _Choice) -> float:
    return choice.cost


def _places(chosen: list[_Choice]) -> list[TurningPoint]:
    return [place for choice in chosen for place in (choice.end, choice.start) if place]


def _used_up(rest: WorkingTimetable, chosen: list[_Choice]) -> int | None:
    """A piece whose two ends were both drawn back so far that nothing is left between them."""
    dropped = {row for place in _places(chosen) for row in place.dropped}
    for place in _places(chosen):
        if place.row in dropped:
            rows, start = rest.chains
            return int(np.searchsorted(start, np.flatnonzero(rows == place.row)[0], side="right")) - 1
    return None


def _carried_out(turns: Turns, rest: WorkingTimetable, chosen: list[_Choice], used_up: list[int]) -> WorkingTimetable:
    dropped = [*used_up, *(row for place in _places(chosen) for row in place.dropped)]
    kept = rest.without_trips(marked(dropped, len(rest.table)))
    links = (
        turns.transition(choice.end.trip, choice.start.trip)
        for choice in chosen
        if choice.turns and choice.end and choice.end.trip and choice.start and choice.start.trip
    )
    return replace(kept, transitions=kept.transitions + TransitionTable.of(rest.table, links))
