"""No library's answer is used before it has been counted again, on the program as we stated it."""

import numpy as np
from loguru import logger

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.solver.arrays import Matrix, entries
from railhorizon.solver.backends.program import LinearProgram, Rows

TOLERANCE = 1e-5  # of the size of the terms: ten times what SCIP allows itself, and a hundred times what HiGHS does


class StatedProgram:
    """Our own copy of a program, which can grow as the library's does."""

    def __init__(self) -> None:
        self.cost, self.lower, self.upper, self.row_lower, self.row_upper = (np.empty(0) for _ in range(5))
        self._factors = np.empty(0)
        self._rows, self._columns = np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)

    def add_columns(self, cost: Floats, upper: Floats | float, in_rows: Matrix | None = None) -> None:
        """`in_rows` is column x row."""
        if in_rows is not None:
            self._add(in_rows.data, in_rows.indices, len(self.cost) + _row_of_each_entry(in_rows))
        self.cost = np.append(self.cost, cost)
        self.lower = np.append(self.lower, np.zeros(len(cost)))
        self.upper = np.append(self.upper, np.full(len(cost), upper))

    def add_rows(self, rows: Rows) -> None:
        self._add(rows.matrix.data, len(self.row_lower) + _row_of_each_entry(rows.matrix), rows.matrix.indices)
        self.row_lower, self.row_upper = np.append(self.row_lower, rows.lower), np.append(self.row_upper, rows.upper)

    @property
    def matrix(self) -> Matrix:
        return entries(self._factors, self._rows, self._columns, (len(self.row_lower), len(self.cost)))

    def fault(self, values: Floats, cost: float, duals: Floats | None = None) -> str | None:
        """What is wrong with a solution of this cost. With `duals` it is also claimed to be the best."""
        if not _within(values, self.lower, self.upper, abs(values)):
            return "puts a variable outside its bounds"
        activity, size = _sums(self._rows, self._factors * values[self._columns], len(self.row_lower))
        if not _within(activity, self.row_lower, self.row_upper, size):
            return "breaks a constraint"
        terms = self.cost * values
        if not abs(terms.sum() - cost) <= TOLERANCE * (1 + abs(terms).sum()):
            return f"costs {terms.sum():,.2f} and not {cost:,.2f}"
        if duals is None:
            return None
        # By complementary slackness, whatever has a price rests on the bound to which that price pushes it.
        paid, paid_size = _sums(self._columns, self._factors * duals[self._rows], len(self.cost))
        noise = TOLERANCE * (1 + abs(self.cost) + paid_size)
        columns = _pushed(self.cost - paid, noise, self.lower, self.upper)
        rows = _pushed(duals, TOLERANCE * (1 + abs(duals).max(initial=0)), self.row_lower, self.row_upper)
        return None if _within(values, *columns, abs(values)) and _within(activity, *rows, size) else "is not the best"

    def _add(self, factors: Floats, rows: Ints, columns: Ints) -> None:
        self._factors = np.append(self._factors, factors)
        self._rows, self._columns = np.append(self._rows, rows), np.append(self._columns, columns)


def integer_fault(program: LinearProgram, values: Floats, cost: float, bound: float) -> str | None:
    """What is wrong with a solution of this cost, and with a bound on all solutions. Both include the constant."""
    if not (abs(values - values.round()) <= TOLERANCE)[program.integer].all():
        return "is not in whole numbers"
    if bound > cost + TOLERANCE * (1 + abs(cost)):
        return "is cheaper than its own bound"
    stated = StatedProgram()
    stated.add_columns(program.cost, program.upper)
    stated.add_rows(program.rows)
    return stated.fault(values, cost - program.constant)


def disbelieve(library: str, fault: str) -> None:
    logger.warning("{} gave a solution that {}, so neither it nor its bound is used", library, fault)


def _row_of_each_entry(matrix: Matrix) -> Ints:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def _sums(groups: Ints, terms: Floats, count: int) -> tuple[Floats, Floats]:
    """Of each group's terms, and of their sizes."""
    plain, sizes = (np.bincount(groups, each, count).astype(float) for each in (terms, abs(terms)))
    return plain, sizes


def _within(values: Floats, lower: Floats, upper: Floats, size: Floats) -> bool:
    slack = TOLERANCE * (1 + size)
    return bool(((values >= lower - slack) & (values <= upper + slack)).all())


def _pushed(price: Floats, noise: Floats | float, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    return np.where(price < -noise, upper, lower), np.where(price > noise, lower, upper)
