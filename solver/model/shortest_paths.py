"""Cheapest paths through the chains, when units are paid for as they join a train and paid back as they leave it."""

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.scenarios.compiling import borrowing_kernel, borrowing_step
from railhorizon.solver.arrays import Indexes
from railhorizon.solver.model.graph import Graph, Network, Schedule


@borrowing_step
def move_values(graph: Graph, unit_values: Floats, link: int, values: Floats) -> None:
    """Fills in what each move costs at a link. Entry `len(prices) // 2 + move` is that of a move."""
    none = len(values) // 2
    freed, taken = np.uint64(graph.release_slot[link]), np.uint64(graph.couple_slot[link])
    for units in range(1, len(graph.rear_type)):
        rest, rear = graph.without_rear[units], np.uint64(graph.rear_type[units])
        values[np.uint64(none + units)] = values[np.uint64(none + rest)] - unit_values[freed, rear]
        values[np.uint64(none - units)] = values[np.uint64(none - rest)] + unit_values[taken, rear]


@borrowing_step
def _move_value(graph: Graph, unit_values: Floats, link: int, move: int) -> float:
    value, units = 0.0, np.uint64(abs(move))
    slot = np.uint64(graph.release_slot[link] if move > 0 else graph.couple_slot[link])
    while units:
        value += unit_values[slot, np.uint64(graph.rear_type[units])]
        units = np.uint64(graph.without_rear[units])
    return -value if move > 0 else value


def costs_to_go(graph: Graph, cost: Floats, unit_values: Floats) -> tuple[Floats, Ints]:
    """For each node: the cheapest way to its chain's end, and the arc by which that leaves."""
    to_go, way = np.full(graph.node_start[-1], np.inf), np.full(graph.node_start[-1], -1)
    _scan_backward(graph, cost, unit_values, np.zeros(2 * len(graph.rear_type)), to_go, way)
    return to_go, way


@borrowing_kernel
def _scan_backward(graph: Graph, cost: Floats, unit_values: Floats, values: Floats, to_go: Floats, way: Ints) -> None:
    none = len(graph.rear_type)
    tail, head, move = graph.tail, graph.head, graph.move
    for chain in range(len(graph.chain_start) - 1):
        to_go[graph.node_start[graph.chain_start[chain + 1] + chain]] = 0.0
        for link in range(graph.chain_start[chain + 1] - 1, graph.chain_start[chain] - 1, -1):
            # Unsigned indexes spare a test for negative ones. A few arcs are cheaper to price one by one.
            first, end = np.uint64(graph.link_start[link]), np.uint64(graph.link_start[link + 1])
            few = end - first < none
            if not few:
                move_values(graph, unit_values, link, values)
            node, least, best = -1, np.inf, np.int64(-1)
            for arc in range(first, end):
                if tail[arc] != node:
                    node, least, best = tail[arc], np.inf, np.int64(-1)
                value = _move_value(graph, unit_values, link, move[arc]) if few else values[np.uint32(none + move[arc])]
                total = cost[arc] + value + to_go[np.uint32(head[arc])]
                least, best = (total, np.int64(arc)) if total < least else (least, best)
                to_go[np.uint32(node)], way[np.uint32(node)] = least, best


def cheapest_paths(graph: Graph, cost: Floats, unit_values: Floats) -> tuple[Floats, Schedule]:
    """The cost of each chain's cheapest path, and those paths. A chain without one costs infinity."""
    to_go, way = costs_to_go(graph, cost, unit_values)
    sources = graph.node_start[graph.chain_start[:-1] + np.arange(len(graph.chain_start) - 1)]
    totals, schedule = to_go[sources], np.full(graph.chain_start[-1], -1)
    _trace(graph.chain_start, graph.head, sources, totals, way, schedule)
    return totals, schedule


@borrowing_kernel
def _trace(chain_start: Ints, head: Indexes, sources: Ints, totals: Floats, way: Ints, schedule: Schedule) -> None:
    for chain in range(len(totals)):
        node = sources[chain]
        if totals[chain] < np.inf:
            for link in range(chain_start[chain], chain_start[chain + 1]):
                schedule[link] = way[node]
                node = head[way[node]]


def reduced_costs(graph: Graph, cost: Floats, unit_values: Floats) -> Floats:
    """For each arc: how much more the cheapest path through it costs than its chain's cheapest of all."""
    to_go, _ = costs_to_go(graph, cost, unit_values)
    so_far, extra = np.full(len(to_go), np.inf), np.empty(len(cost))
    _scan_forward(graph, cost, unit_values, np.zeros(2 * len(graph.rear_type)), to_go, so_far, extra)
    return extra


@borrowing_kernel
def _scan_forward(
    graph: Graph, cost: Floats, unit_values: Floats, values: Floats, to_go: Floats, so_far: Floats, extra: Floats
) -> None:
    none = len(graph.rear_type)
    for chain in range(len(graph.chain_start) - 1):
        first = graph.node_start[graph.chain_start[chain] + chain]
        so_far[first] = -to_go[first]
        for link in range(graph.chain_start[chain], graph.chain_start[chain + 1]):
            move_values(graph, unit_values, link, values)
            for arc in range(np.uint64(graph.link_start[link]), np.uint64(graph.link_start[link + 1])):
                tail, head = np.uint32(graph.tail[arc]), np.uint32(graph.head[arc])
                total = so_far[tail] + cost[arc] + values[np.uint32(none + graph.move[arc])]
                so_far[head] = min(so_far[head], total)
                extra[arc] = total + to_go[head]


def avoiding(network: Network, arcs: Flags) -> Schedule:
    """The paths that use the fewest of these arcs."""
    return cheapest_paths(network.graph, arcs.astype(float), np.zeros(network.ledger.floor.shape))[1]


def on_whole_paths(network: Network, arcs: Flags) -> Ints:
    """Those of these arcs that lie on a path of them through their whole chain."""
    cost = np.where(arcs, 0.0, np.inf)
    return np.flatnonzero(reduced_costs(network.graph, cost, np.zeros(network.ledger.floor.shape)) == 0)
