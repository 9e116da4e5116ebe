"""The Composition Model on a chosen set of arcs, boiled down to the choices that are left."""

from dataclasses import dataclass

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.solver.arrays import Matrix, above, beside
from railhorizon.solver.backends.program import LinearProgram, Rows
from railhorizon.solver.constraints.flow_conservation import ArcRuns, flow_conservation
from railhorizon.solver.constraints.inventory import (
    InventoryLevels,
    end_of_day_balance,
    nonnegative_inventory,
)
from railhorizon.solver.model.composition_model import CompositionModel, Extras, SideConstraints
from railhorizon.solver.model.graph import Schedule

MANY_EXTRAS = 5000  # SCIP itself is quick to drop those of fewer


@dataclass(frozen=True)
class Reduced:
    """The program's first variables are runs: arcs that follow each other with no choice between them."""

    program: LinearProgram
    settled: Ints  # arcs that are the only one of their link
    runs: Matrix  # run x entry of `arcs`
    arcs: Ints
    possible: Flags  # the model's extras that come next

    def schedule(self, values: Floats) -> Schedule:
        chosen = self.arcs[values[: self.runs.shape[0]] @ self.runs > 0.5]
        return np.sort(np.concatenate((self.settled, chosen)))

    def extras(self, values: Floats) -> Floats:
        extras = np.zeros(len(self.possible))
        extras[self.possible] = np.round(values[self.program.integer][self.runs.shape[0] :])
        return extras


def reduce(model: CompositionModel, chosen: Ints) -> Reduced:
    """`chosen` is sorted, and each of its arcs lies on a whole path of chosen arcs."""
    model, possible = _with_possible_extras(model, chosen)
    graph, book = model.network.graph, model.network.ledger
    links = model.network.link_of(chosen)
    only = np.bincount(links)[links] == 1
    settled, arcs = chosen[only], chosen[~only]
    runs = ArcRuns(graph, arcs, links[~only])
    upper = np.append(np.ones(runs.count), model.extras.upper)
    changes = above(runs.by_arc @ model.changes(arcs), model.extras.changes)
    needed = model.lower[: model.cells] - model.levels(np.ones(len(settled)) @ model.changes(settled))
    inventory = InventoryLevels(book, changes, upper, needed)
    off_balances = 2 * len(inventory.nights)
    width = len(upper) + off_balances
    constraints = Rows.stacked(
        width,
        flow_conservation(runs),
        nonnegative_inventory(inventory),
        end_of_day_balance(inventory),
        _side_constraints(model.side_constraints, settled, arcs, runs),
    )
    program = LinearProgram(
        constant=graph.cost[settled].sum() + book.balance_weight * inventory.settled_off_balances,
        cost=np.concatenate(
            (runs.by_arc @ graph.cost[arcs], model.extras.cost, np.full(off_balances, book.balance_weight))
        ),
        upper=np.append(upper, np.full(off_balances, np.inf)),
        integer=np.arange(width) < len(upper),
        rows=constraints,
    )
    return Reduced(program, settled, runs.by_arc, arcs, possible)


def _with_possible_extras(model: CompositionModel, chosen: Ints) -> tuple[CompositionModel, Flags]:
    """Without those that need an arc which is not chosen, as most ways to turn do, and without the rows left idle."""
    side, possible = model.side_constraints, np.ones(len(model.extras.cost), dtype=bool)
    if len(possible) < MANY_EXTRAS:
        return model, possible
    on_arcs = side.arcs[:, chosen]
    barring = (on_arcs.maximum(0).sum(axis=1) + side.extras.maximum(0).sum(axis=1) == 0) & (side.lower >= 0)
    possible[side.extras[barring].nonzero()[1]] = False
    on_extras = side.extras[:, possible]
    rows = (on_arcs.minimum(0).sum(axis=1) + on_extras.minimum(0).sum(axis=1) < 0) | (side.lower > 0)
    extras = Extras._make(each[possible] for each in model.extras)
    side = SideConstraints(side.arcs[rows], on_extras[rows], side.lower[rows])
    return CompositionModel(model.network, extras, side), possible


def _side_constraints(given: SideConstraints, settled: Ints, arcs: Ints, runs: ArcRuns) -> Rows:
    matrix = beside(given.arcs[:, arcs] @ runs.by_arc.T, given.extras)
    return Rows.at_least(matrix, given.lower - given.arcs[:, settled] @ np.ones(len(settled)))
