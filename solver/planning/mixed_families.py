"""A plan in which trains choose their families one by one, and a lower bound on all such plans."""

from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.scenarios.progress import Progress
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.model.graph import Network, Schedule
from railhorizon.solver.model.shortest_paths import cheapest_paths
from railhorizon.solver.planning.families import UNCHOSEN, Families, large_enough
from railhorizon.solver.planning.fleet import FleetSizing
from railhorizon.solver.planning.negotiation import Negotiation
from railhorizon.solver.planning.smoothed_relaxation import ROUNDS, SmoothedRelaxation, lacks_units

FEWEST_CHAINS = 40  # the exact solver proves the optimum of fewer in a moment
MOST_STAGES = 1.5  # of a chain, on average
SUSPECT = 2.0  # a fleet that raises the bound by this factor may be too small


class Mixed(NamedTuple):
    schedule: Schedule  # it may need more units than there are
    bound: float
    duals: Floats  # of the inventories and the fleet's size
    hurried: bool  # by the deadline
    too_small: bool  # the fleet, as is proven


def many_free_chains(families: Families) -> bool:
    return len(families.free_groups) >= FEWEST_CHAINS


def plan_mixed(fleet: FleetSizing, families: Families, seed: int, deadline: Deadline, progress: Progress) -> Mixed:
    cost = np.where(_reordered(fleet.network), np.inf, families.possible)
    relaxation = SmoothedRelaxation(fleet).solve(cost, deadline.share(0.3))
    # The relaxation lets even a tied group mix its families. At its values, the best single family proves more.
    by_chain = families.chain_costs(cost, relaxation.unit_values)
    one_family = families.by_group(by_chain).min(axis=1).sum()
    bound = max(relaxation.bound, relaxation.bound_at(one_family))
    duals = relaxation.duals
    too_small = bound > SUSPECT * families.costs.min(axis=1).sum() and lacks_units(fleet, cost, deadline.share(0.5))
    deadline, graph = Deadline(0) if too_small else deadline, fleet.network.graph
    if len(fleet.network.links) > (MOST_STAGES + 1) * len(families.chain_group):
        # The negotiation keeps a chain's units together all day, which misjudges chains that can often shunt.
        cost = _with_families_chosen(families, families.open_groups, cost, relaxation, deadline)
        schedule, hurried = cheapest_paths(graph, cost, relaxation.unit_values)[1], deadline.passed
    else:
        cost = _with_families_chosen(families, families.tied_groups, cost, relaxation, deadline.share(0.3))
        negotiation = Negotiation(fleet, cost, relaxation, seed)
        schedule, hurried = negotiation.run(deadline, progress), negotiation.hurried
    return Mixed(schedule, bound, duals, hurried and not too_small, too_small)


def _reordered(network: Network) -> Flags:
    """The arcs that only put the same units in another order, on a chain that never couples or uncouples."""
    graph = network.graph
    plain = np.diff(graph.chain_start)[network.link_chain] == 2
    plain[np.isin(network.link_chain, network.link_chain[[bool(link.fork) for link in network.links]])] = False
    composition = network.node_composition[graph.head]
    return np.asarray(np.repeat(plain, np.diff(graph.link_start)) & (network.catalogue.mix[composition] != composition))


def _with_families_chosen(
    families: Families, groups: Ints, cost: Floats, relaxation: SmoothedRelaxation, deadline: Deadline
) -> Floats:
    """Half of these groups at a time, the clearest first, take the family that the relaxation prefers."""
    railway, names = families.network.problem.railway, families.network.catalogue.families
    chosen, left = np.full(len(families.groups), UNCHOSEN), groups
    while len(left):
        enough = [np.isin(names, list(large_enough(railway, families.groups[group]))) for group in left.tolist()]
        merit = np.where(np.isfinite(families.costs[left]), families.shares(relaxation.shares)[left] + enough, -1)
        first = np.argsort(-merit.max(axis=1), kind="stable")[: (len(left) + 1) // 2]
        chosen[left[first]], left = merit[first].argmax(axis=1), np.delete(left, first)
        cost = families.only(chosen, cost)
        relaxation.solve(cost, deadline, ROUNDS // 4 if len(left) else ROUNDS)
    return cost
