"""The Composition Model on a chosen set of arcs, boiled down to the choices that are left."""

from dataclasses import dataclass

import numpy as np

from railhorizon.solver.arrays import Flags, Floats, Ints, Matrix, above, beside, entries, widened
from railhorizon.solver.constraints.inventory import inventory_rows
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.graph import Schedule


@dataclass(frozen=True)
class LinearProgram:
    """Minimise `constant + cost @ x` with `least <= rows @ x <= most` and `0 <= x <= upper`."""

    constant: float
    cost: Floats
    upper: Floats
    whole: Flags
    rows: Matrix
    least: Floats
    most: Floats


@dataclass(frozen=True)
class Reduced:
    """The program's first variables are runs: arcs that follow each other with no choice between them."""

    program: LinearProgram
    settled: Ints  # arcs that are the only one of their link
    runs: Matrix  # run x entry of `arcs`
    arcs: Ints

    def schedule(self, values: Floats) -> Schedule:
        chosen = self.arcs[values[: self.runs.shape[0]] @ self.runs > 0.5]
        return np.sort(np.concatenate((self.settled, chosen)))

    def extras(self, values: Floats) -> Floats:
        return np.round(values[self.program.whole][self.runs.shape[0] :])


def reduce(model: CompositionModel, chosen: Ints) -> Reduced:
    """`chosen` is sorted, and each of its arcs lies on a whole path of chosen arcs."""
    graph = model.network.graph
    links = model.network.link_of(chosen)
    only = np.bincount(links)[links] == 1
    settled, arcs = chosen[only], chosen[~only]
    runs, flow_rows, flow = _runs(model, arcs, links[~only])

    changes = above(runs @ model.changes(arcs), model.extras.changes)
    upper = np.append(np.ones(runs.shape[0]), model.extras.most)
    needed = model.least[: model.cells] - model.levels(np.ones(len(settled)) @ model.changes(settled))
    stock = inventory_rows(model.network.ledger, changes, upper, needed)
    tie_rows = beside(model.side_constraints.arcs[:, arcs] @ runs.T, model.side_constraints.extras)
    tie_least = model.side_constraints.least - model.side_constraints.arcs[:, settled] @ np.ones(len(settled))

    width, weight = stock.rows.shape[1], model.network.ledger.balance_weight
    balances = width - len(upper)
    program = LinearProgram(
        constant=graph.cost[settled].sum() + weight * stock.settled_off_balances,
        cost=np.concatenate((runs @ graph.cost[arcs], model.extras.cost, np.full(balances, weight))),
        upper=np.append(upper, np.full(balances, np.inf)),
        whole=np.arange(width) < len(upper),
        rows=above(widened(flow_rows, width), stock.rows, widened(tie_rows, width)),
        least=np.concatenate((flow, stock.least, tie_least)),
        most=np.concatenate((flow, stock.most, np.full(len(tie_least), np.inf))),
    )
    return Reduced(program, settled, runs, arcs)


def _runs(model: CompositionModel, arcs: Ints, links: Ints) -> tuple[Matrix, Matrix, Floats]:
    """The runs, and the rows that make them into paths, with their right-hand sides."""
    graph = model.network.graph
    tails, heads, nodes = graph.tail[arcs], graph.head[arcs], graph.node_start[-1]
    leaving, entering = np.bincount(tails, minlength=nodes), np.bincount(heads, minlength=nodes)
    in_link = np.bincount(links)[links]
    starts, ends = leaving[tails] == in_link, entering[heads] == in_link  # every path passes there
    arc_into = np.zeros(nodes, dtype=np.int64)
    arc_into[heads] = np.arange(len(arcs))
    passed = (leaving == 1) & (entering == 1)
    first = np.where(passed[tails], arc_into[tails], np.arange(len(arcs)))
    while (first != first[first]).any():
        first = first[first]
    firsts, run = np.unique(first, return_inverse=True)
    runs = entries(np.ones(len(arcs)), run, np.arange(len(arcs)), (len(firsts), len(arcs)))

    lasts = np.flatnonzero(~passed[heads] & ~ends)
    junctions, row = np.unique(np.concatenate((tails[firsts], heads[lasts])), return_inverse=True)
    signs = np.concatenate((np.ones(len(firsts)), -np.ones(len(lasts))))
    rows = entries(signs, row, run[np.concatenate((firsts, lasts))], (len(junctions), len(firsts)))
    return runs, rows, np.isin(junctions, tails[starts]).astype(float)
