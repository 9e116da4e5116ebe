"""The three things that can be done with a railway: plan it, reschedule it once, or play its day."""

from collections.abc import Mapping, Sequence

from railhorizon.scenarios.durations.drawing import drawn
from railhorizon.scenarios.information.announcements import announcements, revealed
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.railway.clock import MINUTE
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim.control.named_units import as_told
from railhorizon.sim.control.outlooks import foreseen, possible
from railhorizon.sim.passengers import Travelled, with_forecast
from railhorizon.sim.results import rule_tables, tables
from railhorizon.sim.results.result import Result
from railhorizon.sim.results.summary import summary_of
from railhorizon.sim.results.unit_rule_table import unit_rule_table
from railhorizon.sim.simulation import Simulation
from railhorizon.solver.api import CustomSolver, checked, solve
from railhorizon.solver.planning import Planned, make_plan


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
    news, control = announcements(railway, as_told(railway, scenario)), scenario.control

    def futures(known: Announcement) -> Sequence[Sequence[Announcement]]:
        if control.policy_in_force == "hindsight":
            return [foreseen(known, news)]
        return possible(known, scenario) if control.policy_in_force == "hedge" else []

    period = round(control.period_minutes * MINUTE)
    day = Simulation(railway, scenario, news, checked(solver) if solver else solve, futures, period).run(progress)
    travelled = day.travellers.finish()
    return _result(day, travelled.loads, travelled, "simulate", solver)


def reschedule(
    railway: Railway, scenario: Scenario, *, solver: CustomSolver | None = None, progress: Progress = unwatched
) -> Result:
    """One decision at the first event, with the truth known, to the end of the day."""
    scenario = changed(drawn(scenario), {"control.policy": "day"})
    truth = revealed(railway, as_told(railway, scenario, truth_known=True))
    day = Simulation(
        railway, scenario, [truth] if truth else [], checked(solver) if solver else solve, lambda _: [], None
    )
    travelled = day.run(progress).travellers.finish()
    # The loads that the solver was given, so that its bound holds for the result.
    intentions = day.controller.intentions
    return _result(day, intentions[-1].loads if intentions else travelled.loads, travelled, "reschedule", solver)


def _result(
    day: Simulation, loads: Mapping[str, float], travelled: Travelled, command: str, own: CustomSolver | None
) -> Result:
    solver = getattr(own, "__name__", "own") if own else day.scenario.control.solver
    trips = tables.trip_table(day, loads, travelled)
    return Result(
        day.railway,
        day.scenario,
        summary_of(day, loads, travelled, command, solver),
        trips,
        tables.transition_table(day),
        tables.decision_table(day, trips, solver),
        tables.gain_table(day.controller.decisions),
        tables.announcement_table(day.news),
        tables.intention_table(day.railway, day.controller.intentions, day.forecast),
        travelled.lines,
        travelled.stations,
        travelled.hours,
        rule_tables.night_move_table(day),
        rule_tables.instruction_table(day),
        rule_tables.yard_table(day),
        unit_rules=unit_rule_table(day),
    )
