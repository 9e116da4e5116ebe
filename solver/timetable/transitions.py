"""The transition by which one train's units go on with another."""

from functools import cached_property
from itertools import pairwise

from railhorizon.scenarios.railway import Railway, Transition, Trip


class Turns:
    def __init__(self, railway: Railway) -> None:
        self._railway = railway

    def transition(self, arriving: Trip, departing: Trip) -> Transition:
        timetable = self._railway.timetable
        for planned in (timetable.after.get(arriving.id), timetable.before.get(departing.id)):
            if planned and (planned.arriving, planned.departing) == (arriving.id, departing.id):
                return planned
        way = (arriving.stations[-2], departing.origin, departing.stations[1])
        reverses = way[0] == way[2] or way not in self._straight_on
        return Transition(arriving.id, departing.id, reverses, self._railway.stations[departing.origin].yard)

    @cached_property
    def _straight_on(self) -> set[tuple[str, str, str]]:
        """The ways through a station, from one neighbour to another, that planned trains take without reversing."""
        timetable = self._railway.timetable
        routes = {trip.stations for trip in timetable.trips.values() if trip.via}
        ways = {(one, via, other) for route in routes for (one, via), (_, other) in pairwise(pairwise(route))}
        for link in timetable.transitions:
            if not link.reverses:
                arriving, departing = timetable.trips[link.arriving], timetable.trips[link.departing]
                ways.add((arriving.stations[-2], departing.origin, departing.stations[1]))
        return ways | {way[::-1] for way in ways}
