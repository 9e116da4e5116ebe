"""The solvers by name, and the check on one that a user brings."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pkgutil import resolve_name
from typing import cast

import numpy as np

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import NEVER, Circulation, format_time
from railhorizon.solver.building import build_network, without_trains
from railhorizon.solver.capabilities import CUSTOM, expect_supported
from railhorizon.solver.constraints.constrained_model import ConstrainedModel, all_yards
from railhorizon.solver.constraints.splitting import Forks
from railhorizon.solver.constraints.turning_options import expect_allowed
from railhorizon.solver.constraints.yard_capacity import Stabling
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact import rescheduling  # noqa: F401 - the default loads before any decision is timed
from railhorizon.solver.faults import spelt
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.shortest_paths import avoiding
from railhorizon.solver.problem import Limits, Problem, Solution, Solver

CustomSolver = Callable[[Problem, Limits], Solution | Circulation]

FIRST_SHARE = 0.5  # of the time limit, for the schedule that ignores the named units

SOLVERS = {  # each one's module and function; a day that needs one does not wait for the others to load
    "exact": "exact.rescheduling:solve_exactly",
    "dispatcher": "heuristics.methods:solve_heuristically",
    "heuristic": "heuristics.methods:solve_heuristically",
    "vns": "heuristics.methods:solve_heuristically",
    "path": "branch_and_price.rescheduling:solve_by_paths",
    "unchanged": "delay_management.unchanged:leave_unchanged",
}
AGAINST_DELAYS = "delay_management.rescheduling:solve_against_delays"


def _loaded(place: str) -> Solver:
    return cast(Solver, resolve_name(f"railhorizon.solver.{place}"))


def solve(problem: Problem, limits: Limits | None = None) -> Solution:
    """Solves with the method that `limits.control.solver` names."""
    limits = limits or Limits()
    control = limits.control
    expect_supported(problem, control.solver)
    if idle := without_trains(problem):
        return idle
    delayed = problem.waiting and control.solver != "unchanged" and _has_a_late_trip(problem)
    method = _loaded(AGAINST_DELAYS if delayed else SOLVERS[control.solver])
    if not problem.fleet:
        return method(problem, limits)
    from railhorizon.solver.branch_and_price.duties import with_duties

    deadline = Deadline(control.time_limit)
    sooner = control.model_copy(update={"time_limit": control.time_limit and FIRST_SHARE * control.time_limit})
    return with_duties(problem, method(problem, replace(limits, control=sooner)), limits, deadline)


def _has_a_late_trip(problem: Problem) -> bool:
    planned = problem.railway.timetable.trips
    return any(trip.arrival > planned.get(name, trip).arrival for name, trip in problem.timetable.trips.items())


def evaluate(problem: Problem, circulation: Circulation) -> Solution:
    """What a circulation costs. Raises InputError if the trains cannot run it."""
    if not isinstance(circulation, Mapping):
        raise InputError(f"expected a circulation, a mapping from trips to compositions; got {circulation!r:.40}")
    for trip, each in circulation.items():
        if isinstance(each, str) or not isinstance(each, Iterable):
            raise InputError(f"trip {trip!r}: expected a tuple of unit types, front first; got {each!r}")
    if idle := without_trains(problem):
        return idle
    network = build_network(problem)
    if missing := [trip.id for stage in network.stages for trip in stage.trips if trip.id not in circulation]:
        raise InputError(f"the circulation has no composition for trip {missing[0]!r}; () cancels a trip")
    circulation = {trip: tuple(composition) for trip, composition in circulation.items()}
    model, nearest = CompositionModel.of(network), avoiding(network, ~network.keeps_to(circulation))
    allowed = network.circulation(nearest)
    if wrong := [trip for trip, composition in allowed.items() if composition != circulation[trip]]:
        given = spelt(circulation[wrong[0]])
        raise InputError(
            f"trip {wrong[0]!r} cannot run with {given}: it is fixed, too long, or no shunting leads to it"
        )
    forks = Forks(network)
    for link in forks.links[forks.disagreeing(nearest), 0]:
        if fork := network.links[link].fork:
            raise InputError(f"trip {fork.joined.id!r} is split or combined, but its two parts do not make it up")
    book = network.ledger
    if len(short := np.argwhere((network.surplus(nearest) < 0) & (book.slot_time < NEVER)[:, None])):
        slot, kind = min(short.tolist(), key=lambda cell: int(book.slot_time[cell[0]]))
        station, unit_type = book.stations[book.slot_station[slot]], network.catalogue.unit_types[kind].id
        raise InputError(
            f"the circulation leaves {station} short of {unit_type} by {format_time(book.slot_time[slot])}"
        )
    bound = 0.0 if problem.turnings else model.relax(np.zeros(len(model.lower)))[0]
    cost = ConstrainedModel(model, all_yards(model, Stabling())).answer(nearest).cost
    return Solution(allowed, cost, bound, cancellation_cost=network.cancellation_cost(nearest))


def checked(solver: CustomSolver) -> Solver:
    """A user's solver whose answer is checked and costed before any train follows it."""

    def solve_and_check(problem: Problem, limits: Limits) -> Solution:
        expect_supported(problem, CUSTOM)
        answer = solver(problem, limits)
        if not isinstance(answer, Solution):
            return evaluate(problem, answer)
        expect_allowed(problem, answer.turnings)
        found = evaluate(replace(problem, timetable=problem.timetable.turned(answer.turnings)), answer.circulation)
        bound = min(max(found.bound, answer.bound), found.objective)
        return replace(found, bound=bound, stop=answer.stop, gains=answer.gains, turnings=answer.turnings)

    return solve_and_check
