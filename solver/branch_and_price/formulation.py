"""The path model on a chosen set of arcs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.schema.unit_rules import KmLimit
from railhorizon.solver.branch_and_price.changes import NONE, Runs, changes_of
from railhorizon.solver.branch_and_price.compositions import add_compositions
from railhorizon.solver.branch_and_price.named_units import PRIORITY, NamedUnit, Ride, UnitEdges
from railhorizon.solver.branch_and_price.program import ProgramBuilder
from railhorizon.solver.branch_and_price.steps import Steps, steps_of
from railhorizon.solver.branch_and_price.unit_paths import UnitPaths
from railhorizon.solver.branch_and_price.yards import YardNodes
from railhorizon.solver.constraints.flexible_turning import TurningModel
from railhorizon.solver.model.composition_model import Answer, CompositionModel
from railhorizon.solver.model.graph import Schedule


@dataclass(frozen=True, eq=False)
class Task:
    """Paths take the place of the model's inventories, and of whatever its extras do to those."""

    model: CompositionModel
    priorities: Floats  # of the extras, in branching
    answer: Callable[[Schedule, Floats], Answer]  # what a schedule with these extras really costs
    runs: Runs
    flexible: TurningModel | None = None
    named: Sequence[NamedUnit] = ()


class Found(NamedTuple):
    answer: Answer
    rides: Mapping[str, list[Ride]] = {}  # of the named units, from now on
    penalty: float = 0.0  # for their rules

    @property
    def cost(self) -> float:
        return self.answer.cost + self.penalty


class Formulation:
    """`arcs` is sorted, and each lies on a whole path of them."""

    def __init__(self, task: Task, arcs: Ints) -> None:
        self._task, network, builder = task, task.model.network, ProgramBuilder()
        changes, priorities = changes_of(network, arcs, task.flexible), task.priorities.copy()
        if task.flexible:
            turnings = np.arange(len(task.flexible.ways[0]))
            priorities[np.setdiff1d(turnings, changes.variable - len(network.graph.cost))] = -1
        self._chosen = add_compositions(builder, task.model, arcs, priorities)
        units = UnitPaths(builder, network, self._chosen, changes, task.runs)
        yards, spare = units.add([each.moments for each in task.named])
        self._drawn: list[UnitEdges] = []
        if task.named:
            assert network.problem.fleet
            self._steps = steps_of(network, network.problem.fleet, arcs)
            places = self._one_unit_in_each_place(builder, self._steps)
            for unit in task.named:
                self._drawn.append(drawn := unit.draw(builder, self._steps, yards.moments))
                builder.on_edges(places[drawn.own], drawn.edges, -1)
                _stands_among_the_spare(builder, unit, drawn, yards, spare)
                _within_its_kilometres(builder, unit, drawn)
        self.program, self._value = builder.finished().contracted()

    def choices_outside(self, arcs: Ints) -> Ints:
        """Those that a schedule on these arcs cannot make."""
        choice = self._chosen.choice
        return np.setdiff1d(choice[self._chosen.arcs], choice[np.intersect1d(arcs, self._chosen.arcs)])

    def found(self, values: Floats) -> Found:
        task, network = self._task, self._task.model.network
        taken = np.where(self._chosen.choice == NONE, 0, np.round(values[self._chosen.choice]))
        schedule, extras = np.flatnonzero(taken[: len(network.graph.cost)]), taken[len(network.graph.cost) :]
        rides = {}
        for unit, drawn in zip(task.named, self._drawn, strict=True):
            steps = self._steps.only(drawn.own)
            value = self._value[drawn.edges]
            steps = steps.only((value != NONE) & (values[value] > 0.5) & (steps.after != NONE))
            sizes = network.catalogue.size[network.node_composition[network.graph.head[steps.arc]]]
            own = map(Ride, steps.link.tolist(), steps.after.tolist(), sizes.tolist())
            rides[unit.name] = sorted(own, key=lambda ride: (task.runs.departure[ride.stage], ride.stage))
        return Found(task.answer(schedule, extras), rides, sum(unit.penalty(rides[unit.name]) for unit in task.named))

    def _one_unit_in_each_place(self, builder: ProgramBuilder, steps: Steps) -> Ints:
        """A row for each step. Where an arc can shunt on either side, all its units agree on one."""
        rows, choice = builder.rows(np.zeros(len(steps.arc)), delayed=True), self._chosen.choice[steps.arc]
        whole = ~(steps.either & steps.front)
        builder.on_choices(rows[whole], choice[whole])
        arcs, side = np.unique(steps.arc[steps.either], return_inverse=True)
        at_front = builder.choices(np.zeros(len(arcs)), 0, 1, 2 * PRIORITY)
        builder.on_choices(rows[steps.either], at_front[side], np.where(steps.front[steps.either], 1, -1))
        within = builder.rows(np.zeros(len(arcs)), delayed=True)
        builder.on_choices(within, self._chosen.choice[arcs])
        builder.on_choices(within, at_front, -1)
        return rows


def _stands_among_the_spare(
    builder: ProgramBuilder, unit: NamedUnit, drawn: UnitEdges, yards: YardNodes, spare: Ints
) -> None:
    """While it is out of order, a withdrawal counts it already."""
    usable = drawn.yards.times[drawn.wait_moments] >= unit.mended
    moments = drawn.yards.moments[drawn.wait_moments[usable]]
    builder.on_edges(spare[np.searchsorted(yards.moments, moments)], drawn.waits[usable], -1)


def _within_its_kilometres(builder: ProgramBuilder, unit: NamedUnit, drawn: UnitEdges) -> None:
    for rule in unit.rules:
        if isinstance(rule, KmLimit):
            row = builder.rows([unit.settled.km - rule.km - 1e-6])
            builder.on_choices(row, builder.choices([unit.weight(rule)], 0, np.inf, PRIORITY / 100))
            builder.on_edges(row, drawn.edges, -drawn.km)
