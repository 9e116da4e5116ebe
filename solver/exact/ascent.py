"""A rough set of duals, by subgradient steps on the value of a unit at each station and time.

When a disruption opens up the morning peak, a thousand inventory levels need a dual, and the simplex method finds
them a few at a time. These steps come within about 1 % of the best bound in a second or two, from where it is quick.
"""

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.scenarios.compiling import compiled
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.graph import Graph
from railhorizon.solver.model.shortest_paths import cheapest_paths, reduced_costs

STEPS, STEPS_KEPT, MOMENTUM = 500, 75, 0.85
FIRST_STEP, LAST_STEP = 1.5, 0.015  # as shares of a unit's value plus `UNIT_SCALE`
UNIT_SCALE = 12_000.0
# Between two passes over all arcs, only those with a small reduced cost are searched.
STEPS_ON_SAME_ARCS, REACH = 25, 1500.0


def ascend(model: CompositionModel, start: Ints, deadline: Deadline) -> tuple[Floats, Ints]:
    """The duals, and the arcs that the last steps chose. `start` must hold a schedule that can be run."""
    graph, book = model.network.graph, model.network.ledger
    needed = np.diff(book.floor, axis=0, prepend=0).astype(float)
    needed[book.station_start[:-1]] = book.floor[book.station_start[:-1]]
    values, direction = np.zeros(needed.shape), np.zeros(needed.shape)
    seen, kept = np.zeros(len(graph.cost), dtype=bool), np.zeros(len(graph.cost), dtype=bool)
    seen[start] = True  # without a feasible schedule among the arcs, values would rise for ever
    near, arcs = graph, np.arange(len(graph.cost))
    for number in range(STEPS):
        if number and not number % STEPS_ON_SAME_ARCS:
            if deadline.passed:
                break
            near, arcs = _only(graph, seen | (reduced_costs(graph, graph.cost, values) <= REACH))
        _, paths = cheapest_paths(near, near.cost, values)
        seen[arcs[paths]], kept[arcs[paths]] = True, kept[arcs[paths]] | (number >= STEPS - STEPS_KEPT)
        direction = MOMENTUM * direction + (1 - MOMENTUM) * _lacking(near, paths, needed)
        size = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** (number / STEPS)
        _step(values, direction, size, book.station_start, book.balance_weight)
    duals = values - np.roll(values, -1, axis=0)
    duals[book.last_slot] = values[book.last_slot]
    duals = np.append(duals, np.zeros(len(model.side_constraints.lower)))
    return np.clip(duals, *model.dual_range), np.flatnonzero(kept)


def _only(graph: Graph, chosen: Flags) -> tuple[Graph, Ints]:
    arcs = np.flatnonzero(chosen)
    link_start = np.searchsorted(arcs, graph.link_start)
    tail, head, move = graph.tail[arcs], graph.head[arcs], graph.move[arcs]
    return graph._replace(link_start=link_start, tail=tail, head=head, move=move, cost=graph.cost[arcs]), arcs


@compiled
def _lacking(graph: Graph, paths: Ints, needed: Floats) -> Floats:
    """Slot x type: the units taken there, less those brought."""
    lacking = needed.copy()
    for link in range(len(paths)):
        move = graph.move[paths[link]]
        slot, sign = (graph.release_slot[link], -1) if move > 0 else (graph.couple_slot[link], 1)
        for kind in range(lacking.shape[1] if move else 0):
            lacking[slot, kind] += sign * graph.units[abs(move), kind]
    return lacking


@compiled
def _step(values: Floats, direction: Floats, size: float, station_start: Ints, night_limit: float) -> None:
    """A unit is never worth more for coming later, so neighbouring slots that would break this are pooled."""
    slots, types = values.shape
    value, weight, end = np.empty(slots), np.empty(slots), np.empty(slots, np.int64)
    for station in range(len(station_start) - 1):
        for kind in range(types):
            pools = 0
            for slot in range(station_start[station], station_start[station + 1]):
                step = size * (UNIT_SCALE + max(values[slot, kind], 0.0))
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
