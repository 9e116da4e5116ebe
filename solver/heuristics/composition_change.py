"""Composition Change (Hoogervorst et al., 2021): other shunting at one link, and new duties for the units concerned."""

from collections.abc import Iterator

import numpy as np

from railhorizon.solver.heuristics.draft import ArcSwap, Draft
from railhorizon.solver.heuristics.layout import LESS, MORE, NONE
from railhorizon.solver.heuristics.unit_paths import PathLabels, best_node, find_ways, follow, follow_from_yard

DRAWS = 200  # of a change, before a shake gives up


def random_change(draft: Draft, rng: np.random.Generator) -> Iterator[ArcSwap]:
    graph = draft.network.graph
    others = graph.tail == graph.tail[draft.schedule][draft.layout.arc_link]
    others[draft.schedule] = False
    for arc in rng.permutation(np.flatnonzero(others))[:DRAWS]:
        if len(move := changed_to(draft, int(arc))):
            yield move
            return


def changed_to(draft: Draft, arc: int) -> ArcSwap:
    """The move that takes this arc and leaves the chain before it alone; empty if no duties are found for it."""
    graph, trial, link = draft.network.graph, draft.copy(), int(draft.layout.arc_link[arc])
    old, ways = draft.schedule[link], PathLabels.room(draft.layout)
    before, after = draft.network.catalogue.units[draft.network.node_composition[graph.head[[old, arc]]]]
    kinds = np.arange(len(before))
    units = [(int(kind), LESS) for kind in np.repeat(kinds, np.maximum(before - after, 0))]
    units += [(int(kind), MORE) for kind in np.repeat(kinds, np.maximum(after - before, 0))]

    def in_train(kind: int, change: int, is_last: bool) -> bool:
        find_ways(trial.arrays, kind, change, link, ways)
        node = int(graph.head[arc]) if is_last else best_node(trial.arrays, ways, link, kind, change)
        known = draft.layout.shifted[change, kind, draft.layout.node_mix[graph.tail[trial.schedule[link + 1]]]]
        return node != NONE and known != NONE and follow(trial.arrays, ways, node, NONE)

    def in_yard(kind: int, change: int, uncoupled: bool) -> bool:
        find_ways(trial.arrays, kind, change, link, ways)
        slot = graph.release_slot[link] if uncoupled else graph.couple_slot[link]
        return follow_from_yard(trial.arrays, ways, slot, kind, change)

    for number, (kind, change) in enumerate(units, start=1):
        is_last = number == len(units)
        if change == LESS:
            found = in_train(kind, LESS, is_last) and in_yard(kind, MORE, graph.move[arc] > 0)
        else:
            found = in_yard(kind, LESS, graph.move[old] > 0) and in_train(kind, MORE, is_last)
        if not found:
            return draft.schedule[:0]
    trial.schedule[link] = arc
    move = draft.move_to(trial.schedule)
    return move if draft.cost_of(move) < np.inf else move[:0]
