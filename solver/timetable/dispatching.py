"""What becomes of a train that meets a closed section: it is held, or its trip is given up and it turns."""

from dataclasses import dataclass

from railhorizon.scenarios.railway import MINUTE, NEVER, Railway
from railhorizon.scenarios.railway.traffic import TrafficRules, traffic_rules
from railhorizon.scenarios.schema.scenario import Scenario

LONGEST_WAIT = 20 * MINUTE  # beyond its planned departure, for units that are not the trip's own planned train


@dataclass(frozen=True)
class Dispatching:
    rules: TrafficRules
    longest_hold: int = 0  # seconds; 0 is the papers' rule
    turns_at_via: bool = False

    @classmethod
    def of(cls, railway: Railway, scenario: Scenario) -> "Dispatching":
        control = scenario.control
        holds = {"turn": 0, "best": max(round(control.longest_hold_minutes * MINUTE), 1), "hold": NEVER}
        at_via = control.dispatching == "best" if control.turn_at_via is None else control.turn_at_via
        capacity = scenario.traffic.capacity
        # In the papers' setting a late trip keeps its running time, as it does in their models.
        rules = traffic_rules(railway, capacity=capacity, recovery=capacity or control.dispatching != "turn")
        return cls(rules, holds[control.dispatching], at_via)

    @classmethod
    def on_paper(cls, railway: Railway) -> "Dispatching":
        """The papers' problem, in which the timetable is only cut and shifted."""
        return cls(traffic_rules(railway, moving=False))

    @property
    def publishes_times(self) -> bool:
        """As in the papers, a departure that has been delayed stays delayed. Where trains queue, times stay open."""
        return not (self.longest_hold or self.rules.capacity)
