"""Gets a train that would stand all day where there is no yard back into service, at the cost of a later trip."""

from collections.abc import Set
from dataclasses import replace

from railhorizon.scenarios.railway import MINUTE, Timetable, Trip
from railhorizon.solver.model.inventory import Movement, first_in_first_out
from railhorizon.solver.timetable.short_turning import short_turned
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.timetable.times import Times

RESTART = 90 * MINUTE  # after an outage, for which trains may still be turned at it
ATTEMPTS = 3  # for each stranded train


def turned_without_stranding(state: TimetableState, times: Times, removed: Set[str]) -> Timetable:
    """The short-turned timetable. A train from the other side turns too, if a stranded one can then take its place."""
    timetable = short_turned(state, times, removed)
    stranded, unserved = _out_of_place(state, timetable)
    for trip in list(stranded):
        for replaced in _replaceable(state, timetable, trip)[:ATTEMPTS] if trip in stranded else ():
            attempt = short_turned(state, times, {*removed, replaced.id})
            still_stranded, still_unserved = _out_of_place(state, attempt)
            if len(still_stranded) < len(stranded) and still_unserved <= unserved:
                timetable, removed = attempt, {*removed, replaced.id}
                stranded, unserved = still_stranded, still_unserved
                break
    return timetable


def _out_of_place(state: TimetableState, timetable: Timetable) -> tuple[list[Trip], int]:
    """Where there is no yard: the trips whose units nobody takes on, and the number of trains that find none."""
    stations, moves = state.railway.stations, []
    for link in state.planned.transitions:
        arriving, departing = timetable.trips.get(link.arriving), timetable.trips.get(link.departing)
        if arriving and link.arriving not in timetable.after and state.circulation.get(link.arriving) != ():
            station = stations[arriving.destination]
            if not station.yard and not state.given_up(link):
                moves.append(Movement(arriving.arrival + station.shunt_seconds, False, station.id, trip=arriving.id))
        if departing and link.departing not in timetable.before and not stations[departing.origin].yard:
            moves.append(Movement(departing.departure, True, departing.origin, trip=departing.id))
    walk = first_in_first_out(sorted(moves, key=lambda each: (each.takes, each.trip)))
    return [timetable.trips[unit.trip] for unit in walk.left], sum(unit is None for _, unit in walk.served)


def _replaceable(state: TimetableState, timetable: Timetable, stranded: Trip) -> list[Trip]:
    """The trips that come through an outage to the stranded train soon after it is over; of its own line first."""
    tracks = [replace(each, end=each.end + RESTART) for each in (*state.known.blockages, *state.known.reductions)]
    closures = [replace(each, end=each.end + RESTART) for each in state.known.closures]
    found = [
        trip
        for name, trip in timetable.trips.items()
        if trip.destination == stranded.destination
        and name not in state.left
        and trip.arrival >= stranded.arrival
        and name in timetable.after
        and (any(each.meets(trip) for each in tracks) or any(each.stops(trip) for each in closures))
    ]
    return sorted(found, key=lambda trip: (trip.line != stranded.line, trip.arrival))
