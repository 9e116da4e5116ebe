"""The one way to state a linear program, and what is asked of its solver."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats
from railhorizon.solver.arrays import Matrix, above, widened


class Rows(NamedTuple):
    """A family of constraints: `lower <= matrix @ x <= upper`."""

    matrix: Matrix
    lower: Floats
    upper: Floats

    @classmethod
    def equal_to(cls, matrix: Matrix, values: Floats) -> "Rows":
        return cls(matrix, values, values)

    @classmethod
    def at_least(cls, matrix: Matrix, lower: Floats) -> "Rows":
        return cls(matrix, lower, np.full(len(lower), np.inf))

    @classmethod
    def stacked(cls, columns: int, *families: "Rows") -> "Rows":
        """A family need not reach to the last columns."""
        matrices, lower, upper = zip(*families, strict=True)
        return cls(above(*(widened(each, columns) for each in matrices)), np.concatenate(lower), np.concatenate(upper))


@dataclass(frozen=True)
class LinearProgram:
    """Minimise `constant + cost @ x` subject to the rows and `0 <= x <= upper`."""

    constant: float
    cost: Floats
    upper: Floats
    integer: Flags
    rows: Rows


class Goal(NamedTuple):
    below: float = np.inf  # only a cheaper solution is of use
    enough: float = -np.inf  # stop at a solution this cheap
    slack: float = 0.0  # or at one that is proven to be this close to the program's optimum
    nodes: int = -1  # or after so many nodes of the search tree; unlike seconds, they repeat exactly
    insist: bool = False  # if those nodes leave much to gain, try again with more cuts and heuristics
    hasty: bool = False  # a good solution is wanted, and no proof


class Incumbent(NamedTuple):
    values: Floats | None
    bound: float
