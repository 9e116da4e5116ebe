"""From the relaxation to a schedule with a proven gap: SCIP on the arcs near zero reduced cost, ever more of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from loguru import logger

from railhorizon.scenarios.arrays import Flags
from railhorizon.solver.backends import Goal, solve_integer
from railhorizon.solver.exact.bounding import ROUNDING, BoundedSearch
from railhorizon.solver.exact.reduced import reduce
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.greedy import greedy
from railhorizon.solver.model.composition_model import Answer, CompositionModel
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.model.shortest_paths import on_whole_paths
from railhorizon.solver.problem import Gain, Solution

FIRST_ARCS, WIDENING = 0.3, 3.0  # for each link: arcs beyond the relaxation's own
FEWEST_ARCS = 200
# Unless the optimum is asked for, a stubborn gap is reported rather than chased for hours.
MOST_ROUNDS, MOST_NODES, MOST_ARCS = 8, 200, 6000  # arcs beyond the relaxation's own, or one for each link if more


@dataclass
class Search(BoundedSearch):
    """`best` starts as any known schedule."""

    model: CompositionModel
    best: Answer
    completed: Callable[[Schedule], Answer] | None = None  # gives any schedule the extras that it needs
    most_rounds: int = MOST_ROUNDS

    def run(self) -> "Search":
        relaxation, cuts = self._solve_root(self.model, self.best.schedule, share=0.7)
        if cuts:
            self.model = self.model.with_constraints(*cuts)
        if not self.met:
            self._round(relaxation)
        if not self.met:
            self._widen(relaxation)
        self.bound = float(min(self.bound, self.best.cost))
        return self

    @property
    def cost(self) -> float:
        return self.best.cost

    @property
    def penalties(self) -> float:
        return self.model.network.cancellation_cost(self.best.schedule)

    @property
    def rounding(self) -> float:
        return ROUNDING + 1e-12 * abs(self.bound)

    @property
    def solution(self) -> Solution:
        return self._solution(self.model.network.circulation(self.best.schedule))

    def _round(self, relaxation: Relaxation) -> None:
        """Follows the relaxation as far as the units allow: a cost for SCIP to beat, and a fallback."""
        network = self.model.network
        if self.completed:
            self._offer("rounding", self.completed(relaxation.paths))
            return
        cost, unit_values = self.model.priced(relaxation.duals)
        preferred = cost.copy()
        preferred[relaxation.arcs] -= relaxation.shares**2 * network.ledger.balance_weight
        self._offer("rounding", self.model.answer(greedy(network, preferred, unit_values)))

    def _widen(self, relaxation: Relaxation) -> None:
        extra = self.model.reduced_costs(relaxation.duals)
        extra[relaxation.arcs] = 0
        count, rounds = max(FIRST_ARCS * len(self.best.schedule), FEWEST_ARCS), 0
        while not self.met and not self.deadline.passed and (self.gap == 0 or rounds < self.most_rounds):
            rank = int(len(relaxation.arcs) + count)
            chosen, complete = self._cheapest_arcs(extra, relaxation, rank, self.rounding * 1e3)
            beyond = relaxation.bound + extra[~chosen].min(initial=np.inf)
            last = complete or (self.gap > 0 and count * WIDENING > max(MOST_ARCS, len(self.best.schedule)))
            self.bound = max(self.bound, min(beyond, self._solve_on(chosen, relaxation, last)))
            if last:
                break
            count, rounds = count * WIDENING, rounds + 1

    def _solve_on(self, chosen: Flags, relaxation: Relaxation, last: bool) -> float:
        """Improves the best schedule on these arcs, and gives a bound on those that use no other."""
        network = self.model.network
        chosen[self.best.schedule] = chosen[relaxation.paths] = True
        arcs = on_whole_paths(network, chosen & np.isfinite(network.graph.cost))
        reduced = reduce(self.model, arcs)
        weight = network.problem.weights.get("cancelled_trips", 0.0)
        cancellations = weight * float(np.ceil(network.cancelled(relaxation.arcs) @ relaxation.shares - 0.01))
        allowed = self.gap * max(self.bound - cancellations, 0)
        goal = Goal(
            self.best.cost, self.bound + allowed, 0.5 * allowed, MOST_NODES if self.gap else -1, last and self.gap > 0
        )
        outcome = solve_integer(reduced.program, goal, self.deadline)
        if outcome.values is not None:
            self._offer("scip", self.model.answer(reduced.schedule(outcome.values), reduced.extras(outcome.values)))
        logger.debug("{:.2f} s: best {:.1f} on {} arcs", self.deadline.elapsed, self.best.cost, len(arcs))
        # SCIP's own tolerances may leave its bound a hair under the optimum that it has proven.
        return self.best.cost if outcome.bound >= self.best.cost * (1 - 1e-9) else outcome.bound

    def _offer(self, step: str, answer: Answer) -> None:
        if answer.cost < self.best.cost - ROUNDING:
            gain = self.best.cost - answer.cost if self.best.cost < np.inf else 0.0
            self.gains.append(Gain(self.deadline.elapsed, step, gain, answer.cost))
            self.best = answer
