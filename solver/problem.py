"""The one question that every solver is asked, and the form of its answer."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from railhorizon.scenarios.railway import NEVER, Circulation, Composition, Railway, Timetable, Transition, Trip
from railhorizon.scenarios.schema.control import Control
from railhorizon.scenarios.schema.instructions import Instruction, Turning
from railhorizon.scenarios.schema.unit_rules import UnitRule


class Withdrawal(NamedTuple):
    """One unit stands in a station's inventory but cannot be used, from `start` up to `end`."""

    station: str
    unit_type: str
    start: int
    end: int = NEVER


@dataclass(frozen=True)
class NamedFleet:
    """The named units as they stand, for the rules that are about one of them."""

    rules: tuple[UnitRule, ...]
    consists: Circulation = field(default_factory=dict)  # the names of the units on each trip that has left
    unfit: Mapping[str, Set[str]] = field(default_factory=dict)  # by trip: its units that cannot go on with the train
    out_of_order: Mapping[str, int] = field(default_factory=dict)  # until when


@dataclass(frozen=True)
class DepartureWindows:
    """How departures may be moved from those of the timetable. A trip that is not listed leaves no sooner."""

    now: int
    earliest: Mapping[str, int]  # if its units were there
    latest: Mapping[str, int]  # for those that must not wait into an outage
    planned_units: Circulation = field(default_factory=dict)  # the names of the units that the plan gives each trip


class Chance(NamedTuple):
    """The units of the trip `carrier` may have to take these passengers on `trip`. A negative `share` takes it back."""

    carrier: str
    trip: Trip
    passengers: float
    share: float


NamedDuties = Mapping[str, Mapping[str, int]]  # by unit: its trips, each with its place from the front, counted from 0


@dataclass(frozen=True, eq=False)
class Problem:
    """Which composition runs each trip that departs up to `window_end`?

    Changes are counted against the railway's plan. A railway without a plan asks for one: then every trip must run,
    lines keep to their families, and the morning inventory is free.
    """

    railway: Railway
    timetable: Timetable  # the whole day as it is known
    loads: Mapping[str, float]  # the passengers expected on each trip
    weights: Mapping[str, float]
    fixed: Circulation = field(default_factory=dict)  # trips that have left, or are past changing
    choices: Mapping[str, frozenset[Composition]] = field(default_factory=dict)  # trips that may take only these
    withdrawals: tuple[Withdrawal, ...] = ()
    window_end: int = NEVER
    balance_share: float = 1.0  # of the off-balance weight, on the inventories at the window's end
    intended: Circulation = field(default_factory=dict)  # the last decision, which is a good place to start
    instructions: tuple[Instruction, ...] = ()  # the dispatcher's
    turnings: Mapping[Transition, Turning] = field(default_factory=dict)  # those whose trains may change places
    fleet: NamedFleet | None = None  # None: no unit has a rule of its own
    waiting: DepartureWindows | None = None  # None: the times are given
    chances: tuple[Chance, ...] = ()  # how the loads may differ; the objective is then the expected one

    @property
    def planning(self) -> bool:
        return self.railway.plan is None


@dataclass(frozen=True)
class Limits:
    """When a solver may stop, and the settings of the methods that have any."""

    control: Control = field(default_factory=Control)
    seed: int = 1


class Gain(NamedTuple):
    """One step by which a solver lowered the objective."""

    seconds: float
    step: str
    gain: float
    objective: float


Stop = Literal["optimal", "gap", "time limit", "finished"]


@dataclass(frozen=True)
class Solution:
    """A composition for every trip in the window, the fixed ones included."""

    circulation: Circulation
    objective: float
    bound: float  # no schedule costs less
    stop: Stop = "finished"
    cancellation_cost: float = 0.0  # the part of the objective that the gap is not measured against
    gains: tuple[Gain, ...] = ()
    turnings: tuple[Transition, ...] = ()  # each takes the place of the transition that its arriving trip had
    duties: NamedDuties = field(default_factory=dict)  # of the units that have rules; the others are interchangeable
    broken: tuple[UnitRule, ...] = ()  # the rules that these duties do not keep
    out_of_reach: tuple[UnitRule, ...] = ()  # those of them that no schedule could keep any more
    departures: Mapping[str, int] = field(default_factory=dict)  # of the trips that are to leave at another time

    def timetable_of(self, problem: Problem) -> Timetable:
        """With its turnings and times."""
        return problem.timetable.turned(self.turnings).retimed(self.departures)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound, self.cancellation_cost)


def relative_gap(objective: float, bound: float, cancellation_cost: float) -> float:
    """Against the objective less its cancellations, so that one of those cannot hide a poor schedule."""
    return max(0.0, objective - bound) / max(objective - cancellation_cost, 1e-9)


def more_effort(time_limit: float | None) -> str:
    """What to tell someone whose solve has ended above the gap that was asked for."""
    return "A longer --time-limit may narrow it." if time_limit else "With --time-limit SECONDS the solver goes on."


Solver = Callable[[Problem, Limits], Solution]
