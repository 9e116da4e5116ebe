"""A timetable as the arrays that the scans read."""

from collections.abc import Iterable, Mapping
from math import ceil
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Ints, Records
from railhorizon.scenarios.railway import MINUTE, NEVER, Timetable, Trip

NONE = -1

# A slot is a departure to wait for: each trip in running order, and then one "night" for each station.
SLOT = np.dtype(
    [
        ("origin", "i8"),
        ("departure", "i8"),
        ("destination", "i8"),
        ("arrival", "i8"),
        ("following", "i8"),  # the next slot at the origin
        ("onward", "i8"),  # the same train's next trip, or NONE
        ("transfer", "i8"),  # the first slot that those who get off can reach
        ("boarding", "?"),
        ("alighting", "?"),
        ("sprinter", "?"),
    ],
    align=True,
)


class NetworkSettings(NamedTuple):
    """What stays the same all day."""

    stations: Mapping[str, int]
    sprinter_lines: frozenset[str]
    transfer_minutes: float


class ServiceNetwork:
    """The trips of one timetable, numbered in running order, and how they connect."""

    def __init__(self, timetable: Timetable, layout: NetworkSettings) -> None:
        self.timetable = timetable
        self.trips = _in_order(timetable)
        self.ids = [trip.id for trip in self.trips]
        self.index = {name: index for index, name in enumerate(self.ids)}
        self.transfer_seconds = ceil(layout.transfer_minutes * MINUTE)
        self.slots = self._slots(layout)
        self._by_station = np.argsort(self.slots["origin"], kind="stable")
        self._moments = _moment(self.slots["origin"], self.slots["departure"])[self._by_station]
        self._connect()

    def __len__(self) -> int:
        return len(self.trips)

    def holds(self, timetable: Timetable) -> bool:
        return timetable is self.timetable or timetable.trips == self.timetable.trips

    def to_come(self, trips: Iterable[str], now: int) -> bool:
        """Whether any of these trips leaves at `now` or later."""
        gone = self.departed(now)
        return any(self.index.get(trip, NONE) >= gone for trip in trips)

    def slot_at(self, stations: Ints, times: Ints) -> Ints:
        """The first slot of each station that leaves at its time or later."""
        return self._by_station[np.searchsorted(self._moments, _moment(stations, np.minimum(times, NEVER)))]

    def departed(self, now: int) -> int:
        """How many trips leave before `now`."""
        return int(np.searchsorted(self.slots["departure"][: len(self)], now))

    def first_under_way(self, now: int) -> int:
        """Every trip before this one has arrived before `now`."""
        return int(np.searchsorted(np.maximum.accumulate(self.slots["arrival"][: len(self)]), now))

    def _slots(self, layout: NetworkSettings) -> Records:
        stations, trips = layout.stations, self.trips
        slots = np.zeros(len(trips) + len(stations), SLOT)
        day, night = slots[: len(trips)], slots[len(trips) :]
        day["origin"] = [stations[trip.origin] for trip in trips]
        day["departure"] = [trip.departure for trip in trips]
        day["destination"] = [stations[trip.destination] for trip in trips]
        day["arrival"] = [trip.arrival for trip in trips]
        day["boarding"] = [trip.boarding and not trip.empty for trip in trips]
        day["alighting"] = [trip.alighting for trip in trips]
        day["sprinter"] = [trip.line in layout.sprinter_lines for trip in trips]
        night["origin"] = night["destination"] = np.arange(len(stations))
        night["departure"] = night["arrival"] = NEVER
        return slots

    def _connect(self) -> None:
        slots = self.slots
        slots["following"][self._by_station[:-1]] = self._by_station[1:]
        slots["following"][len(self) :] = NONE
        slots["transfer"] = self.slot_at(slots["destination"], slots["arrival"] + self.transfer_seconds)
        trains = np.unique([trip.train for trip in self.trips], return_inverse=True)[1]
        by_train = np.argsort(trains, kind="stable")
        one, other = by_train[:-1], by_train[1:]
        goes_on = (trains[one] == trains[other]) & (slots["destination"][one] == slots["origin"][other])
        goes_on &= slots["arrival"][one] <= slots["departure"][other]
        slots["onward"] = NONE
        slots["onward"][one[goes_on]] = other[goes_on]


def _in_order(timetable: Timetable) -> list[Trip]:
    """By time. Ties between trains do not depend on the transitions, which are nothing to a passenger."""
    trips = sorted(timetable.trips.values(), key=attrgetter("train"))
    instant = [(trip.train, trip.departure) for trip in trips if trip.arrival == trip.departure]
    if len(set(instant)) < len(instant):  # only its transitions order a train's hops that take no time
        trips = sorted(timetable.running_order, key=attrgetter("train"))
    times = np.array([[trip.arrival for trip in trips], [trip.departure for trip in trips]], np.int64)
    return [trips[at] for at in np.lexsort(times).tolist()]


def _moment(stations: Ints, times: Ints) -> Ints:
    """One number that sorts by station and then by time."""
    return stations * (NEVER + 1) + times
