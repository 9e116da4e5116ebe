"""What becomes of a train that meets a closed section: it is held, it turns, or it is cancelled."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.railway import MINUTE, NEVER, Railway
from railhorizon.scenarios.railway.traffic import TrafficRules, traffic_rules
from railhorizon.scenarios.railway.trip_table import TripTable
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.solver.timetable.timekeeping import PublishedTimes, Timekeeping, TimesOnPaper

LONGEST_WAIT = 20 * MINUTE  # beyond its planned departure, for units that are not the trip's own planned train
LONGEST_TURN = 90 * MINUTE  # for which a train stands at a platform between two trains
NO_WAIT = 1  # second; as a longest hold, 0 is the papers' rule

Action = Literal["hold", "turn", "cancel", "pass"]  # the last is a permit for a reduction
ACTIONS: tuple[Action, ...] = ("hold", "turn", "cancel")  # at a closed section


class Hold(NamedTuple):
    """A train waits so that another can take single track first."""

    until: int
    train: str  # to which it gives way


@dataclass(frozen=True)
class LatenessCosts:
    """Of one second, by which control weighs who goes first."""

    by_train: float  # of its worst arrival
    by_passenger: float
    alighting: Callable[[], Mapping[str, float]]  # by planned trip; worked out only if trains are in conflict

    def by_arrival(self, table: TripTable) -> Floats:
        alighting, trips = self.alighting(), table.trips.tolist()
        return np.array([self.by_passenger * alighting.get(trip.planned_as, 0.0) for trip in trips])


@dataclass(frozen=True)
class Dispatching:
    rules: TrafficRules
    timekeeping: Timekeeping
    longest_hold: int = 0  # seconds, for a train without an action of its own
    turns_at_via: bool = False
    actions: Mapping[str, Action] = field(default_factory=dict)  # by train
    lateness: LatenessCosts | None = None  # None: single track is first come, first served
    turning_stations: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by line, of a contingency plan

    @classmethod
    def of(cls, railway: Railway, scenario: Scenario) -> "Dispatching":
        control, capacity = scenario.control, scenario.traffic.capacity
        threshold = max(round(control.longest_hold_minutes * MINUTE), NO_WAIT)
        longest_hold = {"turn": 0, "hold": NEVER}.get(control.dispatching, threshold)
        at_via = control.dispatching not in ("turn", "hold") if control.turn_at_via is None else control.turn_at_via
        timekeeping = Timekeeping() if longest_hold or capacity else PublishedTimes()
        rules = traffic_rules(railway, capacity=capacity, recovery=timekeeping.recovery)
        orders = scenario.contingency if control.dispatching == "plan" else ()
        stations = {order.line: order.turn_at for order in orders if order.turn_at}
        return cls(rules, timekeeping, longest_hold, at_via, turning_stations=stations)

    @classmethod
    def on_paper(cls, railway: Railway) -> "Dispatching":
        return cls(traffic_rules(railway), TimesOnPaper())

    def trains_to(self, action: Action) -> list[str]:
        return [train for train, given in self.actions.items() if given == action]

    def longest_hold_of(self, train: str) -> int:
        if self.actions.get(train, "pass") == "pass":
            return self.longest_hold
        return NEVER if self.actions[train] == "hold" else NO_WAIT
