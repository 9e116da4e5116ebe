"""Adjusted Path (Hoogervorst et al., 2021): a unit is freed of the rest of its duty and gets the best new one."""

from collections.abc import Iterator
from hashlib import blake2b

import numpy as np

from railhorizon.scenarios.arrays import Ints
from railhorizon.scenarios.compiling import compiled
from railhorizon.solver.heuristics.draft import LEAST_GAIN, ArcSwap, Draft, DraftArrays, extra_cost, feasible
from railhorizon.solver.heuristics.layout import LESS, MORE, NONE
from railhorizon.solver.heuristics.unit_paths import PathLabels, best_node, find_ways, follow, follow_from_yard

DRAWS = 50  # of a starting point, before a shake gives up


class AdjustedPath:
    def __init__(self) -> None:
        self._fruitless: set[tuple[int, bytes]] = set()  # a shake mostly leaves the other families as they were

    def __call__(self, draft: Draft) -> Iterator[ArcSwap]:
        """The best move for each unit type in turn."""
        ways = PathLabels.room(draft.layout), PathLabels.room(draft.layout)
        for kind in range(draft.surplus.shape[1]):
            links = draft.within_reach(kind)
            state = kind, blake2b(draft.schedule[np.concatenate((links, links + 1))].tobytes()).digest()
            if state not in self._fruitless:
                move = best_path(draft.arrays, kind, starting_points(draft, kind), -LEAST_GAIN, *ways)
                if not len(move):
                    self._fruitless.add(state)
                yield move


def random_path(draft: Draft, rng: np.random.Generator) -> Iterator[ArcSwap]:
    ways = PathLabels.room(draft.layout), PathLabels.room(draft.layout)
    points = [(kind, start) for kind in range(draft.surplus.shape[1]) for start in starting_points(draft, kind)]
    for drawn in rng.permutation(len(points))[:DRAWS]:
        kind, start = points[drawn]
        if len(move := best_path(draft.arrays, kind, np.array([start]), np.inf, *ways)):
            yield move
            return


def starting_points(draft: Draft, kind: int) -> Ints:
    """Where units of a type are when they can first be given orders: links for trains, and ~slot for inventories."""
    network, layout, schedule = draft.network, draft.layout, draft.schedule
    graph = network.graph
    has_unit = network.catalogue.units[:, kind] > 0
    settled = np.diff(graph.link_start) == 1
    is_open = ~settled & ~layout.last
    on_trains = np.flatnonzero(is_open & np.roll(settled, 1) & has_unit[network.node_composition[graph.tail[schedule]]])
    opens = layout.night_slot.copy()  # in each night slot: the station's first slot with a choice
    np.minimum.at(opens, layout.night_slot[graph.couple_slot[is_open]], graph.couple_slot[is_open])
    shunts = graph.move[schedule]
    coming = graph.release_slot[settled & (shunts > 0) & has_unit[np.abs(shunts)]]
    standing = opens[network.ledger.last_slot]
    slots = np.union1d(standing, np.maximum(coming, opens[layout.night_slot[coming]]))
    return np.concatenate((on_trains, ~slots[slots != layout.night_slot[slots]]))


@compiled
def best_path(
    draft: DraftArrays, kind: int, starts: Ints, below: float, freeing: PathLabels, adding: PathLabels
) -> ArcSwap:
    """The cheapest change from any of these starting points that costs less than `below`; empty if there is none."""
    graph, layout, schedule, surplus = draft
    best = schedule[:0].copy()
    nowhere, less, more = int(NONE), int(LESS), int(MORE)  # a bare constant would get its own copy of each callee
    find_ways(draft, kind, less, nowhere, freeing)
    for start in starts:
        if start < 0 and freeing.slot_cost[~start] == np.inf:
            continue
        trial = DraftArrays(graph, layout, schedule.copy(), surplus.copy())
        if start < 0:
            follow_from_yard(trial, freeing, ~start, kind, less)
            find_ways(trial, kind, more, nowhere, adding)
            follow(trial, adding, nowhere, ~start)
        elif not _from_train(trial, kind, start, freeing, adding):
            continue
        move = trial.schedule[trial.schedule != schedule]
        cost = extra_cost(draft, move)
        if len(move) and cost < below and feasible(draft, move):
            below, best = cost, move
    return best


@compiled
def _from_train(draft: DraftArrays, kind: int, link: int, freeing: PathLabels, adding: PathLabels) -> bool:
    graph, layout, trial, _ = draft
    nowhere, less, more = int(NONE), int(LESS), int(MORE)
    old = trial[link]
    if graph.move[old] > 0 and graph.units[graph.move[old], kind]:
        freed = follow_from_yard(draft, freeing, graph.release_slot[link], kind, less)
    else:
        node = best_node(draft, freeing, link, kind, less)
        freed = node != NONE and follow(draft, freeing, node, nowhere)
    if not freed:
        return False
    find_ways(draft, kind, more, link, adding)
    without = graph.tail[trial[link + 1]]
    lowest, node, slot = np.inf, nowhere, nowhere
    for arc in range(layout.arcs_from[graph.tail[old]], layout.arcs_from[graph.tail[old] + 1]):
        to = int(graph.head[arc])
        yard = graph.release_slot[link] if graph.move[arc] > 0 else graph.couple_slot[link]
        if to == without and graph.cost[arc] + adding.slot_cost[yard] < lowest:
            lowest, trial[link], node, slot = graph.cost[arc] + adding.slot_cost[yard], arc, nowhere, yard
        stays = layout.node_mix[to] == layout.shifted[MORE, kind, layout.node_mix[without]]
        if stays and graph.cost[arc] + adding.node_cost[to] < lowest:
            lowest, trial[link], node = graph.cost[arc] + adding.node_cost[to], arc, to
    return bool(lowest < np.inf) and follow(draft, adding, node, slot)
