"""The yardstick for the delay models: every unit keeps its planned duty, and every train waits for its own units."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway.clock import NEVER
from railhorizon.solver.delay_management.waits import TERM, Waits, late_passenger_minutes
from railhorizon.solver.objective.score import figures, weighted
from railhorizon.solver.problem import Limits, Problem, Solution


def leave_unchanged(problem: Problem, limits: Limits) -> Solution:
    railway, timetable, planned = problem.railway, problem.timetable, problem.railway.timetable
    if not (problem.waiting and railway.plan):
        raise InputError("the solver 'unchanged' needs the planned duties, which only a simulated day has; use 'exact'")
    same = timetable.trips.keys() == planned.trips.keys() and set(timetable.transitions) == set(planned.transitions)
    if not same or problem.withdrawals or problem.choices:
        raise InputError("the solver 'unchanged' can only wait for late trains, not replace lost ones; use 'exact'")
    spreading, duties = Waits(problem), defaultdict(list)
    for trip in planned.running_order:
        for unit in problem.waiting.planned_units[trip.id]:
            duties[unit].append(trip.id)
    joined = {(each.arriving, each.departing) for each in timetable.transitions}
    waits = [
        spreading.by_way_of_the_yard(*pair) for duty in duties.values() for pair in pairwise(duty) if pair not in joined
    ]
    departures = spreading.soonest(spreading.along(timetable.transitions) + waits)
    if any(time > problem.waiting.latest.get(name, NEVER) for name, time in departures.items()):
        raise InputError("the solver 'unchanged' would let a train wait into an outage; use 'exact'")
    moved = {name: time for name, time in departures.items() if time != timetable.trips[name].departure}
    solution = Solution(railway.plan.circulation, 0.0, 0.0, departures=moved)
    timetable = solution.timetable_of(problem)
    terms = figures(railway, timetable, solution.circulation, problem.loads)
    terms[TERM] = late_passenger_minutes(railway, timetable.trips.values(), problem.loads)
    return replace(solution, objective=weighted(terms, problem.weights))
