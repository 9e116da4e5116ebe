"""The linear relaxation on the arcs and inventory levels found so far.

Each watched level and each side constraint has two slack columns, a surplus and a shortage, whose costs bound its dual.
A level's row holds only the changes since the watched level before it, which keeps the matrix sparse.
"""

from bisect import bisect
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints, ranges
from railhorizon.solver.arrays import Matrix, above, beside, entries, nothing, widened
from railhorizon.solver.backends import Rows, Simplex
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.model.composition_model import CompositionModel


class Mix(NamedTuple):
    """The master's optimum: a mix of paths."""

    cost: float  # of its arcs and extras
    duals: Floats
    surplus: Floats  # of every level, watched or not, and every side constraint
    arcs: Ints
    shares: Floats
    extras: Floats


class ArcMaster:
    def __init__(self, model: CompositionModel) -> None:
        self._model, graph = model, model.network.graph
        self.simplex = Simplex()
        self._arcs = np.zeros(0, dtype=np.int64)
        self._arc_column = np.full(len(graph.cost), -1, dtype=np.int32)
        self._node_row = np.full(graph.node_start[-1], -1, dtype=np.int32)
        sizes = np.diff(graph.node_start)
        self._alone = np.repeat(sizes == 1, sizes)  # every path passes such a node
        self._columns = np.zeros(0, dtype=np.int64)  # of the arcs and extras
        self._costs = np.zeros(0)
        self._changes = nothing(0, model.cells)
        self._level_rows = np.zeros(0, dtype=np.int64)
        self._covers = nothing(model.cells, 0)  # cell x level row
        self._watched: dict[tuple[int, int], list[int]] = {}  # cells, by station and type
        self._slot_station = model.network.ledger.slot_station
        self._side_by_arc = model.side_constraints.arcs.tocsc() if model.side_constraints.arcs.nnz else None
        self._surplus_column = np.full(len(model.lower), -1)  # the shortage's is the next one

        sides = len(model.side_constraints.lower)
        self._surplus_column[model.cells :] = slacks = self._add_slacks(sides)
        self._add_rows(model.side_constraints.lower, self._slack_entries(np.arange(sides), slacks, sides))
        self._add_columns(
            model.extras.cost, model.extras.upper, model.extras.changes, model.side_constraints.extras.T.tocsr()
        )

    @property
    def watched(self) -> Flags:
        """For each level and side constraint: has it a row?"""
        return self._surplus_column >= 0

    def add_arcs(self, arcs: Ints) -> int:
        """Adds those that are new, and says how many they were."""
        arcs = np.unique(arcs[self._arc_column[arcs] < 0])
        if not len(arcs):
            return 0
        graph = self._model.network.graph
        tails, heads = graph.tail[arcs], graph.head[arcs]
        passing = np.flatnonzero(~self._alone[heads])
        nodes = np.union1d(tails, heads[passing])
        nodes = nodes[self._node_row[nodes] < 0]
        self._node_row[nodes] = self._add_rows(self._alone[nodes].astype(float), nothing(len(nodes), 0))
        flow = entries(
            np.append(np.ones(len(arcs)), -np.ones(len(passing))),
            np.append(np.arange(len(arcs)), passing),
            self._node_row[np.append(tails, heads[passing])],
            (len(arcs), self.simplex.height),
        )
        if self._side_by_arc is not None:
            flow = flow + widened(self._side_by_arc[:, arcs].T, flow.shape[1])
        upper = np.full(len(arcs), np.inf)
        self._arc_column[arcs] = self._add_columns(graph.cost[arcs], upper, self._model.changes(arcs), flow)
        self._arcs = np.append(self._arcs, arcs)
        return len(arcs)

    def watch(self, cells: Ints) -> int:
        """Gives a row to those levels that have none, and says how many they were."""
        cells = cells[self._surplus_column[cells] < 0]
        if not len(cells):
            return 0
        book, lower = self._model.network.ledger, self._model.lower
        types, own = book.floor.shape[1], np.arange(len(cells))
        earlier = np.array([self._watched_before(cell, types) for cell in cells.tolist()])
        follows = earlier >= 0
        first = np.where(follows, earlier // types + 1, book.station_start[self._slot_station[cells // types]])
        sizes = cells // types - first + 1
        covered = ranges(first, sizes) * types + np.repeat(cells % types, sizes)
        covers = entries(np.ones(len(covered)), covered, np.repeat(own, sizes), (self._model.cells, len(cells)))

        self._surplus_column[cells] = slacks = self._add_slacks(len(cells))
        moved = (self._changes @ covers).tocoo()
        rows = entries(moved.data, moved.col, self._columns[moved.row], (len(cells), self.simplex.width))
        rows += self._slack_entries(own, slacks, len(cells))
        rows -= self._slack_entries(own[follows], self._surplus_column[earlier[follows]], len(cells))
        added = self._add_rows(lower[cells] - np.where(follows, lower[earlier], 0), rows)
        self._level_rows, self._covers = np.append(self._level_rows, added), beside(self._covers, covers)
        return len(cells)

    def solve(self, lowest: Floats, highest: Floats, deadline: Deadline) -> Mix | None:
        """The best mix with duals in this range; None if time ran out or the numbers defeated the simplex method."""
        priced = np.flatnonzero(self._surplus_column >= 0)
        over = self._surplus_column[priced]
        self.simplex.set_costs(np.append(over, over + 1), np.append(-lowest[priced], highest[priced]))
        if (optimum := self.simplex.solve(deadline)) is None:
            return None
        values, reduced = optimum.values, optimum.reduced_costs
        duals, surplus, cells = np.zeros(len(lowest)), np.empty(len(lowest)), self._model.cells
        duals[priced] = np.clip(reduced[over] + lowest[priced], lowest[priced], highest[priced])
        surplus[priced] = values[over] - values[over + 1]
        surplus[:cells] = self._model.levels(values[self._columns] @ self._changes) - self._model.lower[:cells]
        shares = values[self._arc_column[self._arcs]]
        used = shares > 1e-7
        cost, extras = (values[self._columns] * self._costs).sum(), self._columns[: len(self._model.extras.cost)]
        return Mix(float(cost), duals, surplus, self._arcs[used], shares[used], values[extras])

    def multipliers(self, least_fraction: float) -> Iterator[Floats]:
        """For each row of the tableau that is so fractional: how often each level and side constraint is in it."""
        watched = np.flatnonzero(self.watched)
        for factors in self.simplex.tableau(self._surplus_column[watched], least_fraction):
            multipliers = np.zeros(len(self._surplus_column))
            multipliers[watched] = -factors
            yield multipliers

    def _watched_before(self, cell: int, types: int) -> int:
        known = self._watched.setdefault((self._slot_station[cell // types], cell % types), [])
        place = bisect(known, cell)
        known.insert(place, cell)
        return known[place - 1] if place else -1

    def _add_slacks(self, pairs: int) -> Ints:
        return self.simplex.add_columns(np.zeros(2 * pairs))[::2]

    def _slack_entries(self, rows: Ints, slacks: Ints, height: int) -> Matrix:
        signs = np.repeat([-1.0, 1.0], len(rows))
        return entries(signs, np.tile(rows, 2), np.append(slacks, slacks + 1), (height, self.simplex.width))

    def _add_columns(self, cost: Floats, upper: Floats, changes: Matrix, others: Matrix) -> Ints:
        shape = len(cost), self.simplex.height
        levels = (changes @ self._covers).tocoo()
        matrix = widened(others, shape[1]) + entries(levels.data, levels.row, self._level_rows[levels.col], shape)
        columns = self.simplex.add_columns(cost, matrix, upper)
        self._columns, self._costs = np.append(self._columns, columns), np.append(self._costs, cost)
        self._changes = above(self._changes, changes)
        return columns

    def _add_rows(self, values: Floats, matrix: Matrix) -> Ints:
        return self.simplex.add_rows(Rows.equal_to(matrix, values))
