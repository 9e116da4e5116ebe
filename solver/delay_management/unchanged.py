"""The yardstick for the delay models: every unit keeps its planned duty, and every train waits for its own units."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import NEVER
from railhorizon.solver.delay_management.waits import WaitingRules
from railhorizon.solver.objective.passenger_delay import DELAY_TERM, late_passenger_minutes
from railhorizon.solver.objective.score import figures, weighted
from railhorizon.solver.problem import Limits, Problem, Solution


def leave_unchanged(problem: Problem, limits: Limits) -> Solution:
    railway, timetable, planned = problem.railway, problem.timetable, problem.railway.timetable
    assert problem.waiting and railway.plan
    rules, duties = WaitingRules(problem), defaultdict(list)
    for trip in planned.running_order:
        for unit in problem.waiting.planned_units[trip.id]:
            duties[unit].append(trip.id)
    joined = {(each.arriving, each.departing) for each in timetable.transitions}
    waits = [
        rules.by_way_of_the_yard(*pair) for duty in duties.values() for pair in pairwise(duty) if pair not in joined
    ]
    departures = rules.soonest(rules.along(timetable.transitions) + waits)
    if any(time > problem.waiting.latest.get(name, NEVER) for name, time in departures.items()):
        raise InputError("the solver 'unchanged' would let a train wait into an outage; use 'exact'")
    moved = {name: time for name, time in departures.items() if time != timetable.trips[name].departure}
    solution = Solution(railway.plan.circulation, 0.0, 0.0, departures=moved)
    timetable = solution.timetable_of(problem)
    terms = figures(railway, timetable, solution.circulation, problem.loads)
    terms[DELAY_TERM] = late_passenger_minutes(railway, timetable.trips.values(), problem.loads)
    return replace(solution, objective=weighted(terms, problem.weights))
