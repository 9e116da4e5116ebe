"""Either delay model, from a problem to its solution."""

from dataclasses import replace

import numpy as np

from railhorizon.solver.branch_and_price.formulation import Found, Task
from railhorizon.solver.branch_and_price.rescheduling import TURNING_PRIORITY
from railhorizon.solver.branch_and_price.search import PathSearch
from railhorizon.solver.building import build_network
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.delay_management.model import DelayModel
from railhorizon.solver.delay_management.waits import WaitingRules
from railhorizon.solver.exact.closing import close_gap, first_pass
from railhorizon.solver.exact.search import Search
from railhorizon.solver.greedy import first_schedule, greedy, keeping_to
from railhorizon.solver.model.composition_model import Answer
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.objective.passenger_delay import DELAY_TERM, late_passenger_minutes
from railhorizon.solver.problem import Limits, Problem, Solution

TIME_PRIORITY = 300.0


def solve_against_delays(problem: Problem, limits: Limits) -> Solution:
    """By the Delay Path Model if the solver is "path", and else by the Delay Composition Model."""
    control, deadline = limits.control, Deadline(limits.control.time_limit)
    rules, plain = WaitingRules(problem), build_network(problem)
    delays = DelayModel(rules, plain)
    flexible, model = delays.flexible, delays.model

    def in_force(schedule: Schedule) -> Answer:
        own = flexible.opened.schedule_of(plain.circulation(schedule)) if flexible else schedule
        return delays.answer(own, delays.in_force)

    def following(paths: Schedule) -> Answer:
        return in_force(greedy(plain, keeping_to(plain, delays.network.circulation(paths))))

    best = in_force(first_schedule(plain))
    if control.solver == "path":
        priorities = np.where(np.arange(len(delays.in_force)) < delays.turnings, TURNING_PRIORITY, TIME_PRIORITY)
        task = Task(delays.timed, priorities, delays.answer, delays.runs, flexible)
        paths = PathSearch(task, model, Found(best), control, gap=control.gap, deadline=deadline).run()
        best, solution = paths.best.answer, paths.solution
    else:
        search = close_gap(first_pass(Search(model, best, following, gap=control.gap, deadline=deadline)))
        best = search.best
        solution = replace(search.solution, turnings=flexible.chosen(best.extras) if flexible else ())
    return _with_times(rules, replace(solution, departures=delays.departures(best.extras)), delays.settled_cost)


def _with_times(rules: WaitingRules, solution: Solution, settled_cost: float) -> Solution:
    """A search that stops within its gap may leave a train waiting for nothing."""
    problem = rules.problem
    modelled = solution.timetable_of(problem)
    timetable = modelled.retimed(rules.without_idle_waits(modelled, solution.circulation))
    before, after = (
        late_passenger_minutes(problem.railway, each.trips.values(), problem.loads) for each in (modelled, timetable)
    )
    objective = solution.objective + settled_cost - problem.weights.get(DELAY_TERM, 0.0) * (before - after)
    return replace(
        solution,
        objective=objective,
        bound=min(solution.bound + settled_cost, objective),
        gains=tuple(each._replace(objective=each.objective + settled_cost) for each in solution.gains),
        departures={
            name: trip.departure for name, trip in timetable.trips.items() if trip != problem.timetable.trips[name]
        },
    )
