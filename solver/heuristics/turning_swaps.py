"""The 2-opt turning neighbourhood (Hoogervorst et al., 2021): two trains take each other's departures.

A swap is repaired along the two chains, by their cheapest paths under each of a few sets of costs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.compiling import compiled
from railhorizon.scenarios.railway import Circulation, Transition
from railhorizon.solver.constraints.flexible_turning import TurningModel
from railhorizon.solver.constraints.turning_options import Alternatives
from railhorizon.solver.model.composition_model import Answer
from railhorizon.solver.model.graph import Graph
from railhorizon.solver.model.shortest_paths import costs_to_go
from railhorizon.solver.problem import Problem

DETERRENT = 1e12


class Swap(NamedTuple):
    cost: float  # what it adds to the objective, if the units are there
    chains: frozenset[int]
    arcs: Ints
    variables: list[int]


class _Repair(NamedTuple):
    """Cheapest paths to and from each node."""

    so_far: Floats
    way_back: Ints
    to_go: Floats
    way_on: Ints
    coupling: float  # the extra cost of taking a unit at the new turning


class TurningSwaps:
    def __init__(self, problem: Problem, others: Alternatives, circulation: Circulation) -> None:
        self.flexible = TurningModel(problem, others)
        self._model, self._network = self.flexible.model, self.flexible.model.network
        self.start = self._model.answer(self.flexible.opened.schedule_of(circulation))
        made = {(new.arriving, new.departing): new for news in others.values() for new in news}
        self._pairs = [
            (new, back)
            for old, news in others.items()
            for new in news
            if (back := made.get((problem.timetable.before[new.departing].arriving, old.departing)))
            and new.arriving < back.arriving
        ]
        self._night = self._network.surplus(self.start.schedule)[self._network.ledger.last_slot]

    def swaps(self) -> list[Swap]:
        """From the best to the worst."""
        found = [self._swap(pair, repair) for repair in self._repairs() for pair in self._pairs]
        return sorted((each for each in found if each), key=lambda swap: swap.cost)

    def after(self, answer: Answer, swap: Swap) -> Answer:
        """Its cost is infinite if units or platforms run short."""
        schedule, extras = answer.schedule.copy(), answer.extras.copy()
        schedule[self._network.link_of(swap.arcs)], extras[swap.variables] = swap.arcs, 1
        return self._model.answer(schedule, extras)

    def _repairs(self) -> Iterator[_Repair]:
        """Freely; without taking any other unit than now; and with the trains before the turning as they are."""
        graph, schedule = self._network.graph, self.start.schedule
        cost = graph.cost.copy()
        cost[self.flexible.opened.passing] = np.inf
        now = np.repeat(schedule, np.diff(graph.link_start))
        frugal = cost + DETERRENT * ((graph.move < 0) & (graph.move != graph.move[now]))
        same_moves = cost + DETERRENT * (graph.move != graph.move[now]) * (graph.move != 0)
        as_now = cost + DETERRENT * (graph.head != graph.head[now])
        free = np.zeros(self._network.ledger.floor.shape)
        for before, after, coupling in (
            (cost, cost, 0.0),
            (frugal, frugal, DETERRENT),
            (as_now, frugal, DETERRENT),
            (as_now, same_moves, DETERRENT),
            (as_now, as_now, 0.0),
        ):
            yield _Repair(*_costs_so_far(graph, before), *costs_to_go(graph, after, free), coupling)

    def _swap(self, pair: tuple[Transition, Transition], repair: _Repair) -> Swap | None:
        network, graph, extras = self._network, self._network.graph, self._model.extras
        paths, variables = [], []
        for new in pair:
            own, leaving, joining, move = self.flexible.variables_of(new)
            costs = repair.so_far[graph.tail[leaving]] + extras.cost[own] + repair.coupling * (move < 0)
            costs += graph.cost[joining] + repair.to_go[graph.head[joining]]
            if costs.min(initial=np.inf) == np.inf:
                return None
            best = int(costs.argmin())
            variables.append(int(own[best]))
            paths += [
                _path(leaving[best], repair.way_back, graph.tail),
                _path(joining[best], repair.way_on, graph.head),
            ]
        arcs = np.concatenate(paths)
        links = network.link_of(arcs)
        old, night = self.start.schedule[links], self._night.copy()
        slots, units = network.effects(arcs)
        np.add.at(night, network.ledger.slot_station[slots], units - network.effects(old)[1])
        cost = graph.cost[arcs].sum() - graph.cost[old].sum() + extras.cost[variables].sum()
        cost += network.ledger.balance_weight * (np.abs(night).sum() - np.abs(self._night).sum())
        return Swap(float(cost), frozenset(network.link_chain[links].tolist()), arcs, variables)


def _path(arc: int, way: Ints, ends: np.ndarray) -> Ints:
    arcs = [arc]
    while (arc := way[ends[arc]]) >= 0:
        arcs.append(arc)
    return np.array(arcs, dtype=np.int64)


@compiled
def _costs_so_far(graph: Graph, cost: Floats) -> tuple[Floats, Ints]:
    """For each node: the cheapest way from its chain's start, and the arc by which that arrives."""
    so_far = np.full(graph.node_start[-1], np.inf)
    way = np.full(graph.node_start[-1], -1)
    for chain in range(len(graph.chain_start) - 1):
        so_far[graph.node_start[graph.chain_start[chain] + chain]] = 0.0
    for arc in range(len(cost)):
        if so_far[graph.tail[arc]] + cost[arc] < so_far[graph.head[arc]]:
            so_far[graph.head[arc]], way[graph.head[arc]] = so_far[graph.tail[arc]] + cost[arc], arc
    return so_far, way
