"""Which method can handle what. Every refusal of a solver or a policy comes from the two tables here."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, get_args

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import NEVER
from railhorizon.scenarios.schema.control import SolverName
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.solver.model.yards import limited_yards
from railhorizon.solver.objective.passenger_delay import DELAY_TERM
from railhorizon.solver.problem import Problem

CUSTOM = "custom"  # a user's own solver, which can only answer with compositions and turnings


class Capability(NamedTuple):
    name: str
    needed: Callable[[Problem], object]
    solvers: tuple[str, ...]


def _weighs_delay(problem: Problem) -> bool:
    return bool(problem.weights.get(DELAY_TERM))


def _delay_and_more(problem: Problem) -> object:
    """What these rules ask depends on the times, which the delay models choose."""
    platforms = any(each.platforms is not None for each in problem.turnings.values())
    railway = problem.railway
    return _weighs_delay(problem) and (
        problem.instructions or platforms or limited_yards(railway) or railway.timetable.forks
    )


def _exchanges_units(problem: Problem) -> bool:
    return any(each.exchange for each in problem.turnings.values())


def _has_lost_trains(problem: Problem) -> object:
    timetable, planned = problem.timetable, problem.railway.timetable
    if timetable.trips.keys() != planned.trips.keys() or problem.withdrawals or problem.choices:
        return True
    return timetable.transitions != planned.transitions and set(timetable.transitions) != set(planned.transitions)


_OPTIMISING = ("exact", "path", "heuristic", "vns", CUSTOM)
_REPAIRING = (*_OPTIMISING, "dispatcher")

# Rules that only change a cost or narrow a stage's options are honoured by all, and are not listed.
SOLVER_CAPABILITIES = (
    Capability("a railway without a plan", lambda problem: problem.planning, ("exact",)),
    Capability("a dispatcher's instructions", lambda problem: problem.instructions, _OPTIMISING),
    Capability("yard capacity", lambda problem: limited_yards(problem.railway), ("exact", "path", CUSTOM)),
    Capability("split and combined trains", lambda problem: problem.railway.timetable.forks, ("exact", "path", CUSTOM)),
    Capability("flexible turning", lambda problem: problem.turnings, ("exact", "vns", "path", CUSTOM)),
    Capability("the exchange of units in a turning", _exchanges_units, ("exact", CUSTOM)),
    Capability(
        "the exchange of units with a weight on passenger delay or the rules of named units",
        lambda problem: _exchanges_units(problem) and (problem.fleet or _weighs_delay(problem)),
        (),
    ),
    Capability("the rules of named units", lambda problem: problem.fleet, ("exact", "path")),
    Capability("a weight on passenger delay", _weighs_delay, ("exact", "path", "unchanged")),
    Capability("lost trains or units", _has_lost_trains, _REPAIRING),
    Capability(
        "a problem without the planned duties of a simulated day", lambda problem: not problem.waiting, _REPAIRING
    ),
    Capability(
        "the rules of named units in split and combined trains",
        lambda problem: problem.fleet and problem.railway.timetable.forks,
        (),
    ),
    Capability(
        "a weight on passenger delay with instructions, yard capacity, platforms or split trains", _delay_and_more, ()
    ),
    Capability(
        "delays in a window that ends before the day does",
        lambda problem: problem.waiting and problem.window_end < NEVER,
        (),
    ),
)

POLICY_CAPABILITIES: tuple[tuple[str, Callable[[Scenario], object], tuple[str, ...]], ...] = (
    ("flexible turning", lambda scenario: scenario.turning, ("day", "window", "hindsight")),
    ("passenger delay", lambda scenario: scenario.chooses_times, ("day", "window")),
)


def expect_supported(problem: Problem, solver: str) -> None:
    if refused := [each.name for each in SOLVER_CAPABILITIES if solver not in each.solvers and each.needed(problem)]:
        needed = [each for each in SOLVER_CAPABILITIES if each.needed(problem)]
        able = [name for name in get_args(SolverName) if all(name in each.solvers for each in needed)]
        advice = f"use {_either(able)}" if able else "no solver honours all the rules in use together"
        who = "a solver of your own" if solver == CUSTOM else f"the solver {solver!r}"
        raise InputError(f"{who} cannot honour {' or '.join(refused)}; {advice}")


def expect_policy_supported(scenario: Scenario) -> None:
    policy = scenario.control.policy_in_force
    for name, needed, policies in POLICY_CAPABILITIES:
        if policy not in policies and needed(scenario):
            raise InputError(f"{scenario.source}: the policy {policy!r} cannot weigh {name}; use {_either(policies)}")


def _either(names: Sequence[str]) -> str:
    return " or ".join(map(repr, names))
