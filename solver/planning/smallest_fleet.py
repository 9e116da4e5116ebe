"""The first of the two steps of Haahr et al. (2016): the fewest carriages that give everyone a seat."""

from dataclasses import replace

import numpy as np

from railhorizon.solver.building import build_network
from railhorizon.solver.model.graph import Network
from railhorizon.solver.model.shortest_paths import cheapest_paths
from railhorizon.solver.problem import Problem

# Seats come before the fleet, and the fleet before its use. Shunting and the night's inventory are free.
SEAT_SHORTAGE_KM, CARRIAGE, CARRIAGE_KM = 100_000.0, 1000.0, 0.001


def fleet_network(problem: Problem) -> Network:
    railway = problem.railway
    by_carriages = {name: replace(each, daily_cost=each.carriages) for name, each in railway.unit_types.items()}
    weights = {
        "seat_shortage_km": SEAT_SHORTAGE_KM,
        "fleet_cost": CARRIAGE,
        "carriage_km": CARRIAGE_KM,
        "inventory_differences": 0.0,
    }
    network = build_network(replace(problem, railway=replace(railway, unit_types=by_carriages), weights=weights))
    # Passengers whom no train can seat would swamp the fleet, against which the gap is to be measured.
    graph = network.graph
    least, _ = cheapest_paths(graph, graph.cost, np.zeros(network.ledger.floor.shape))
    for link, cost in zip(graph.chain_start.tolist(), least.tolist(), strict=False):
        graph.cost[graph.link_start[link] : graph.link_start[link + 1]] -= cost if cost < np.inf else 0.0
    return network
