"""A unit that has rules of its own: its path from where it is now, place by place through the trains."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.railway import NEVER
from railhorizon.scenarios.schema.unit_rules import Damage, Maintenance, UnitRule
from railhorizon.solver.branch_and_price.changes import NONE, Runs
from railhorizon.solver.branch_and_price.program import ProgramBuilder
from railhorizon.solver.branch_and_price.steps import Steps
from railhorizon.solver.branch_and_price.yards import Calendar, YardNodes
from railhorizon.solver.model.graph import Network
from railhorizon.solver.model.inventory import morning_places
from railhorizon.solver.model.stages import Stage
from railhorizon.solver.objective.unit_rules import TERMS, Duty

PRIORITY = 0.1  # in branching: after the compositions


class Ride(NamedTuple):
    stage: int
    place: int
    units: int  # in the train


class UnitEdges(NamedTuple):
    """One unit's part of a program."""

    own: np.ndarray  # for each step: is it of this unit's type, and open to it?
    edges: Ints  # one for each of those
    km: Floats
    yards: YardNodes
    waits: Ints  # the edges on which it stands in a yard, once for each moment that they span
    wait_moments: Ints  # the places of those moments in `yards`
    appointments: Ints  # an edge for each that is open


class NamedUnit:
    def __init__(self, network: Network, name: str, calendar: Calendar, runs: Runs) -> None:
        problem = network.problem
        assert problem.fleet
        self.name, self._network, self._calendar, self._runs, self._fleet = name, network, calendar, runs, problem.fleet
        self._home, self._type = morning_places(problem.railway)[name]
        self.rules = [
            rule
            for rule in problem.fleet.rules
            if rule.unit == name and not (isinstance(rule, Maintenance) and rule.by > problem.window_end)
        ]
        self.mended = problem.fleet.out_of_order.get(name, 0)
        # It cannot leave its train before the next chance to shunt, so the rest of that stage is settled too.
        self._past = [
            Ride(number, consist.index(name), len(consist))
            for number, stage in enumerate(network.stages)
            if stage.trips and name in (consist := self._fleet.consists.get(stage.trips[0].id, ()))
        ]
        self._past.sort(key=lambda ride: runs.departure[ride.stage])
        self.settled = self._duty([])

    def penalty(self, coming: list[Ride]) -> float:
        duty = self._duty(coming)
        return sum(self.weight(rule) * duty.breach(rule) for rule in self.rules)

    def broken(self, coming: list[Ride]) -> list[UnitRule]:
        return list(filter(self._duty(coming).breach, self.rules))

    def places(self, coming: list[Ride]) -> dict[str, int]:
        """By trip, in the whole day."""
        return {
            trip.id: units - 1 - place if mirrored else place
            for stage, place, units in self._past + coming
            for trip, mirrored in zip(
                self._network.stages[stage].trips, self._network.stages[stage].mirrored, strict=True
            )
        }

    def weight(self, rule: UnitRule) -> float:
        return self._network.problem.weights[TERMS[type(rule)]]

    @cached_property
    def appointments(self) -> list[Maintenance]:
        """Those that it has not yet kept to their end."""
        wanted = (rule for rule in self.rules if isinstance(rule, Maintenance))
        return [rule for rule in wanted if not ((stay := self.settled.stay_for(rule)) and stay.departure is not None)]

    @property
    def moments(self) -> Ints:
        """Those that its rules and its start add to the yards."""
        everywhere = [self._moment(station, self.mended) for station in self._calendar.stations]
        return np.array(
            [*([] if self._standing is None else [self._standing]), *everywhere, *np.ravel(list(self._spans()))],
            np.int64,
        )

    def draw(self, builder: ProgramBuilder, steps: Steps, moments: Ints | None = None) -> UnitEdges:
        """Its edges cost what its rules do, except for a limit on its kilometres. Its yards have these moments."""
        network, calendar, runs, kind = self._network, self._calendar, self._runs, self._calendar.types[self._type]
        own = (steps.kind == kind) & ((steps.before != NONE) | (runs.departure[steps.link] >= self.mended))
        arc, link, _, _, _, before, after = steps.only(own)
        beyond = (after == NONE) & (network.graph.move[arc] == 0)  # the train runs on after the window
        taken = calendar.moments(calendar.origin[link], kind, runs.departure[link])[before == NONE]
        freed = calendar.moments(calendar.destination[link - 1], kind, runs.free[link - 1])[(after == NONE) & ~beyond]
        given = [taken, freed, self.moments] if moments is None else [moments[calendar.kinds(moments) == kind]]
        yards = YardNodes(builder, given, PRIORITY)

        width = int(network.catalogue.size.max()) + 1
        aboard = [self._start_aboard(width)] if self._standing is None else []
        seats = np.concatenate(
            (network.graph.tail[arc] * width + before, network.graph.head[arc] * width + after, aboard)
        )
        distinct, seat = np.unique(seats, return_inverse=True)
        tail, head, start = np.split(builder.nodes(np.zeros(len(distinct)))[seat], [len(arc), 2 * len(arc)])
        tail[before == NONE], head[(after == NONE) & ~beyond] = yards.nodes(taken), yards.nodes(freed)
        head[beyond] = builder.nodes([True])
        alone = network.catalogue.size[network.node_composition[network.graph.head[arc]]] == 1
        edges = builder.edges(tail, head, self._lone_costs[link] * (alone & (after != NONE)), PRIORITY)

        first, last = np.array(list(self._spans()), dtype=np.int64).reshape(-1, 2).T
        rewards = np.array([self.weight(rule) for rule in self.appointments])
        kept = builder.edges(yards.nodes(first), yards.nodes(last), -rewards, PRIORITY)
        past = sum(self.weight(rule) * self.settled.breach(rule) for rule in self.rules if isinstance(rule, Damage))
        builder.start(
            start if self._standing is None else yards.nodes([self._standing]), 1, rewards.sum() + past, PRIORITY
        )
        spanned, number = yards.during(first, last)
        waits, at = np.append(yards.waiting[yards.days], kept[number]), np.append(yards.days, spanned)
        km = np.array([sum(trip.km for trip in stage.trips) for stage in network.stages])[link] * (after != NONE)
        return UnitEdges(own, edges, km, yards, waits, at, kept)

    def _duty(self, coming: list[Ride]) -> Duty:
        trips = [(trip, ride.units) for ride in self._past + coming for trip in self._network.stages[ride.stage].trips]
        alone = [trip for trip, units in trips if units == 1]
        return Duty(self._network.problem.timetable, self._home, [trip for trip, _ in trips], alone)

    def _moment(self, station: str, time: int) -> int:
        return self._calendar.moment(station, self._type, time)

    def _spans(self) -> Iterator[tuple[int, int]]:
        """Yards count from when a unit is free, and an appointment from its arrival."""
        for rule in self.appointments:
            free = rule.by + self._network.problem.railway.stations[rule.station].shunt_seconds
            yield self._moment(rule.station, min(free, NEVER - 1)), self._moment(rule.station, rule.until)

    @cached_property
    def _standing(self) -> int | None:
        """The moment since when it is in a yard; None if it may still go on with its train."""
        if not self._past:
            return self._moment(self._home, 0)
        stage = self._past[-1].stage
        link = self._network.links[stage + 1]
        if link.departing and link.departing.id not in self._fleet.consists:
            return None
        return self._moment(link.station, self._runs.free[stage])

    def _start_aboard(self, width: int) -> int:
        stage, place, _ = self._past[-1]
        graph = self._network.graph
        return int(graph.tail[graph.link_start[stage + 1]]) * width + place

    @cached_property
    def _lone_costs(self) -> Floats:
        """Of each stage, if it runs that alone."""

        def cost(stage: Stage, rule: Damage) -> float:
            return self.weight(rule) * sum(rule.at <= trip.departure < rule.until for trip in stage.trips)

        damages = [rule for rule in self.rules if isinstance(rule, Damage)]
        return np.array([sum(cost(stage, rule) for rule in damages) for stage in self._network.stages], dtype=float)
