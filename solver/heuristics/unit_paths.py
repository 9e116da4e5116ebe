"""The cheapest way to carry one unit more, or one unit less, to the end of the day (Hoogervorst et al., 2021).

A path with one unit LESS frees a duty, and one with a unit MORE makes a new one. Both run through the inventories and
through the nodes whose mix differs by that unit from the schedule's. They go forward in time and so meet each link
once, which makes their costs exact.
"""

from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.compiling import compiled
from railhorizon.solver.heuristics.draft import DraftArrays, put
from railhorizon.solver.heuristics.layout import MORE, NONE, ArcIndex


class PathLabels(NamedTuple):
    """From each node and each slot: the cost of the rest of the path, and its next arc (NONE: stay in the yard)."""

    node_cost: Floats
    node_arc: Ints
    slot_cost: Floats
    slot_arc: Ints

    @classmethod
    def room(cls, layout: ArcIndex) -> "PathLabels":
        nodes, slots = len(layout.node_mix), len(layout.night_slot)
        return cls(np.empty(nodes), np.empty(nodes, np.int64), np.empty(slots), np.empty(slots, np.int64))


@compiled
def find_ways(draft: DraftArrays, kind: int, change: int, barred: int, ways: PathLabels) -> None:
    """Fills in `ways`. No path uses the link `barred`, whose arc the caller is about to replace."""
    graph, layout, schedule, surplus = draft
    tail, head, shunts, cost, arcs_from = graph.tail, graph.head, graph.move, graph.cost, layout.arcs_from
    node_mix, shifted = layout.node_mix, layout.shifted[change, kind]
    node_cost, node_arc, slot_cost, slot_arc = ways
    slot_cost[:] = np.inf
    for event in layout.events:
        if event < 0:
            slot = ~event
            if slot == layout.night_slot[slot]:
                off = surplus[slot, kind]
                stay = layout.balance_weight * (abs(off + (1 if change == MORE else -1)) - abs(off))
            else:
                stay = slot_cost[slot + 1] if change == MORE or surplus[slot, kind] >= 1 else np.inf
            if stay <= slot_cost[slot]:
                slot_cost[slot], slot_arc[slot] = stay, NONE
            continue
        link, after = event, event + 1
        into, onward = schedule[link], schedule[after]
        mix = shifted[node_mix[tail[onward]]]
        if mix == NONE:
            continue
        goal = head[onward] if layout.last[after] else tail[schedule[after + 1]]
        next_mix = NONE if layout.last[after] else shifted[node_mix[goal]]
        leaving = 0.0 if layout.runs_on[after] else slot_cost[graph.release_slot[after]]
        for node in range(layout.first_node[link], layout.end_node[link]):
            if node_mix[node] != mix:
                continue
            node_cost[node] = np.inf
            for arc in range(arcs_from[node], arcs_from[node + 1] if after != barred else 0):
                if node_mix[head[arc]] == next_mix:
                    total = cost[arc] - cost[onward] + node_cost[head[arc]]
                elif head[arc] == goal and shunts[arc] >= 0 and shunts[onward] >= 0:
                    total = cost[arc] - cost[onward] + leaving
                else:
                    continue
                if total < node_cost[node]:
                    node_cost[node], node_arc[node] = total, arc
        if link != barred and shunts[into] <= 0:
            slot = graph.couple_slot[link]
            for arc in range(arcs_from[tail[into]], arcs_from[tail[into] + 1]):
                if node_mix[head[arc]] == mix and shunts[arc] <= 0:
                    total = cost[arc] - cost[into] + node_cost[head[arc]]
                    if total < slot_cost[slot]:
                        slot_cost[slot], slot_arc[slot] = total, arc


@compiled
def follow(draft: DraftArrays, ways: PathLabels, node: int, slot: int) -> bool:
    """Puts the path from a node, or else from a slot, into the schedule. False if there is none."""
    graph, layout, schedule, _ = draft
    if (ways.node_cost[node] if node != NONE else ways.slot_cost[slot]) == np.inf:
        return False
    path, size = np.empty(len(schedule), np.int64), 0
    while node != NONE or slot != layout.night_slot[slot]:
        arc = ways.node_arc[node] if node != NONE else ways.slot_arc[slot]
        if arc == NONE:
            slot += 1
            continue
        path[size], size = arc, size + 1
        link, node = layout.arc_link[arc], int(graph.head[arc])
        if layout.runs_on[link]:
            break
        if layout.last[link] or node == graph.tail[schedule[link + 1]]:
            node, slot = NONE, graph.release_slot[link]
    put(draft, path[:size])
    return True


@compiled
def follow_from_yard(draft: DraftArrays, ways: PathLabels, slot: int, kind: int, change: int) -> bool:
    """As `follow`, and books the unit that the path takes to be there, or to be gone."""
    found = follow(draft, ways, int(NONE), slot)
    for later in range(slot, draft.layout.night_slot[slot] + 1):
        draft.surplus[later, kind] += 1 if change == MORE else -1
    return found


@compiled
def best_node(draft: DraftArrays, ways: PathLabels, link: int, kind: int, change: int) -> int:
    """The node after a link from which the path is cheapest; NONE if the changed train can go nowhere."""
    graph, layout, schedule, _ = draft
    mix = layout.shifted[change, kind, layout.node_mix[graph.tail[schedule[link + 1]]]]
    best, lowest = NONE, np.inf
    for node in range(layout.first_node[link], layout.end_node[link]):
        if layout.node_mix[node] == mix and ways.node_cost[node] < lowest:
            best, lowest = node, ways.node_cost[node]
    return best
