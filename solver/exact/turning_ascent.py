"""Nearly optimal duals under flexible turning, where tens of thousands of rows are too many for the simplex method.

Each composition of each departure gets a price. An arrival that gives up its turning sells its train to whichever
departure pays most, and a departure buys one. Subgradient steps move these prices along with the units' values.
"""

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.solver.arrays import above, beside, entries
from railhorizon.solver.constraints.flexible_turning import TurningModel
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.ascent import LARGEST_COST, ROUNDING, STEPS, near_arcs, needed_units, stores
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.exact.subgradient import FIRST_IMBALANCE, Cells, Workspace, take_steps
from railhorizon.solver.model.graph import Schedule

ROUNDS, ARCS_PER_LINK = 40, (10, 5)  # the arcs and ways that a climb's first round searches, and its last
FIRST_CLIMB, LATER_CLIMB = (0.08, 0.0035), (0.015, 0.001)  # the sizes of the first step and of the last


class TurningAscent:
    """A way to turn stands here as one edge with the arc by which its train leaves."""

    def __init__(self, flexible: TurningModel, start: Schedule) -> None:
        self._flexible, model = flexible, flexible.model
        graph, (leaving, joining, _) = model.network.graph, flexible.ways
        self._bought = np.sort(np.concatenate([flexible.opened.joining(each) for each in flexible.opened.first_link]))
        own = np.setdiff1d(np.arange(len(graph.cost)), np.setdiff1d(flexible.opened.passing, self._bought))
        arcs = np.append(own, leaving)
        cost = np.append(graph.cost[own], graph.cost[leaving] + model.extras.cost)
        changes = above(model.changes(own), model.changes(leaving) + model.extras.changes)
        self._buyer, count = np.searchsorted(self._bought, joining), len(self._bought)
        traded = entries(
            np.append(-np.ones(count), np.ones(len(leaving))),
            np.append(np.searchsorted(own, self._bought), len(own) + np.arange(len(leaving))),
            np.append(np.arange(count), self._buyer),
            (len(arcs), count),
        )
        self._order = order = np.argsort(arcs, kind="stable")
        self._arcs, self._cost, self._changes = arcs[order], cost[order], beside(changes, traded)[order]
        self._seen = np.isin(self._arcs, start)
        self._mean = np.zeros(model.cells + count)

    def climb(self, deadline: Deadline) -> Relaxation:
        """Goes on from where the last climb ended."""
        model, count = self._flexible.model, len(self._mean)
        before = Relaxation.at(model, self._duals()[0])
        graph, book, prices = model.network.graph, model.network.ledger, np.arange(model.cells, count)
        first, last = (np.append(each, prices) for each in stores(book))
        limit = np.where(first < model.cells, book.balance_weight, np.inf)
        needed, total = np.append(needed_units(book), np.zeros(len(prices))), np.zeros(count)
        state = needed, self._mean.copy(), np.zeros(count), np.full(count, FIRST_IMBALANCE), total
        cells = Cells(*state, first, last, book.floor.shape[1], limit)
        sizes = np.geomspace(*LATER_CLIMB if self._mean.any() else FIRST_CLIMB, ROUNDS * STEPS).reshape(-1, STEPS)
        for size, wanted in zip(sizes, np.geomspace(*ARCS_PER_LINK, ROUNDS) * graph.chain_start[-1], strict=True):
            near = self._near(wanted)
            arcs = near_arcs(graph, self._arcs[near], self._cost[near], self._changes[near])
            uses, total[:] = np.zeros(len(near)), 0
            take_steps(arcs, cells, size, Workspace.sized(arcs, len(book.floor)), uses)
            self._mean = total / STEPS
            self._seen[near[uses > 0]] = True
            if deadline.passed:
                break
        shares = np.bincount(self._arcs[near], uses) / STEPS
        # A climb that is cut short, while its steps are large, may end below its start.
        best = max(Relaxation.at(model, self._duals()[0]), before, key=lambda each: each.bound)
        return best._replace(arcs=np.flatnonzero(shares), shares=shares[shares > 0])

    def _near(self, count: float) -> Ints:
        """The edges with the smallest reduced costs, and all that a step has used."""
        duals, worse = self._duals()
        extra = self._flexible.model.reduced_costs(duals)[self._arcs]
        extra += np.append(np.zeros(len(extra) - len(worse)), worse)[self._order]
        reach = np.quantile(extra[:: 1 + len(extra) // 50_000], min(count / len(extra), 1), method="lower")
        return np.flatnonzero((extra <= min(reach + ROUNDING, LARGEST_COST)) | self._seen)

    def _duals(self) -> tuple[Floats, Floats]:
        """The model's; and for each way, how much less it earns than the best of its arc."""
        flexible, model = self._flexible, self._flexible.model
        book, (values, prices) = model.network.ledger, np.split(self._mean, [model.cells])
        earned = prices[self._buyer] + model.extras.changes @ values - model.extras.cost
        sides, worse = flexible.duals(earned, prices)
        return np.append(book.level_duals(values.reshape(book.floor.shape)), sides), worse
