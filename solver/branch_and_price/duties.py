"""The rules of named units: met by the choice of duties if that is enough, and else by other compositions."""

from dataclasses import replace

import numpy as np

from railhorizon.scenarios.arrays import Ints
from railhorizon.scenarios.errors import NoPlan
from railhorizon.solver.backends import Goal, solve_integer
from railhorizon.solver.branch_and_price.formulation import Formulation, Found, Task
from railhorizon.solver.branch_and_price.named_units import NamedUnit
from railhorizon.solver.branch_and_price.rescheduling import task_of
from railhorizon.solver.branch_and_price.search import PathSearch
from railhorizon.solver.branch_and_price.single_unit_bound import SingleUnitBound, arcs_around
from railhorizon.solver.branch_and_price.steps import steps_of
from railhorizon.solver.branch_and_price.yards import Calendar
from railhorizon.solver.building import build_network
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.model.shortest_paths import avoiding
from railhorizon.solver.problem import Limits, Problem, Solution


def with_duties(problem: Problem, first: Solution, limits: Limits, deadline: Deadline) -> Solution:
    """`first` ignores these rules. Its turnings and times stay as they are."""
    assert problem.fleet
    network = build_network(replace(problem, timetable=first.timetable_of(problem), turnings={}))
    task, intended = task_of(network)
    names, calendar = dict.fromkeys(rule.unit for rule in problem.fleet.rules), Calendar(network)
    task = replace(task, named=[NamedUnit(network, name, calendar, task.runs) for name in names])
    found = _best_duties(task, avoiding(network, ~network.keeps_to(first.circulation)))
    others = first.objective - found.answer.cost  # the cost of delays, which no composition changes
    search = PathSearch(
        task, task.model, found, limits.control, gap=limits.control.gap, deadline=deadline, bound=first.bound - others
    )
    alone = []
    if found.penalty:
        steps = steps_of(network, problem.fleet, np.flatnonzero(np.isfinite(network.graph.cost)))
        alone = [SingleUnitBound(unit, steps) for unit in task.named]
        search.unavoidable = sum(each.unavoidable for each in alone)
        search.bound += search.unavoidable

    def hints(relaxation: Relaxation) -> Ints:
        """It matters which unit chooses first. Those that break a rule do so first, last, and on their own."""
        rides = search.best.rides
        broken = [each for each in alone if each.unit.penalty(rides[each.unit.name]) > each.unavoidable + 1e-6]
        units = broken + [each for each in alone if each not in broken]
        orders = [units, units[::-1], *([each] for each in broken)] if len(units) > 1 else [units]
        return np.concatenate([arcs_around(search.guide, each, relaxation, deadline.share(0.2)) for each in orders])

    if found.penalty > search.unavoidable + 1e-6:
        search.offer("duties", _best_duties(task, intended))
        search.hints = hints
        search.run()
    solution = search.solution
    # Other turnings or times might have kept the rules for less, so only the first bound covers those.
    bound = first.bound if problem.turnings or problem.waiting else solution.bound + others
    stop = "time limit" if first.stop == "time limit" else solution.stop
    return replace(
        solution,
        objective=solution.objective + others,
        bound=bound,
        stop="finished" if stop != "time limit" and bound < solution.bound + others - 1e-3 else stop,
        gains=(*first.gains, *(each._replace(objective=each.objective + others) for each in solution.gains)),
        turnings=first.turnings,
        departures=first.departures,
        broken=tuple(rule for unit in task.named for rule in unit.broken(search.best.rides[unit.name])),
        out_of_reach=tuple(rule for each in alone for rule in each.out_of_reach),
    )


def _best_duties(task: Task, schedule: Schedule) -> Found:
    """With the compositions given, so little is left to choose that every edge can have a variable."""
    formulation = Formulation(task, schedule)
    program = formulation.program
    values = solve_integer(program.in_flows, Goal(), Deadline()).values
    if values is None:  # a schedule that can be run has duties
        raise NoPlan("SCIP found no sound duties for a circulation that has them; try another version of pyscipopt")
    return formulation.found(program.lower + values)
