"""A program whose variables are choices and the paths of units. Rows see a path only through its edges."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.solver.arrays import Matrix, beside, contracted, entries, nothing
from railhorizon.solver.backends import LinearProgram, Rows
from railhorizon.solver.branch_and_price.pricing import PathGraph, path_graph

MOST_UNITS = 1e6  # on one edge


@dataclass(frozen=True, eq=False)
class PathProgram:
    """Values are one vector: first the choices, then the number of paths over each edge."""

    cost: Floats
    lower: Floats
    upper: Floats
    priority: Floats  # in branching; 0 where a value need not be integer
    graph: PathGraph
    units: Floats  # at each source
    rows: Matrix
    row_lower: Floats
    row_upper: Floats
    delayed: Flags  # rows that can wait until they are violated

    @property
    def choices(self) -> int:
        return len(self.cost) - len(self.graph.tail)

    def contracted(self) -> tuple["PathProgram", Ints]:
        """With one edge for each run of edges that leave no choice; and for each former edge its value, or -1."""
        graph, choices = self.graph, self.choices
        tail, head, nodes = graph.tail[graph.order], graph.head[graph.order], len(graph.ends)
        passed, firsts, run = contracted(tail, head, nodes)
        heads = np.zeros(len(firsts), dtype=np.int64)
        heads[run[~passed[head]]] = head[~passed[head]]
        old, new = np.append(np.arange(choices), choices + graph.order), np.append(np.arange(choices), choices + run)
        merging = entries(np.ones(len(old)), old, new, (len(self.cost), choices + len(firsts)))
        kept, value = np.append(np.arange(choices), choices + graph.order[firsts]), np.full(len(graph.tail), -1)
        value[graph.order] = choices + run
        program = replace(
            self,
            cost=self.cost @ merging,
            lower=self.lower[kept],
            upper=self.upper[kept],
            priority=self.priority[kept],
            graph=graph._replace(tail=tail[firsts], head=heads, order=np.arange(len(firsts))),
            rows=self.rows @ merging,
        )
        return program, value

    @cached_property
    def in_flows(self) -> LinearProgram:
        """With all edges at once, and a row for each node; counted from the lower bounds."""
        graph = self.graph
        edges = np.tile(graph.order, 2)
        nodes, row = np.unique(np.append(graph.tail[graph.order], graph.head[graph.order]), return_inverse=True)
        balance = entries(np.repeat([1, -1], len(graph.order)), row, edges, (len(nodes), len(graph.tail)))
        supply = np.bincount(graph.sources, self.units, len(graph.ends))[nodes]
        inner, fixed = np.flatnonzero(~graph.ends[nodes]), self.rows @ self.lower
        return LinearProgram(
            float(self.cost @ self.lower),
            self.cost,
            self.upper - self.lower,
            self.priority > 0,
            Rows.stacked(
                len(self.cost),
                Rows(self.rows, self.row_lower - fixed, self.row_upper - fixed),
                Rows.equal_to(beside(nothing(len(inner), self.choices), balance[inner]), supply[inner].astype(float)),
            ),
        )


@dataclass
class ProgramBuilder:
    """Each method takes arrays that broadcast, and those that add something return its numbers."""

    _choices: list[np.ndarray] = field(default_factory=lambda: [np.zeros((4, 0))])
    _edges: list[np.ndarray] = field(default_factory=lambda: [np.zeros((4, 0))])
    _rows: list[np.ndarray] = field(default_factory=lambda: [np.zeros((3, 0))])
    _on_choices: list[np.ndarray] = field(default_factory=lambda: [np.zeros((3, 0))])
    _on_edges: list[np.ndarray] = field(default_factory=lambda: [np.zeros((3, 0))])
    _ends: list[np.ndarray] = field(default_factory=lambda: [np.zeros((1, 0))])
    _sources: list[np.ndarray] = field(default_factory=lambda: [np.zeros((2, 0))])

    def choices(self, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike, priority: ArrayLike) -> Ints:
        return _added(self._choices, cost, lower, upper, priority)

    def nodes(self, ends: ArrayLike) -> Ints:
        return _added(self._ends, ends)

    def edges(self, tail: ArrayLike, head: ArrayLike, cost: ArrayLike = 0, priority: ArrayLike = 0) -> Ints:
        """An edge with a priority belongs to one unit."""
        return _added(self._edges, tail, head, cost, priority)

    def start(self, nodes: ArrayLike, units: ArrayLike, cost: float = 0, priority: float = 0) -> None:
        """So many paths start at each of these nodes."""
        sources = self.nodes(np.zeros(np.size(nodes)))
        self.edges(sources, nodes, cost, priority)
        _added(self._sources, sources, units)

    def rows(self, row_lower: ArrayLike, row_upper: ArrayLike = np.inf, *, delayed: bool = False) -> Ints:
        return _added(self._rows, row_lower, row_upper, delayed)

    def on_choices(self, rows: ArrayLike, choices: ArrayLike, factors: ArrayLike = 1) -> None:
        _added(self._on_choices, rows, choices, factors)

    def on_edges(self, rows: ArrayLike, edges: ArrayLike, factors: ArrayLike = 1) -> None:
        _added(self._on_edges, rows, edges, factors)

    def finished(self) -> PathProgram:
        """Without the edges that lead nowhere, and the rows that nothing could violate."""
        cost, lower, upper, priority = np.hstack(self._choices)
        tail, head, edge_cost, own = np.hstack(self._edges)
        sources, units = np.hstack(self._sources)
        graph = path_graph(
            tail.astype(np.int64), head.astype(np.int64), sources.astype(np.int64), np.hstack(self._ends)[0] > 0
        )
        room = np.zeros(len(tail))
        room[graph.order] = np.where(own[graph.order], 1, MOST_UNITS)
        lower, upper = np.append(lower, np.zeros(len(tail))), np.append(upper, room)
        row_lower, row_upper, delayed = np.hstack(self._rows)
        rows = beside(
            _matrix(self._on_choices, len(row_lower), len(cost)), _matrix(self._on_edges, len(row_lower), len(tail))
        )
        rows.data *= upper[rows.indices] > 0
        rows.eliminate_zeros()
        gives, takes, finite = rows.maximum(0), rows.minimum(0), np.minimum(upper, MOST_UNITS)
        kept = (gives @ lower + takes @ finite < row_lower) | (gives @ finite + takes @ lower > row_upper)
        return PathProgram(
            np.append(cost, edge_cost),
            lower,
            upper,
            np.append(priority, own),
            graph,
            units,
            rows[np.flatnonzero(kept)],
            row_lower[kept],
            row_upper[kept],
            delayed[kept] > 0,
        )


def _added(blocks: list[np.ndarray], *columns: ArrayLike) -> Ints:
    first = sum(each.shape[1] for each in blocks)
    blocks.append(np.array(np.broadcast_arrays(*columns), dtype=float).reshape(len(columns), -1))
    return first + np.arange(blocks[-1].shape[1])


def _matrix(blocks: list[np.ndarray], height: int, width: int) -> Matrix:
    rows, columns, factors = np.hstack(blocks)
    return entries(factors, rows.astype(np.int64), columns.astype(np.int64), (height, width))
