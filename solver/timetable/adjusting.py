"""The steps from an announcement to a timetable."""

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import Circulation, Railway, Timetable
from railhorizon.solver.timetable.removal import impossible, with_calls
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.timetable.stranding import turned_without_stranding
from railhorizon.solver.timetable.times import Times


def adjust(railway: Railway, announcement: Announcement, current: Timetable, circulation: Circulation) -> Timetable:
    """The whole day's timetable as it is known at the announcement, from the `current` one.

    Trips that have left stay as they are, with the transitions into them. `circulation` holds the compositions that
    were run and those that are intended; for a trip that it lacks, the plan's composition is taken.
    """
    state = TimetableState(railway, announcement, current, circulation)
    times = Times(state)
    times.spread_along(state.transitions)
    missed = {name for name, trip in times.trips.items() if state.missed(trip)}
    while True:  # a new turn can pass a delay on, and a delay can push a trip into a blockage
        timetable = turned_without_stranding(state, times, impossible(state, times.trips, missed))
        if not _spread(times, timetable):
            break
    if not announcement.closures:
        return timetable
    trips = {name: state.left.get(name) or with_calls(state, trip) for name, trip in timetable.trips.items()}
    return Timetable(trips, timetable.transitions)


def _spread(times: Times, timetable: Timetable) -> bool:
    """Spreads the delays over the timetable until they settle; true if any trip moved."""
    at_first = times.moves
    while times.late:
        moves = times.moves
        times.spread_along(timetable.transitions)
        times.spread_through_inventories(timetable)
        if times.moves == moves:
            break
    return times.moves > at_first
