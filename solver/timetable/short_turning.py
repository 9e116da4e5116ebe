"""The short-turning rule: one assignment of the trains that cannot go on to those that have no units."""

from collections import defaultdict
from collections.abc import Mapping, Set
from dataclasses import dataclass

import numpy as np

from railhorizon.scenarios.railway import Timetable
from railhorizon.solver.timetable.availability import finding_empty_yards, without_units
from railhorizon.solver.timetable.loose_ends import LooseEnd, TurningPoint, loose_ends, may_drop, trains_hit
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.timetable.times import Times
from railhorizon.solver.timetable.turning_costs import TurningCosts


@dataclass(frozen=True, slots=True)
class _Choice:
    """What becomes of an arrival, of a departure, or of one of each."""

    cost: float
    end: TurningPoint | None = None
    start: TurningPoint | None = None
    turns: bool = False  # a transition joins the two


def short_turned(state: TimetableState, times: Times, removed: Set[str]) -> Timetable:
    """The timetable without the removed trips, and with its loose ends turned, ended or started."""
    rest = _without(Timetable(times.trips, tuple(state.transitions)), removed)
    hit = trains_hit(state, times.trips, removed)
    arrivals, departures = loose_ends(state, rest, hit)
    if not arrivals and not departures:
        return rest
    costs = TurningCosts(state, times, rest)
    pairs = _pairs(state, costs, arrivals, departures, hit)
    empty: set[str] = set()  # departures that would find their yard empty
    while True:
        chosen = _assign(costs, arrivals, departures, pairs, empty)
        if (piece := _used_up(rest, chosen)) is not None:
            arrivals = [end for end in arrivals if end.piece != piece]
            departures = [end for end in departures if end.piece != piece]
            removed = {*removed, *(trip.id for trip in rest.chains[piece])}
            continue
        timetable = _carried_out(costs, rest, chosen, removed)
        starts = {each.start.trip.id for each in chosen if each.start and each.start.trip and not each.end}
        if not (short := finding_empty_yards(state, timetable, starts) - empty):
            return timetable
        empty |= short


def _without(timetable: Timetable, removed: Set[str]) -> Timetable:
    return Timetable(
        {name: trip for name, trip in timetable.trips.items() if name not in removed},
        tuple(link for link in timetable.transitions if link.arriving not in removed and link.departing not in removed),
    )


def _pairs(
    state: TimetableState,
    costs: TurningCosts,
    arrivals: list[LooseEnd],
    departures: list[LooseEnd],
    hit: Mapping[str, int],
) -> dict[tuple[int, int], _Choice]:
    """The best way for each arriving piece to give its units to each departing piece, where there is one."""
    gone = without_units(state, [place.trip for end in arrivals for place in end.places if place.trip])
    leaving = defaultdict(list)
    for departure in departures:
        for start in departure.places:
            if start.trip:
                leaving[start.trip.origin].append((departure.piece, start, start.trip, costs.departing(start)))
    pairs: dict[tuple[int, int], _Choice] = {}
    needing_units = {departure.piece for departure in departures}
    for arrival in arrivals:
        for end in arrival.places:
            if end.trip is None or end.trip.id in gone:
                continue
            ending = costs.arriving(end)
            for piece, start, trip, starting in leaving[end.trip.destination]:
                handing, turns = costs.handing_over(end.trip, trip)
                best = pairs.get((arrival.piece, piece))
                if piece != arrival.piece and ending + handing + starting < (best.cost if best else np.inf):
                    pairs[arrival.piece, piece] = _Choice(ending + handing + starting, end, start, turns)
        trips = costs.rest.chains[arrival.piece]
        if arrival.piece in needing_units and all(may_drop(state, trip, hit) for trip in trips):
            whole = TurningPoint(None, tuple(trip.id for trip in trips))
            pairs[arrival.piece, arrival.piece] = _Choice(costs.dropping(whole), whole)
    return pairs


def _assign(
    costs: TurningCosts,
    arrivals: list[LooseEnd],
    departures: list[LooseEnd],
    pairs: dict[tuple[int, int], _Choice],
    empty: Set[str],
) -> list[_Choice]:
    """The cheapest choices that settle every loose end once."""
    from scipy.optimize import linear_sum_assignment

    def starting(place: TurningPoint) -> _Choice:
        return _Choice(costs.starting(place, empty=place.trip is not None and place.trip.id in empty), start=place)

    ends = [min((_Choice(costs.ending(place), end=place) for place in each.places), key=_cost) for each in arrivals]
    starts = [min(map(starting, each.places), key=_cost) for each in departures]
    rows = {each.piece: row for row, each in enumerate(arrivals)}
    columns = {each.piece: column for column, each in enumerate(departures)}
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
        *(pairs[arrivals[row].piece, departures[column].piece] for row, column in matched.items()),
        *(end for row, end in enumerate(ends) if row not in matched),
        *(start for column, start in enumerate(starts) if column not in served),
    ]


def _cost(choice: _Choice) -> float:
    return choice.cost


def _places(chosen: list[_Choice]) -> list[TurningPoint]:
    return [place for choice in chosen for place in (choice.end, choice.start) if place]


def _used_up(rest: Timetable, chosen: list[_Choice]) -> int | None:
    """A piece whose two ends were both drawn back so far that nothing is left between them."""
    dropped = {name for place in _places(chosen) for name in place.dropped}
    for place in _places(chosen):
        if place.trip and place.trip.id in dropped:
            return next(number for number, piece in enumerate(rest.chains) if place.trip in piece)
    return None


def _carried_out(costs: TurningCosts, rest: Timetable, chosen: list[_Choice], removed: Set[str]) -> Timetable:
    kept = _without(rest, {*removed, *(name for place in _places(chosen) for name in place.dropped)})
    turns = [
        costs.turns.transition(each.end.trip, each.start.trip)
        for each in chosen
        if each.turns and each.end and each.end.trip and each.start and each.start.trip
    ]
    return Timetable(kept.trips, (*kept.transitions, *turns))
