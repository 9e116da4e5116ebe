"""The compiled subgradient steps: cheapest paths on a few arcs, and a change of every unit's value."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.compiling import borrowing_kernel, borrowing_step

MOMENTUM = 0.8
UNIT_SCALE = 8_000.0  # a step's size is a share of this plus a unit's value
PRICE_SCALE = 3_000.0  # or of this, for the price of a train that changes its turning
# Steps are divided by a cell's recent imbalance, so that a slot in which nothing happens holds no other back.
LEAST_IMBALANCE, FIRST_IMBALANCE, FORGETTING = 0.01, 0.3, 0.03

Unsigned = NDArray[np.uint32]  # as an index, it spares a test for negative ones


class NearArcs(NamedTuple):
    """Some arcs, in order, with their nodes numbered anew and the cells that they change as a sparse matrix."""

    tail: Unsigned
    head: Unsigned
    cost: Floats
    changing_arc: Unsigned
    cell: Unsigned
    units: Floats
    sources: Unsigned  # the first node of each chain
    at_end: Floats  # by node: 0 for the last of a chain, else infinity


class Cells(NamedTuple):
    """By slot and type, flattened."""

    needed: Floats  # the units that must be brought in this slot
    value: Floats
    direction: Floats
    imbalance: Floats
    total: Floats  # of the values, over a round's steps
    first: Ints  # for each station and type: its first cell,
    last: Ints  # and that of the night
    types: int
    limit: Floats  # for each of them: on the night's value, either way; infinite for the price of a train


class Workspace(NamedTuple):
    by_arc: Floats
    to_go: Floats
    way: Ints
    pool_value: Floats
    pool_weight: Floats
    pool_end: Ints

    @classmethod
    def sized(cls, near: NearArcs, slots: int) -> "Workspace":
        by_node = np.empty(len(near.at_end)), np.empty(len(near.at_end), np.int64)
        return cls(np.empty(len(near.cost)), *by_node, np.empty(slots), np.empty(slots), np.empty(slots, np.int64))


@borrowing_kernel
def take_steps(near: NearArcs, cells: Cells, sizes: Floats, work: Workspace, uses: Floats) -> None:
    """One step of each size. Adds up the sum of the values, and the `uses` of each arc."""
    by_arc, way, slope = work.by_arc, work.way, cells.direction
    for step in range(len(sizes)):
        _cheapest_ways(near, cells.value, by_arc, work.to_go, way)
        for arc in range(len(by_arc)):
            by_arc[arc] = 0.0
        for chain in range(len(near.sources)):
            taken = way[near.sources[chain]]
            while taken >= 0:
                by_arc[taken] = 1 - MOMENTUM
                uses[taken] += 1.0
                taken = way[near.head[taken]]
        for change in range(len(near.cell)):
            slope[near.cell[change]] -= near.units[change] * by_arc[near.changing_arc[change]]
        for store in range(len(cells.first)):
            _step(cells, store, sizes[step], work)


@borrowing_step
def _cheapest_ways(near: NearArcs, value: Floats, price: Floats, to_go: Floats, way: Ints) -> None:
    for node in range(len(to_go)):
        to_go[node], way[node] = near.at_end[node], -1
    for arc in range(len(price)):
        price[arc] = near.cost[arc]
    for change in range(len(near.cell)):
        price[near.changing_arc[change]] -= near.units[change] * value[near.cell[change]]
    for arc in range(len(price) - 1, -1, -1):
        through, node = price[arc] + to_go[near.head[arc]], near.tail[arc]
        better = through < to_go[node]
        to_go[node], way[node] = (through if better else to_go[node]), (arc if better else way[node])


@borrowing_step
def _step(cells: Cells, store: int, size: float, work: Workspace) -> None:
    """For one station and type. A unit is never worth more for coming later, so slots that break this are pooled."""
    value, weight, end, limit = work.pool_value, work.pool_weight, work.pool_end, cells.limit[store]
    first, last, pools = cells.first[store], cells.last[store], 0
    for cell in range(first, last + 1, cells.types):
        slope = cells.direction[cell] + (1 - MOMENTUM) * cells.needed[cell]
        cells.direction[cell] = MOMENTUM * slope
        cells.imbalance[cell] += FORGETTING * (abs(slope) - cells.imbalance[cell])
        scale = UNIT_SCALE + max(cells.value[cell], 0.0) if limit < np.inf else PRICE_SCALE
        step = size * scale / (LEAST_IMBALANCE + cells.imbalance[cell])
        value[pools], weight[pools], end[pools] = cells.value[cell] + step * slope, 1 / step, cell
        while pools and value[pools - 1] < value[pools]:
            both = weight[pools - 1] + weight[pools]
            value[pools - 1] += (value[pools] - value[pools - 1]) * weight[pools] / both
            pools -= 1
            weight[pools], end[pools] = both, cell
        pools += 1
    pool = 0
    for cell in range(first, last + 1, cells.types):
        pool += cell > end[pool]
        cells.value[cell] = max(min(value[pool], limit) if cell == last else value[pool], -limit)
        cells.total[cell] += cells.value[cell]
