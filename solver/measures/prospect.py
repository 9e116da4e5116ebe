"""How the coming hours are expected to go, from which measures are proposed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import NONE, Flags, Ints
from railhorizon.scenarios.railway import HOUR, MINUTE, NEVER, Railway, Trip
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable
from railhorizon.scenarios.schema.events import Buses
from railhorizon.scenarios.schema.measures import Diversion
from railhorizon.solver.timetable.state import TimetableState

LATE = 10 * MINUTE  # a smaller delay is left to the timetable's slack
LONGEST_GAP = 2 * HOUR  # that those who miss a train are taken to wait for the next


class Resources(NamedTuple):
    """What control has to work with."""

    railway: Railway
    diversions: tuple[Diversion, ...]
    buses: Buses
    longest_delay: int


class UsualLoads(NamedTuple):
    """By planned trip, on the day without events."""

    aboard: Mapping[str, float]
    alighting: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Prospect:
    """Every array is by row of the state's table."""

    resources: Resources
    state: TimetableState
    expected: WorkingTimetable
    units: Ints  # row x unit type
    loads: Mapping[str, float]
    usual: UsualLoads
    weights: Mapping[str, float]  # of the total cost
    overruns: Sequence[int] = (0,)  # equally likely: by how much the lines may open later than announced

    @property
    def railway(self) -> Railway:
        return self.resources.railway

    @property
    def now(self) -> int:
        return self.state.now

    def trip(self, row: int) -> Trip:
        """As planned."""
        trip: Trip = self.state.table.trips[row]
        return trip

    @cached_property
    def runs(self) -> Flags:
        """With passengers."""
        return np.asarray(self.expected.present & self.units.any(axis=1) & ~self.state.table["empty"])

    @cached_property
    def is_open(self) -> Flags:
        """The railway's own passenger trips that are to run, and have not left."""
        return np.asarray(self.runs & ~self.state.left & (self.state.table["number"] != NONE))

    @cached_property
    def delay(self) -> Ints:
        """Of each departure."""
        return np.where(self.runs, self.expected.departure - self.state.planned.departure, 0)

    @cached_property
    def is_missed(self) -> Flags:
        """The planned passenger trips and their parts that do not run, or leave late."""
        table = self.state.table
        planned = (table["whole"] != NONE) & ~table["empty"] & ~table["substitute"]
        return np.asarray(planned & (~self.runs | (self.delay >= LATE)))

    @cached_property
    def seats(self) -> Ints:
        return np.asarray(self.units @ [unit_type.seats for unit_type in self.railway.unit_types.values()])

    def trains(self, having: Flags) -> Iterator[list[int]]:
        """For each train that has any of these rows: all its rows, in planned order."""
        train, departure = self.state.table["train"], self.state.planned.departure
        for number in np.unique(train[having]).tolist():
            rows = np.flatnonzero(train == number)
            yield rows[np.argsort(departure[rows], kind="stable")].tolist()

    def usual_load(self, row: int) -> float:
        return self.usual.aboard.get(self.trip(row).planned_as, 0.0)

    def load(self, row: int) -> float:
        return self.loads.get(self.trip(row).id, 0.0)

    def departures_like(self, row: int) -> Ints:
        """Of the other trains that call at the trip's origin and leave the same way."""
        table = self.state.table
        alike = self.runs & (self._direction == self._direction[row]) & (table["train"] != table["train"][row])
        return np.sort(self.expected.departure[alike])

    def next_departure(self, row: int, since: int) -> int:
        """For those who wait for this trip from then on: by its own train if that runs, or by another."""
        times = self.departures_like(row)
        own = int(self.expected.departure[row]) if self.runs[row] else NEVER
        return int(min(times[times >= since].min(initial=NEVER), own, since + LONGEST_GAP))

    def waiting_cost(self, passengers: float, seconds: int) -> float:
        return self.weights["passenger_late_hours"] * passengers * max(seconds, 0) / HOUR

    def lateness_cost(self, row: int) -> float:
        """Of this trip's train and its next workings, for as long as they stay late."""
        worst: dict[str, float] = {}
        while row != NONE and self.delay[row] > 0:
            worst[self.trip(row).train] = max(self._delay_cost(row), worst.get(self.trip(row).train, 0.0))
            row = int(self.expected.following[row])
        return sum(worst.values())

    @property
    def delay_cost(self) -> float:
        """Of all the trains that run."""
        trains = self.trains(self.delay > 0)
        return sum(max(map(self._delay_cost, rows)) for rows in trains)

    def loss_cost(self, rows: Sequence[int]) -> float:
        """Of giving up these trips of one train, whose passengers then wait for another."""
        seconds = sum(self.trip(row).arrival - self.trip(row).departure for row in rows)
        fullest = max(rows, key=self.load)
        waiting = self.waiting_cost(self.load(fullest), self.wait_without(fullest))
        return self.weights["train_minutes_not_run"] * seconds / MINUTE + waiting

    def wait_without(self, row: int) -> int:
        """From the trip's expected departure to the next train's."""
        times, leaves = self.departures_like(row), int(self.expected.departure[row])
        return int(min(times[times >= leaves].min(initial=NEVER) - leaves, LONGEST_GAP))

    def _delay_cost(self, row: int) -> float:
        delay = int(self.delay[row])
        return self.weights["train_delay_minutes"] * delay / MINUTE + self.waiting_cost(self.usual_load(row), delay)

    @cached_property
    def _direction(self) -> Ints:
        table = self.state.table
        return np.asarray(table.steps["direction"][table.first[:-1]])
