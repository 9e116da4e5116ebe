"""The three things that can be done with a railway: plan it, reschedule it once, or play its day."""

from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.information.announcements import announcements, revealed
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import MINUTE, Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim.control.named_units import as_told
from railhorizon.sim.passengers import with_forecast
from railhorizon.sim.results.assembly import result_of
from railhorizon.sim.results.result import Result
from railhorizon.sim.simulation import Simulation
from railhorizon.solver.api import CustomSolver, checked, solve
from railhorizon.solver.planning.planner import Planned, make_plan


def plan(railway: Railway, scenario: Scenario | None = None, *, progress: Progress = unwatched) -> Planned:
    """Makes a new plan. Of the scenario only the settings count. Raises NoPlan if the trains cannot all be run."""
    scenario = scenario or Scenario()
    trips = with_forecast(railway, scenario.passengers).timetable.trips
    return make_plan(railway, {name: trip.passengers or 0.0 for name, trip in trips.items()}, scenario, progress)


def simulate(
    railway: Railway, scenario: Scenario, *, solver: CustomSolver | None = None, progress: Progress = unwatched
) -> Result:
    """Plays the day as it unfolds. `solver` takes the place of the one that the scenario names."""
    scenario = drawn(scenario)
    news, period = announcements(railway, as_told(railway, scenario)), round(scenario.control.period_minutes * MINUTE)
    day = Simulation(railway, scenario, news, checked(solver) if solver else solve, period).run(progress)
    travelled = day.travellers.finish()
    return result_of(day.record, travelled.loads, travelled, "simulate", _name(solver, scenario))


def reschedule(
    railway: Railway, scenario: Scenario, *, solver: CustomSolver | None = None, progress: Progress = unwatched
) -> Result:
    """One decision at the first event, with the truth known, to the end of the day."""
    scenario = changed(drawn(scenario), {"control.policy": "day"})
    truth = revealed(railway, as_told(railway, scenario, truth_known=True))
    day = Simulation(railway, scenario, [truth] if truth else [], checked(solver) if solver else solve, None)
    travelled = day.run(progress).travellers.finish()
    # The loads that the solver was given, so that its bound holds for the result.
    intentions = day.controller.intentions
    return result_of(
        day.record,
        intentions[-1].loads if intentions else travelled.loads,
        travelled,
        "reschedule",
        _name(solver, scenario),
    )


def _name(solver: CustomSolver | None, scenario: Scenario) -> str:
    return getattr(solver, "__name__", "own") if solver else scenario.control.solver
