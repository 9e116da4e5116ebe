"""A timetable as the arrays that the scans read."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import repeat
from math import ceil
from operator import is_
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

    def __init__(self, timetable: Timetable, layout: NetworkSettings, plan: "ServiceNetwork | None" = None) -> None:
        """Most trips of a disrupted day are still those of the `plan`, and are not read again."""
        self.timetable = timetable
        self.transfer_seconds = ceil(layout.transfer_minutes * MINUTE)
        ids, trips = list(timetable.trips), list(timetable.trips.values())
        read = _read(ids, trips, layout, plan)
        instant = read.slots["arrival"] == read.slots["departure"]
        hops = _moment(read.trains[instant], read.slots["departure"][instant])
        if len(np.unique(hops)) < len(hops):  # only its transitions order a train's hops that take no time
            trips = list(timetable.running_order)
            ids = [trip.id for trip in trips]
            read = _read(ids, trips, layout, plan)
        # Ties between trains do not depend on the transitions, which are nothing to a passenger.
        order = np.lexsort((read.trains, read.slots["arrival"], read.slots["departure"]))
        self.ids: list[str] = np.array(ids, object)[order].tolist()
        self.trains, self.train_names = read.trains[order], read.train_names
        self.planned = np.arange(len(trips)) if plan is None else read.planned[order]  # NONE for a changed trip
        self.changed: list[int] = np.flatnonzero(self.planned == NONE).tolist()
        self.slots = np.zeros(len(trips) + len(layout.stations), SLOT)
        read.slots.take(order, out=self.slots[: len(trips)], mode="clip")
        night = self.slots[len(trips) :]
        night["origin"] = night["destination"] = np.arange(len(night))
        night["departure"] = night["arrival"] = NEVER
        self._by_station = _stable_order(self.slots["origin"])
        self._moments = _moment(self.slots["origin"], self.slots["departure"])[self._by_station]
        self._connect()

    @cached_property
    def trips(self) -> list[Trip]:
        return list(map(self.timetable.trips.__getitem__, self.ids))

    def trip(self, at: int) -> Trip:
        return self.timetable.trips[self.ids[at]]

    @cached_property
    def index(self) -> dict[str, int]:
        return dict(zip(self.ids, range(len(self)), strict=True))

    def __len__(self) -> int:
        return len(self.ids)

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

    def as_planned_from(self, planned: Records) -> int:
        """The first trip from which on all slots, and how they connect, are the last of these `planned` slots."""
        count = min(len(self.slots), len(planned))
        ours, theirs = self.slots[len(self.slots) - count :], planned[len(planned) - count :]
        differs, shift = np.zeros(count, np.bool_), len(self.slots) - len(planned)
        for name in SLOT.names or ():
            same = theirs[name]
            if name in ("following", "onward", "transfer"):
                differs |= (ours[name] == NONE) != (same == NONE)
                same = np.where(same == NONE, NONE, same + shift)
            differs |= ours[name] != same
        return min(len(self), len(self.slots) - count + int(np.flatnonzero(differs).max(initial=NONE)) + 1)

    def _connect(self) -> None:
        slots = self.slots
        slots["following"][self._by_station[:-1]] = self._by_station[1:]
        slots["following"][len(self) :] = NONE
        slots["transfer"] = self.slot_at(slots["destination"], slots["arrival"] + self.transfer_seconds)
        trains, by_train = self.trains, _stable_order(self.trains)
        one, other = by_train[:-1], by_train[1:]
        goes_on = (trains[one] == trains[other]) & (slots["destination"][one] == slots["origin"][other])
        goes_on &= slots["arrival"][one] <= slots["departure"][other]
        slots["onward"] = NONE
        slots["onward"][one[goes_on]] = other[goes_on]


class _Read(NamedTuple):
    """By trip, in the order given."""

    slots: Records  # not yet connected
    planned: Ints
    trains: Ints  # places in `train_names`
    train_names: list[str]  # sorted


def _read(ids: list[str], trips: list[Trip], layout: NetworkSettings, plan: ServiceNetwork | None) -> _Read:
    planned, slots = np.full(len(trips), NONE), np.zeros(len(trips), SLOT)
    trains, names = np.zeros(len(trips), np.int64), []
    if plan:
        places = list(map(plan.index.get, ids, repeat(0)))
        same = np.fromiter(map(is_, trips, map(plan.trips.__getitem__, places)), np.bool_, len(trips))
        planned = np.where(same, np.array(places, np.int64), NONE)
        slots, trains, names = plan.slots.take(planned), plan.trains[planned], plan.train_names
    changed = np.flatnonzero(planned == NONE)
    fresh, stations = [trips[at] for at in changed.tolist()], layout.stations
    slots["origin"][changed] = [stations[trip.origin] for trip in fresh]
    slots["departure"][changed] = [trip.departure for trip in fresh]
    slots["destination"][changed] = [stations[trip.destination] for trip in fresh]
    slots["arrival"][changed] = [trip.arrival for trip in fresh]
    slots["boarding"][changed] = [trip.boarding and not trip.empty for trip in fresh]
    slots["alighting"][changed] = [trip.alighting for trip in fresh]
    slots["sprinter"][changed] = [trip.line in layout.sprinter_lines for trip in fresh]
    if added := sorted({trip.train for trip in fresh}.difference(names)):
        trains += np.searchsorted([bisect_left(names, name) for name in added], trains, side="right")
        names = sorted(names + added)
    trains[changed] = [bisect_left(names, trip.train) for trip in fresh]
    return _Read(slots, planned, trains, names)


def _stable_order(numbers: Ints) -> Ints:
    """numpy sorts narrow integers in linear time."""
    return np.argsort(numbers.astype(np.min_scalar_type(numbers.max(initial=0))), kind="stable")


def _moment(stations: Ints, times: Ints) -> Ints:
    """One number that sorts by station and then by time."""
    return stations * (NEVER + 1) + times
