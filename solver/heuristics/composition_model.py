"""The Composition Model neighbourhood (van Veen, 2021): one unit type is solved anew; the others keep their trips."""

from collections.abc import Iterator

import numpy as np

from railhorizon.solver.deadline import Deadline
from railhorizon.solver.heuristics.draft import ArcSwap, Draft
from railhorizon.solver.heuristics.resolving import resolve


class SingleType:
    def __init__(self, gap: float, deadline: Deadline) -> None:
        self.gap, self.deadline = gap, deadline
        self._seen: dict[int, bytes] = {}  # for each type: what was given when it was last solved

    def __call__(self, draft: Draft) -> Iterator[ArcSwap]:
        """For each family in turn, the move of the type that gains most."""
        known = draft.network.catalogue
        for family in known.families:
            kinds = [kind for kind, each in enumerate(known.unit_types) if each.family == family]
            moves = {kind: self.one_type(draft, kind) for kind in kinds if self._is_new(draft, kind)}
            if moves:
                best = min(moves, key=lambda kind: draft.cost_of(moves[kind]))
                for kind, move in moves.items():
                    if kind != best and len(move):
                        del self._seen[kind]
                yield moves[best]

    def one_type(self, draft: Draft, kind: int) -> ArcSwap:
        network = draft.network
        graph, known = network.graph, network.catalogue
        _, others = np.unique(np.delete(known.units, kind, axis=1), axis=0, return_inverse=True)
        others = others.ravel()
        allowed = np.ones(len(network.node_composition), dtype=bool)
        kept = others[draft.compositions][draft.layout.arc_link]
        allowed[graph.head] = others[network.node_composition[graph.head]] == kept
        chains = np.unique(network.link_chain[draft.within_reach(kind)])
        if not len(chains) or self.deadline.passed:
            return draft.schedule[:0]
        return resolve(draft, chains, self.gap, self.deadline, allowed).move

    def _is_new(self, draft: Draft, kind: int) -> bool:
        """A type is worth solving again only when the other types of its family, or its stages, have changed."""
        links = draft.within_reach(kind)
        others = np.delete(draft.network.catalogue.units, kind, axis=1)[draft.compositions[links]]
        given, before = links.tobytes() + others.tobytes(), self._seen.get(kind)
        self._seen[kind] = given
        return given != before
