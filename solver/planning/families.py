"""One family for each line. Lines that pass units to each other form a group, and share their family."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import networkx as nx
import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.errors import NoPlan
from railhorizon.scenarios.railway import Line, Railway
from railhorizon.solver.arrays import entries, nothing, ranges
from railhorizon.solver.model.composition_model import CompositionModel, Extras, SideConstraints
from railhorizon.solver.model.compositions import EMPTY
from railhorizon.solver.model.graph import Network, Schedule
from railhorizon.solver.model.shortest_paths import cheapest_paths


def line_groups(railway: Railway) -> list[list[str]]:
    joined: nx.Graph[str] = nx.Graph()
    trips = railway.timetable.trips
    joined.add_nodes_from(trip.line for trip in trips.values())
    joined.add_edges_from(
        (trips[each.arriving].line, trips[each.departing].line) for each in railway.timetable.transitions
    )
    return [sorted(group) for group in nx.connected_components(joined)]


def with_shared_families(railway: Railway) -> Railway:
    """Passes each given family on to the other lines of its group."""
    lines = dict(railway.lines)
    for group in line_groups(railway):
        given = [lines[name] for name in group if name in lines and lines[name].family]
        for one, other in pairwise(given):
            if one.family != other.family:
                raise NoPlan(
                    f"line {one.id} is to run with {one.family} and line {other.id} with {other.family}, "
                    "but transitions pass units between them"
                )
        if given:
            lines |= {name: replace(lines.get(name, Line(name)), family=given[0].family) for name in group}
    return replace(railway, lines=lines)


@dataclass(frozen=True, eq=False)
class Families:
    """The choice for the groups that were given none. A chain's first arc tells its family."""

    network: Network

    @cached_property
    def chain_group(self) -> Ints:
        groups = line_groups(self.network.problem.railway)
        number = {line: each for each, group in enumerate(groups) for line in group}
        firsts = self.network.graph.chain_start[:-1].tolist()
        return np.array([number[self.network.stages[link].trips[0].line] for link in firsts], dtype=np.int64)

    @cached_property
    def running(self) -> Ints:
        """The chains that must run. One of empty runs alone may take any family, or stay at home."""
        firsts = self.network.graph.chain_start[:-1].tolist()
        return np.flatnonzero([EMPTY not in self.network.stages[link].options for link in firsts])

    @cached_property
    def _starts(self) -> tuple[Ints, Ints, Ints]:
        """The arcs by which chains start, with their chains and families."""
        graph = self.network.graph
        firsts = graph.chain_start[self.running]
        sizes = np.diff(graph.link_start)[firsts]
        arcs = ranges(graph.link_start[firsts], sizes)
        return arcs, np.repeat(self.running, sizes), self._family(arcs)

    @cached_property
    def costs(self) -> Floats:
        """Group x family: the least that its trains would cost; infinite if the family cannot run them."""
        groups, free = self.chain_group.max() + 1, np.zeros(self.network.ledger.floor.shape)
        totals = [
            cheapest_paths(self.network.graph, self.only(np.full(groups, family)), free)[0]
            for family in range(len(self.network.catalogue.families))
        ]
        return np.array([np.bincount(self.chain_group, each) for each in totals], dtype=float).T

    @cached_property
    def open_groups(self) -> Ints:
        several = np.flatnonzero(np.isfinite(self.costs).sum(axis=1) > 1)
        return np.intersect1d(several, self.chain_group[self.running])

    def only(self, chosen: Ints) -> Floats:
        """Arc costs that leave each group only its chosen family."""
        arcs, chains, families = self._starts
        cost = self.network.graph.cost.copy()
        cost[arcs[families != chosen[self.chain_group[chains]]]] = np.inf
        return cost

    def of(self, schedule: Schedule) -> Ints:
        chosen = np.zeros(len(self.costs), dtype=np.int64)
        chosen[self.chain_group[self.running]] = self._family(schedule[self.network.graph.chain_start[self.running]])
        return chosen

    def added_to(self, model: CompositionModel) -> CompositionModel:
        """Adds a variable for each open group and family."""
        arcs, chains, families = self._starts
        cost = self.network.graph.cost.copy()
        cost[arcs[np.isinf(self.costs[self.chain_group[chains], families])]] = np.inf
        first, count = len(model.extras.cost), len(self.open_groups) * self.costs.shape[1]
        model = model.with_costs(cost).with_extras(Extras(np.zeros(count), np.ones(count), nothing(count, model.cells)))
        return model.with_constraints(self._chains_follow_their_group(first), self._a_family_for_each_group(first))

    def _chains_follow_their_group(self, first_extra: int) -> SideConstraints:
        (arcs, chains, families), kinds = self._starts, self.costs.shape[1]
        undecided = self.running[np.isin(self.chain_group[self.running], self.open_groups)]
        own, rows = np.isin(chains, undecided), np.arange(len(undecided) * kinds)
        row = np.searchsorted(undecided, chains[own]) * kinds + families[own]
        group = np.searchsorted(self.open_groups, self.chain_group[undecided[rows // kinds]])
        on_arcs = entries(np.ones(len(row)), row, arcs[own], (len(rows), len(self.network.graph.cost)))
        shape = len(rows), first_extra + len(self.open_groups) * kinds
        on_extras = entries(-np.ones(len(rows)), rows, first_extra + group * kinds + rows % kinds, shape)
        return SideConstraints(on_arcs, on_extras, np.zeros(len(rows)))

    def _a_family_for_each_group(self, first_extra: int) -> SideConstraints:
        groups, kinds = len(self.open_groups), self.costs.shape[1]
        each = np.arange(groups * kinds)
        on_extras = entries(np.ones(len(each)), each // kinds, first_extra + each, (groups, first_extra + len(each)))
        return SideConstraints(nothing(groups, len(self.network.graph.cost)), on_extras, np.ones(groups))

    def extras(self, schedule: Schedule) -> Floats:
        return np.asarray(np.eye(self.costs.shape[1])[self.of(schedule)[self.open_groups]].ravel())

    def _family(self, arcs: Ints) -> Ints:
        return self.network.catalogue.family[self.network.node_composition[self.network.graph.head[arcs]]]
