"""Nearly optimal duals, by subgradient steps on the value of a unit at each station and time.

On a large railway hundreds of inventory levels need a dual, and the simplex method finds them a few at a time.
These steps move them all at once. Single steps are noisy, so each round hands on its mean.
"""

from collections.abc import Iterator

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.solver.arrays import Matrix
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.exact.subgradient import FIRST_IMBALANCE, Cells, NearArcs, Workspace, take_steps
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.graph import Graph
from railhorizon.solver.model.ledger import Ledger
from railhorizon.solver.model.shortest_paths import reduced_costs

FEWEST_LINKS = 1000  # on a smaller network, the simplex method is as quick
STEPS, FIRST_STEP, LAST_STEP = 55, 0.3, 0.0035  # in a round, and the sizes over a climb
# For each round, the arcs that it searches: those with the smallest reduced costs, so many for each link.
SHORT_CLIMB, LONG_CLIMB = np.geomspace(5, 2, 3), np.geomspace(8, 3, 13)
STEEP = 0.04  # a short climb that raises the bound by this share is far from the top
ROUNDING, LARGEST_COST = 1e-3, 1e300


def ascents(model: CompositionModel, start: Ints, unpriced: Relaxation, deadline: Deadline) -> Iterator[Relaxation]:
    """Ever better estimates of the relaxation, if the model is worth it. `start` holds a schedule that can be run."""
    if model.network.problem.planning or len(unpriced.paths) < FEWEST_LINKS:
        return
    ascent = _Ascent(model, start)
    rough = ascent.climb(SHORT_CLIMB, deadline)
    if not is_steep(model, unpriced, rough) and _is_settled(model, rough):
        yield rough
    best = max(unpriced, rough, ascent.climb(LONG_CLIMB, deadline), key=lambda each: each.bound)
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
    return bool(unsettled.sum() <= STEEP * (estimate.bound - model.network.cancellation_cost(estimate.paths)))


def needed_units(book: Ledger) -> Floats:
    """By cell: the units that must be brought in its slot."""
    needed = np.diff(book.floor, axis=0, prepend=0).astype(float)
    needed[book.station_start[:-1]] = book.floor[book.station_start[:-1]]
    return needed.ravel()


def stores(book: Ledger) -> tuple[Ints, Ints]:
    """For each station and type: its first cell, and that of the night."""
    types = book.floor.shape[1]
    first, last = (
        (each[:, None] * types + np.arange(types)).ravel() for each in (book.station_start[:-1], book.last_slot)
    )
    return first, last


class _Ascent:
    def __init__(self, model: CompositionModel, start: Ints) -> None:
        self._model, book = model, model.network.ledger
        self._mean = np.zeros(book.floor.shape)
        self._seen = np.zeros(len(model.network.graph.cost), dtype=bool)
        self._seen[start] = True  # without a feasible schedule among the arcs, values would rise for ever

    def climb(self, arcs_per_link: Floats, deadline: Deadline) -> Relaxation:
        model, graph, book = self._model, self._model.network.graph, self._model.network.ledger
        slots, types = book.floor.shape
        first, last = stores(book)
        direction, total, imbalance = (
            np.zeros(model.cells),
            np.zeros(model.cells),
            np.full(model.cells, FIRST_IMBALANCE),
        )
        state = needed_units(book), self._mean.flatten(), direction, imbalance, total
        cells = Cells(*state, first, last, types, np.full(len(first), float(book.balance_weight)))
        sizes = np.geomspace(FIRST_STEP, LAST_STEP, len(arcs_per_link) * STEPS).reshape(-1, STEPS)
        for size, count in zip(sizes, arcs_per_link * graph.chain_start[-1], strict=True):
            extra = reduced_costs(graph, graph.cost, self._mean)
            reach = np.quantile(extra[:: 1 + len(extra) // 20_000], min(count / len(extra), 1), method="lower")
            near = np.flatnonzero((extra <= min(reach + ROUNDING, LARGEST_COST)) | self._seen)
            arcs = near_arcs(graph, near, graph.cost[near], model.changes(near))
            uses, total[:] = np.zeros(len(near)), 0
            take_steps(arcs, cells, size, Workspace.sized(arcs, slots), uses)
            self._mean = total.reshape(slots, types) / STEPS
            self._seen[near[uses > 0]] = True
            if deadline.passed:
                break
        duals = book.level_duals(self._mean)
        duals = np.clip(np.append(duals, np.zeros(len(model.side_constraints.lower))), *model.dual_range)
        return Relaxation.at(model, duals)._replace(arcs=near[uses > 0], shares=uses[uses > 0] / STEPS)


def near_arcs(graph: Graph, arcs: Ints, cost: Floats, changes: Matrix) -> NearArcs:
    """`cost` and `changes` are those of these arcs."""
    changes = changes.tocoo()
    used = np.zeros(graph.node_start[-1], dtype=bool)
    used[graph.tail[arcs]] = used[graph.head[arcs]] = True
    number, chains = (np.cumsum(used) - 1).astype(np.uint32), np.arange(len(graph.chain_start) - 1)
    at_end = np.full(number[-1] + 1, np.inf)
    at_end[number[graph.node_start[graph.chain_start[1:] + chains]]] = 0
    return NearArcs(
        number[graph.tail[arcs]],
        number[graph.head[arcs]],
        cost,
        changes.row.astype(np.uint32),
        changes.col.astype(np.uint32),
        changes.data.astype(float),
        number[graph.node_start[graph.chain_start[:-1] + chains]],
        at_end,
    )
