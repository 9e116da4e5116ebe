"""Two-Opt Duty: two units of different types that stand at one station swap the rest of their duties.

The neighbourhood is that of Hoogervorst et al. (2021). Van Veen (2021) lets empty duties take part.
"""

from collections.abc import Iterator

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.compiling import compiled
from railhorizon.solver.heuristics.draft import LEAST_GAIN, ArcSwap, Draft, DraftArrays, extra_cost, feasible
from railhorizon.solver.heuristics.duties import RejoinedDuties
from railhorizon.solver.heuristics.layout import LESS, MORE, NONE
from railhorizon.solver.heuristics.legs import Legs, Sides, legs
from railhorizon.solver.heuristics.recomposing import recompose
from railhorizon.solver.model.graph import Network


class TwoOpt:
    def __init__(self, network: Network, planned: RejoinedDuties | None) -> None:
        self.sides, self.planned = Sides.of(network), planned

    def __call__(self, draft: Draft) -> Iterator[ArcSwap]:
        """The best swap."""
        found, swaps = self.swaps(draft)
        yield best_swap(draft.arrays, found, swaps, -LEAST_GAIN)

    def swaps(self, draft: Draft) -> tuple[Legs, Ints]:
        """The legs, and a row for each swap: a leg, the other unit's next leg (or NONE), and that unit's type."""
        graph, found = draft.network.graph, legs(draft, self.sides, self.planned)
        open_legs = np.flatnonzero(np.diff(graph.link_start)[found.first] > 1)
        slot = graph.couple_slot[found.first]
        in_order = open_legs[np.argsort(slot[open_legs], kind="stable")]
        return found, _swaps(found.kind, slot, in_order, draft.layout.night_slot, draft.surplus)


@compiled
def _swaps(kind: Ints, slot: Ints, in_order: Ints, night_slot: Ints, surplus: Floats) -> Ints:
    """The units that stand at a station are those that take its next legs, and any others have finished."""
    swaps = []
    for turn, leg in enumerate(in_order):
        standing = surplus[slot[leg]].copy()
        for later in range(turn + 1, len(in_order)):
            other = in_order[later]
            if slot[other] > night_slot[slot[leg]]:
                break
            present = kind[other] == NONE or slot[other] == slot[leg] or standing[kind[other]] >= 1
            if present and kind[other] != kind[leg]:
                swaps.append((leg, other, kind[other]))
            if kind[other] != NONE and slot[other] != slot[leg]:
                standing[kind[other]] -= 1
        for idle in range(len(standing)):
            if standing[idle] >= 1 and idle != kind[leg]:
                swaps.append((leg, NONE, idle))
    table = np.empty((len(swaps), 3), np.int64)  # numba's np.array fails on an empty list
    for row, swap in enumerate(swaps):
        table[row, 0], table[row, 1], table[row, 2] = swap
    return table


@compiled
def best_swap(draft: DraftArrays, legs: Legs, swaps: Ints, below: float) -> ArcSwap:
    """The cheapest of these swaps that is feasible and costs less than `below`; empty if there is none."""
    graph, layout, schedule, _ = draft
    current = layout.node_mix[graph.head[schedule]]
    wanted, shifted = current.copy(), layout.shifted
    links, move = np.empty((2, 2 * len(schedule)), np.int64)
    so_far, way = np.empty(len(layout.node_mix)), np.empty(len(layout.node_mix), np.int64)
    best = move[:0].copy()
    for row in range(len(swaps)):
        one, other, other_kind = swaps[row, 0], swaps[row, 1], swaps[row, 2]
        count, formed = 0, True
        for way_of_change in (LESS, MORE):  # both units are taken off first, in case they meet in one train
            for leg, own, new in ((one, legs.kind[one], other_kind), (other, other_kind, legs.kind[one])):
                kind = own if way_of_change == LESS else new
                while leg != NONE and kind != NONE and formed:
                    for link in range(legs.first[leg], legs.end[leg]):
                        if wanted[link] == current[link]:
                            links[count], count = link, count + 1
                        wanted[link] = shifted[way_of_change, kind, wanted[link]]
                        if wanted[link] == NONE:
                            formed = False
                            break
                    leg = legs.next[leg]
        if formed:
            changed = _changed(links[:count], wanted, current)
            size = recompose(draft, changed, wanted, so_far, way, move)
            if size > 0:
                cost = extra_cost(draft, move[:size])
                if cost < below and feasible(draft, move[:size]):
                    below, best = cost, move[:size].copy()
        for link in links[:count]:
            wanted[link] = current[link]
    return best


@compiled
def _changed(links: Ints, wanted: Ints, current: Ints) -> Ints:
    """Those that get another mix, in order and once each. The links come in runs, so an insertion sort does it."""
    changed, count = np.empty(len(links), np.int64), 0
    for link in links:
        place = count
        while place > 0 and changed[place - 1] > link:
            place -= 1
        if wanted[link] != current[link] and (place == 0 or changed[place - 1] != link):
            for later in range(count, place, -1):
                changed[later] = changed[later - 1]
            changed[place], count = link, count + 1
    return changed[:count]
