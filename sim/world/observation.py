"""What control can see of the trains: what they have done so far."""

from railhorizon.scenarios.railway import Timetable, Transition, Trip
from railhorizon.scenarios.railway.traffic import TrafficRules
from railhorizon.sim.world.trains import Trains


def observed(trains: Trains, rules: TrafficRules, expected: Timetable, now: int) -> Timetable:
    """The expected timetable, corrected where the trains have done otherwise before `now`; else that very object."""
    corrected: dict[str, Trip] = {}
    for name, trip in expected.trips.items():
        if (times := trains.times.get(name)) is None:
            if trip.departure < now:
                corrected[name] = trip.leaving_at(now)
        elif times != [time for time in rules.times(trip) if time < now]:
            corrected[name] = _so_far(rules, trip, times, now)
    for name in trains.times.keys() - expected.trips.keys():
        corrected[name] = _so_far(rules, trains.orders.planned.trips[name], trains.times[name], now)
    made = [link for links in trains.made.values() for link in links]
    if not corrected and _made_as_expected(trains, expected, made):
        return expected
    gone_on = {link.arriving for link in made if link.fork != "split"}
    coming = (
        each for each in expected.transitions if each.departing not in trains.made and each.arriving not in gone_on
    )
    return Timetable({**expected.trips, **dict(sorted(corrected.items()))}, (*made, *coming))


def _made_as_expected(trains: Trains, expected: Timetable, made: list[Transition]) -> bool:
    return set(made) == {each for each in expected.transitions if each.departing in trains.made}


def _so_far(rules: TrafficRules, trip: Trip, times: list[int], now: int) -> Trip:
    return trip.at([*times, *(max(time, now) for time in rules.times(trip)[len(times) :])])
