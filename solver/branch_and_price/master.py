"""The linear relaxation on the paths and rows found so far.

A path enters as its edges, with a row for each node. So paths that cross may exchange their ends at once, which would
otherwise take a round of pricing for each way to do it.

Each row that paths enter may be missed at a penalty. That keeps the first duals moderate and every subproblem
feasible, and whatever the penalty is, the optimum remains a lower bound.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.solver.arrays import Matrix, above, beside, entries, nothing
from railhorizon.solver.backends import LinearProgram, Rows, Simplex
from railhorizon.solver.branch_and_price.pricing import distances, paths_through
from railhorizon.solver.branch_and_price.program import PathProgram
from railhorizon.solver.deadline import Deadline

FIRST_PENALTY, PENALTY_GROWTH, LAST_PENALTY = 3000.0, 30.0, 1e13
PATHS_A_ROUND = 200
TOLERANCE = 1e-6

Bounds = Mapping[int, tuple[float, float]]  # on some of a program's values


class Relaxed(NamedTuple):
    bound: float
    values: Floats | None  # None: the bound was enough, or the work was cut short


class PathMaster:
    def __init__(self, program: PathProgram, delayed_rows: bool) -> None:
        self._program, self._simplex = program, Simplex(always_dual=False)
        self._column = np.full(len(program.cost), -1)  # of each value
        self._node_row = np.full(len(program.graph.ends), -1)
        self._rows: Matrix = nothing(0, len(program.cost))  # those of the nodes are empty here, and so have no dual
        self._slacks, self._penalty = np.zeros(0, dtype=np.int64), FIRST_PENALTY
        self._edge_row: dict[int, int] = {}
        self._bounded: Bounds = {}
        choices = slice(program.choices)
        self._column[choices] = self._simplex.add_columns(program.cost[choices])
        self._simplex.bound_columns(self._column[choices], program.lower[choices], program.upper[choices])
        self._waiting = np.ones(len(program.row_lower), dtype=bool)
        self._watch(np.flatnonzero(~program.delayed | (not delayed_rows)))
        graph = program.graph
        self._first_edges = first = np.flatnonzero(np.isin(graph.tail, graph.sources))
        _, came_by, _, goes_by = distances(graph, program.cost[program.choices :])
        self._add_paths(paths_through(graph, came_by, goes_by, first, len(first)))

    @property
    def size(self) -> tuple[int, int]:
        """Its edges, and those of the program's rows that it has."""
        return int((self._column >= 0).sum()) - self._program.choices, int((~self._waiting).sum())

    def start_from(self, values: Floats) -> None:
        """Their paths, and the delayed rows in which they take part, since those would be the first to be violated."""
        self._add_paths(values[self._program.choices :] > TOLERANCE)
        self._watch(np.flatnonzero(self._waiting & (abs(self._program.rows) @ values > TOLERANCE)))

    def relax(self, bounds: Bounds, known: float, enough: float, precision: float, deadline: Deadline) -> Relaxed:
        """Paths first, and violated rows when no path helps any more. The optimum is `known` to be no lower."""
        program, edges = self._program, slice(self._program.choices, None)
        self._bound(bounds)
        self._penalise(FIRST_PENALTY)
        while (optimum := self._simplex.solve(deadline)) and not deadline.passed:
            cost, shares = optimum.cost, optimum.values
            values = np.where(self._column >= 0, shares[self._column], 0.0)
            if cost > known + precision:
                reduced = (program.cost - optimum.duals @ self._rows)[edges]
                gain, paths = self._priced(reduced, values[edges])
                known = max(known, cost - gain)
                if known >= enough:
                    break
                if cost > known + precision and self._add_paths(paths):
                    continue
            activity = program.rows @ values
            violated = (activity < program.row_lower - TOLERANCE) | (activity > program.row_upper + TOLERANCE)
            if (violated & self._waiting).any():
                self._watch(np.flatnonzero(violated & self._waiting))
            elif shares[self._slacks].max(initial=0) <= TOLERANCE:
                return Relaxed(known, values)
            elif self._penalty < LAST_PENALTY:
                self._penalise(self._penalty * PENALTY_GROWTH)
            else:
                break
        return Relaxed(np.inf if self._simplex.infeasible else known, None)

    def on_known_paths(self) -> LinearProgram:
        """The whole program on the edges found so far, counted from the lower bounds."""
        flows = self._program.in_flows
        return replace(flows, upper=np.where(self._column >= 0, flows.upper, 0.0))

    def _priced(self, reduced: Floats, flows: Floats) -> tuple[float, Flags]:
        """The most that other paths could gain on these flows, and the edges of the best of those."""
        program, graph = self._program, self._program.graph
        # Counted from what the paths in use cost, a path from any source is a gain if it costs less than nothing.
        in_use = distances(graph, np.where(flows > TOLERANCE, reduced, np.inf))[2]
        cost = reduced.copy()
        cost[self._first_edges] -= in_use[graph.tail[self._first_edges]]
        so_far, came_by, to_go, goes_by = distances(graph, cost)
        through = so_far[graph.tail] + cost + to_go[graph.head]
        gaining = np.flatnonzero((through < -TOLERANCE) & (self._column[program.choices :] < 0))
        best = gaining[np.argsort(through[gaining], kind="stable")]
        gain = float(reduced @ flows - (to_go + in_use)[graph.sources] @ program.units)
        return gain, paths_through(graph, came_by, goes_by, best, PATHS_A_ROUND)

    def _add_paths(self, edges: Flags) -> int:
        """Adds the edges that are new, and says how many they were."""
        program, graph = self._program, self._program.graph
        new = np.flatnonzero(edges & (self._column[program.choices :] < 0))
        passing = np.flatnonzero(~graph.ends[graph.head[new]])
        touched = np.append(graph.tail[new], graph.head[new][passing])
        nodes = np.unique(touched[self._node_row[touched] < 0])
        self._node_row[nodes] = self._rows.shape[0] + np.arange(len(nodes))
        supply = np.bincount(graph.sources, program.units, len(graph.ends))[nodes].astype(float)
        self._add_rows(nothing(len(nodes), len(program.cost)), supply, supply)
        signs, columns = np.repeat([1, -1], [len(new), len(passing)]), np.append(np.arange(len(new)), passing)
        balance = entries(signs, columns, self._node_row[touched], (len(new), self._rows.shape[0]))
        values = program.choices + new
        self._column[values] = self._simplex.add_columns(program.cost[values], balance + self._rows[:, values].T)
        return len(new)

    def _bound(self, bounds: Bounds) -> None:
        """A bound on an edge is a row, so that it has a dual."""
        program = self._program
        freed = {number: (program.lower[number], program.upper[number]) for number in self._bounded}
        for number, (lower, upper) in {**freed, **bounds}.items():
            if number < program.choices:
                self._simplex.bound_column(number, lower, upper)
                continue
            if number not in self._edge_row:
                self._edge_row[number] = self._rows.shape[0]
                edge = entries(np.ones(1), np.zeros(1, np.int64), np.array([number]), (1, len(program.cost)))
                self._add_rows(edge, np.zeros(1), np.ones(1))
            self._simplex.bound_row(self._edge_row[number], lower, upper)
        self._bounded = bounds

    def _penalise(self, penalty: float) -> None:
        if penalty != self._penalty:
            self._penalty = penalty
            self._simplex.set_costs(self._slacks, np.full(len(self._slacks), penalty))

    def _watch(self, rows: Ints) -> None:
        self._waiting[rows] = False
        self._add_rows(self._program.rows[rows], self._program.row_lower[rows], self._program.row_upper[rows])

    def _add_rows(self, rows: Matrix, row_lower: Floats, row_upper: Floats) -> None:
        terms = rows.tocoo()
        known, shape = self._column[terms.col] >= 0, (len(row_lower), self._simplex.width)
        matrix = entries(terms.data[known], terms.row[known], self._column[terms.col[known]], shape)
        self._simplex.add_rows(Rows(matrix, row_lower, row_upper))
        on_paths = np.isin(np.arange(len(row_lower)), terms.row[terms.col >= self._program.choices])
        short = np.flatnonzero(on_paths & np.isfinite(row_lower))
        over = np.flatnonzero(on_paths & np.isfinite(row_upper))
        count, signs = len(short) + len(over), np.repeat([1, -1], [len(short), len(over)])
        slacks = entries(signs, np.arange(count), np.append(short, over), (count, len(row_lower)))
        added = self._simplex.add_columns(
            np.full(count, self._penalty), beside(nothing(count, self._rows.shape[0]), slacks)
        )
        self._slacks, self._rows = np.append(self._slacks, added), above(self._rows, rows)
