"""The three things that can be done with a railway: plan it, reschedule it once, or play its day."""

from math import inf
from typing import TYPE_CHECKING

from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim.control.custom_policy import CustomPolicy
from railhorizon.sim.control.situation import Dispatcher
from railhorizon.sim.passengers.baseline import forecast_loads
from railhorizon.sim.rescheduling import Rescheduling
from railhorizon.sim.results.result import Result
from railhorizon.sim.simulation import Simulation
from railhorizon.solver.api import CustomSolver

if TYPE_CHECKING:
    from railhorizon.solver.planning.planner import Planned


def plan(railway: Railway, scenario: Scenario | None = None, *, progress: Progress = unwatched) -> "Planned":
    """Makes a new plan. Of the scenario only the settings count. Raises NoPlan if it finds none."""
    from railhorizon.solver.planning.planner import make_plan  # a day that is only played need not load it

    scenario = scenario or Scenario()
    return make_plan(railway, forecast_loads(railway, scenario.passengers), scenario, progress)


def simulate(
    railway: Railway,
    scenario: Scenario,
    *,
    solver: CustomSolver | None = None,
    dispatcher: Dispatcher | None = None,
    policy: CustomPolicy | None = None,
    progress: Progress = unwatched,
) -> Result:
    """Plays the day as it unfolds. `solver`, `dispatcher` and `policy` replace those that the scenario names."""
    return Simulation(
        railway, scenario, solver=solver, dispatcher=dispatcher, policy=policy, progress=progress
    ).finish()


def reschedule(
    railway: Railway, scenario: Scenario, *, solver: CustomSolver | None = None, progress: Progress = unwatched
) -> Result:
    """One decision at the first event, with the truth known, to the end of the day."""
    as_in_the_papers: dict[str, object] = {"control.policy": "day"}
    if not scenario.passengers.states("standing_per_seat"):
        as_in_the_papers["passengers.standing_per_seat"] = inf
    scenario = changed(drawn(scenario), as_in_the_papers)
    return Rescheduling(railway, scenario, solver=solver, progress=progress).finish()
