"""The baseline: the Composition Model of Fioole et al. (2006), written plainly and handed whole to a MIP solver."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import highspy
import numpy as np
from pyscipopt import Model, quicksum

from railhorizon.solver import Problem
from railhorizon.solver.model.compositions import catalogue
from railhorizon.solver.model.planned import reference
from railhorizon.solver.model.shunting import ShuntingRule, free_at, links, moves
from railhorizon.solver.objective.terms import CompositionFacts, trip_costs


@dataclass(frozen=True)
class Baseline:
    solver: str
    seconds: float  # the solver's own; building the model is not counted
    objective: float
    finished: bool


def textbook(problem: Problem) -> Model:
    """A variable for each trip and composition, for each change between two trips, and for each inventory level."""
    model = Model()
    model.hideOutput()
    runs_with = _compositions(model, problem)
    _inventories(model, problem, _transitions(model, problem, runs_with))
    return model


def _compositions(model: Model, problem: Problem) -> dict:
    railway, trips = problem.railway, problem.timetable.running_order
    known = catalogue(railway, problem.timetable)
    every = CompositionFacts.of(known, np.arange(len(known.compositions)))
    costs = trip_costs(problem.weights, reference(railway).trips(known, trips, problem.loads), every)
    under_way, runs_with = dict(problem.fixed), {}
    for trip, cost in zip(trips, costs.tolist(), strict=True):
        before = problem.timetable.before.get(trip.id)
        if before and not before.shunting and before.arriving in under_way:
            under_way[trip.id] = under_way[before.arriving][:: -1 if before.reverses else 1]
        fitting = [each for each in known.compositions if railway.carriages(each) <= trip.max_carriages]
        allowed = [under_way[trip.id]] if trip.id in under_way else fitting
        runs_with[trip.id] = {each: model.addVar(vtype="B", obj=cost[known.numbers[each]]) for each in allowed}
        model.addCons(quicksum(runs_with[trip.id].values()) == 1)
    return runs_with


def _transitions(model: Model, problem: Problem, runs_with: dict) -> dict:
    """Gives what the changes add to each inventory, by time."""
    plan, weights = reference(problem.railway), problem.weights
    added = defaultdict(lambda: defaultdict(list))
    for link in links(problem.timetable):
        station = problem.railway.stations[link.station]
        rule = ShuntingRule.at(station)
        planned_off = len(plan.uncoupled_after.get(link.arriving.id, ())) if link.arriving else 0
        planned_on = len(plan.coupled_before.get(link.departing.id, ())) if link.departing else 0
        arriving, departing = (runs_with[trip.id] if trip else {(): None} for trip in (link.arriving, link.departing))
        out_of, into = defaultdict(list), defaultdict(list)
        for before in arriving:
            for after in departing:
                for move in moves(rule, link, before, after)[:1]:
                    cost = weights["new_uncouplings"] * max(len(move.uncoupled) - planned_off, 0)
                    cost += weights["new_couplings"] * max(len(move.coupled) - planned_on, 0)
                    change = model.addVar(ub=1, obj=cost)
                    out_of[before].append(change)
                    into[after].append(change)
                    for name in move.uncoupled:
                        added[station.id, name][free_at(link.arriving, station)].append(change)
                    for name in move.coupled:
                        added[station.id, name][link.departing.departure].append(-change)
        for chosen, changes in ((arriving, out_of), (departing, into)):
            for composition, variable in chosen.items():
                if variable is not None:
                    model.addCons(variable == quicksum(changes[composition]))
    return added


def _inventories(model: Model, problem: Problem, added: dict) -> None:
    morning, planned = Counter(problem.railway.plan.inventory), reference(problem.railway).inventory_change()
    for place in sorted({*added, *planned}):
        level = morning[place]
        for time in sorted(added[place]):
            before, level = level, model.addVar()
            model.addCons(level == before + quicksum(added[place][time]))
        off = model.addVar(obj=problem.weights["off_balances"])
        model.addCons(off >= level - morning[place] - planned[place])
        model.addCons(off >= morning[place] + planned[place] - level)


def run_baseline(problem: Problem, solver: str, limit: float) -> Baseline:
    """Solves to the optimum with "HiGHS" or "SCIP" at their default settings."""
    model = textbook(problem)
    if solver == "SCIP":
        model.setParam("limits/time", limit)
        started = perf_counter()
        model.optimize()
        return Baseline(solver, perf_counter() - started, model.getPrimalbound(), model.getStatus() == "optimal")
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": float(limit)}.items():
        highs.setOptionValue(option, value)
    with TemporaryDirectory() as folder:
        model.writeProblem(path := str(Path(folder, "textbook.mps")), verbose=False)
        model.freeProb()
        highs.readModel(path)
    started = perf_counter()
    highs.run()
    finished = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Baseline(solver, perf_counter() - started, highs.getInfo().objective_function_value, finished)
