"""Nearly optimal duals, by subgradient steps on the value of a unit at each station and time.

On a large railway hundreds of inventory levels need a dual, and the simplex method finds them a few at a time.
These steps move them all at once. Single steps are noisy, so each round hands on its mean.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.compiling import borrowing_step, compiled
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.shortest_paths import reduced_costs

FEWEST_LINKS = 1000  # on a smaller network, the simplex method is as quick
STEPS, MOMENTUM = 55, 0.8
FIRST_STEP, LAST_STEP = 0.3, 0.0035  # as shares of a unit's value plus `UNIT_SCALE`
UNIT_SCALE = 8_000.0
# Steps are divided by a cell's recent imbalance, so that a slot in which nothing happens holds no other back.
LEAST_IMBALANCE, FIRST_IMBALANCE, FORGETTING = 0.01, 0.3, 0.03
# For each round, the arcs that it searches: those with the smallest reduced costs, so many for each link.
SHORT_CLIMB, LONG_CLIMB = np.geomspace(5, 2, 3), np.geomspace(8, 3, 13)
STEEP = 0.04  # a short climb that raises the bound by this share is far from the top
ROUNDING, LARGEST_COST = 1e-3, 1e300

Unsigned = NDArray[np.uint32]  # as an index, it spares a test for negative ones


class _NearArcs(NamedTuple):
    """Some arcs, in order, with their nodes numbered anew and the cells that they change as a sparse matrix."""

    tail: Unsigned
    head: Unsigned
    cost: Floats
    changing_arc: Unsigned
    cell: Unsigned
    units: Floats
    sources: Unsigned  # the first node of each chain
    at_end: Floats  # by node: 0 for the last of a chain, else infinity


def ascents(model: CompositionModel, start: Ints, unpriced: Relaxation, deadline: Deadline) -> Iterator[Relaxation]:
    """Ever better estimates of the relaxation, if the model is worth it. `start` holds a schedule that can be run."""
    if model.network.problem.planning or len(unpriced.paths) < FEWEST_LINKS:
        return
    ascent = _Ascent(model, start)
    best = max(unpriced, ascent.climb(SHORT_CLIMB, deadline), key=lambda each: each.bound)
    if not is_steep(model, unpriced, best) and _is_settled(model, best):
        yield best
    best = max(best, ascent.climb(LONG_CLIMB, deadline), key=lambda each: each.bound)
    if best is not unpriced:
        yield best


def is_steep(model: CompositionModel, unpriced: Relaxation, priced: Relaxation) -> bool:
    """Whether the shortage of units makes up much of the cost, as it does before the morning peak."""
    return priced.bound - unpriced.bound > STEEP * (unpriced.bound - model.network.cancellation_cost(unpriced.paths))


def _is_settled(model: CompositionModel, estimate: Relaxation) -> bool:
    """At the top, the paths that are chosen leave no priced level short or to spare, on average."""
    surplus = model.levels(estimate.shares @ model.changes(estimate.arcs)) - model.lower[: model.cells]
    unsettled = np.abs(estimate.duals[: model.cells] * surplus).reshape(model.network.ledger.floor.shape)
    unsettled[model.network.ledger.last_slot] = 0
    return bool(0 < unsettled.sum() <= STEEP * (estimate.bound - model.network.cancellation_cost(estimate.paths)))


class _Ascent:
    def __init__(self, model: CompositionModel, start: Ints) -> None:
        self._model, book = model, model.network.ledger
        self._needed = np.diff(book.floor, axis=0, prepend=0).astype(float)
        self._needed[book.station_start[:-1]] = book.floor[book.station_start[:-1]]
        self._mean = np.zeros(book.floor.shape)
        self._seen = np.zeros(len(model.network.graph.cost), dtype=bool)
        self._seen[start] = True  # without a feasible schedule among the arcs, values would rise for ever

    def climb(self, arcs_per_link: Floats, deadline: Deadline) -> Relaxation:
        model, graph, book = self._model, self._model.network.graph, self._model.network.ledger
        values, direction = self._mean.copy(), np.zeros(self._mean.shape)
        imbalance = np.full(values.shape, FIRST_IMBALANCE)
        sizes = np.geomspace(FIRST_STEP, LAST_STEP, len(arcs_per_link) * STEPS).reshape(-1, STEPS)
        for size, count in zip(sizes, arcs_per_link * graph.chain_start[-1], strict=True):
            extra = reduced_costs(graph, graph.cost, self._mean)
            reach = np.quantile(extra[:: 1 + len(extra) // 20_000], min(count / len(extra), 1), method="lower")
            near = np.flatnonzero((extra <= min(reach + ROUNDING, LARGEST_COST)) | self._seen)
            self._mean, uses = np.zeros(values.shape), np.zeros(len(near))
            ledger = self._needed, book.station_start, book.balance_weight
            _climb(_near_arcs(model, near), *ledger, size, values, direction, imbalance, self._mean, uses)
            self._seen[near[uses > 0]] = True
            if deadline.passed:
                break
        duals = self._mean - np.roll(self._mean, -1, axis=0)
        duals[book.last_slot] = self._mean[book.last_slot]
        duals = np.clip(np.append(duals, np.zeros(len(model.side_constraints.lower))), *model.dual_range)
        return Relaxation.at(model, duals)._replace(arcs=near[uses > 0], shares=uses[uses > 0] / STEPS)


def _near_arcs(model: CompositionModel, arcs: Ints) -> _NearArcs:
    graph, changes = model.network.graph, model.changes(arcs).tocoo()
    used = np.zeros(graph.node_start[-1], dtype=bool)
    used[graph.tail[arcs]] = used[graph.head[arcs]] = True
    number, chains = (np.cumsum(used) - 1).astype(np.uint32), np.arange(len(graph.chain_start) - 1)
    at_end = np.full(number[-1] + 1, np.inf)
    at_end[number[graph.node_start[graph.chain_start[1:] + chains]]] = 0
    return _NearArcs(
        number[graph.tail[arcs]],
        number[graph.head[arcs]],
        graph.cost[arcs],
        changes.row.astype(np.uint32),
        changes.col.astype(np.uint32),
        changes.data.astype(float),
        number[graph.node_start[graph.chain_start[:-1] + chains]],
        at_end,
    )


@compiled
def _climb(
    near: _NearArcs,
    needed: Floats,
    station_start: Ints,
    night_limit: float,
    sizes: Floats,
    values: Floats,
    direction: Floats,
    imbalance: Floats,
    mean: Floats,
    uses: Floats,
) -> None:
    """One step of each size. Adds up the `mean` of the values, and the `uses` of each arc."""
    value, slope, need, total = values.ravel(), direction.ravel(), needed.ravel(), mean.ravel()
    to_go, way = np.empty(len(near.at_end)), np.empty(len(near.at_end), np.int64)
    by_arc, pools = np.empty(len(near.cost)), np.empty((3, len(values)))
    for size in sizes:
        _cheapest_ways(near, value, by_arc, to_go, way)
        for arc in range(len(by_arc)):
            by_arc[arc] = 0
        for chain in range(len(near.sources)):
            arc = way[near.sources[chain]]
            while arc >= 0:
                by_arc[arc], uses[arc] = 1 - MOMENTUM, uses[arc] + 1
                arc = way[near.head[arc]]
        for cell in range(len(slope)):
            slope[cell] = MOMENTUM * slope[cell] + (1 - MOMENTUM) * need[cell]
        for change in range(len(near.cell)):
            slope[near.cell[change]] -= near.units[change] * by_arc[near.changing_arc[change]]
        _step(values, direction, imbalance, size, station_start, night_limit, pools)
        for cell in range(len(total)):
            total[cell] += value[cell] * (1 / len(sizes))


@borrowing_step
def _cheapest_ways(near: _NearArcs, value: Floats, price: Floats, to_go: Floats, way: Ints) -> None:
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
def _step(
    values: Floats,
    direction: Floats,
    imbalance: Floats,
    size: float,
    station_start: Ints,
    night_limit: float,
    room: Floats,
) -> None:
    """A unit is never worth more for coming later, so neighbouring slots that would break this are pooled."""
    value, weight, end = room[0], room[1], room[2]
    for station in range(len(station_start) - 1):
        for kind in range(values.shape[1]):
            pools = 0
            for slot in range(station_start[station], station_start[station + 1]):
                imbalance[slot, kind] += FORGETTING * (abs(direction[slot, kind]) - imbalance[slot, kind])
                step = size * (UNIT_SCALE + max(values[slot, kind], 0.0)) / (LEAST_IMBALANCE + imbalance[slot, kind])
                value[pools] = values[slot, kind] + step * direction[slot, kind]
                weight[pools], end[pools] = 1 / step, slot
                while pools and value[pools - 1] < value[pools]:
                    both = weight[pools - 1] + weight[pools]
                    value[pools - 1] += (value[pools] - value[pools - 1]) * weight[pools] / both
                    pools -= 1
                    weight[pools], end[pools] = both, slot
                pools += 1
            pool = 0
            for slot in range(station_start[station], station_start[station + 1]):
                pool += slot > end[pool]
                values[slot, kind] = max(value[pool], -night_limit)
            last = station_start[station + 1] - 1
            values[last, kind] = min(values[last, kind], night_limit)
