"""Trains that were to turn and have not yet done so. They stand at their platforms, and could go on after all."""

from collections.abc import Container

from railhorizon.scenarios.railway import Trip
from railhorizon.solver.timetable.availability import without_units
from railhorizon.solver.timetable.stabling import LONGEST_TURN
from railhorizon.solver.timetable.state import TimetableState


def resumable(state: TimetableState, trains: Container[str]) -> list[Trip]:
    """The trips with which these trains would go on. Not where other units have taken over the rest of the train."""
    if not trains:
        return []
    planned, left, since = state.planned.trips, state.left, state.known.time - LONGEST_TURN
    given_up = {
        link.arriving: trip
        for link in state.transitions
        if link.arriving in left
        and link.departing not in state.current.trips
        and (trip := planned[link.departing]).train in trains
        and left[link.arriving].arrival >= since  # after that, nobody checks that there was a track for it
        and not (link.position or trip.part_of or trip.id in state.known.cancelled)
        and not any(each.id in left for each in state.planned.trains[trip.train] if each.departure > trip.departure)
    }
    gone = without_units(state, [left[name] for name in given_up])
    return [trip for name, trip in given_up.items() if name not in gone]
