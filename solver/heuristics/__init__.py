"""Heuristics: van Veen's (2021) start and descent, and the search of Hoogervorst et al. (2021)."""

from railhorizon.solver.heuristics.custom import local_search
from railhorizon.solver.heuristics.methods import solve_as_dispatcher, solve_by_descent, solve_by_vns

__all__ = ["local_search", "solve_as_dispatcher", "solve_by_descent", "solve_by_vns"]
