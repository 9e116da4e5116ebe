"""Integer programs in SCIP."""

import threading

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from railhorizon.solver.arrays import summed
from railhorizon.solver.backends.program import Goal, Incumbent, LinearProgram
from railhorizon.solver.backends.recounting import disbelieve, integer_fault
from railhorizon.solver.deadline import Deadline


def solve_integer(program: LinearProgram, goal: Goal, deadline: Deadline) -> Incumbent:
    quick, cost = _solve(program, goal, deadline, thorough=False)
    if not goal.insist or cost <= max(goal.enough, quick.bound + 4 * goal.slack) or deadline.passed:
        return quick
    again, _ = _solve(program, goal._replace(below=cost), deadline, thorough=True)
    return Incumbent(quick.values if again.values is None else again.values, max(quick.bound, again.bound))


def _solve(program: LinearProgram, goal: Goal, deadline: Deadline, *, thorough: bool) -> tuple[Incumbent, float]:
    """Also gives the cost to beat from now on."""
    scip, variables = scip_model(program, deadline)
    if deadline.passed:
        return Incumbent(None, -np.inf), goal.below
    _tune(scip, thorough)
    if goal.hasty:
        scip.setParams({"branching/relpscost/maxreliable": 0, "branching/relpscost/minreliable": 0})
        scip.setParam("separating/maxroundsroot", 2)
    scip.setParam("limits/absgap", goal.slack)
    scip.setParam("limits/totalnodes", goal.nodes)
    scip.setParam("limits/time", min(max(deadline.left, 0.0), 1e20))
    if np.isfinite(goal.enough):
        scip.setParam("limits/primal", goal.enough - program.constant)
    if np.isfinite(goal.below):
        scip.setObjlimit(goal.below - program.constant)
    scip.setParam("misc/catchctrlc", threading.current_thread() is threading.main_thread())
    scip.optimizeNogil()  # a worker that cannot answer its scheduler meanwhile is taken for dead
    if scip.getStatus() == "userinterrupt":
        raise KeyboardInterrupt
    bound = goal.below if scip.getStatus() == "infeasible" else min(goal.below, scip.getDualbound() + program.constant)
    if not scip.getNSols():
        return Incumbent(None, bound), goal.below
    best = scip.getBestSol()
    values, cost = (
        np.array([scip.getSolVal(best, each) for each in variables]),
        scip.getSolObjVal(best) + program.constant,
    )
    if fault := integer_fault(program, values, cost, bound):
        disbelieve("SCIP", fault)
        return Incumbent(None, -np.inf), goal.below
    return (Incumbent(None, bound), goal.below) if cost > goal.below else (Incumbent(values, bound), cost)


def scip_model(
    program: LinearProgram, deadline: Deadline | None = None
) -> tuple[pyscipopt.Model, list[pyscipopt.Variable]]:
    """At SCIP's default settings, and without the constant. It is left unfinished if the deadline passes."""
    scip = pyscipopt.Model()
    scip.hideOutput()
    columns = zip(program.cost.tolist(), program.upper.tolist(), program.integer.tolist(), strict=True)
    variables = [
        scip.addVar(
            vtype=("B" if upper == 1 else "I") if integer else "C", ub=None if upper == np.inf else upper, obj=cost
        )
        for cost, upper, integer in columns
    ]
    terms = [Term(each) for each in variables]
    matrix, lowers, uppers = summed(program.rows.matrix), program.rows.lower, program.rows.upper
    starts, indices, factors = (each.tolist() for each in (matrix.indptr, matrix.indices, matrix.data))
    for first, end, lower, upper in zip(starts, starts[1:], lowers.tolist(), uppers.tolist(), strict=False):
        if deadline and deadline.passed:
            break
        row = Expr(
            {terms[column]: factor for column, factor in zip(indices[first:end], factors[first:end], strict=True)}
        )
        scip.addCons(ExprCons(row, lhs=lower, rhs=None if upper == np.inf else upper))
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
