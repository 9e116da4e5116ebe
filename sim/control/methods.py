"""How control decides: the methods that a scenario names, or those that a user brings."""

from collections.abc import Sequence
from typing import NamedTuple

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import MINUTE
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.sim.control.contingency import ByPlan
from railhorizon.sim.control.custom_policy import CustomPolicy, checked_policy
from railhorizon.sim.control.decision_point import Policy
from railhorizon.sim.control.dispatchers import by_total_cost
from railhorizon.sim.control.policies import foresight_of, policy_of
from railhorizon.sim.control.situation import Dispatcher
from railhorizon.sim.control.weighing import Foresight
from railhorizon.solver.api import CustomSolver, checked, solve
from railhorizon.solver.problem import Solver


class Methods(NamedTuple):
    dispatcher: Dispatcher | None  # which trains wait; None leaves that to a fixed rule
    is_built_in: bool  # it also chooses the trains that pass a reduction, and offers the solver empty runs
    orders_measures: bool  # so it is asked about late trains too
    orders_last: float  # seconds, while the same lines are closed and no other train meets them
    foresight: Foresight
    policy: Policy  # the problem for the units
    solver: Solver


class OwnMethods(NamedTuple):
    solver: CustomSolver | None
    dispatching: Dispatcher | None
    policy: CustomPolicy | None

    @property
    def names(self) -> dict[str, str]:
        """By their keys in a summary."""
        return {key: getattr(method, "__name__", "own") for key, method in self._asdict().items() if method}


def methods_of(scenario: Scenario, truth: Sequence[Announcement], own: OwnMethods) -> Methods:
    """None of them keeps the scenario, and only `hindsight` keeps the `truth`."""
    control = scenario.control
    built_in = by_total_cost if control.dispatching_in_force == "best" else None
    by_plan = ByPlan(scenario.contingency) if control.dispatching == "plan" else None
    return Methods(
        dispatcher=own.dispatching or built_in or by_plan,
        is_built_in=bool(built_in and not own.dispatching),
        orders_measures=bool(control.measures if own.dispatching else control.measures_in_force),
        orders_last=0 if own.dispatching or by_plan else control.redispatch_minutes * MINUTE,
        foresight=foresight_of(scenario, truth),
        policy=checked_policy(own.policy) if own.policy else policy_of(scenario, truth),
        solver=checked(own.solver) if own.solver else solve,
    )
