"""Large neighbourhoods of a schedule: the cheapest other arcs of some trains that meet at the same yards."""

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.solver.exact.promising_arcs import cheapest_with_ways_on, dearness
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.graph import Network, Schedule
from railhorizon.solver.model.shortest_paths import cheapest_paths, reduced_costs

SHARES, FEWEST, MOST = (0.15, 0.25, 0.45, 0.45, 0.8), 20, 250  # of the chains
ARCS_PER_LINK, MOST_ARCS = 4, 3000  # besides the schedule's
NOISES = (0.0, 0.2)  # in the units' values, since a good schedule's are not quite those of the relaxation
FAMILIES = 3  # more of them make a neighbourhood slow, and hardly richer
OTHER_FAMILY = 0.2  # how related a chain of another family is, against one of the same
SMALL_EXCESS = 0.03  # of the mean, so that every chain has a chance
LOYALTY = 30.0  # taken off each of the schedule's arcs, so that the others lead back to it


def neighbourhood(
    model: CompositionModel, relaxation: Relaxation, schedule: Schedule, rng: np.random.Generator
) -> Flags:
    """The arcs of a random one."""
    network, graph, book = model.network, model.network.graph, model.network.ledger
    cost, unit_values = model.priced(relaxation.duals)
    chains, families = _related_chains(network, schedule, _excess(network, schedule, cost, unit_values), rng)
    free, sizes = np.isin(network.link_chain, chains), np.diff(graph.link_start)
    weights = np.repeat(dearness(model, relaxation, unit_values), sizes)
    noise = rng.lognormal(0, rng.choice(NOISES), (len(book.stations), unit_values.shape[1]))
    unit_values = unit_values * noise[book.slot_station]
    allowed = np.append(families, True)[network.catalogue.family[network.node_composition]][graph.head]
    steered = np.where(allowed & np.repeat(free, sizes), cost, np.inf)
    steered[schedule] = cost[schedule] - LOYALTY
    count = len(schedule) + min(ARCS_PER_LINK * int(free.sum()), MOST_ARCS)
    weighted = reduced_costs(graph, steered, unit_values) / weights
    return cheapest_with_ways_on(graph, steered, unit_values, weighted, count)


def _excess(network: Network, schedule: Schedule, cost: Floats, unit_values: Floats) -> Floats:
    """For each chain: how much more it pays than on its cheapest path. That is its part of the gap."""
    slots, units = network.effects(schedule)
    paid = np.add.reduceat(cost[schedule] - (unit_values[slots] * units).sum(axis=1), network.graph.chain_start[:-1])
    excess = np.maximum(paid - cheapest_paths(network.graph, cost, unit_values)[0], 0)
    return np.asarray(excess + SMALL_EXCESS * excess.mean() + 1)


def _related_chains(
    network: Network, schedule: Schedule, excess: Floats, rng: np.random.Generator
) -> tuple[Ints, Flags]:
    """A chain with some excess, and those that stop where the ones drawn so far do. Also the families open to them."""
    graph, book, known = network.graph, network.ledger, network.catalogue
    stops = np.zeros((len(excess), len(book.stations)))
    stops[network.link_chain, book.slot_station[graph.couple_slot]] = 1
    family = known.family[network.node_composition[graph.head[schedule]]]
    runs = np.zeros((len(excess), len(known.families)), dtype=bool)
    runs[network.link_chain[family >= 0], family[family >= 0]] = True
    first = rng.choice(len(excess), p=excess / excess.sum())
    families = runs[first].copy()
    families[np.argsort(rng.random(len(families)) - families)[:FAMILIES]] = True
    kin = np.where(runs @ runs[first], 1.0, OTHER_FAMILY) * (excess / excess.mean()).clip(0.5, 3) * ~(runs @ ~families)
    size = min(max(rng.choice(SHARES) * min(len(excess), MOST), FEWEST), np.count_nonzero(kin))
    chosen, visits = [first], stops[first].copy()
    while len(chosen) < size:
        odds = kin * (((stops * visits).sum(axis=1) / len(chosen)) ** 2 + 1e-3)
        odds[chosen] = 0
        chosen.append(rng.choice(len(odds), p=odds / odds.sum()))
        visits += stops[chosen[-1]]
    return np.array(chosen), families
