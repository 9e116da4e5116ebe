"""Trips as arrays. Each has a row, and a step for each of its stations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, repeat
from operator import attrgetter, is_

import numpy as np

from railhorizon.scenarios.arrays import NONE, Flags, Ints, Objects, Records, integers, marked, objects, offsets, ranges
from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.railway.infrastructure import Infrastructure, Section
from railhorizon.scenarios.railway.railway import Railway, Station
from railhorizon.scenarios.railway.running_times import passing_times, shortest_runs
from railhorizon.scenarios.railway.timetable import Trip

_AS_GIVEN = {
    "max_carriages": "i4",
    "km": "f8",
    "first_passengers": "f8",
    "empty": "?",
    "extra": "?",
    "boarding": "?",
    "alighting": "?",
}
COLUMNS = np.dtype(
    [
        ("number", "i8"),  # the trip's row in the railway's own table; NONE for a part or an added trip
        ("whole", "i8"),  # the same, but for a part or a substitute that of the trip which it is `planned_as`
        *((name, "i8") for name in ("begins_as", "ends_as")),  # likewise
        ("substitute", "?"),  # it `serves` planned trips
        *((name, "i4") for name in ("train", "line", "origin", "destination", "steps")),
        ("max_length_m", "f8"),  # infinite if it has no limit
        *_AS_GIVEN.items(),
    ],
    align=True,
)
# At its `planned` time a trip leaves the `station` and holds a section, in one `direction`, until its next step. The
# last step is its arrival, and has no direction.
STEP = np.dtype([(name, "i8") for name in ("station", "direction", "planned", "stood", "shortest_run")])


@dataclass(frozen=True, eq=False)
class TripTable:
    stations: Mapping[str, Station]
    infrastructure: Infrastructure
    trip_numbers: Mapping[str, int]  # of the railway's own trips
    train_numbers: Mapping[str, int]
    line_numbers: Mapping[str, int]
    ids: Objects
    trips: Objects
    columns: Records
    steps: Records

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.columns[column]

    @cached_property
    def first(self) -> Ints:
        """The first step of each trip, and last where they all end."""
        return offsets(self["steps"])

    @cached_property
    def step_rows(self) -> Ints:
        return np.repeat(np.arange(len(self)), self["steps"])

    @cached_property
    def is_part(self) -> Flags:
        return np.asarray((self["number"] != self["whole"]) & ~self["substitute"])

    def steps_of(self, row: int) -> slice:
        return slice(self.first[row], self.first[row + 1])

    def row(self, trip: str) -> int:
        """NONE if the table does not have it."""
        number = self.trip_numbers.get(trip)
        return self._added.get(trip, NONE) if number is None else int(self._rows_by_number[number])

    def rows(self, trips: Iterable[str]) -> Ints:
        names = list(trips)
        numbers = integers(map(self.trip_numbers.get, names, repeat(NONE)))
        return self._rows(numbers, names)

    def rows_of(self, other: "TripTable") -> Ints:
        """For each trip of another table of the same railway: the row of the one with its id."""
        return np.arange(len(self)) if other is self else self._rows(other["number"], other.ids)

    def of_trains(self, trains: Iterable[str]) -> Flags:
        """By row: whether it belongs to one of these."""
        wanted = np.zeros(len(self.train_numbers), bool)
        wanted[[self.train_numbers[name] for name in trains if name in self.train_numbers]] = True
        return np.asarray(wanted[self["train"]])

    def over(self, sections: Iterable[Section]) -> Flags:
        """By row: whether it runs over one of these."""
        numbers = [self.infrastructure.sections[each] for each in sections if each in self.infrastructure.sections]
        return self.crossing(marked(np.array(numbers, int), len(self.infrastructure.sections)))

    def crossing(self, sections: Flags) -> Flags:
        """The same, with a flag for each section."""
        on_them = np.append(sections, False)[self.steps["direction"] >> 1]
        return marked(self.step_rows[on_them], len(self))

    def spliced(self, rows: Ints, others: Sequence[Trip] = ()) -> "TripTable":
        """A table of these rows, with the next of the `others` wherever a row is NONE."""
        fresh, new = self._read(others), rows == NONE
        if new.all():
            return fresh
        ids, trips, columns = self.ids.take(rows), self.trips.take(rows), self.columns.take(rows)
        ids[new], trips[new], columns[new] = fresh.ids, fresh.trips, fresh.columns
        steps = self.steps.take(ranges(self.first[rows], columns["steps"]), mode="clip")
        steps[np.repeat(new, columns["steps"])] = fresh.steps
        return replace(fresh, ids=ids, trips=trips, columns=columns, steps=steps)

    def holding(self, trips: Mapping[str, Trip]) -> "TripTable":
        """A table of these trips. Those that this one has are not read again."""
        rows, given = self.rows(trips), objects(trips.values())
        if len(self):
            rows[~np.fromiter(map(is_, given, self.trips[rows]), bool, len(rows))] = NONE
        return self.spliced(rows, given[rows == NONE].tolist())

    def _rows(self, numbers: Ints, names: Sequence[str] | Objects) -> Ints:
        rows = self._rows_by_number[numbers]
        for place in np.flatnonzero(numbers == NONE).tolist():
            rows[place] = self._added.get(names[place], NONE)
        return rows

    @cached_property
    def _rows_by_number(self) -> Ints:
        rows = np.full(len(self.trip_numbers) + 1, NONE)
        rows[self["number"]] = np.arange(len(self))
        return rows

    @cached_property
    def _added(self) -> dict[str, int]:
        return {self.ids[row]: row for row in np.flatnonzero(self["number"] == NONE).tolist()}

    def _read(self, trips: Sequence[Trip]) -> "TripTable":
        def column(name: str) -> list[str]:
            return list(map(attrgetter(name), trips))

        ways = [trip.stations for trip in trips]
        infrastructure = self.infrastructure.with_ways(dict.fromkeys(ways))
        trains, lines = _extended(self.train_numbers, column("train")), _extended(self.line_numbers, column("line"))
        columns, stations = np.zeros(len(trips), COLUMNS), infrastructure.stations
        for name, numbers in ("train", trains), ("line", lines), ("origin", stations), ("destination", stations):
            columns[name] = integers(map(numbers.__getitem__, column(name)))
        for name in _AS_GIVEN:
            columns[name] = column(name)
        columns["number"] = [self.trip_numbers.get(trip.id, NONE) for trip in trips]
        columns["whole"] = columns["begins_as"] = columns["ends_as"] = columns["number"]
        for row in np.flatnonzero(columns["number"] == NONE).tolist():
            trip, entry = trips[row], columns[row]
            for name, planned in ("whole", trip.planned_as), ("begins_as", trip.begins_as), ("ends_as", trip.ends_as):
                entry[name] = self.trip_numbers.get(planned, NONE)
            entry["substitute"] = bool(trip.serves)
        columns["max_length_m"] = [trip.max_length_m or np.inf for trip in trips]
        columns["steps"] = integers(map(len, ways))

        directions = {way: [*map(infrastructure.direction, way, way[1:]), NONE] for way in set(ways)}
        times = [passing_times(self.stations, trip) for trip in trips]
        runs = ((*shortest_runs(passing, trip.min_seconds), 0) for passing, trip in zip(times, trips, strict=True))
        steps = np.zeros(columns["steps"].sum(), STEP)
        steps["station"] = integers(map(stations.__getitem__, chain.from_iterable(ways)))
        steps["direction"] = integers(chain.from_iterable(map(directions.__getitem__, ways)))
        steps["planned"] = integers(chain.from_iterable(times))
        steps["shortest_run"] = integers(chain.from_iterable(runs))
        for trip, first, passing in zip(trips, offsets(columns["steps"]).tolist(), times, strict=False):
            if trip.via_arrivals:
                steps["stood"][first + 1 : first + len(passing) - 1] = np.subtract(passing[1:-1], trip.via_arrivals)
        names = objects(column("id"))
        return TripTable(
            self.stations, infrastructure, self.trip_numbers, trains, lines, names, objects(trips), columns, steps
        )


@once_for_each
def trip_table(railway: Railway) -> TripTable:
    """The railway's own trips, whose rows are their numbers."""
    trips = railway.timetable.trips
    numbers = dict(zip(trips, range(len(trips)), strict=True))
    nothing = objects(()), objects(()), np.zeros(0, COLUMNS), np.zeros(0, STEP)
    empty = TripTable(railway.stations, Infrastructure.of(railway.stations), numbers, {}, {}, *nothing)
    return empty.spliced(np.full(len(trips), NONE), list(trips.values()))


def _extended(numbers: Mapping[str, int], names: Iterable[str]) -> Mapping[str, int]:
    new = [name for name in dict.fromkeys(names) if name not in numbers]
    return {**numbers, **{name: number for number, name in enumerate(new, len(numbers))}} if new else numbers
