"""From the relaxation to a schedule with a proven gap: SCIP on the arcs near zero reduced cost, ever more of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from loguru import logger

from railhorizon.scenarios.arrays import Flags, Floats
from railhorizon.solver.backends import Goal, solve_integer
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.ascent import ascents, is_steep
from railhorizon.solver.exact.bounding import ROUNDING, BoundedSearch
from railhorizon.solver.exact.promising_arcs import promising_arcs
from railhorizon.solver.exact.reduced import reduce
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.greedy import greedy
from railhorizon.solver.model.composition_model import Answer, CompositionModel
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.model.shortest_paths import on_whole_paths
from railhorizon.solver.problem import Gain, Solution

FIRST_ARCS, WIDENING = 0.3, 3.0  # for each link: arcs beyond the relaxation's own
FEWEST_ARCS = 200
FEW_ARCS, STEEP_ARCS = 0.1, 0.6  # near an estimate: as a rule, and where units are very scarce
STEEP_NODES, ROUNDINGS, NOISE = 100, 4, 0.15
SELDOM = 0.05  # an arc with less than this share in an estimate is noise
# Where units are very scarce, the relaxation lies up to some percent under the optimum. To prove it takes minutes.
ESTIMATE_ERROR, LARGEST_INTEGRALITY_GAP = 0.003, 0.08
MANY_ARCS, MANY_USEFUL_ARCS = 250_000, 25_000  # with fewer of either, the attempt is quick enough
# Unless the optimum is asked for, a stubborn gap is reported rather than chased for hours.
MOST_ROUNDS, MOST_NODES, MOST_ARCS = 8, 200, 6000  # arcs beyond the relaxation's own, or one for each link if more


@dataclass
class Search(BoundedSearch):
    """`best` starts as any known schedule."""

    model: CompositionModel
    best: Answer
    completed: Callable[[Schedule], Answer] | None = None  # gives any schedule the extras that it needs
    most_rounds: int = MOST_ROUNDS
    subgradient: bool = True
    duals: Floats | None = None  # the best that the search has found
    estimator: Callable[[Deadline], Relaxation] | None = None  # for a model that is beyond the simplex method

    def run(self) -> "Search":
        estimate, hard = (self.from_estimator(), False) if self.estimator else self._from_estimates()
        self.duals = estimate.duals
        if not self.met and not (hard and self._is_an_integrality_gap) and not (self.estimator and self.gap):
            relaxation, cuts = self._solve_root(self.model, self.best.schedule, share=0.7, first=estimate)
            self.duals = relaxation.duals
            if cuts:
                self.model = self.model.with_constraints(*cuts)
            if not self.met:
                self._round(relaxation)
            if not self.met and not (hard and self._is_within(LARGEST_INTEGRALITY_GAP)):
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

    def from_estimator(self) -> Relaxation:
        """Searches near its next estimate, and gives that. The estimator need not know the model's last rows."""
        assert self.estimator
        model, found = self.model, self.estimator(self.deadline.share(0.7))
        duals = np.append(found.duals, np.zeros(len(model.lower) - len(found.duals)))
        estimate = Relaxation.at(model, duals)._replace(arcs=found.arcs, shares=found.shares)
        self.bound = max(self.bound, estimate.bound)
        logger.debug("{:.2f} s: estimate {:.1f}", self.deadline.elapsed, estimate.bound)
        if not (self.met or self.deadline.passed):
            self._search_near(estimate, steep=True, roundings=0)
        return estimate

    def _from_estimates(self) -> tuple[Relaxation, bool]:
        """Searches near each estimate of the relaxation. Gives the last, and whether a proof is out of reach."""
        model, steep = self.model, False
        estimate = unpriced = Relaxation.at(model, np.zeros(len(model.lower)))
        self.bound = max(self.bound, unpriced.bound)
        if self.met or not self.subgradient:
            return estimate, steep
        for estimate in ascents(model, self.best.schedule, unpriced, self.deadline.share(0.5)):
            self.bound, steep = max(self.bound, estimate.bound), is_steep(model, unpriced, estimate)
            logger.debug("{:.2f} s: estimate {:.1f}", self.deadline.elapsed, estimate.bound)
            if not self.met:
                self._search_near(estimate, steep, ROUNDINGS if steep else 0)
            if self.met:
                break
        # The steps are too coarse for the dual of a unit whose lack cancels a train.
        cancels = self.penalties > model.network.cancellation_cost(unpriced.paths)
        if not steep or cancels or len(model.network.graph.cost) <= MANY_ARCS:
            return estimate, False
        useful = model.reduced_costs(estimate.duals) < self.cost - estimate.bound
        return estimate, bool(useful.sum() > MANY_USEFUL_ARCS)

    def _search_near(self, estimate: Relaxation, steep: bool, roundings: int) -> None:
        """Where units are very scarce, SCIP also recombines some roundings at values that are a little off."""
        arcs_per_link, noise = STEEP_ARCS if steep else FEW_ARCS, np.random.default_rng(0)
        extra = self.model.reduced_costs(estimate.duals)
        chosen = promising_arcs(self.model, estimate, extra, int((1 + arcs_per_link) * len(estimate.paths)))
        chosen[estimate.arcs[estimate.shares > SELDOM]] = True
        for _ in range(roundings):
            chosen[self._round(estimate, noise)] = True
        beyond = estimate.bound + extra[~chosen].min(initial=np.inf)
        self.bound = max(self.bound, min(beyond, self._solve_on(chosen, estimate, steep=steep)))

    @property
    def _is_an_integrality_gap(self) -> bool:
        """Too large for better duals to close, and too small to come of poor ones."""
        return self._is_within(LARGEST_INTEGRALITY_GAP) and not self._is_within(self.gap + ESTIMATE_ERROR)

    def _is_within(self, gap: float) -> bool:
        """Never if the optimum is asked for."""
        return self.gap > 0 and self.cost - self.bound <= gap * (self.cost - self.penalties) < np.inf

    def _round(self, relaxation: Relaxation, noise: np.random.Generator | None = None) -> Schedule:
        """Follows the relaxation as far as the units allow: a cost for SCIP to beat, and a fallback."""
        network = self.model.network
        if self.completed:
            rounded = self.completed(relaxation.paths)
        else:
            cost, unit_values = self.model.priced(relaxation.duals)
            if noise:
                factors = noise.lognormal(0, NOISE, (len(network.ledger.stations), unit_values.shape[1]))
                unit_values = unit_values * factors[network.ledger.slot_station]
            preferred = cost.copy()
            preferred[relaxation.arcs] -= relaxation.shares**2 * network.ledger.balance_weight
            rounded = self.model.answer(greedy(network, preferred, unit_values))
        self.offer("rounding", rounded)
        return rounded.schedule

    def _widen(self, relaxation: Relaxation) -> None:
        extra = self.model.reduced_costs(relaxation.duals)
        extra[relaxation.arcs] = 0
        count, rounds = max(FIRST_ARCS * len(self.best.schedule), FEWEST_ARCS), 0
        while not self.met and not self.deadline.passed and (self.gap == 0 or rounds < self.most_rounds):
            rank = int(len(relaxation.arcs) + count)
            chosen, complete = self._cheapest_arcs(extra, relaxation, rank, self.rounding * 1e3)
            beyond = relaxation.bound + extra[~chosen].min(initial=np.inf)
            last = complete or (self.gap > 0 and count * WIDENING > max(MOST_ARCS, len(self.best.schedule)))
            self.bound = max(self.bound, min(beyond, self._solve_on(chosen, relaxation, last=last)))
            if last:
                break
            count, rounds = count * WIDENING, rounds + 1

    def _solve_on(self, chosen: Flags, relaxation: Relaxation, *, last: bool = False, steep: bool = False) -> float:
        """Improves the best schedule on these arcs, and gives a bound on those that use no other."""
        network = self.model.network
        chosen[self.best.schedule] = chosen[relaxation.paths] = True
        arcs = on_whole_paths(network, chosen & np.isfinite(network.graph.cost))
        reduced = reduce(self.model, arcs)
        weight = network.problem.weights.get("cancelled_trips", 0.0)
        cancellations = weight * float(np.ceil(network.cancelled(relaxation.arcs) @ relaxation.shares - 0.01))
        allowed = self.gap * max(self.bound - cancellations, 0)
        slack, nodes = (2 * allowed, STEEP_NODES) if steep else (0.5 * allowed, MOST_NODES if self.gap else -1)
        goal = Goal(self.best.cost, self.bound + allowed, slack, nodes, last and self.gap > 0, hasty=steep)
        outcome = solve_integer(reduced.program, goal, self.deadline)
        if outcome.values is not None:
            self.offer("scip", self.model.answer(reduced.schedule(outcome.values), reduced.extras(outcome.values)))
        logger.debug("{:.2f} s: best {:.1f} on {} arcs", self.deadline.elapsed, self.best.cost, len(arcs))
        # SCIP's own tolerances may leave its bound a hair under the optimum that it has proven.
        return self.best.cost if outcome.bound >= self.best.cost * (1 - 1e-9) else outcome.bound

    def offer(self, step: str, answer: Answer) -> None:
        if answer.cost < self.best.cost - ROUNDING:
            gain = self.best.cost - answer.cost if self.best.cost < np.inf else 0.0
            self.gains.append(Gain(self.deadline.elapsed, step, gain, answer.cost))
            self.best = answer
