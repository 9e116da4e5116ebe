"""Branch-and-price on the arcs near zero reduced cost in the Composition Model's relaxation, ever more of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from loguru import logger

from railhorizon.scenarios.arrays import Ints
from railhorizon.scenarios.schema.control import Control
from railhorizon.solver.backends import Goal, solve_relaxed
from railhorizon.solver.branch_and_price.branching import at_the_root, branch_and_price
from railhorizon.solver.branch_and_price.formulation import Formulation, Found, Task
from railhorizon.solver.branch_and_price.master import PathMaster
from railhorizon.solver.exact.bounding import BoundedSearch
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.shortest_paths import on_whole_paths
from railhorizon.solver.problem import Gain, Solution

FIRST_ARCS, WIDENING = 0.1, 3.0  # for each link: arcs beyond the relaxation's own
# Unless the optimum is asked for, a stubborn gap is reported rather than chased for hours.
MOST_ROUNDS, MOST_NODES, MOST_ARCS = 5, 200, 6000
MOST_ARCS_IF_KEPT = 2000  # the bound does not see what the rules of named units cost, so more could not close the gap


@dataclass
class PathSearch(BoundedSearch):
    task: Task
    # On the same arcs. Its optimum is no higher than the task's, less what the units' rules cost.
    guide: CompositionModel
    best: Found
    control: Control
    hints: Callable[[Relaxation], Ints] | None = None  # arcs worth trying besides

    def run(self) -> "PathSearch":
        relaxation, cuts = self._solve_root(self.guide, self.best.answer.schedule, share=0.5)
        if cuts:
            self.guide = self.guide.with_constraints(*cuts)
            self.task = replace(self.task, model=self.task.model.with_constraints(*cuts))
        if not self.met:
            self._widen(relaxation)
        return self

    @property
    def cost(self) -> float:
        return self.best.cost

    @property
    def penalties(self) -> float:
        return self.task.model.network.cancellation_cost(self.best.answer.schedule) + self.best.penalty

    @property
    def rounding(self) -> float:
        return 1e-3 + 1e-10 * abs(self.bound)

    @property
    def solution(self) -> Solution:
        best = self.best
        return replace(
            self._solution(self.task.model.network.circulation(best.answer.schedule)),
            turnings=self.task.flexible.chosen(best.answer.extras) if self.task.flexible else (),
            duties={unit.name: unit.places(best.rides[unit.name]) for unit in self.task.named},
        )

    def solve_on(self, arcs: Ints, mix: Ints, known: float) -> float:
        """Improves the best on these arcs, from the paths of a mix of some. Gives a bound on these arcs."""
        formulation = Formulation(self.task, arcs)
        program = formulation.program
        master = PathMaster(program, self.control.delayed_rows)
        upper = program.in_flows.upper.copy()
        upper[formulation.choices_outside(mix)] = 0
        if (values := solve_relaxed(replace(program.in_flows, upper=upper), self.deadline)) is not None:
            master.start_from(program.lower + values)
        allowed = self.gap * max(min(self.bound, self.best.cost - self.penalties), 0)
        goal = Goal(self.best.cost, self.bound + allowed, 0.5 * allowed, MOST_NODES if self.gap else -1)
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
        kept = self.best.penalty <= self.unavoidable + self.rounding
        upper = MOST_ARCS_IF_KEPT if self.task.named and kept else MOST_ARCS
        return self.gap > 0 and (rounds >= MOST_ROUNDS or (rounds > 0 and arcs > upper))

    def _widen(self, relaxation: Relaxation) -> None:
        extra, lowest = self.guide.reduced_costs(relaxation.duals), relaxation.bound + self.unavoidable
        extra[relaxation.arcs] = extra[relaxation.paths] = 0
        count, rounds = FIRST_ARCS * len(relaxation.paths), 0
        hints = self.hints(relaxation) if self.hints else relaxation.arcs
        while not (self.met or self.deadline.passed or self._gives_up(rounds, count)):
            start = np.concatenate((relaxation.arcs, self.best.answer.schedule, hints))
            chosen, complete = self._cheapest_arcs(extra, relaxation, int((extra <= 1e-6).sum() + count), 1e-3)
            chosen[start] = True
            beyond = lowest + extra[~chosen].min(initial=np.inf)
            network = self.task.model.network
            arcs = on_whole_paths(network, chosen & np.isfinite(network.graph.cost))
            self.bound = max(self.bound, min(beyond, self.solve_on(arcs, start, self.bound)))
            if complete:
                break
            count, rounds = count * WIDENING, rounds + 1
