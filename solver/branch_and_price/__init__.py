"""The path model: a path for each unit, by branch-and-price."""

from railhorizon.solver.branch_and_price.rescheduling import solve_by_paths

__all__ = ["solve_by_paths"]
