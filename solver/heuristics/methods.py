"""The three heuristic solvers: a start, the neighbourhoods that each searches, and when it stops."""

from collections.abc import Mapping
from itertools import count

import numpy as np

from railhorizon.scenarios.schema.control import NeighbourhoodName
from railhorizon.solver.building import build_network
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.greedy import first_schedule, greedy
from railhorizon.solver.heuristics.adjusted_path import AdjustedPath, random_path
from railhorizon.solver.heuristics.composition_change import random_change
from railhorizon.solver.heuristics.composition_model import SingleType
from railhorizon.solver.heuristics.draft import LEAST_GAIN, Draft
from railhorizon.solver.heuristics.duties import RejoinedDuties, duties
from railhorizon.solver.heuristics.related_chains import RelatedChains
from railhorizon.solver.heuristics.search import Descent, LocalSearch, Shake
from railhorizon.solver.heuristics.starts import dispatched, propagated
from railhorizon.solver.heuristics.turning import with_turning
from railhorizon.solver.heuristics.two_opt import TwoOpt
from railhorizon.solver.model.planned import reference
from railhorizon.solver.problem import Gain, Limits, Problem, Solution, Stop, relative_gap

NEIGHBOURHOODS: dict[str, tuple[NeighbourhoodName, ...]] = {
    "heuristic": ("two-opt", "composition-model", "related-chains"),
    "vns": ("related-chains", "two-opt", "adjusted-path", "composition-change"),
}
ITERATIONS = 20  # of vns, if it is given no limit at all


def solve_heuristically(problem: Problem, limits: Limits) -> Solution:
    """With the method that `limits.control.solver` names."""
    return run_heuristic(problem, limits, Deadline(limits.control.time_limit), limits.control.solver, {})


def run_heuristic(
    problem: Problem, limits: Limits, deadline: Deadline, method: str, added: Mapping[str, Descent]
) -> Solution:
    return with_turning(problem, limits, deadline, lambda *run: HeuristicRun(added, *run).solve(method))


class HeuristicRun:
    """The `added` neighbourhoods are searched after the solver's own."""

    def __init__(self, added: Mapping[str, Descent], problem: Problem, limits: Limits, deadline: Deadline) -> None:
        self.problem, self.deadline, self.added, self._control = problem, deadline, added, limits.control
        self.network = build_network(problem)
        self._rng = np.random.default_rng(limits.seed)
        self._related = RelatedChains(self.network, self._control, deadline, self._rng)

    def solve(self, method: str) -> Solution:
        search = {"dispatcher": self._dispatcher, "heuristic": self._heuristic, "vns": self._vns}[method]()
        best = Draft.of(self.network, search.best.schedule, search.best.layout)  # free of the sums' rounding
        ended: Stop = "time limit" if self.deadline.passed else "finished"
        return Solution(
            self.network.circulation(best.schedule),
            best.objective,
            min(self._related.bound, best.objective),
            "finished" if method == "dispatcher" else self._proven(best) or ended,
            best.cancellation_cost,
            gains=tuple(search.gains),
        )

    def _dispatcher(self) -> LocalSearch:
        search = self._from(dispatched(self.network, duties(self.network), self._control.fill))
        search.descend(self.added)
        return search

    def _heuristic(self) -> LocalSearch:
        rejoined = duties(self.network)
        search = self._from(dispatched(self.network, rejoined, self._control.fill))
        self._recall(search)
        descents = self._descents("heuristic", rejoined)
        if "related-chains" in self._names("heuristic"):
            descents["related-chains"] = self._related.until_fruitless
        search.descend({**descents, **self.added})
        return search

    def _vns(self) -> LocalSearch:
        search = self._from(propagated(self.network))
        self._recall(search)
        descents = {**self._descents("vns", None), **self.added}
        search.descend(descents)
        known: dict[str, Shake] = {
            "related-chains": self._related.ever_wider,
            "adjusted-path": lambda draft: random_path(draft, self._rng),
            "composition-change": lambda draft: random_change(draft, self._rng),
        }
        names, turn = [name for name in self._names("vns") if name in known], 0
        iterations = self._control.iterations
        if iterations is None and self._control.time_limit is None:
            iterations = ITERATIONS
        for _ in count() if iterations is None else range(iterations):
            if not names or self.deadline.passed or self._proven(search.best) or self._related.exhausted:
                break
            turn = 0 if search.shake(names[turn], known[names[turn]], descents) else (turn + 1) % len(names)
        return search

    def _from(self, start: Draft) -> LocalSearch:
        return LocalSearch(start, self.deadline, [Gain(self.deadline.elapsed, "start", 0.0, start.objective)])

    def _recall(self, search: LocalSearch) -> None:
        """What earlier decisions have found is not searched for again."""
        network, intended = self.network, self.problem.intended
        plan = reference(self.problem.railway).circulation
        if any(plan.get(trip) != composition for trip, composition in intended.items()):
            to_the_letter = greedy(network, np.where(network.keeps_to({**plan, **intended}), 0.0, 1.0))
            for schedule in (to_the_letter, first_schedule(network)):
                search.offer("last-decision", Draft.of(network, schedule, search.best.layout))

    def _descents(self, method: str, empty_duties: RejoinedDuties | None) -> dict[str, Descent]:
        known: dict[str, Descent] = {
            "two-opt": TwoOpt(self.network, empty_duties),
            "adjusted-path": AdjustedPath(),
            "composition-model": SingleType(self._control.neighbourhood_gap, self.deadline),
        }
        return {name: known[name] for name in self._names(method) if name in known}

    def _names(self, method: str) -> tuple[NeighbourhoodName, ...]:
        chosen = self._control.neighbourhoods
        return NEIGHBOURHOODS[method] if chosen is None else tuple(dict.fromkeys(chosen))

    def _proven(self, best: Draft) -> Stop | None:
        if best.objective - self._related.bound <= LEAST_GAIN:
            return "optimal"
        gap = relative_gap(best.objective, self._related.bound, best.cancellation_cost)
        return "gap" if gap <= self._control.gap else None
