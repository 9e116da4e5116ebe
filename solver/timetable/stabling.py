"""Trains that were taken out of service on arrival, and cannot be counted as having stood at a platform after all."""

from railhorizon.scenarios.railway import MINUTE, Circulation, Timetable, Trip
from railhorizon.scenarios.railway.traffic import TrafficRules, most_at_once, stand_after, stands

LONGEST_TURN = 90 * MINUTE


def without_a_track(
    rules: TrafficRules, planned: Timetable, current: Timetable, circulation: Circulation, now: int
) -> set[str]:
    """Of the trains that have arrived and might go on, those for which the station has been too full at some time."""
    if not rules.tracks:
        return set()

    def runs(name: str) -> bool:
        return circulation.get(name) != ()

    def may_go_on(trip: Trip) -> bool:
        if onward := current.after.get(trip.id):
            return current.trips[onward.departing].departure >= now
        onward = planned.after.get(trip.id)
        return onward is not None and max(trip.arrival + LONGEST_TURN, planned.trips[onward.departing].departure) >= now

    limited = (trip for trip in current.trips.values() if trip.arrival < now and trip.destination in rules.tracks)
    arrived = [
        trip for trip in limited if runs(trip.id) and not stand_after(current, trip.id, runs) and may_go_on(trip)
    ]
    taken = stands(current, runs) if arrived else {}
    spans, stabled = {name: list(each.values()) for name, each in taken.items()}, set()
    for trip in sorted(arrived, key=lambda trip: (trip.id not in current.after, -trip.arrival)):
        here = spans.setdefault(trip.destination, [])
        since = ((max(start, trip.arrival), min(end, now)) for start, end in here if start < now and end > trip.arrival)
        if most_at_once(since) < rules.tracks[trip.destination]:
            here.append((trip.arrival, now))
        else:
            stabled.add(trip.id)
    return stabled
