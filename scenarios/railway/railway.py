"""A railway as it is given: stations, fleet, timetable, demand and plan."""

import datetime
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from railhorizon.scenarios.railway.clock import format_time
from railhorizon.scenarios.railway.infrastructure import Section
from railhorizon.scenarios.railway.timetable import Timetable, Trip

Composition = tuple[str, ...]  # unit types, front first; () runs no train
Circulation = Mapping[str, Composition]  # by trip
Inventory = Mapping[tuple[str, str], int]  # units by station and unit type
Side = Literal["front", "rear", "both", "none"]


@dataclass(frozen=True, slots=True)
class Station:
    id: str
    name: str
    yard: bool
    lat: float | None = None
    lon: float | None = None
    turning: bool = True
    turn_seconds: int = 300
    shunt_seconds: int = 1800
    couple: Side = "front"
    uncouple: Side = "rear"
    shunt_units: int = 1
    yard_carriages: int | None = None  # room for the units that are in no train; None: unlimited
    tracks: int | None = None  # trains that can stand here between two trips; None: any number
    headway_seconds: int = 0  # between two trains that leave towards the same neighbour
    timezone: str | None = None  # in which the timetable gives its times, such as Europe/Amsterdam
    crossover: bool = True  # trains can change tracks here

    @property
    def has_loop(self) -> bool:
        """Whether trains on single track can cross or overtake here."""
        return self.crossover and self.tracks != 1


@dataclass(frozen=True, slots=True)
class PassengerLink:
    """A way between two stations that is not the railway's own."""

    WALK: ClassVar[str] = "walk"

    origin: str
    destination: str
    mode: str
    seconds: int
    every_seconds: int = 0  # 0: without waiting
    places: int | None = None  # of one departure
    start: int | None = None
    end: int | None = None
    both_ways: bool = True
    always: bool = False  # otherwise only for those whose planned journey has failed


@dataclass(frozen=True, slots=True)
class Transfer:
    """How passengers change at a station, where it is not in the usual time."""

    station: str
    kind: Literal["stay", "timed", "minimum", "forbidden"]
    arriving: str = ""  # a train; empty: all
    departing: str = ""  # likewise; only of `stay` and `timed`
    seconds: int | None = None  # only of `minimum`


@dataclass(frozen=True, slots=True)
class OpenLine:
    """The tracks of a section, both directions together."""

    one: str
    other: str
    tracks: int
    km: float | None = None  # with `seconds`, of track that no planned train uses
    seconds: int | None = None
    assumed: bool = False  # an import wrote the number without knowing it


@dataclass(frozen=True, slots=True)
class UnitType:
    id: str
    family: str
    carriages: int
    seats: int
    count: int | None = None  # None: as many as the plan needs
    length_m: float | None = None
    first_seats: int = 0
    standing: int | None = None  # None: unlimited
    daily_cost: float | None = None


ANY_FAMILY = "any"  # as a line's family: each train may have its own


@dataclass(frozen=True, slots=True)
class Line:
    id: str
    family: str | None = None
    category: str | None = None
    unit_types: tuple[str, ...] = ()  # the only ones that may ever run it; (): all


@dataclass(frozen=True, eq=False)
class Demand:
    """Passengers who reach their origin evenly from `start` to `end`; one entry of each array for each row."""

    stations: tuple[str, ...]  # `origin` and `destination` index this
    origin: NDArray[np.int64]
    destination: NDArray[np.int64]
    start: NDArray[np.int64]
    end: NDArray[np.int64]
    passengers: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class PastLateness:
    """How late each trip left and arrived on recorded days."""

    dates: tuple[datetime.date, ...]
    trips: tuple[str, ...]
    seconds: NDArray[np.float64]  # date x trip x (departure, arrival); NaN where it is unknown

    def on(self, dates: Sequence[datetime.date], trips: Sequence[str]) -> NDArray[np.float64]:
        numbers = {name: number for number, name in enumerate(self.trips)}
        days = self.seconds[[self.dates.index(each) for each in dates]]
        padded = np.pad(days, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        return padded[:, [numbers.get(name, -1) for name in trips]]


@dataclass(frozen=True)
class Plan:
    """A composition for every trip, and each station's units at the start of the day."""

    circulation: Circulation
    inventory: Inventory
    spares: Inventory = field(default_factory=dict)  # those of the inventory that a scenario has added


@dataclass(frozen=True, eq=False)
class Railway:
    """All that a railway folder holds."""

    stations: Mapping[str, Station]
    unit_types: Mapping[str, UnitType]
    timetable: Timetable
    lines: Mapping[str, Line] = field(default_factory=dict)
    demand: Demand | None = None
    plan: Plan | None = None
    lateness: PastLateness | None = field(default=None, repr=False)
    sections: Mapping[Section, OpenLine] = field(default_factory=dict)  # those that are listed
    links: tuple[PassengerLink, ...] = ()
    transfers: tuple[Transfer, ...] = ()

    @cached_property
    def train_names(self) -> dict[str, str]:
        """What people call each train: its number, with its first departure if others share that, or else its id."""
        trains = self.timetable.trains
        numbers = {train: next((trip.number for trip in trains[train] if trip.number), train) for train in trains}
        with_time = {train: f"{numbers[train]} ({format_time(trips[0].departure)})" for train, trips in trains.items()}
        names = {train: train for train in trains}
        for labels in with_time, numbers:
            uses = Counter(labels.values())
            names |= {train: label for train, label in labels.items() if uses[label] == 1 and label not in trains}
        return {train: train if numbers[train] == train else name for train, name in names.items()}

    def train_name(self, train: str) -> str:
        """One that control or a handling plan has added goes by its id."""
        return self.train_names.get(train, train)

    def station_name(self, station: str) -> str:
        return self.stations[station].name or station

    def place_name(self, stations: Iterable[str]) -> str:
        """A section or a way, for people."""
        return " - ".join(map(self.station_name, stations))

    def carriages(self, composition: Composition) -> int:
        return sum(self.unit_types[name].carriages for name in composition)

    def length_m(self, composition: Composition) -> float:
        return round(sum(self.unit_types[name].length_m or 0.0 for name in composition), 6)

    def mixes_families(self, line: str) -> bool:
        """May each of its trains have its own? Where the fleet has a family called "any", the word means that one."""
        marked = line in self.lines and self.lines[line].family == ANY_FAMILY
        return marked and all(each.family != ANY_FAMILY for each in self.unit_types.values())

    def misfit(self, trip: Trip, composition: Composition) -> str:
        """Why the trip cannot take this composition; empty if it can."""
        if (carriages := self.carriages(composition)) > trip.max_carriages:
            return f"has {carriages} carriages; expected at most {trip.max_carriages}"
        if trip.max_length_m is not None and (length := self.length_m(composition)) > trip.max_length_m:
            return f"is {length:g} m long; expected at most {trip.max_length_m:g}"
        allowed = self.lines[trip.line].unit_types if trip.line in self.lines else ()
        if allowed and not set(composition).issubset(allowed):
            return f"may not run line {trip.line}; expected only {', '.join(allowed)}"
        return ""

    def seats(self, composition: Composition) -> int:
        return sum(self.unit_types[name].seats for name in composition)

    def first_seats(self, composition: Composition) -> int:
        return sum(self.unit_types[name].first_seats for name in composition)

    def room(self, composition: Composition, standing_per_seat: float = np.inf) -> float:
        """Seats plus standing room. `standing_per_seat` serves for the types that state none."""
        units = [self.unit_types[name] for name in composition]
        if standing_per_seat == np.inf and any(unit.standing is None for unit in units):
            return np.inf
        return sum(
            unit.seats + (standing_per_seat * unit.seats if unit.standing is None else unit.standing) for unit in units
        )
