"""The exact solver on a part of the network, with the rest of the schedule held as it is."""

from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints, ranges
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.search import Search
from railhorizon.solver.heuristics.draft import ArcSwap, Draft
from railhorizon.solver.model.composition_model import Answer, CompositionModel
from railhorizon.solver.model.part import Part
from railhorizon.solver.model.shortest_paths import on_whole_paths

ROUNDS = 2  # of widening; a part that is still stubborn then is better left for another


class Resolved(NamedTuple):
    move: ArcSwap
    bound: float  # on the whole objective, for schedules that differ only in this part


def resolve(draft: Draft, chains: Ints, gap: float, deadline: Deadline, allowed: Flags | None = None) -> Resolved:
    """The best change to these chains, using only the `allowed` nodes, which include those of the schedule."""
    network, graph, chains = draft.network, draft.network.graph, np.sort(chains)
    links = ranges(graph.chain_start[chains], np.diff(graph.chain_start)[chains])
    arcs = ranges(graph.link_start[links], np.diff(graph.link_start)[links])
    if allowed is not None:
        arcs = np.intersect1d(arcs, on_whole_paths(network, allowed[graph.head]), assume_unique=True)
    part = Part.of(CompositionModel.of(network), draft.schedule, arcs)
    start = part.own(Answer(draft.schedule, np.zeros(0), draft.objective))
    search = Search(part.model, start, most_rounds=ROUNDS, gap=gap, deadline=deadline).run()
    found = search.best.schedule
    return Resolved(arcs[found[found != start.schedule]], draft.objective - start.cost + search.bound)
