"""The arcs that a good schedule is likely to use, when units are scarce for part of the day."""

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats
from railhorizon.scenarios.railway import HOUR
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.graph import Graph
from railhorizon.solver.model.shortest_paths import costs_to_go

SMALL_VALUE = 300.0  # of a unit


def promising_arcs(model: CompositionModel, relaxation: Relaxation, reduced_costs: Floats, count: int) -> Flags:
    """About `count` arcs, each with the cheapest way on from it."""
    graph = model.network.graph
    cost, unit_values = model.priced(relaxation.duals)
    weighted = reduced_costs / np.repeat(dearness(model, relaxation, unit_values), np.diff(graph.link_start))
    return cheapest_with_ways_on(graph, cost, unit_values, weighted, count)


def dearness(model: CompositionModel, relaxation: Relaxation, unit_values: Floats) -> Floats:
    """For each link: by what its reduced costs are divided.

    A relaxation runs half of a long train with one unit. To undo that, whole units must move, which costs about their
    value. So a reduced cost counts for less in the hours in which units are dear.
    """
    return 1 + _scarcity(model, relaxation, unit_values) / SMALL_VALUE


def cheapest_with_ways_on(graph: Graph, cost: Floats, unit_values: Floats, weighted: Floats, count: int) -> Flags:
    """The `count` arcs that come first by `weighted`, and the cheapest way on from each."""
    rank = min(count, int(np.isfinite(weighted).sum()) - 1)
    chosen: Flags = weighted <= np.partition(weighted, rank)[rank]
    _, way = costs_to_go(graph, cost, unit_values)
    newest = np.flatnonzero(chosen)
    while len(newest):
        onward = way[graph.head[newest]]
        newest = np.unique(onward[(onward >= 0) & ~chosen[onward]])
        chosen[newest] = True
    return chosen


def _scarcity(model: CompositionModel, relaxation: Relaxation, unit_values: Floats) -> Floats:
    """For each link: the highest mean value, from its hour on, of the units that trains take."""
    network, book = model.network, model.network.ledger
    hours = network.stage_table.links.decided_at // HOUR
    slots, units = network.effects(relaxation.arcs)
    taken = np.maximum(-units, 0) * relaxation.shares[:, None]
    paid = (taken * (unit_values[slots] - unit_values[book.last_slot[book.slot_station[slots]]])).sum(axis=1)
    hour, length = hours[network.link_of(relaxation.arcs)], hours.max() + 1
    mean = np.bincount(hour, paid, length) / np.maximum(np.bincount(hour, taken.sum(axis=1), length), 1)
    return np.asarray(np.maximum.accumulate(np.maximum(mean, 0)[::-1])[::-1][hours])
