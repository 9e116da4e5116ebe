"""The steps around a solver for passenger delay, and for the rules of named units."""

from dataclasses import replace

from railhorizon.scenarios.errors import InputError
from railhorizon.solver.branch_and_price.duties import with_duties
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.delay_management import solve_against_delays
from railhorizon.solver.delay_management.waits import TERM
from railhorizon.solver.problem import Limits, Problem, Solution, Solver

FIRST_SHARE = 0.5  # of the time limit, for the schedule that ignores the named units


def solve_in_steps(solver: Solver, problem: Problem, limits: Limits) -> Solution:
    control, deadline = limits.control, Deadline(limits.control.time_limit)
    if problem.waiting and control.solver != "unchanged" and _has_a_late_trip(problem):
        solver = solve_against_delays
    if not problem.fleet:
        return solver(problem, limits)
    sooner = control.model_copy(update={"time_limit": control.time_limit and FIRST_SHARE * control.time_limit})
    return with_duties(problem, solver(problem, replace(limits, control=sooner)), limits, deadline)


def expect_only_compositions(problem: Problem) -> None:
    """That is all that a user's solver can answer with."""
    if problem.fleet or problem.weights.get(TERM):
        what = "the rules of named units" if problem.fleet else "a weight on passenger delay"
        raise InputError(f"a solver of your own cannot honour {what}; use 'exact' or 'path'")


def _has_a_late_trip(problem: Problem) -> bool:
    planned = problem.railway.timetable.trips
    return any(trip.arrival > planned.get(name, trip).arrival for name, trip in problem.timetable.trips.items())
