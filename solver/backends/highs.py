"""Linear programs in HiGHS, which keeps its basis while a program grows."""

from collections.abc import Iterator
from typing import NamedTuple

import highspy
import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.solver.arrays import Indexes, Matrix, beside, entries, nothing, summed
from railhorizon.solver.backends.program import LinearProgram, Rows
from railhorizon.solver.backends.recounting import StatedProgram, disbelieve
from railhorizon.solver.deadline import Deadline

_OPTIONS: dict[str, bool | str] = {"output_flag": False, "presolve": "off", "parallel": "off", "solver": "simplex"}
_OPTIMAL, _INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible
_BASIC = highspy.HighsBasisStatus.kBasic
_CHOOSE_SIMPLEX = 0  # the primal one after new columns, the dual one after new rows or bounds


class Optimum(NamedTuple):
    cost: float
    values: Floats
    reduced_costs: Floats
    duals: Floats


class Simplex:
    """A linear program that is changed and solved again. Each addition returns its numbers."""

    def __init__(self, *, always_dual: bool = True, presolve: bool = False) -> None:
        self._highs, self._stated, self.iterations = highspy.Highs(), StatedProgram(), 0
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        if not always_dual:
            self._highs.setOptionValue("simplex_strategy", _CHOOSE_SIMPLEX)
        if presolve:
            self._highs.setOptionValue("presolve", "on")

    @property
    def height(self) -> int:
        return self._highs.getNumRow()

    @property
    def width(self) -> int:
        return self._highs.getNumCol()

    @property
    def infeasible(self) -> bool:
        return self._highs.getModelStatus() == _INFEASIBLE

    def add_columns(self, cost: Floats, in_rows: Matrix | None = None, upper: Floats | float = np.inf) -> Ints:
        """`in_rows` is column x row."""
        first, count = self.width, len(cost)
        matrix = nothing(count, 0) if in_rows is None else in_rows.tocsr()
        self._highs.addCols(count, cost, np.zeros(count), np.full(count, upper), *_entries(matrix))
        self._stated.add_columns(cost, upper, matrix)
        return first + np.arange(count)

    def add_rows(self, rows: Rows) -> Ints:
        first, count = self.height, len(rows.lower)
        self._highs.addRows(count, rows.lower, rows.upper, *_entries(rows.matrix))
        self._stated.add_rows(rows)
        return first + np.arange(count)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)
        self._stated.cost[columns] = cost

    def bound_column(self, column: int, lower: float, upper: float) -> None:
        self._highs.changeColBounds(column, lower, upper)
        self._stated.lower[column], self._stated.upper[column] = lower, upper

    def bound_columns(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)
        self._stated.lower[columns], self._stated.upper[columns] = lower, upper

    def bound_row(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)
        self._stated.row_lower[row], self._stated.row_upper[row] = lower, upper

    def solve(self, deadline: Deadline) -> Optimum | None:
        """None if the program is infeasible, time ran out, or the numbers defeated HiGHS."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(deadline.left, 0.0))
        optimum, fault = self._run()
        if not (optimum or self.infeasible or deadline.passed):
            self._highs.clearSolver()  # a fresh basis gets past most numerical trouble
            optimum, fault = self._run()
        if fault:
            disbelieve("HiGHS", fault)
        return optimum

    def tableau(self, columns: Ints, least_fraction: float) -> Iterator[Floats]:
        """These columns of the last optimum's tableau, in each row whose basic variable is so far from a whole number.

        The rows come in a shuffled order, so that the first ones are a fair sample.
        """
        from scipy.sparse.linalg import splu  # most runs never need it, and it is slow to load

        basis, matrix = self._highs.getBasis(), self._stated.matrix.tocsc()
        basic, slack = (
            np.flatnonzero([each == _BASIC for each in statuses]) for statuses in (basis.col_status, basis.row_status)
        )
        slacks = entries(np.ones(len(slack)), slack, np.arange(len(slack)), (self.height, len(slack)))
        try:
            factors = splu(beside(matrix[:, basic], slacks).T.tocsc())
        except (RuntimeError, ValueError):  # the basis is singular
            return
        values, wanted = np.array(self._highs.getSolution().col_value)[basic], matrix[:, columns].T
        for row in np.random.default_rng(0).permutation(np.flatnonzero(abs(values - values.round()) >= least_fraction)):
            yield wanted @ factors.solve(np.eye(1, self.height, row)[0])

    def _run(self) -> tuple[Optimum | None, str | None]:
        """An optimum that has passed the recount, or else what was wrong with it."""
        self._highs.run()
        self.iterations += self._highs.getInfo().simplex_iteration_count
        if self._highs.getModelStatus() != _OPTIMAL:
            return None, None
        found = self._highs.getSolution()
        optimum = Optimum(
            self._highs.getObjectiveValue(), *map(np.array, (found.col_value, found.col_dual, found.row_dual))
        )
        fault = self._stated.fault(optimum.values, optimum.cost, optimum.duals)
        return None if fault else optimum, fault


def solve_relaxed(program: LinearProgram, deadline: Deadline) -> Floats | None:
    """The best values, integer or not; None if there are none."""
    simplex = Simplex(presolve=True)
    simplex.add_columns(program.cost, upper=program.upper)
    simplex.add_rows(program.rows)
    optimum = simplex.solve(deadline)
    return optimum.values if optimum else None


def highs_model(program: LinearProgram) -> highspy.Highs:
    """At HiGHS's default settings, and without the constant. The benchmarks take it as their baseline."""
    highs, rows, count = highspy.Highs(), program.rows, len(program.cost)
    highs.setOptionValue("output_flag", False)
    highs.addCols(count, program.cost, np.zeros(count), program.upper, *_entries(nothing(count, 0)))
    highs.addRows(len(rows.lower), rows.lower, rows.upper, *_entries(rows.matrix))
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), program.integer.astype(np.uint8))
    return highs


def _entries(matrix: Matrix) -> tuple[int, Indexes, Indexes, Floats]:
    matrix = summed(matrix)
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
