"""The unit types negotiate for the chains, until each has one whole train of one family.

Rounding the relaxation fails on a tight fleet: it lets two families share a train, and its last fractions cannot be
mended. So the types keep flows that the fleet can run, and start at the relaxation's prices. A chain with no train
raises its price, one with two lowers it, and the penalty grows where a fault persists.
"""

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.scenarios.progress import Progress
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.model.compositions import EMPTY
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.model.shortest_paths import cheapest_paths
from railhorizon.solver.planning.fleet import FleetSizing
from railhorizon.solver.planning.smoothed_relaxation import SmoothedRelaxation
from railhorizon.solver.planning.unit_flows import NO_TYPE, FlowGraph, Flows, Terms, cancel_cycles

ROUNDS, MOST_LAST_ROUNDS, POLISHING_ROUNDS = 1200, 2000, 10
FIRST_STAKE, LAST_STAKE = 0.015, 0.04  # the noise, and what a fault adds to a penalty, as shares of a chain's mean cost
PRICE_STEP = 0.4  # as a share of the chain's penalty
CLOSING, HURRYING = 1.002, 1.2  # of all penalties, in each of the last rounds and after the deadline
EXCESS = 0.1  # of a chain's mean cost: a train that loses more by being short counts as a part of a longer one
MOST_PENALTY = 100.0  # in a chain's mean costs: beyond it, more rounds only wander
WARM = 0.03  # the first rounds are slow, and say little about the time that all will take
PAIRS = 0.3  # the share of the pairs of types that may change places in a round


class Negotiation:
    """Each chain keeps its units from start to end."""

    def __init__(self, fleet: FleetSizing, cost: Floats, relaxation: SmoothedRelaxation, seed: int) -> None:
        self._fleet, self._arc_cost, self._random = fleet, cost, np.random.default_rng(seed)
        network, known = fleet.network, fleet.network.catalogue
        self._graph, self._mixes = FlowGraph.of(network), np.unique(known.mix)
        self._mix_of_arc = np.searchsorted(self._mixes, known.mix)[network.node_composition[network.graph.head]]
        chains, types, units = len(network.graph.chain_start) - 1, len(known.unit_types), known.units[self._mixes]
        self._cost = np.array([self._paths(np.full(chains, mix))[0] for mix in range(len(units))]).T.copy()
        self._needed = np.isinf(self._cost[:, EMPTY]).astype(float)
        self._cost[:, EMPTY] = 0.0

        values, ends = relaxation.unit_values, self._graph.source[: 2 * chains].reshape(-1, 2)
        self._priced = self._cost + (values[ends[:, 0]] - values[ends[:, 1]]) @ units.T
        self._priced[self._needed > 0, EMPTY] = np.inf
        self._price = self._priced.min(axis=1) * self._needed
        self._night_values = values[network.ledger.last_slot]
        self._scale = relaxation.stage_cost * (len(network.links) - chains) / chains
        self._penalty = np.full(chains, FIRST_STAKE * self._scale)
        self._part, self._part_cost, self._loss = self._parts_of_trains(units)
        self.hurried = False  # did the deadline change its course?

        number = {tuple(each): mix for mix, each in enumerate(units.tolist())}
        joined, left = (
            np.array([[number.get(tuple(mix + one), -1) for one in sign * np.eye(types, dtype=int)] for mix in units])
            for sign in (1, -1)
        )
        self._flows = Flows(
            np.zeros((types, len(self._graph.edge_station)), dtype=np.int64),
            np.zeros((chains, len(known.families)), dtype=np.int64),
            joined,
            left,
            np.array([known.families.index(each.family) for each in known.unit_types]),
            fleet.counts.astype(float),
            fleet.daily_costs,
        )
        self._pairs = [(kind, other) for kind in range(types) for other in range(NO_TYPE, kind)]
        self._distances = np.zeros((len(self._pairs), len(self._graph.first_arc) - 1))

    def run(self, deadline: Deadline, progress: Progress) -> Schedule:
        """If faults remain, the schedule needs more units than there are. Short of time, it takes larger steps."""
        stake, done, started = FIRST_STAKE * self._scale, 0.0, deadline.elapsed
        while done < 1 and not deadline.passed:
            progress(0.2 + 0.7 * done, "choosing a family for each train")
            stake = FIRST_STAKE * (LAST_STAKE / FIRST_STAKE) ** done * self._scale
            spent = deadline.elapsed - started
            step = max(spent / (spent + deadline.left) - done, 1 / ROUNDS) if done > WARM else 1 / ROUNDS
            self.hurried |= step > 1 / ROUNDS
            self._round(stake, step * ROUNDS, balance=min(0.1 + 1.5 * done, 1.0))
            done += step
        for _ in range(MOST_LAST_ROUNDS):
            self._penalty *= HURRYING if deadline.passed else CLOSING
            if not self._round(stake, 1.0, balance=1.0).any() or self._penalty.min() > MOST_PENALTY * self._scale:
                break
        self.hurried |= deadline.passed
        self._polish(deadline)
        return self._schedule()

    def _round(self, stake: float, pace: float, balance: float) -> Flags:
        """Gives the chains that are at fault after it.

        Off-balances count with the share `balance` of their weight, and for the rest at the relaxation's values.
        """
        # Once its penalty outweighs its standing passengers, a short train counts as whole.
        part, cost = self._part.copy(), self._part_cost.copy()
        settled = self._loss < self._penalty[:, None]
        part[settled], cost[settled] = 1.0, self._cost[settled]
        self._improve(self._terms(cost, part, balance), stake, PAIRS)
        covers = np.take_along_axis(part, self._flows.mix, axis=1)
        faulty = ((covers > 0).sum(axis=1) > 1) | (covers.max(axis=1) < self._needed)
        self._price += PRICE_STEP * self._penalty * (1 - covers.sum(axis=1)) * self._needed
        self._penalty = np.maximum(self._penalty, stake) + pace * stake * faulty
        return np.asarray(faulty)

    def _polish(self, deadline: Deadline) -> None:
        """At the true costs, without noise, and with no fault worth making."""
        self._penalty[:], self._price[:] = 2 * self._fleet.shortage_cost, 0.0
        terms = self._terms(self._cost, np.ceil(self._part), balance=1.0)
        for _ in range(1 if deadline.passed else POLISHING_ROUNDS):
            self._improve(terms, noise=0.0, pairs=1.0)

    def _terms(self, cost: Floats, cover: Floats, balance: float) -> Terms:
        weight, values = balance * self._fleet.network.ledger.balance_weight, (1 - balance) * self._night_values
        quiet = np.zeros(len(cost))
        return Terms(cost, cover, self._needed, self._price, self._penalty, quiet, weight, values, 1e-5 * self._scale)

    def _improve(self, terms: Terms, noise: float, pairs: float) -> None:
        """Each type, and this share of the pairs, takes its best flow."""
        for pair in self._random.permutation(len(self._pairs)).tolist():
            (kind, other), distance = self._pairs[pair], self._distances[pair]
            if other == NO_TYPE or self._random.random() < pairs:
                distance -= distance.max()
                shaken = terms._replace(noise=noise * (self._random.random(len(self._cost)) - 0.5))
                cancel_cycles(self._graph, self._flows, shaken, kind, other, distance)

    def _schedule(self) -> Schedule:
        mix, chains = self._flows.mix, np.arange(len(self._cost))
        best = mix[chains, np.where(mix == EMPTY, np.inf, self._priced[chains[:, None], mix]).argmin(axis=1)]
        return self._paths(np.where((best == EMPTY) & (self._needed > 0), self._priced.argmin(axis=1), best))[1]

    def _paths(self, mixes: Ints) -> tuple[Floats, Schedule]:
        """The cheapest on which each chain has these units throughout, in whatever order."""
        network = self._fleet.network
        wanted = mixes[network.link_chain]
        wanted[network.graph.chain_start[1:] - 1] = EMPTY
        cost = np.where(
            self._mix_of_arc == np.repeat(wanted, np.diff(network.graph.link_start)), self._arc_cost, np.inf
        )
        return cheapest_paths(network.graph, cost, np.zeros(network.ledger.floor.shape))

    def _parts_of_trains(self, units: Ints) -> tuple[Floats, Floats, Floats]:
        """Chain x mix: what part of a whole train it counts as, what it then costs, and what it loses by being short.

        A flow moves one unit at a time. A busy trip would never get its first unit if that alone had to seat everyone.
        """
        priced, size = self._priced, units.sum(axis=1)
        part, cost = np.tile((size > 0).astype(float), (len(priced), 1)), self._cost.copy()
        loss = np.full(cost.shape, np.inf)
        for mix in range(1, len(units)):
            longer = np.flatnonzero((units >= units[mix]).all(axis=1))
            too_short = priced[:, mix] > priced[:, longer].min(axis=1) + EXCESS * self._scale
            chains = np.flatnonzero(too_short & (self._needed > 0))
            whole = longer[priced[np.ix_(chains, longer)].argmin(axis=1)]
            part[chains, mix] = size[mix] / size[whole]
            cost[chains, mix] = part[chains, mix] * self._cost[chains, whole]
            loss[chains, mix] = priced[chains, mix] - priced[chains, whole]
        return part, cost, loss
