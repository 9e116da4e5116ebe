"""The value of a unit at each station and time, and the lower bound that these values prove.

When trains may take any family, nearly every inventory level binds, and the exact solver's simplex method needs
minutes. Here each chain takes all its paths at once, with odds that fall exponentially with their cost. That makes the
Lagrangian bound smooth, so that accelerated gradient steps climb it while the temperature falls (Nesterov, 2005).
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import isotonic_regression

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.compiling import compiled
from railhorizon.solver.arrays import Indexes
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.shortest_paths import cheapest_paths, reduced_costs
from railhorizon.solver.planning.fleet import FleetSizing

ROUNDS, STEPS = 40, 20  # a round keeps its temperature and its arcs
HOTTEST, COLDEST = 0.3, 0.003  # as shares of a stage's mean cost
REACH = 12.0  # in temperatures: a path that is dearer by so much has no odds to speak of
STEP, MOMENTUM, LEAST_CURVATURE = 0.35, 0.95, 0.3
PROOF = 1e-3  # above any rounding error


class SmoothedRelaxation:
    """Keeps the inventories and the fleet's size. It leaves out yards and forks, which can only lower its bound."""

    def __init__(self, fleet: FleetSizing) -> None:
        self._fleet, self._book = fleet, fleet.network.ledger
        # Slot x type: what a unit is worth beyond its value at night; in a station's last slot, that value.
        self._premium = self._before = np.zeros(self._book.floor.shape)
        self._rent = fleet.daily_costs  # of a unit for the whole day: no premium exceeds it
        self.bound = 0.0
        self.shares = np.zeros(len(fleet.network.graph.cost))

    @property
    def unit_values(self) -> Floats:
        return self._values(self._premium)

    @property
    def duals(self) -> Floats:
        """Those of the inventories, and then those of the fleet's size, as the fleet's model orders its rows."""
        rents = (self._rent - self._fleet.daily_costs)[np.isfinite(self._fleet.counts)]
        return np.append(self._book.level_duals(self.unit_values), rents)

    @property
    def stage_cost(self) -> float:
        """The scale of this railway's costs."""
        graph = self._fleet.network.graph
        return max(self.bound, self._rent.max(), 1.0) / int(graph.chain_start[-1] - len(graph.chain_start) + 1)

    def solve(
        self, cost: Floats, deadline: Deadline, rounds: int = ROUNDS, enough: float = np.inf
    ) -> "SmoothedRelaxation":
        """Goes on from its present values. `bound` holds for the arcs of finite `cost`."""
        self.bound = self._lagrangian_bound(cost)
        for share in np.geomspace(HOTTEST, COLDEST, rounds):
            if deadline.passed or self.bound >= enough:
                break
            self._climb(cost, share * self.stage_cost)
            self.bound = max(self.bound, self._lagrangian_bound(cost))
        return self

    def bound_at(self, path_costs: float) -> float:
        """The bound if the trains pay so much at `unit_values`, less what units cost beyond their daily cost."""
        fleet = self._fleet
        limited = np.isfinite(fleet.counts)
        return float(path_costs - (self._rent - fleet.daily_costs)[limited] @ fleet.counts[limited])

    def _lagrangian_bound(self, cost: Floats) -> float:
        return self.bound_at(cheapest_paths(self._fleet.network.graph, cost, self.unit_values)[0].sum())

    def _climb(self, cost: Floats, temperature: float) -> None:
        network, graph = self._fleet.network, self._fleet.network.graph
        arcs = np.flatnonzero(reduced_costs(graph, cost, self.unit_values) <= REACH * temperature)
        changes = CompositionModel.of(network).changes(arcs)
        by_cell = changes.T
        squares, tail, head, cost = by_cell.power(2), graph.tail[arcs], graph.head[arcs], cost[arcs]
        firsts = np.append(np.flatnonzero(np.diff(tail, prepend=-1)), len(arcs))
        for _ in range(STEPS):
            ahead = self._premium + MOMENTUM * (self._premium - self._before)
            priced = cost - changes @ self._values(ahead).ravel()
            shares = _path_shares(firsts, tail, head, priced, network.graph.node_start[-1], temperature)
            weight = self._with_nights(squares @ shares + LEAST_CURVATURE) / (STEP * temperature)
            self._before = self._premium
            self._premium = self._projected(ahead - self._with_nights(by_cell @ shares) / weight, weight)
        self.shares = np.zeros(len(graph.cost))
        self.shares[arcs] = shares

    def _values(self, premium: Floats) -> Floats:
        book = self._book
        values = premium + np.repeat(premium[book.last_slot], np.diff(book.station_start), axis=0)
        values[book.last_slot] = premium[book.last_slot]
        return np.asarray(values)

    def _with_nights(self, by_cell: Floats) -> Floats:
        """The night's value is part of every value at its station, so it takes their sum."""
        by_slot = by_cell.reshape(self._premium.shape)
        by_slot[self._book.last_slot] = np.add.reduceat(by_slot, self._book.station_start[:-1])
        return by_slot

    def _projected(self, premium: Floats, weight: Floats) -> Floats:
        """The nearest values that prove a bound: through the day a premium falls, from the rent or less to zero."""
        book, fleet = self._book, self._fleet
        night = np.clip(premium[book.last_slot], -book.balance_weight, book.balance_weight)
        premium[book.last_slot], weight[book.last_slot] = 0.0, 1e-9 * weight.min()
        # Steps between the inventories let one regression serve them all.
        inventory = np.arange(premium.shape[1]) * len(book.stations) + book.slot_station[:, None]
        steps = inventory * (2 * np.abs(premium).max() + 1)
        falling = isotonic_regression((premium - steps).T.ravel(), weights=weight.T.ravel(), increasing=False).x
        premium = np.maximum(falling.reshape(premium.shape[::-1]).T + steps, 0)
        self._rent = np.maximum(_rent(premium, weight, fleet.counts, self._rent), fleet.daily_costs)
        premium = np.minimum(premium, self._rent)
        premium[book.last_slot] = night
        return np.asarray(premium)


def lacks_units(fleet: FleetSizing, cost: Floats, deadline: Deadline) -> bool:
    """Proves that no plan on the arcs of finite `cost` fits the fleet: with all costs zero, the bound is above zero."""
    network = fleet.network
    network = replace(
        network,
        problem=replace(network.problem, weights={"fleet_cost": 0.0}),
        ledger=replace(network.ledger, balance_weight=0.0),
    )
    relaxation = SmoothedRelaxation(FleetSizing(network))
    return relaxation.solve(np.where(np.isfinite(cost), 0.0, np.inf), deadline, enough=PROOF).bound >= PROOF


def _rent(premium: Floats, weight: Floats, counts: Floats, guess: Floats) -> Floats:
    """For each type: the level above which the weighted premiums add up to its count, by Newton's method."""
    rent = guess
    for _ in range(20):
        above = weight * (premium > rent)
        earlier, rent = (
            rent,
            np.maximum((above * premium).sum(axis=0) - counts, 0) / np.maximum(above.sum(axis=0), 1e-30),
        )
        if (rent == earlier).all():
            break
    return rent


@compiled
def _path_shares(firsts: Ints, tail: Indexes, head: Indexes, cost: Floats, nodes: int, temperature: float) -> Floats:
    """For each arc: the share of its chain's paths that take it. `firsts` has the first arc from each node."""
    to_go, shares, through = np.zeros(nodes), np.empty(len(cost)), np.ones(nodes)
    for node in range(len(firsts) - 2, -1, -1):
        arcs, least, total = range(firsts[node], firsts[node + 1]), np.inf, 0.0
        for arc in arcs:
            shares[arc], through[head[arc]] = cost[arc] + to_go[head[arc]], 0.0
            least = min(least, shares[arc])
        for arc in arcs:
            shares[arc] = np.exp((least - shares[arc]) / temperature) if shares[arc] > least else 1.0
            total += shares[arc]
        for arc in arcs:
            shares[arc] /= total
        to_go[tail[firsts[node]]] = least - temperature * np.log(total) if total > 1 else least
    for arc in range(len(cost)):
        shares[arc] *= through[tail[arc]]
        through[head[arc]] += shares[arc]
    return shares
