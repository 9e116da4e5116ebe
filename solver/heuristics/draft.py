"""The schedule that a search works on. A move is an array of arcs, each to replace the one of its link.

A move is costed and checked on its own arcs and on the inventories that they touch, never on the whole day.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.compiling import compiled
from railhorizon.solver.greedy import book_move
from railhorizon.solver.heuristics.layout import ArcIndex, layout
from railhorizon.solver.model.graph import Graph, Network, Schedule

ArcSwap = Ints
LEAST_GAIN = 1e-5  # anything smaller may be rounding


class DraftArrays(NamedTuple):
    """A draft as the compiled moves take it. They change `schedule` and `surplus` in place."""

    graph: Graph
    layout: ArcIndex
    schedule: Schedule
    surplus: Floats


@dataclass(eq=False)
class Draft:
    """Always feasible, with `surplus` and `objective` kept up to date."""

    network: Network
    layout: ArcIndex
    schedule: Schedule
    surplus: Floats
    objective: float

    @classmethod
    def of(cls, network: Network, schedule: Schedule, laid_out: ArcIndex | None = None) -> "Draft":
        surplus = network.surplus(schedule)
        objective = network.graph.cost[schedule].sum() + network.ledger.off_balance_cost(surplus)
        return cls(network, laid_out or layout(network), schedule.copy(), surplus, float(objective))

    @property
    def arrays(self) -> DraftArrays:
        return DraftArrays(self.network.graph, self.layout, self.schedule, self.surplus)

    @property
    def compositions(self) -> Ints:
        """That of the stage after each link, as a number in the catalogue."""
        return self.network.node_composition[self.network.graph.head[self.schedule]]

    @property
    def cancellation_cost(self) -> float:
        return self.network.cancellation_cost(self.schedule)

    def within_reach(self, kind: int) -> Ints:
        """The links before the stages that a unit type could join: those that its family runs, or that nothing runs."""
        known = self.network.catalogue
        family, own = known.family[self.compositions], known.families.index(known.unit_types[kind].family)
        return np.flatnonzero(((family == own) | (family < 0)) & ~self.layout.last)

    def copy(self) -> "Draft":
        return replace(self, schedule=self.schedule.copy(), surplus=self.surplus.copy())

    def cost_of(self, move: ArcSwap) -> float:
        """What the move adds to the objective; infinite if the trains could not run it."""
        return extra_cost(self.arrays, move) if feasible(self.arrays, move) else np.inf

    def make(self, move: ArcSwap) -> None:
        self.objective += extra_cost(self.arrays, move)
        put(self.arrays, move)

    def move_to(self, schedule: Schedule) -> ArcSwap:
        return np.asarray(schedule[schedule != self.schedule])


@compiled
def extra_cost(draft: DraftArrays, move: ArcSwap) -> float:
    graph, layout, schedule, surplus = draft
    extra, off_balances = 0.0, 0.0
    shunts, units, cost, arc_link = graph.move, graph.units, graph.cost, layout.arc_link
    for undo in (False, True):
        for arc in move:
            link = arc_link[arc]
            old = schedule[link]
            extra += 0.0 if undo else cost[arc] - cost[old]
            if shunts[arc] != shunts[old]:
                night = layout.night_slot[graph.couple_slot[link]]
                for kind in range(units.shape[1]):
                    change = np.sign(shunts[arc]) * units[abs(shunts[arc]), kind]
                    change -= np.sign(shunts[old]) * units[abs(shunts[old]), kind]
                    before = surplus[night, kind]
                    surplus[night, kind] += -change if undo else change
                    off_balances += 0.0 if undo else abs(before + change) - abs(before)
    return extra + layout.balance_weight * off_balances


@compiled
def feasible(draft: DraftArrays, move: ArcSwap) -> bool:
    """Do the arcs still join up, and does no inventory run short?"""
    graph, layout, schedule, surplus = draft
    old = schedule[layout.arc_link[move]]
    put(draft, move)
    sound = True
    for number, arc in enumerate(move):
        link = layout.arc_link[arc]
        if link > 0 and not layout.last[link - 1]:
            sound &= graph.head[schedule[link - 1]] == graph.tail[arc]
        if not layout.last[link]:
            sound &= graph.head[arc] == graph.tail[schedule[link + 1]]
        if sound and graph.move[arc] != graph.move[old[number]]:
            first = min(graph.couple_slot[link], graph.release_slot[link])
            for slot in range(first, layout.night_slot[first]):
                for kind in range(surplus.shape[1]):
                    sound &= surplus[slot, kind] >= 0
    put(draft, old)
    return sound


@compiled
def put(draft: DraftArrays, move: ArcSwap) -> None:
    """Makes the move, feasible or not."""
    graph, layout, schedule, surplus = draft
    for arc in move:
        link = layout.arc_link[arc]
        old, schedule[link] = schedule[link], arc
        if graph.move[arc] != graph.move[old]:
            night = layout.night_slot[graph.couple_slot[link]]
            book_move(graph, link, graph.move[old], -1, night, surplus)
            book_move(graph, link, graph.move[arc], 1, night, surplus)
