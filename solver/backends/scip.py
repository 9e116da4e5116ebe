"""Hands a program to SCIP."""

from typing import NamedTuple

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from railhorizon.solver.arrays import Floats
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.reduced import LinearProgram


class Goal(NamedTuple):
    below: float = np.inf  # only a cheaper solution is of use
    enough: float = -np.inf  # stop at a solution this cheap
    slack: float = 0.0  # or at one that is proven to be this close to the program's optimum
    nodes: int = -1  # or after so many nodes of the search tree; unlike seconds, they repeat exactly
    insist: bool = False  # if those nodes leave much to gain, try again with more cuts and heuristics


class Incumbent(NamedTuple):
    values: Floats | None
    bound: float


def solve_program(program: LinearProgram, goal: Goal, deadline: Deadline) -> Incumbent:
    quick, cost = _solve(program, goal, deadline, thorough=False)
    if not goal.insist or cost <= max(goal.enough, quick.bound + 4 * goal.slack) or deadline.passed:
        return quick
    again, _ = _solve(program, goal._replace(below=cost), deadline, thorough=True)
    return Incumbent(quick.values if again.values is None else again.values, max(quick.bound, again.bound))


def _solve(program: LinearProgram, goal: Goal, deadline: Deadline, *, thorough: bool) -> tuple[Incumbent, float]:
    """Also gives the cost to beat from now on."""
    scip, variables = _built(program)
    if deadline.passed:
        return Incumbent(None, -np.inf), goal.below
    _tune(scip, thorough)
    scip.setParam("limits/absgap", goal.slack)
    scip.setParam("limits/totalnodes", goal.nodes)
    scip.setParam("limits/time", min(max(deadline.left, 0.0), 1e20))
    if np.isfinite(goal.enough):
        scip.setParam("limits/primal", goal.enough - program.constant)
    if np.isfinite(goal.below):
        scip.setObjlimit(goal.below - program.constant)
    scip.optimize()
    if scip.getStatus() == "userinterrupt":
        raise KeyboardInterrupt
    bound = goal.below if scip.getStatus() == "infeasible" else min(goal.below, scip.getDualbound() + program.constant)
    best = scip.getBestSol() if scip.getNSols() else None
    if best is None or (cost := scip.getSolObjVal(best) + program.constant) > goal.below:
        return Incumbent(None, bound), goal.below
    return Incumbent(np.array([scip.getSolVal(best, each) for each in variables]), bound), cost


def _built(program: LinearProgram) -> tuple[pyscipopt.Model, list[pyscipopt.Variable]]:
    scip = pyscipopt.Model()
    scip.hideOutput()
    columns = zip(program.cost.tolist(), program.upper.tolist(), program.whole.tolist(), strict=True)
    variables = [
        scip.addVar(vtype=("B" if most == 1 else "I") if whole else "C", ub=None if most == np.inf else most, obj=cost)
        for cost, most, whole in columns
    ]
    terms = [Term(each) for each in variables]
    starts, indices, factors = (
        each.tolist() for each in (program.rows.indptr, program.rows.indices, program.rows.data)
    )
    for first, end, least, most in zip(starts, starts[1:], program.least.tolist(), program.most.tolist(), strict=False):
        row = Expr(
            {terms[column]: factor for column, factor in zip(indices[first:end], factors[first:end], strict=True)}
        )
        scip.addCons(ExprCons(row, lhs=least, rhs=None if most == np.inf else most))
    return scip, variables


def _tune(scip: pyscipopt.Model, thorough: bool) -> None:
    """The relaxation is nearly tight and its pivots are dear, so cuts and strong branching are kept short."""
    scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
    scip.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
    scip.setParams({"misc/usesymmetry": 0, "presolving/maxrestarts": 0})
    if not thorough:
        scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        scip.setParams({"separating/maxroundsroot": 4, "separating/maxrounds": 0})
        scip.setParams({"branching/relpscost/maxreliable": 1, "conflict/enable": False})
