"""Branch-and-price on the arcs near zero reduced cost in the Composition Model's relaxation, ever more of them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from loguru import logger

from railhorizon.scenarios.schema.control import Control
from railhorizon.solver.arrays import Flags, Floats, Ints, nothing
from railhorizon.solver.backends.scip import Goal
from railhorizon.solver.branch_and_price.branching import at_the_root, branch_and_price
from railhorizon.solver.branch_and_price.formulation import Formulation, Found, Task
from railhorizon.solver.branch_and_price.master import PathMaster
from railhorizon.solver.branch_and_price.starting import best_flows
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.cancellations import with_fewest_cancellations
from railhorizon.solver.exact.relaxation import Relaxation, relax
from railhorizon.solver.model.composition_model import CompositionModel, SideConstraints
from railhorizon.solver.model.shortest_paths import reduced_costs
from railhorizon.solver.problem import Gain, Solution, Stop

PRECISION = 0.1  # of the allowed gap, left to the relaxation
FIRST_ARCS, WIDENING = 0.1, 3.0  # for each link: arcs beyond the relaxation's own
# Unless the optimum is asked for, a stubborn gap is reported rather than chased for hours.
MOST_ROUNDS, MOST_NODES, MOST_ARCS = 5, 200, 6000
MOST_ARCS_IF_KEPT = 2000  # the bound does not see what the rules of named units cost, so more could not close the gap


@dataclass
class PathSearch:
    task: Task
    guide: (
        CompositionModel  # on the same arcs. Its optimum is no higher than the task's, less what the units' rules cost
    )
    best: Found
    control: Control
    deadline: Deadline
    bound: float = 0.0
    unavoidable: float = 0.0  # of what the units' rules cost
    hints: Callable[[Relaxation], Ints] | None = None  # arcs worth trying besides
    gains: list[Gain] = field(default_factory=list)

    def run(self) -> "PathSearch":
        relaxation = self._relax(self.best.answer.schedule)
        if not self.met and (tied := with_fewest_cancellations(self.guide, relaxation)):
            row = SideConstraints(tied.side_constraints.arcs[[-1]], nothing(1, 0), tied.side_constraints.least[-1:])
            self.guide, self.task = tied, replace(self.task, model=self.task.model.with_constraints(row))
            relaxation = self._relax(relaxation.arcs, np.append(relaxation.duals, 0.0))
        if not self.met:
            self._widen(relaxation)
        return self

    @property
    def met(self) -> bool:
        return self.bound >= self._enough_bound

    @property
    def solution(self) -> Solution:
        best = self.best
        stop: Stop = "time limit" if self.deadline.passed else "finished"
        if self.met:
            stop = "optimal" if best.cost - self.bound <= self._rounding else "gap"
        return Solution(
            self.task.model.network.circulation(best.answer.schedule),
            best.cost,
            float(min(self.bound, best.cost)),
            stop,
            self._penalties,
            tuple(self.gains),
            turnings=self.task.flexible.chosen(best.answer.extras) if self.task.flexible else (),
            duties={unit.name: unit.places(best.rides[unit.name]) for unit in self.task.named},
        )

    def solve_on(self, arcs: Ints, mix: Ints, known: float) -> float:
        """Improves the best on these arcs, from the paths of a mix of some. Gives a bound on these arcs."""
        formulation = Formulation(self.task, arcs)
        program = formulation.program
        master = PathMaster(program, self.control.delayed_rows)
        if (values := best_flows(program, formulation.choices_outside(mix), self.deadline)) is not None:
            master.start_from(values)
        allowed = self.control.gap * max(min(self.bound, self.best.cost - self._penalties), 0)
        goal = Goal(self.best.cost, self.bound + allowed, 0.5 * allowed, MOST_NODES if self.control.gap else -1)
        method = branch_and_price if self.control.branching else at_the_root
        outcome = method(program, master, known, goal, self.deadline)
        if outcome.values is not None:
            self.offer("paths", formulation.found(outcome.values))
        logger.debug(
            "{:.2f} s: {} arcs, (edges, rows) {}, best {:.1f}, bound on them {:.1f}",
            *(self.deadline.elapsed, len(arcs), master.size, self.best.cost, outcome.bound),
        )
        return outcome.bound

    def offer(self, step: str, found: Found) -> None:
        if found.cost < self.best.cost - 1e-6:
            if self.best.cost < np.inf:
                self.gains.append(Gain(self.deadline.elapsed, step, self.best.cost - found.cost, found.cost))
            self.best = found

    def _gives_up(self, rounds: int, arcs: float) -> bool:
        kept = self.best.penalty <= self.unavoidable + self._rounding
        most = MOST_ARCS_IF_KEPT if self.task.named and kept else MOST_ARCS
        return self.control.gap > 0 and (rounds >= MOST_ROUNDS or (rounds > 0 and arcs > most))

    @property
    def _penalties(self) -> float:
        """The costs that the gap is not measured against."""
        return self.task.model.cancellation_cost(self.best.answer.schedule) + self.best.penalty

    @property
    def _rounding(self) -> float:
        return 1e-3 + 1e-10 * abs(self.bound)

    @property
    def _enough_bound(self) -> float:
        if self.best.cost == np.inf:
            return np.inf
        return self.best.cost - self.control.gap * (self.best.cost - self._penalties) - self._rounding

    def _relax(self, start: Ints, duals: Floats | None = None) -> Relaxation:
        guide = self.guide
        unpriced, paths = guide.relax(np.zeros(len(guide.least)))
        precision = max(PRECISION * self.control.gap, 1e-7) * max(unpriced - guide.cancellation_cost(paths), 0) + 1e-6
        enough = self._enough_bound - self.unavoidable
        relaxation = relax(guide, start, precision, self.deadline.share(0.5), enough, duals)
        self.bound = max(self.bound, relaxation.bound + self.unavoidable)
        logger.debug("{:.2f} s: relaxation {:.1f}", self.deadline.elapsed, relaxation.bound)
        return relaxation

    def _widen(self, relaxation: Relaxation) -> None:
        extra, lowest = self.guide.reduced_costs(relaxation.duals), relaxation.bound + self.unavoidable
        extra[relaxation.arcs] = extra[relaxation.paths] = 0
        count, rounds = FIRST_ARCS * len(relaxation.paths), 0
        hints = self.hints(relaxation) if self.hints else relaxation.arcs
        while not (self.met or self.deadline.passed or self._gives_up(rounds, count)):
            start = np.concatenate((relaxation.arcs, self.best.answer.schedule, hints))
            # An arc that adds more than the best schedule is off the bound cannot be in a better one.
            useful = extra[extra < self.best.cost - lowest]
            rank = int((extra <= 1e-6).sum() + count)
            complete = rank >= len(useful) - 1
            chosen = extra <= (useful.max(initial=0) if complete else np.partition(useful, rank)[rank]) + 1e-3
            chosen[start] = True
            beyond = lowest + extra[~chosen].min(initial=np.inf)
            self.bound = max(self.bound, min(beyond, self.solve_on(self._on_whole_paths(chosen), start, self.bound)))
            if complete:
                break
            count, rounds = count * WIDENING, rounds + 1

    def _on_whole_paths(self, chosen: Flags) -> Ints:
        network = self.task.model.network
        cost = np.where(chosen & np.isfinite(network.graph.cost), 0.0, np.inf)
        return np.flatnonzero(reduced_costs(network.graph, cost, np.zeros(network.ledger.floor.shape)) == 0)
