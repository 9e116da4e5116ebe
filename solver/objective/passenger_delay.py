"""The term that delay management weighs (Hoogervorst et al., 2020)."""

from collections.abc import Iterable, Mapping

from railhorizon.scenarios.railway import MINUTE, Railway, Trip

DELAY_TERM = "late_passenger_minutes"


def late_passenger_minutes(railway: Railway, trips: Iterable[Trip], loads: Mapping[str, float]) -> float:
    """The passengers on each trip, times the minutes by which it arrives later than planned."""
    planned = railway.timetable.trips
    late = ((trip, trip.arrival - planned.get(trip.id, trip).arrival) for trip in trips)
    return sum((loads[trip.id] + trip.first_passengers) * seconds for trip, seconds in late if seconds) / MINUTE
