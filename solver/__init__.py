"""What to do: compositions, the objective, and the methods that choose a circulation."""

from railhorizon.solver.api import evaluate, solve
from railhorizon.solver.heuristics.custom import local_search
from railhorizon.solver.problem import Limits, Problem, Solution

__all__ = ["Limits", "Problem", "Solution", "evaluate", "local_search", "solve"]
