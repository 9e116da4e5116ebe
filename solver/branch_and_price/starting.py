"""The first paths: those of a schedule, or a mix of schedules, that is known already."""

from scipy.optimize import Bounds, LinearConstraint, milp

from railhorizon.solver.arrays import Floats, Ints
from railhorizon.solver.branch_and_price.program import PathProgram
from railhorizon.solver.deadline import Deadline


def best_flows(program: PathProgram, without: Ints, deadline: Deadline) -> Floats | None:
    """The best values, whole or not, that make none of these choices; None if there are none."""
    flows = program.in_flows
    upper = flows.upper.copy()
    upper[without] = 0
    rows = LinearConstraint(flows.rows, flows.least, flows.most)
    found = milp(flows.cost, bounds=Bounds(0, upper), constraints=rows, options={"time_limit": max(deadline.left, 0)})
    return program.lower + found.x if found.success else None
