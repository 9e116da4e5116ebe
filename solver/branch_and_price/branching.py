"""Branch-and-price: dive to an integer solution, then take up the open branch with the lowest bound."""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.solver.backends import Goal, Incumbent, solve_integer
from railhorizon.solver.branch_and_price.master import Bounds, PathMaster
from railhorizon.solver.branch_and_price.program import PathProgram
from railhorizon.solver.deadline import Deadline

INTEGRALITY = 1e-5
PRECISION = 0.1  # of the slack, left to each relaxation
PATIENCE, HEURISTIC_NODES = 10, 200  # after so many nodes, SCIP looks among the known paths for so many


class Step(NamedTuple):
    """The last bound on the way to a branch."""

    number: int
    up: bool
    distance: float


class Branch(NamedTuple):
    bound: float
    number: int  # breaks ties
    bounds: Bounds
    step: Step | None


class PseudoCosts:
    """What it has cost so far to push each value down or up, for each unit of distance: its pseudo-costs."""

    def __init__(self, program: PathProgram) -> None:
        self._priority = program.priority
        self._costs, self._counts = np.zeros((2, 2, len(program.cost)))

    def learn(self, step: Step, rise: float) -> None:
        self._costs[int(step.up), step.number] += rise / step.distance
        self._counts[int(step.up), step.number] += 1

    def to_branch_on(self, values: Floats) -> int | None:
        """Of the most important values that are not integer, the one that promises to raise both bounds the most."""
        part = values - np.floor(values + INTEGRALITY)
        if not (priority := self._priority * (part > INTEGRALITY)).any():
            return None
        numbers, tried = np.flatnonzero(priority == priority.max()), self._counts > 0
        usual = np.median(self._costs[tried] / self._counts[tried]) + 1 if tried.any() else 1.0
        counts = self._counts[:, numbers]
        down, up = np.where(counts, self._costs[:, numbers] / np.maximum(counts, 1), usual) + 1e-3 * usual
        return int(numbers[(down * part[numbers] * up * (1 - part[numbers])).argmax()])


def branch_and_price(
    program: PathProgram, master: PathMaster, known: float, goal: Goal, deadline: Deadline
) -> Incumbent:
    """No solution is `known` to cost less."""
    best, cost, closed = None, goal.below, np.inf
    numbers, nodes, pseudo_costs = count(), 0, PseudoCosts(program)
    branches = [Branch(known, next(numbers), {}, None)]
    while branches and cost > goal.enough and not deadline.passed and not 0 <= goal.nodes <= nodes:
        bound, _, bounds, step = heapq.heappop(branches)
        while bound < (enough := cost - goal.slack - _rounding(cost)) and cost > goal.enough:
            nodes, before = nodes + 1, bound
            bound, values = master.relax(bounds, bound, enough, PRECISION * goal.slack + _rounding(bound) / 2, deadline)
            if step and min(bound, cost) < np.inf:
                pseudo_costs.learn(step, min(bound, cost) - before)
            number = None if values is None else pseudo_costs.to_branch_on(values)
            integer = values if number is None else None
            if integer is None and nodes == PATIENCE:
                integer = _among_known_paths(
                    program, master, goal._replace(below=cost, nodes=HEURISTIC_NODES), deadline
                )
            if integer is not None and (found := float(program.cost @ integer)) < cost:
                best, cost = integer, found
            if values is None or number is None:
                break
            lower, upper = bounds.get(number, (program.lower[number], program.upper[number]))
            below, part = divmod(float(values[number]), 1)
            down = {**bounds, number: (lower, below)}, Step(number, False, part)
            up = {**bounds, number: (below + 1, upper)}, Step(number, True, 1 - part)
            (bounds, step), later = (up, down) if part >= 0.5 - INTEGRALITY else (down, up)
            heapq.heappush(branches, Branch(bound, next(numbers), *later))
        closed = min(closed, bound)
    bound = min(cost, closed, *(each.bound for each in branches))
    return Incumbent(best, cost if bound >= cost - 2 * _rounding(cost) else bound)


def at_the_root(program: PathProgram, master: PathMaster, known: float, goal: Goal, deadline: Deadline) -> Incumbent:
    """Hoogervorst et al. (2020): price at the root only, and give SCIP the paths that were found there."""
    precision = PRECISION * goal.slack + _rounding(known)
    bound, values = master.relax({}, known, goal.below - goal.slack, precision, deadline.share(0.7))
    if bound >= goal.below - goal.slack:
        return Incumbent(None, min(bound, goal.below))
    if values is not None and PseudoCosts(program).to_branch_on(values) is None:
        return Incumbent(values, bound)
    return Incumbent(_among_known_paths(program, master, goal, deadline), bound)


def _among_known_paths(program: PathProgram, master: PathMaster, goal: Goal, deadline: Deadline) -> Floats | None:
    values = solve_integer(master.on_known_paths(), goal, deadline).values
    return None if values is None else program.lower + values


def _rounding(cost: float) -> float:
    return 1e-4 + 1e-11 * abs(cost) if np.isfinite(cost) else 0.0
