"""What each named unit could do if it had all arcs to itself: the least that its rules cost, and the way there."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.railway import NEVER
from railhorizon.scenarios.schema.unit_rules import Damage, KmLimit, UnitRule
from railhorizon.solver.arrays import Matrix, above, entries
from railhorizon.solver.branch_and_price.changes import NONE
from railhorizon.solver.branch_and_price.named_units import NamedUnit
from railhorizon.solver.branch_and_price.pricing import distances
from railhorizon.solver.branch_and_price.program import ProgramBuilder
from railhorizon.solver.branch_and_price.steps import Steps
from railhorizon.solver.branch_and_price.yards import Calendar
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.relaxation import Relaxation, relax
from railhorizon.solver.model.composition_model import CompositionModel, Extras

KM_PRICES = (1.0, 4.0, 16.0, 64.0, 256.0, 4096.0)  # tried in turn, until a way keeps within the limit
PULL = 5000.0  # on each arc of a way: more than a detour usually costs, and less than a cancellation


class UnitPath(NamedTuple):
    arcs: Ints
    steps: Ints
    standing: Matrix  # one row: the unit's changes to the inventories


class SingleUnitBound:
    def __init__(self, unit: NamedUnit, steps: Steps) -> None:
        self.unit, builder = unit, ProgramBuilder()
        self._drawn = unit.draw(builder, steps)
        self._steps, self._program = steps.only(self._drawn.own), builder.finished()
        self._km = np.zeros(len(self._program.cost))
        self._km[self._drawn.edges] = self._drawn.km
        self._limit = next((rule for rule in unit.rules if isinstance(rule, KmLimit)), None)

    @property
    def unavoidable(self) -> float:
        excess = self.unit.weight(self._limit) * self._least_excess if self._limit else 0.0
        return self._cheapest(self._program.cost)[0] + excess

    @property
    def out_of_reach(self) -> list[UnitRule]:
        unit, open_to_it = self.unit, self._program.upper[self._drawn.appointments] > 0
        found: list[UnitRule] = [rule for rule, can in zip(unit.appointments, open_to_it, strict=True) if not can]
        lone = np.zeros(len(self._km))
        lone[self._drawn.edges] = self._program.cost[self._drawn.edges]
        damages = [rule for rule in unit.rules if isinstance(rule, Damage)]
        found += [rule for rule in damages if unit.settled.breach(rule) or self._cheapest(lone)[0]]
        return found + ([self._limit] if self._limit and self._least_excess else [])

    def best_way(self, model: CompositionModel, reduced_costs: Floats, unit_values: Floats, taken: Ints) -> UnitPath:
        """The one that costs the least, by its rules and by these duals. Other units have `taken` some steps."""
        graph, drawn, steps = model.network.graph, self._drawn, self._steps
        own, through = np.flatnonzero(drawn.own), np.full(graph.node_start[-1], np.inf)
        np.minimum.at(through, graph.tail, reduced_costs)
        cost = self._program.cost.copy()
        # A unit that joins a train also pays for that train's reduced cost so far.
        so_far = np.where(steps.before == NONE, 0, np.nan_to_num(through[graph.tail[steps.arc]], posinf=0))
        cost[drawn.edges] += reduced_costs[steps.arc] - so_far + 5 * PULL * np.isin(own, taken)
        since, until = self._cells_of_waits(model)
        np.add.at(cost, drawn.waits, unit_values.ravel()[since] - unit_values.ravel()[until])
        for price in (0.0, *KM_PRICES):
            _, edges = self._cheapest(cost + price * self._km)
            if not self._limit or self.unit.settled.km + self._km[edges].sum() <= self._limit.km:
                break
        waits = np.isin(drawn.waits, edges) & (drawn.yards.times[drawn.wait_moments] >= self.unit.mended)
        cells = np.append(since[waits], until[waits])
        standing = entries(np.repeat([1, -1], waits.sum()), np.zeros_like(cells), cells, (1, model.cells))
        on_it = np.isin(drawn.edges, edges)
        return UnitPath(steps.arc[on_it], own[on_it], standing)

    def _cells_of_waits(self, model: CompositionModel) -> tuple[Ints, Ints]:
        """In the model's inventories: where each wait in a yard begins, and where it ends."""
        book, calendar, yards = model.network.ledger, Calendar(model.network), self._drawn.yards
        slots = np.searchsorted(
            book.slot_station * 2 * NEVER + book.slot_time, calendar.places(yards.moments) * 2 * NEVER + yards.times
        )
        cells = slots * len(calendar.types) + calendar.kinds(yards.moments)
        return cells[self._drawn.wait_moments], cells[self._drawn.wait_moments + 1]

    @cached_property
    def _least_excess(self) -> float:
        assert self._limit
        return max(float(np.ceil(self.unit.settled.km + self._cheapest(self._km)[0] - self._limit.km - 1e-6)), 0)

    def _cheapest(self, cost: Floats) -> tuple[float, list[int]]:
        graph = self._program.graph
        _, _, to_go, goes_by = distances(graph, cost)
        edges, node = [], graph.sources[0]
        while (edge := int(goes_by[node])) >= 0:
            edges.append(edge)
            node = graph.head[edge]
        return float(to_go[graph.sources[0]]), edges


def arcs_around(
    model: CompositionModel, units: list[SingleUnitBound], relaxation: Relaxation, deadline: Deadline
) -> Ints:
    """Each unit in turn takes its best way past those before it. Gives the arcs of the relaxation that follows them."""
    network, book = model.network, model.network.ledger
    cost, (_, unit_values), ways = network.graph.cost.copy(), model.priced(relaxation.duals), list[UnitPath]()
    for unit in units:
        taken = np.array([step for way in ways for step in way.steps], dtype=np.int64)
        ways.append(unit.best_way(model, model.with_costs(cost).reduced_costs(relaxation.duals), unit_values, taken))
        cost[ways[-1].arcs] = network.graph.cost[ways[-1].arcs] - PULL
    standing = above(*(way.standing for way in ways))
    floor = book.floor + model.levels(np.ones(len(ways)) @ standing).reshape(book.floor.shape).astype(np.int64)
    pulled = replace(model, network=replace(network, ledger=replace(book, floor=floor))).with_costs(cost)
    # The ways may well exclude each other, so a unit can be had back at a price.
    pulled = pulled.with_extras(Extras(np.full(len(ways), 5 * PULL), np.ones(len(ways)), standing))
    around = relax(pulled, relaxation.arcs, Relaxation.at(pulled, relaxation.duals), PULL / 50, deadline)
    return np.concatenate((around.arcs, around.paths))
