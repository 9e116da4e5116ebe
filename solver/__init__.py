"""What to do: compositions, the objective, and the methods that choose a circulation."""

from typing import TYPE_CHECKING

from railhorizon.scenarios.first_use import on_first_use
from railhorizon.solver.api import evaluate, solve
from railhorizon.solver.problem import Limits, Problem, Solution

if TYPE_CHECKING:
    from railhorizon.solver.heuristics.custom import local_search

__all__ = ["Limits", "Problem", "Solution", "evaluate", "local_search", "solve"]
__getattr__ = on_first_use(__name__, local_search="heuristics.custom")
