"""From the relaxation to a schedule with a proven gap: SCIP on the arcs near zero reduced cost, ever more of them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from loguru import logger

from railhorizon.solver.arrays import Flags, Floats, Ints
from railhorizon.solver.backends.scip import Goal, solve_program
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.cancellations import with_fewest_cancellations
from railhorizon.solver.exact.reduced import reduce
from railhorizon.solver.exact.relaxation import Relaxation, relax
from railhorizon.solver.greedy import greedy
from railhorizon.solver.model.composition_model import Answer, CompositionModel
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.model.shortest_paths import reduced_costs
from railhorizon.solver.problem import Gain, Stop, relative_gap

PRECISION = 0.1  # of the allowed gap, left to the relaxation
FIRST_ARCS, WIDENING = 0.3, 3.0  # for each link: arcs beyond the relaxation's own
FEWEST_ARCS = 200
# Unless the optimum is asked for, a stubborn gap is reported rather than chased for hours.
MOST_ROUNDS, MOST_NODES, MOST_ARCS = 8, 200, 6000  # arcs beyond the relaxation's own, or one for each link if more
ROUNDING = 1e-6


@dataclass
class Search:
    """`best` starts as any known schedule, and has an infinite cost while none is feasible."""

    model: CompositionModel
    best: Answer
    gap: float
    deadline: Deadline = field(default_factory=Deadline)
    bound: float = 0.0
    most_rounds: int = MOST_ROUNDS
    completed: Callable[[Schedule], Answer] | None = None  # gives any schedule the extras that it needs
    gains: list[Gain] = field(default_factory=list)

    def run(self) -> "Search":
        relaxation = self._relax(self.best.schedule)
        if not self.met and (tied := with_fewest_cancellations(self.model, relaxation)):
            self.model = tied
            relaxation = self._relax(relaxation.arcs, np.append(relaxation.duals, 0.0))
        self._round(relaxation)
        if not self.met:
            self._widen(relaxation)
        self.bound = float(min(self.bound, self.best.cost))
        return self

    @property
    def met(self) -> bool:
        return self.bound >= self._enough_bound

    @property
    def stop(self) -> Stop:
        if self.met:
            return "optimal" if self.best.cost - self.bound <= self._rounding else "gap"
        return "time limit" if self.deadline.passed else "finished"

    @property
    def proven_gap(self) -> float:
        return relative_gap(self.best.cost, self.bound, self.model.cancellation_cost(self.best.schedule))

    @property
    def _rounding(self) -> float:
        return ROUNDING + 1e-12 * abs(self.bound)

    @property
    def _enough_bound(self) -> float:
        if self.best.cost == np.inf:
            return np.inf
        measured = self.best.cost - self.model.cancellation_cost(self.best.schedule)
        return self.best.cost - self.gap * measured - self._rounding

    def _relax(self, start: Ints, duals: Floats | None = None) -> Relaxation:
        unpriced, paths = self.model.relax(np.zeros(len(self.model.least)))
        precision = max(PRECISION * self.gap, 1e-7) * max(unpriced - self.model.cancellation_cost(paths), 0) + ROUNDING
        relaxation = relax(self.model, start, precision, self.deadline.share(0.7), self._enough_bound, duals)
        self.bound = max(self.bound, relaxation.bound)
        logger.debug("{:.2f} s: relaxation {:.1f}", self.deadline.elapsed, relaxation.bound)
        return relaxation

    def _round(self, relaxation: Relaxation) -> None:
        """Follows the relaxation as far as the units allow: a cost for SCIP to beat, and a fallback."""
        network = self.model.network
        if self.met:
            return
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
            # An arc that adds more than the best schedule is off the bound cannot be in a better one.
            useful = extra[extra < self.best.cost - relaxation.bound]
            rank = int(len(relaxation.arcs) + count)
            complete = rank >= len(useful) - 1
            reach = useful.max(initial=0) if complete else np.partition(useful, rank)[rank]
            chosen = extra <= reach + self._rounding * 1e3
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
        cost = np.where(chosen & np.isfinite(network.graph.cost), 0.0, np.inf)
        arcs = np.flatnonzero(reduced_costs(network.graph, cost, np.zeros(network.ledger.floor.shape)) == 0)
        reduced = reduce(self.model, arcs)
        weight = network.problem.weights.get("cancelled_trips", 0.0)
        cancellations = weight * float(np.ceil(network.cancelled(relaxation.arcs) @ relaxation.shares - 0.01))
        allowed = self.gap * max(self.bound - cancellations, 0)
        goal = Goal(
            self.best.cost, self.bound + allowed, 0.5 * allowed, MOST_NODES if self.gap else -1, last and self.gap > 0
        )
        outcome = solve_program(reduced.program, goal, self.deadline)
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
