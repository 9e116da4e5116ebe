"""Related Chains: a few chains that could pass units to each other are solved anew, exactly and with all types.

It makes the changes that no single unit can: a train of another family, or a unit handed along several trains.
"""

from collections.abc import Iterator

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.schema.control import Control
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.heuristics.draft import LEAST_GAIN, ArcSwap, Draft
from railhorizon.solver.heuristics.resolving import resolve
from railhorizon.solver.model.graph import Network
from railhorizon.solver.model.shortest_paths import cheapest_paths

FEWEST = 20  # chains in a draw
GROWTH = 1.4  # of their number, after a draw that gained too little
WORTHWHILE = 0.001  # a gain that is enough, as a share of the objective less its cancellations
PATIENCE = 3  # draws in a row that gain too little, before a descent ends
OTHER_FAMILY = 0.1  # how related a chain of another family is, against one of the same


class RelatedChains:
    def __init__(self, network: Network, control: Control, deadline: Deadline, rng: np.random.Generator) -> None:
        graph, book = network.graph, network.ledger
        self.control, self.deadline, self.rng = control, deadline, rng
        self.cheapest, paths = cheapest_paths(graph, graph.cost, np.zeros(book.floor.shape))
        self.bound = float(self.cheapest.sum())  # raised if all chains come to be solved together
        self.exhausted = False  # they have been
        self.unavoidable = network.cancelled(paths).sum()
        self.size = float(FEWEST)
        has_choice = np.diff(graph.link_start) > 1
        self.stops = np.zeros((len(self.cheapest), len(book.stations)))
        self.stops[network.link_chain[has_choice], book.slot_station[graph.couple_slot[has_choice]]] = 1
        self.open = np.flatnonzero(self.stops.any(axis=1))

    def ever_wider(self, draft: Draft) -> Iterator[ArcSwap]:
        """As `until_fruitless`, with more chains each time that it is called."""
        yield from self.until_fruitless(draft)
        self.size *= GROWTH

    def until_fruitless(self, draft: Draft) -> Iterator[ArcSwap]:
        """Draws until several in a row gain too little. A draw that leaves as many trips cancelled widens the next."""
        fruitless, size = 0, self.size
        while fruitless < PATIENCE and not self.exhausted:
            move = self.solved(draft, size)
            worthwhile, before = self._worthwhile(draft, move), self._cancelled(draft)
            yield move
            if not self._cancelled(draft):
                fruitless, size = 0 if worthwhile else fruitless + 1, self.size
            elif self._cancelled(draft) >= before:
                size *= GROWTH

    def solved(self, draft: Draft, size: float) -> ArcSwap:
        if size < len(self.open):
            return resolve(draft, self._drawn(draft, size), self.control.neighbourhood_gap, self.deadline).move
        move, bound = draft.schedule[:0], draft.objective
        if len(self.open):
            gap = min(self.control.neighbourhood_gap, self.control.gap)
            move, bound = resolve(draft, self.open, gap, self.deadline)
        self.bound, self.exhausted = max(self.bound, bound), True
        return move

    def _cancelled(self, draft: Draft) -> int:
        """The trips that are cancelled for want of units."""
        return max(int(draft.network.cancelled(draft.schedule).sum() - self.unavoidable), 0)

    def _worthwhile(self, draft: Draft, move: ArcSwap) -> bool:
        return -draft.cost_of(move) > LEAST_GAIN + WORTHWHILE * (draft.objective - draft.cancellation_cost)

    def _drawn(self, draft: Draft, size: float) -> Ints:
        """A chain that costs more than it would alone, and then chains that stop where those drawn so far do."""
        excess = self._excess(draft)[self.open]
        first = self.rng.choice(len(self.open), p=excess / excess.sum())
        stops, families = self.stops[self.open], self._families(draft)[self.open]
        kin = np.where(families @ families[first] > 0, 1.0, OTHER_FAMILY) * (excess / excess.mean()).clip(0.5, 2)
        chosen, visits = [first], stops[first].copy()
        while len(chosen) < size:
            odds = kin * ((stops @ visits / len(chosen)) ** 2 + 1e-3)
            odds[chosen] = 0
            chosen.append(self.rng.choice(len(odds), p=odds / odds.sum()))
            visits += stops[chosen[-1]]
        return self.open[chosen]

    def _excess(self, draft: Draft) -> Floats:
        """Each chain's cost over its cheapest path, and its share of the off-balances where it stops."""
        network = draft.network
        cost = np.add.reduceat(network.graph.cost[draft.schedule], network.graph.chain_start[:-1])
        off = network.ledger.balance_weight * np.abs(draft.surplus[network.ledger.last_slot]).sum(axis=1)
        share = self.stops @ (off / np.maximum(self.stops.sum(axis=0), 1))
        return np.asarray(np.maximum(cost - self.cheapest, 0) + share + 1)

    def _families(self, draft: Draft) -> Floats:
        """Chain x family: does it run there? A chain that nothing runs is open to all."""
        known = draft.network.catalogue
        family = known.family[draft.compositions]
        runs = np.zeros((len(self.cheapest), len(known.families)))
        runs[draft.network.link_chain[family >= 0], family[family >= 0]] = 1
        runs[~runs.any(axis=1)] = 1
        return runs
