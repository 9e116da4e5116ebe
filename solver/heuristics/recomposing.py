"""From the mixes that some stages should get to the arcs that give them."""

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.compiling import compiled
from railhorizon.solver.heuristics.draft import ArcSwap, Draft, DraftArrays
from railhorizon.solver.heuristics.layout import MORE, NONE


def with_unit(draft: Draft, links: Ints, kind: int) -> ArcSwap:
    """The move that adds a unit to the stages after these links, wherever in the train it fits; empty if nowhere."""
    graph, layout = draft.network.graph, draft.layout
    wanted = layout.node_mix[graph.head[draft.schedule]]
    wanted[links] = layout.shifted[MORE, kind, wanted[links]]
    move = np.empty(2 * len(links), dtype=np.int64)
    nodes = graph.node_start[-1]
    size = recompose(draft.arrays, links, wanted, np.empty(nodes), np.empty(nodes, np.int64), move)
    return move[: max(size, 0)]


@compiled
def recompose(draft: DraftArrays, links: Ints, wanted: Ints, so_far: Floats, way: Ints, move: ArcSwap) -> int:
    """Writes into `move` the cheapest arcs that give the stages after `links` their `wanted` mixes.

    Returns their number, or NONE if no shunting does it. Links that follow each other in a chain do so in `links`.
    `so_far` and `way` are room to work in, with an entry for each node.
    """
    graph, layout, schedule, _ = draft
    head, tail, cost, node_mix, arcs_from = graph.head, graph.tail, graph.cost, layout.node_mix, layout.arcs_from
    start = size = 0
    while start < len(links):
        end = start + 1
        while end < len(links) and links[end] == links[end - 1] + 1:
            end += 1
        first, closing = links[start], links[end - 1] + 1
        goal = int(head[schedule[closing]])
        low = int(tail[schedule[first]])
        high, so_far[low] = low + 1, 0.0
        for link in range(first, closing + 1):
            # Nodes are set up only between the lowest and the highest that are reached, which lie close together.
            next_low, next_high = 0, 0
            for node in range(low, high):
                if so_far[node] == np.inf:
                    continue
                for arc in range(arcs_from[node], arcs_from[node + 1]):
                    to = int(head[arc])
                    if (to != goal) if link == closing else (node_mix[to] != wanted[link]):
                        continue
                    if next_low == next_high:
                        next_low = next_high = to
                    while next_low > to:
                        next_low -= 1
                        so_far[next_low] = np.inf
                    while next_high <= to:
                        so_far[next_high] = np.inf
                        next_high += 1
                    if so_far[node] + cost[arc] < so_far[to]:
                        so_far[to], way[to] = so_far[node] + cost[arc], arc
            if next_low == next_high:
                return NONE
            low, high = next_low, next_high
        for _ in range(first, closing + 1):
            move[size] = way[goal]
            goal, size = int(tail[way[goal]]), size + 1
        start = end
    return size
