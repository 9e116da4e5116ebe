"""The search under flexible turning. Swaps of turnings change the chains, so they alternate with the other moves."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from railhorizon.solver.constraints.turning_options import alternatives
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.heuristics.draft import LEAST_GAIN
from railhorizon.solver.heuristics.turning_swaps import TurningSwaps
from railhorizon.solver.model.composition_model import Answer
from railhorizon.solver.problem import Gain, Limits, Problem, Solution

FIRST_SHARE = 0.5  # of the time, for the search with the turnings as they are
SHAKES = 5  # swaps that lose, tried before giving up
ITERATIONS = 10  # of the search that follows each change of the turnings

Searcher = Callable[[Problem, Limits, Deadline], Solution]


def with_turning(problem: Problem, limits: Limits, deadline: Deadline, searcher: Searcher) -> Solution:
    if not alternatives(problem):
        return searcher(problem, limits, deadline)
    first = searcher(problem, limits, deadline.share(FIRST_SHARE))
    iterations = ITERATIONS if limits.control.iterations is None else min(ITERATIONS, limits.control.iterations)
    brief = replace(limits, control=limits.control.model_copy(update={"iterations": iterations}))
    search = _Search(problem, first, lambda turned: searcher(turned, brief, deadline), deadline, list(first.gains))
    while not deadline.passed and search.improve():
        pass
    given = set(problem.timetable.transitions)
    return replace(
        search.best,
        bound=min(search.bound, search.best.objective),
        stop="time limit" if deadline.passed or first.stop == "time limit" else "finished",
        gains=tuple(search.gains),
        turnings=tuple(each for each in search.problem.timetable.transitions if each not in given),
    )


@dataclass
class _Search:
    problem: Problem  # with the turnings of `best`
    best: Solution
    searcher: Callable[[Problem], Solution]
    deadline: Deadline
    gains: list[Gain]
    bound: float = 0.0

    def improve(self) -> bool:
        """Makes all swaps that gain and share no chain; failing that, tries those that lose least."""
        if not (others := alternatives(self.problem)):
            return False
        swaps = TurningSwaps(self.problem, others, self.best.circulation)
        model, ranked = swaps.flexible.model, swaps.swaps()
        if not self.bound:
            self.bound = max(model.relax(np.zeros(len(model.lower)))[0], LEAST_GAIN)
        answer, changed = swaps.start, set[int]()
        for swap in ranked:
            if swap.cost > -LEAST_GAIN or self.deadline.passed:
                break
            if changed.isdisjoint(swap.chains) and (tried := swaps.after(answer, swap)).cost < answer.cost - LEAST_GAIN:
                answer, changed = tried, changed | swap.chains
        if changed:
            return self._offer(swaps, answer)
        shaken: dict[frozenset[int], Answer] = {}
        for swap in islice(ranked, 20 * SHAKES):
            wanted = len(shaken) < SHAKES and swap.chains not in shaken
            if wanted and (tried := swaps.after(answer, swap)).cost < np.inf:
                shaken[swap.chains] = tried
        return any(not self.deadline.passed and self._offer(swaps, each) for each in shaken.values())

    def _offer(self, swaps: TurningSwaps, answer: Answer) -> bool:
        model, timetable = swaps.flexible.model, self.problem.timetable
        chosen = {timetable.after[each.arriving]: each for each in swaps.flexible.chosen(answer.extras)}
        circulation = model.network.circulation(answer.schedule)
        turned = replace(
            self.problem,
            timetable=timetable.turned(chosen.values()),
            turnings={chosen.get(each, each): setting for each, setting in self.problem.turnings.items()},
            intended=circulation,
        )
        cancelling = model.network.cancellation_cost(answer.schedule)
        found = Solution(circulation, answer.cost, 0.0, cancellation_cost=cancelling)
        if not self.deadline.passed:
            found = min(found, self.searcher(turned), key=lambda each: each.objective)
        if (gain := self.best.objective - found.objective) > LEAST_GAIN:
            self.problem, self.best = turned, found
            self.gains.append(Gain(self.deadline.elapsed, "turning", gain, found.objective))
        return gain > LEAST_GAIN
