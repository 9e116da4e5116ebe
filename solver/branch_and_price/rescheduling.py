"""The path solver, from a problem to its solution."""

import numpy as np

from railhorizon.scenarios.errors import NoPlan
from railhorizon.solver.branch_and_price.changes import Runs
from railhorizon.solver.branch_and_price.formulation import Found, Task
from railhorizon.solver.branch_and_price.search import PathSearch
from railhorizon.solver.building import build_network
from railhorizon.solver.constraints.constrained_model import ConstrainedModel, all_yards
from railhorizon.solver.constraints.flexible_turning import TurningModel
from railhorizon.solver.constraints.turning_options import alternatives
from railhorizon.solver.constraints.yard_capacity import Stabling
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.rescheduling import UNJOINABLE
from railhorizon.solver.greedy import first_schedule
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.graph import Network, Schedule
from railhorizon.solver.problem import Limits, Problem, Solution

TURNING_PRIORITY = 100.0


def solve_by_paths(problem: Problem, limits: Limits) -> Solution:
    deadline, network = Deadline(limits.control.time_limit), build_network(problem)
    others = alternatives(problem)
    task, start = task_of(network, TurningModel(problem, others) if others else None)
    first = Found(task.answer(start, np.zeros(len(task.priorities))))
    search = PathSearch(task, task.model, first, limits.control, gap=limits.control.gap, deadline=deadline).run()
    if search.best.cost == np.inf:
        raise NoPlan(UNJOINABLE)
    return search.solution


def task_of(network: Network, flexible: TurningModel | None = None) -> tuple[Task, Schedule]:
    """With the side constraints of forks, yards and turnings; and a schedule that keeps to the last decision."""
    start, loose, stabling = first_schedule(network), CompositionModel.of(network), Stabling()
    if flexible:
        start = flexible.opened.schedule_of(network.circulation(start))
        loose, stabling = flexible.model, flexible.stabling
    constrained = ConstrainedModel(loose, all_yards(loose, stabling))
    priorities = np.where(np.arange(len(constrained.model.extras.cost)) < len(loose.extras.cost), TURNING_PRIORITY, 0.0)
    return Task(constrained.model, priorities, constrained.answer, Runs.on_time(loose.network), flexible), start
