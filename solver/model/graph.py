"""A problem as flat arrays: for each chain a layered graph of compositions, tied to the others by the inventories.

A node is a stage with one of its compositions; each chain also has a first and a last node without trips. An arc is
one way to get over a link, and carries the cost of that shunting and of the stage that follows. A schedule is an array
with one arc for each link.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.railway import Circulation, Composition
from railhorizon.scenarios.railway.clock import NEVER
from railhorizon.solver.arrays import Flags, Floats, Indexes, Ints, offsets
from railhorizon.solver.model.compositions import EMPTY, Catalogue, catalogue
from railhorizon.solver.model.ledger import Ledger, ledger
from railhorizon.solver.model.planned import decided_at, reference, turned_into
from railhorizon.solver.model.shunting import Link, ShuntingRule
from railhorizon.solver.model.stages import Chain, Stage, chains
from railhorizon.solver.model.templates import link_arcs, open_end_arcs
from railhorizon.solver.objective.expected_loads import chance_costs
from railhorizon.solver.objective.instructions import Demands, as_cancellations
from railhorizon.solver.objective.terms import CompositionFacts, Shunts, shunting_costs, trip_costs
from railhorizon.solver.problem import Problem

Schedule = Ints


class Graph(NamedTuple):
    """All that the compiled loops need. Arcs are sorted by link, then by tail; links by chain, then by time."""

    chain_start: Ints  # the first link of each chain
    link_start: Ints  # the first arc of each link
    node_start: Ints  # the first node before each link; those after link `l` of chain `c` begin at entry `l + c + 1`
    tail: Indexes
    head: Indexes
    move: Indexes  # 0, the composition that is uncoupled, or minus the one that is coupled
    cost: Floats
    couple_slot: Ints
    release_slot: Ints
    without_rear: Ints
    rear_type: Ints
    units: Ints


@dataclass(frozen=True, eq=False)
class Network:
    problem: Problem
    catalogue: Catalogue
    links: list[Link]
    stages: list[Stage]  # the stage after each link; at a chain's end, one without trips
    node_composition: Ints
    graph: Graph
    ledger: Ledger

    @cached_property
    def link_chain(self) -> Ints:
        return np.repeat(np.arange(len(self.graph.chain_start) - 1), np.diff(self.graph.chain_start))

    @cached_property
    def stage_trips(self) -> Ints:
        """How many trips of each stage are cancelled if it gets no units."""
        return np.array([sum([not trip.empty for trip in stage.trips]) for stage in self.stages], dtype=np.int64)

    def link_of(self, arcs: Ints) -> Ints:
        return np.searchsorted(self.graph.link_start, arcs, side="right") - 1

    def cancelled(self, arcs: Ints) -> Ints:
        """How many trips each arc leaves without units. A disobeyed instruction counts as many."""
        trips = self.stage_trips[self.link_of(arcs)] * (self.node_composition[self.graph.head[arcs]] == EMPTY)
        if self.problem.instructions:
            trips += as_cancellations(self.problem.weights) * self.demands.disobeyed(*self.changes_of(arcs))
        return np.asarray(trips)

    @cached_property
    def demands(self) -> Demands:
        return Demands(self.problem, self.catalogue, self.links, self.stages)

    def changes_of(self, arcs: Ints) -> tuple[Ints, Ints, Ints, Indexes]:
        """For each arc: its link, the compositions of the stages before and after it, and its move."""
        graph, composition = self.graph, self.node_composition
        return self.link_of(arcs), composition[graph.tail[arcs]], composition[graph.head[arcs]], graph.move[arcs]

    def effects(self, arcs: Ints) -> tuple[Ints, Ints]:
        """For each arc: its slot, and the units of each type that it adds to the inventory there."""
        links, moves = self.link_of(arcs), self.graph.move[arcs]
        slots = np.where(moves > 0, self.graph.release_slot[links], self.graph.couple_slot[links])
        return slots, self.catalogue.units[np.abs(moves)] * np.sign(moves)[:, None]

    def surplus(self, schedule: Schedule) -> Floats:
        """Slot x type: the units to spare; in a station's last slot, the off-balance."""
        changes = np.zeros(self.ledger.floor.shape)
        np.add.at(changes, *self.effects(schedule[self.graph.move[schedule] != 0]))
        return self.ledger.levels(changes) - self.ledger.floor

    def circulation(self, schedule: Schedule) -> dict[str, Composition]:
        named = self.catalogue.compositions
        chosen = self.node_composition[self.graph.head[schedule]].tolist()
        return {
            trip.id: named[number][::-1] if mirrored else named[number]
            for stage, number in zip(self.stages, chosen, strict=True)
            for trip, mirrored in zip(stage.trips, stage.mirrored, strict=True)
        }

    def keeps_to(self, circulation: Circulation) -> Flags:
        """For each arc: does the stage after it run as in this circulation, or does that leave it open?"""
        numbers = self.catalogue.numbers
        wanted = np.array(
            [numbers.get(circulation.get(each.trips[0].id, ("",)), -1) if each.trips else -1 for each in self.stages],
            dtype=np.int64,
        )
        of_arc = np.repeat(wanted, np.diff(self.graph.link_start))
        return np.asarray((of_arc < 0) | (of_arc == self.node_composition[self.graph.head]))


def build_network(problem: Problem) -> Network:
    known = catalogue(problem.railway, problem.timetable)
    found = chains(problem, known)
    return network_of(problem, known, found, link_templates(problem, known, found))


def network_of(problem: Problem, known: Catalogue, found: list[Chain], templates: list[Indexes]) -> Network:
    """`templates` has the arcs of each link, chain by chain."""
    links = [link for chain in found for link in chain.links]
    no_trips = Stage()
    stages = [stage for chain in found for stage in (*chain.stages, no_trips)]
    layers = [stage for chain in found for stage in (no_trips, *chain.stages, no_trips)]
    node_start = offsets(np.array([len(stage.options) for stage in layers], dtype=np.int64))
    node_composition = np.array([number for stage in layers for number in stage.options], dtype=np.int64)
    chain_start = offsets(np.array([len(chain.links) for chain in found], dtype=np.int64))

    sizes = np.array([each.shape[1] for each in templates], dtype=np.int64)
    tail, head, move = np.concatenate([np.empty((3, 0), np.int32), *templates], axis=1)
    layer_before = np.arange(len(links)) + np.repeat(np.arange(len(found)), np.diff(chain_start))
    tail = tail + np.repeat(node_start[layer_before].astype(np.int32), sizes)
    head = head + np.repeat(node_start[layer_before + 1].astype(np.int32), sizes)

    node_cost = _stage_costs(problem, known, layers)[
        np.repeat(np.arange(len(layers)), np.diff(node_start)), node_composition
    ]
    cost = node_cost[head] + move_costs(problem, known, links, sizes, move)
    book = ledger(problem, links)
    graph = Graph(
        chain_start,
        offsets(sizes),
        node_start,
        tail,
        head,
        np.ascontiguousarray(move),
        cost,
        book.couple_slot,
        book.release_slot,
        known.without_rear,
        known.rear_type,
        known.units,
    )
    network = Network(problem, known, links, stages, node_composition, graph, book)
    if problem.instructions:
        cost += network.demands.costs(*network.changes_of(np.arange(len(cost))))
    return network


def link_templates(problem: Problem, known: Catalogue, found: list[Chain]) -> list[Indexes]:
    rules = {name: ShuntingRule.at(station) for name, station in problem.railway.stations.items()}
    templates = []
    for chain in found:
        before: tuple[int, ...] = (EMPTY,)
        mirrored = False
        for link, stage in zip(chain.links, chain.stages, strict=False):
            templates.append(
                link_arcs(known, rules[link.station].on(link), before, mirrored, link.reverses, stage.options)
            )
            before, mirrored = stage.options, stage.mirrored[-1]
        if chain.runs_on:
            templates.append(open_end_arcs(len(before)))
        else:
            templates.append(link_arcs(known, rules[chain.links[-1].station], before, mirrored, False, (EMPTY,)))
    return templates


def _stage_costs(problem: Problem, known: Catalogue, stages: list[Stage]) -> Floats:
    """Stage x composition."""
    turned = turned_into(problem.railway, problem.timetable) if problem.weights.get("changed_turnings") else set()
    listed = [trip for stage in stages for trip in stage.trips]
    trips = reference(problem.railway).trips(known, listed, problem.loads, turned)
    costs = trip_costs(problem.weights, trips, CompositionFacts.of(known, np.arange(len(known.compositions))))
    if problem.chances:
        costs += chance_costs(problem, known, listed)
    mirrored = np.array([each for stage in stages for each in stage.mirrored], dtype=bool)
    costs[mirrored] = costs[mirrored][:, known.mirror]
    sizes = np.array([len(stage.trips) for stage in stages], dtype=np.int64)
    by_stage = np.zeros((len(stages), len(known.compositions)))
    if len(costs):
        by_stage[sizes > 0] = np.add.reduceat(costs, offsets(sizes[sizes > 0])[:-1], axis=0)
    return by_stage


def move_costs(problem: Problem, known: Catalogue, links: list[Link], sizes: Ints, move: Indexes) -> Floats:
    moves = np.arange(1 - len(known.compositions), len(known.compositions))
    planned = (each[:, None] for each in reference(problem.railway).shunting(known, links))
    by_link = shunting_costs(problem.weights, Shunts.of(known, moves, *planned))
    if problem.window_end < NEVER or problem.timetable.whole_forks:
        by_link[[link.hands_over or decided_at(link) > problem.window_end for link in links]] = 0
    return np.asarray(by_link.ravel()[np.repeat(np.arange(len(links)) * len(moves) - moves[0], sizes) + move])
