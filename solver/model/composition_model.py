"""The Composition Model: a path through each chain, such that no inventory runs short."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.solver.arrays import Matrix, above, entries, nothing, widened
from railhorizon.solver.model.graph import Network, Schedule
from railhorizon.solver.model.shortest_paths import cheapest_paths, reduced_costs


class Extras(NamedTuple):
    """Integer variables besides the arcs, from 0 up to `upper`."""

    cost: Floats
    upper: Floats
    changes: Matrix  # variable x cell: the units that it adds to an inventory; a cell is a slot and a type


class SideConstraints(NamedTuple):
    """Rows besides the inventories: `arcs @ x + extras @ y >= lower`."""

    arcs: Matrix
    extras: Matrix
    lower: Floats

    @classmethod
    def on_arcs(cls, matrix: Matrix, lower: Floats) -> "SideConstraints":
        return cls(matrix, nothing(len(lower), 0), lower)


class Answer(NamedTuple):
    schedule: Schedule
    extras: Floats
    cost: float


@dataclass(frozen=True, eq=False)
class CompositionModel:
    """Duals are one vector: first one for each cell's level, then one for each side constraint."""

    network: Network
    extras: Extras
    side_constraints: SideConstraints

    @classmethod
    def of(cls, network: Network) -> "CompositionModel":
        extras = Extras(np.zeros(0), np.zeros(0), nothing(0, network.ledger.floor.size))
        side_constraints = SideConstraints.on_arcs(nothing(0, len(network.graph.cost)), np.zeros(0))
        return cls(network, extras, side_constraints)

    def with_extras(self, more: Extras) -> "CompositionModel":
        (cost, upper, changes), side = self.extras, self.side_constraints
        extras = Extras(np.append(cost, more.cost), np.append(upper, more.upper), above(changes, more.changes))
        return replace(
            self, extras=extras, side_constraints=side._replace(extras=widened(side.extras, len(extras.cost)))
        )

    def with_constraints(self, *families: SideConstraints) -> "CompositionModel":
        arcs, extras, lower = zip(self.side_constraints, *families, strict=True)
        on_extras = above(*(widened(each, len(self.extras.cost)) for each in extras))
        return replace(self, side_constraints=SideConstraints(above(*arcs), on_extras, np.concatenate(lower)))

    def with_costs(self, cost: Floats) -> "CompositionModel":
        """An arc of infinite cost is left out."""
        return replace(self, network=replace(self.network, graph=self.network.graph._replace(cost=cost)))

    def answer(self, schedule: Schedule, extras: Floats | None = None) -> Answer:
        """A schedule with its cost, which is infinite if units run short or a side constraint is broken."""
        extras = np.zeros(len(self.extras.cost)) if extras is None else extras
        book = self.network.ledger
        surplus = self.network.surplus(schedule) + self.levels(extras @ self.extras.changes).reshape(book.floor.shape)
        off_balances = book.off_balance_cost(surplus)
        surplus[book.last_slot] = 0
        activity = self.side_constraints.arcs[:, schedule].sum(axis=1) + self.side_constraints.extras @ extras
        if surplus.min(initial=0) < 0 or (activity < self.side_constraints.lower - 1e-6).any():
            return Answer(schedule, extras, np.inf)
        cost = self.network.graph.cost[schedule].sum() + self.extras.cost @ extras + off_balances
        return Answer(schedule, extras, float(cost))

    @property
    def cells(self) -> int:
        return self.network.ledger.floor.size

    @cached_property
    def lower(self) -> Floats:
        return np.concatenate((self.network.ledger.floor.ravel(), self.side_constraints.lower))

    @cached_property
    def dual_range(self) -> tuple[Floats, Floats]:
        """A shortage has no limit on its dual. An off-balance, either way, costs its weight."""
        book = self.network.ledger
        lowest, highest = np.zeros(len(self.lower)), np.full(len(self.lower), np.inf)
        lowest[: self.cells].reshape(book.floor.shape)[book.last_slot] = -book.balance_weight
        highest[: self.cells].reshape(book.floor.shape)[book.last_slot] = book.balance_weight
        return lowest, highest

    def changes(self, arcs: Ints) -> Matrix:
        """Arc x cell: the units that each adds to an inventory."""
        slots, units = self.network.effects(arcs)
        rows, types = np.nonzero(units)
        cells = slots[rows] * units.shape[1] + types
        return entries(units[rows, types], rows, cells, (len(arcs), self.cells))

    def levels(self, changes: Floats) -> Floats:
        book = self.network.ledger
        return book.levels(changes.reshape(book.floor.shape)).ravel()

    def priced(self, duals: Floats) -> tuple[Floats, Floats]:
        """The arcs' costs less what they earn on side constraints, and the value of a unit from each slot on."""
        book, cost = self.network.ledger, self.network.graph.cost
        if self.side_constraints.arcs.nnz:
            cost = cost - duals[self.cells :] @ self.side_constraints.arcs
        return cost, book.unit_values(duals[: self.cells].reshape(book.floor.shape))

    def relax(self, duals: Floats) -> tuple[float, Schedule]:
        """A true lower bound for any duals in their range (the Lagrangian bound), and the paths that give it."""
        cost, unit_values = self.priced(duals)
        totals, schedule = cheapest_paths(self.network.graph, cost, unit_values)
        bound = totals.sum() + (duals * self.lower).sum()
        if len(self.extras.cost):
            earned = self.extras.changes @ unit_values.ravel() + duals[self.cells :] @ self.side_constraints.extras
            bound += (np.minimum(self.extras.cost - earned, 0) * self.extras.upper).sum()
        return float(bound), schedule

    def reduced_costs(self, duals: Floats) -> Floats:
        """For each arc: a schedule that uses it costs at least this much more than the bound of these duals."""
        return reduced_costs(self.network.graph, *self.priced(duals))
