"""Flexible turning in the Composition Model: a variable for each other transition and each way to make it."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints, offsets
from railhorizon.scenarios.railway import Transition
from railhorizon.scenarios.railway.working_timetable import TransitionTable
from railhorizon.solver.arrays import Matrix, entries, nothing
from railhorizon.solver.constraints.turning_network import TurningNetwork
from railhorizon.solver.constraints.turning_options import Alternatives, Platforms
from railhorizon.solver.constraints.yard_capacity import Stabling
from railhorizon.solver.model.composition_model import CompositionModel, Extras, SideConstraints
from railhorizon.solver.model.halving import LinkKind, exchange_arcs
from railhorizon.solver.model.link_table import LinkTable
from railhorizon.solver.model.shunting import ShuntingRule
from railhorizon.solver.model.templates import link_arcs
from railhorizon.solver.objective.arc_costs import exchange_costs, move_costs
from railhorizon.solver.problem import Problem

NO_WAY = 1e7  # what an arrival pays to give up its turning with a train that no other departure can take


class TurningModel:
    def __init__(self, problem: Problem, others: Alternatives) -> None:
        self._problem, self.opened = problem, TurningNetwork.of(problem, others)
        self._pairs = [(old, new) for old, news in others.items() for new in news]
        self._timetable = self.opened.network.stage_table.timetable
        transitions = TransitionTable.of(self._timetable.table, (new for _, new in self._pairs))
        self._links = LinkTable.between(self._timetable, transitions.arriving, transitions.departing)
        ways = list(self._listed_ways())
        self._sizes = np.array([each.shape[1] for each in ways], dtype=np.int64)
        self._pair = np.repeat(np.arange(len(ways)), self._sizes)
        # For each variable: the arcs that give up the two turnings, and the shunting in between.
        listed = np.concatenate(ways, axis=1)
        self.ways: Ints = listed[:3]
        self._exchanged = listed[3]  # the units that are uncoupled before those of the move are coupled
        self._leaving, self._joining, self._move = self.ways
        self._variables = dict(zip((new for _, new in self._pairs), pairwise(offsets(self._sizes)), strict=True))

    @cached_property
    def model(self) -> CompositionModel:
        problem, network = self._problem, self.opened.network
        planned = {(each.arriving, each.departing) for each in problem.railway.timetable.transitions}
        weight = problem.weights.get("changed_turnings", 0.0)
        # The arcs pay for the change, so that the first duals see it. Going back to the plan earns that back.
        cost = network.graph.cost.copy()
        for each in self.opened.first_link:
            cost[self.opened.joining(each)] += weight * ((each.arriving, each.departing) in planned)
        restores = np.array([(new.arriving, new.departing) in planned for _, new in self._pairs])
        shunting = move_costs(problem, network.catalogue, self._timetable, self._links).at(self._pair, self._move)
        both = np.flatnonzero(self._exchanged)
        moved = np.array([self._pair[both], self._exchanged[both], -self._move[both]])
        shunting[both] = exchange_costs(problem, network.catalogue, self._timetable, self._links, moved)
        extras = Extras(shunting - weight * restores[self._pair], np.ones(len(self._pair)), self._changes)
        model = CompositionModel.of(network).with_costs(cost).with_extras(extras)
        return model.with_constraints(
            self._turning_needs_both_arcs(), self._every_arrival_is_turned(), self._platform_capacity()
        )

    @property
    def stabling(self) -> Stabling:
        network = self.opened.network
        moving, exchanging = np.flatnonzero(self._move), np.flatnonzero(self._exchanged)
        extra, move = np.append(moving, exchanging), np.append(self._move[moving], self._exchanged[exchanging])
        pair = self._pair[extra]
        links = self._links[pair]
        carriages = np.sign(move) * network.catalogue.carriages[np.abs(move)]
        time = np.where(move > 0, self._timetable.arrival[links.arriving], links.taken_at)
        return Stabling(extra, links.station, time, carriages, self.opened.passing)

    def chosen(self, extras: Floats) -> tuple[Transition, ...]:
        return tuple(self._pairs[pair][1] for pair in self._pair[extras[: len(self._pair)] > 0.5])

    def variables_of(self, new: Transition) -> tuple[Ints, Ints, Ints, Ints]:
        """The variables of one of the other transitions, each with its two arcs and its move."""
        own = np.arange(*self._variables[new])
        return own, self._leaving[own], self._joining[own], self._move[own]

    def duals(self, earned: Floats, prices: Floats) -> tuple[Floats, Floats]:
        """Those of the side constraints, if the joining arcs pay these `prices` and the ways have `earned` so much.

        Also for each way: how much less it earns than the best with the same leaving arc.
        """
        joins, turning, own = self._rows
        best = np.full(len(joins), -np.inf)
        np.maximum.at(best, own, earned)
        paid = best.copy()
        paid[joins] = -prices
        # No dual may be negative. Every way has one arc of each kind, so a shift from one to the other changes nothing.
        paid += np.where(joins, 1, -1) * prices.max(initial=0)
        turned = np.zeros(len(self.opened.first_link))
        np.maximum.at(turned, turning[~joins], np.where(np.isfinite(paid), -paid, NO_WAY)[~joins])
        on_arcs = np.maximum(paid + ~joins * turned[turning], 0)
        platforms = np.zeros(len(self.model.side_constraints.lower) - len(joins) - len(turned))
        return np.concatenate((on_arcs, turned, platforms)), best[own] - earned

    @cached_property
    def _rows(self) -> tuple[Flags, Ints, Ints]:
        """For each passing arc, in order: whether it joins, and its turning. For each way: its leaving arc's place."""
        passing, firsts = np.sort(self.opened.passing), np.array(list(self.opened.first_link.values()))
        links = self.opened.network.link_of(passing)
        return ~np.isin(links, firsts), np.searchsorted(firsts + 1, links), np.searchsorted(passing, self._leaving)

    def _listed_ways(self) -> Iterator[Ints]:
        opened, network = self.opened, self.opened.network
        for old, new in self._pairs:
            other = self._problem.timetable.before[new.departing]
            before, after = network.stages[opened.first_link[old] - 1], network.stages[opened.first_link[other] + 1]
            rule = ShuntingRule.at(self._problem.railway.stations[after.trips[0].origin])
            kind = LinkKind(network.catalogue, rule, before.options, before.mirrored[-1], new.reverses, after.options)
            arcs = link_arcs(*kind)
            arcs = arcs if new.shunting else arcs[:, arcs[2] == 0]
            ways = np.vstack((arcs, np.zeros(arcs.shape[1], np.int64)))
            if new.exchange:
                tail, head, uncoupled, coupled = exchange_arcs(kind)
                ways = np.hstack((ways, [tail, head, -coupled, uncoupled]))
            yield np.array([opened.leaving(old)[ways[0]], opened.joining(other)[ways[1]], *ways[2:]], dtype=np.int64)

    @property
    def _changes(self) -> Matrix:
        """The units that stay in the train are taken out of the inventory again, from arrival to departure."""
        network = self.opened.network
        _, arriving = network.effects(self._leaving)
        taken = network.graph.couple_slot[network.link_of(self._joining)]
        staying = arriving - network.catalogue.units[np.maximum(self._move, self._exchanged)]
        freed = network.graph.release_slot[network.link_of(self._leaving)]
        rows, kinds = np.nonzero(staying)
        types, shape = staying.shape[1], (len(staying), network.ledger.floor.size)
        units = staying[rows, kinds]
        at_departure = entries(units, rows, taken[rows] * types + kinds, shape)
        return at_departure - entries(units, rows, freed[rows] * types + kinds, shape)

    def _turning_needs_both_arcs(self) -> SideConstraints:
        """Another transition is made only if its arrival and its departure both give up their own."""
        passing, arcs = np.sort(self.opened.passing), len(self.opened.network.graph.cost)
        each, own = np.arange(len(self._pair)), np.arange(len(passing))
        needed = np.searchsorted(passing, np.append(self._leaving, self._joining))
        on_arcs = entries(np.ones(len(own)), own, passing, (len(own), arcs))
        on_extras = entries(-np.ones(len(needed)), needed, np.tile(each, 2), (len(own), len(each)))
        return SideConstraints(on_arcs, on_extras, np.zeros(len(own)))

    def _every_arrival_is_turned(self) -> SideConstraints:
        """An arrival that gives up its turning makes one of its other transitions."""
        network, passing, each = self.opened.network, np.sort(self.opened.passing), np.arange(len(self._pair))
        links = np.array(list(self.opened.first_link.values()))
        leaving = passing[np.isin(network.link_of(passing), links)]
        given_up, made = (np.searchsorted(links, network.link_of(arcs)) for arcs in (leaving, self._leaving))
        on_arcs = entries(-np.ones(len(leaving)), given_up, leaving, (len(links), len(network.graph.cost)))
        on_extras = entries(np.ones(len(each)), made, each, (len(links), len(each)))
        return SideConstraints(on_arcs, on_extras, np.zeros(len(links)))

    def _platform_capacity(self) -> SideConstraints:
        platforms = Platforms(self._problem)
        taken = [
            (more, moment, pair)
            for pair, (old, new) in enumerate(self._pairs)
            for moment, more in platforms.change(old, new).items()
        ]
        more, moments, pairs = np.array(taken, dtype=np.int64).reshape(-1, 3).T
        by_pair = entries(-more, moments, pairs, (len(platforms.room), len(self._pairs)))
        on_arcs = nothing(len(platforms.room), len(self.opened.network.graph.cost))
        return SideConstraints(on_arcs, by_pair[:, self._pair], -np.array(platforms.room, dtype=float))
