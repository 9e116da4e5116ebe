"""The arcs that a whole train could take. A relaxation also takes a third of one that needs three units, with one."""

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.shortest_paths import on_whole_paths

MOST_PASSES = 8


def possible_arcs(model: CompositionModel, among: Flags, deadline: Deadline) -> Ints:
    """Without those that take more units than their station can have, whatever the other trains do among these."""
    network, graph, book = model.network, model.network.graph, model.network.ledger
    from_extras = (model.extras.upper @ model.extras.changes.maximum(0)).reshape(book.floor.shape)
    arcs = on_whole_paths(network, among & np.isfinite(graph.cost))
    for _ in range(MOST_PASSES):
        if deadline.passed:
            break
        links, moves = network.link_of(arcs), graph.move[arcs]
        units = graph.units.astype(np.int16)[np.abs(moves)] * np.sign(moves).astype(np.int16)[:, None]
        firsts = np.flatnonzero(np.diff(links, prepend=-1))
        most = np.zeros((len(graph.couple_slot), book.floor.shape[1]))
        most[links[firsts]] = np.maximum.reduceat(units, firsts)
        changes = from_extras.copy()
        np.add.at(changes, graph.release_slot, np.maximum(most, 0))
        np.add.at(changes, graph.couple_slot, np.minimum(most, 0))
        spare = book.levels(changes) - book.floor
        spare[book.last_slot] = np.inf
        for first, last in zip(book.station_start.tolist(), book.last_slot.tolist(), strict=False):
            spare[first:last] = np.minimum.accumulate(spare[first:last][::-1])[::-1]
        enough = (-units <= (spare[graph.couple_slot] - np.minimum(most, 0))[links]).all(axis=1)
        if enough.all():
            break
        kept = np.zeros(len(among), dtype=bool)
        kept[arcs[enough]] = True
        arcs = on_whole_paths(network, kept)
    return arcs
