"""Which rules a problem uses, and which solvers can honour them."""

from collections.abc import Callable
from typing import NamedTuple

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.solver.model.yards import limited_yards
from railhorizon.solver.objective.instructions import instruction_weights
from railhorizon.solver.objective.unit_rules import unit_weights
from railhorizon.solver.problem import Problem


class Capability(NamedTuple):
    name: str
    in_use: Callable[[Problem], object]
    solvers: tuple[str, ...]


def _weighs_delay(problem: Problem) -> bool:
    return bool(problem.weights.get("late_passenger_minutes"))


def _delay_and_more(problem: Problem) -> object:
    """What these rules ask depends on the times, which the delay models choose."""
    platforms = any(each.platforms is not None for each in problem.turnings.values())
    railway = problem.railway
    return _weighs_delay(problem) and (
        problem.instructions or platforms or limited_yards(railway) or railway.timetable.forks
    )


# Rules that only change a cost or narrow a stage's options are honoured by all, and are not listed.
RULES = (
    Capability(
        "a dispatcher's instructions", lambda problem: problem.instructions, ("exact", "heuristic", "vns", "path")
    ),
    Capability("yard capacity", lambda problem: limited_yards(problem.railway), ("exact", "path")),
    Capability("split and combined trains", lambda problem: problem.railway.timetable.forks, ("exact", "path")),
    Capability("flexible turning", lambda problem: problem.turnings, ("exact", "vns", "path")),
    Capability("the rules of named units", lambda problem: problem.fleet, ("exact", "path")),
    Capability("a weight on passenger delay", _weighs_delay, ("exact", "path", "unchanged")),
    Capability(
        "the rules of named units in split and combined trains",
        lambda problem: problem.fleet and problem.railway.timetable.forks,
        (),
    ),
    Capability(
        "a weight on passenger delay with instructions, yard capacity, platforms or split trains", _delay_and_more, ()
    ),
)


def expect_supported(problem: Problem, solver: str) -> None:
    used = [rule for rule in RULES if rule.in_use(problem)]
    if refused := [rule.name for rule in used if solver not in rule.solvers]:
        able = [name for name in used[0].solvers if all(name in rule.solvers for rule in used)]
        advice = f"use {' or '.join(map(repr, able))}" if able else "no solver honours all the rules in use together"
        raise InputError(f"the solver {solver!r} cannot honour {' or '.join(refused)}; {advice}")


def weights_in_force(railway: Railway, scenario: Scenario) -> dict[str, float]:
    """The scenario's, with the terms of the rules in use. A railway without a plan gets those of planning."""
    added = [trip for plan in scenario.handling for trip in plan.trips]
    in_use = {
        "empty_runs": any(trip.empty for trip in railway.timetable.trips.values()) or any(trip.empty for trip in added),
        "yard_overflow": limited_yards(railway),
        "changed_turnings": scenario.turning and railway.plan,
    }
    terms = [term for term, used in in_use.items() if used]
    weights = scenario.weights.rescheduling(terms) if railway.plan else scenario.weights.planning(terms)
    if weights.get("metre_km") and (
        unmeasured := [each.id for each in railway.unit_types.values() if not each.length_m]
    ):
        raise InputError(f"weights.metre_km needs each type's length, but unit_types.csv has none for {unmeasured[0]}")
    if scenario.unit_rules and railway.plan:
        given = scenario.weights.model_dump(exclude_none=True)
        weights |= unit_weights(scenario.unit_rules, weights["cancelled_trips"], given)
    return weights | instruction_weights(weights) if scenario.instructions and railway.plan else weights
