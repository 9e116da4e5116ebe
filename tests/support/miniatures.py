"""Railways small enough to work out in a comment."""

from dataclasses import replace
from itertools import pairwise

from railhorizon.scenarios.railway import Plan, Railway, Station, Timetable, Transition, Trip, UnitType, parse_time

SMALL = UnitType("S", "F", carriages=2, seats=100)
LARGE = UnitType("L", "F", carriages=3, seats=150)


def train(name, calls, *, line="1", km=10.0, max_carriages=6, passengers=None, **more):
    """The trips of `train("t", "A 08:00, B 08:20-08:22, C 08:40")`, named `t-A` and `t-B`."""
    stops = []
    for call in calls.split(","):
        station, times = call.split()
        arrival, _, departure = times.partition("-")
        stops.append((station, parse_time(arrival), parse_time(departure or arrival)))
    return [
        Trip(f"{name}-{origin}", name, line, origin, leaves, to, arrives, km, max_carriages, passengers, **more)
        for (origin, _, leaves), (to, arrives, _) in pairwise(stops)
    ]


def railway(*trains, yards="", turns=(), unit_types=(SMALL, LARGE), demand=None, **station_settings):
    """Joins each train's trips, and each pair of train names in `turns`. Shunting is allowed at `yards` ("A C")."""
    yards = set(yards.split())
    by_name = {trips[0].train: trips for trips in trains}
    pairs = [(one, other, False) for trips in trains for one, other in pairwise(trips)]
    pairs += [(by_name[one][-1], by_name[other][0], True) for one, other in turns]
    transitions = tuple(Transition(one.id, other.id, turn, other.origin in yards) for one, other, turn in pairs)
    trips = {trip.id: trip for each in trains for trip in each}
    names = dict.fromkeys(name for trip in trips.values() for name in trip.stations)
    stations = {name: Station(name, name, name in yards, **station_settings) for name in names}
    return Railway(stations, {each.id: each for each in unit_types}, Timetable(trips, transitions), demand=demand)


def with_plan(given, compositions, inventory):
    """`compositions` maps a trip or a whole train to "S+L"; `inventory` maps a station to its units, "S S L"."""
    circulation = {
        trip.id: tuple(compositions.get(trip.id, compositions.get(trip.train)).split("+"))
        for trip in given.timetable.trips.values()
    }
    stock = {
        (station, name): units.split().count(name) for station, units in inventory.items() for name in units.split()
    }
    return replace(given, plan=Plan(circulation, stock))
