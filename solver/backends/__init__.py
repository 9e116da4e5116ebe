"""Linear and integer programs. No other package knows which library solves them."""

from railhorizon.solver.backends.highs import Simplex, solve_relaxed
from railhorizon.solver.backends.program import Goal, Incumbent, LinearProgram, Rows
from railhorizon.solver.backends.scip import solve_integer

__all__ = ["Goal", "Incumbent", "LinearProgram", "Rows", "Simplex", "solve_integer", "solve_relaxed"]
