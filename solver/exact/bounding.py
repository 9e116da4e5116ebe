"""What the exact searches share: the root relaxation, reduced-cost fixing, and when the gap is met."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
from loguru import logger

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.scenarios.railway import Circulation
from railhorizon.solver.constraints.cancellations import minimum_cancellations
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.ascent import ascents
from railhorizon.solver.exact.relaxation import Relaxation, relax
from railhorizon.solver.model.composition_model import CompositionModel, SideConstraints
from railhorizon.solver.problem import Gain, Solution, Stop

PRECISION = 0.1  # of the allowed gap, left to the relaxation
ROUNDING = 1e-6


@dataclass(kw_only=True)
class BoundedSearch(ABC):
    """Holds a best schedule, of infinite cost while none is feasible, and a lower bound."""

    gap: float
    deadline: Deadline
    bound: float = 0.0
    unavoidable: float = 0.0  # a cost that the relaxation does not see, and that every schedule has
    gains: list[Gain] = field(default_factory=list)

    @property
    @abstractmethod
    def cost(self) -> float:
        """Of the best schedule."""

    @property
    @abstractmethod
    def penalties(self) -> float:
        """The part of that cost which the gap is not measured against."""

    @property
    @abstractmethod
    def rounding(self) -> float:
        """Costs that differ by less are equal."""

    @property
    def met(self) -> bool:
        return self.bound >= self.enough_bound

    @property
    def stop(self) -> Stop:
        if self.met:
            return "optimal" if self.cost - self.bound <= self.rounding else "gap"
        return "time limit" if self.deadline.passed else "finished"

    def _solution(self, circulation: Circulation) -> Solution:
        bound = float(min(self.bound, self.cost))
        return Solution(circulation, self.cost, bound, self.stop, self.penalties, tuple(self.gains))

    def _solve_root(
        self, model: CompositionModel, start: Ints, share: float, first: Relaxation | None = None
    ) -> tuple[Relaxation, list[SideConstraints]]:
        """The relaxation, and the cuts that it needed. Each solve may take this `share` of the time that is left.

        `first` is an estimate to start from.
        """
        network, unpriced = model.network, Relaxation.at(model, np.zeros(len(model.lower)))
        measured = max(unpriced.bound - network.cancellation_cost(unpriced.paths), 0)
        precision = max(PRECISION * self.gap, 1e-7) * measured + ROUNDING

        def relaxed(model: CompositionModel, start: Ints, first: Relaxation) -> Relaxation:
            enough = self.enough_bound - self.unavoidable
            found = relax(model, start, first, precision, self.deadline.share(share), enough)
            self.bound = max(self.bound, found.bound + self.unavoidable)
            logger.debug("{:.2f} s: relaxation {:.1f}", self.deadline.elapsed, found.bound)
            return found

        if first is None and unpriced.bound + self.unavoidable < self.enough_bound:
            first = next(ascents(model, start, unpriced, self.deadline.share(share)), None)
        root = relaxed(model, start, first or unpriced)
        cancelled = float(network.cancelled(root.arcs) @ root.shares)
        if self.met or not (cut := minimum_cancellations(model, cancelled, root.duals)):
            return root, []
        model = model.with_constraints(cut)
        return relaxed(model, root.arcs, Relaxation.at(model, np.append(root.duals, 0.0))), [cut]

    def _cheapest_arcs(self, reduced_costs: Floats, root: Relaxation, rank: int, margin: float) -> tuple[Flags, bool]:
        """The arcs up to this rank by reduced cost, and whether no other could be in a better schedule."""
        useful = reduced_costs[reduced_costs < self.cost - (root.bound + self.unavoidable)]
        complete = rank >= len(useful) - 1
        reach = useful.max(initial=0) if complete else np.partition(useful, rank)[rank]
        return reduced_costs <= reach + margin, complete

    @property
    def enough_bound(self) -> float:
        if self.cost == np.inf:
            return np.inf
        return self.cost - self.gap * (self.cost - self.penalties) - self.rounding
