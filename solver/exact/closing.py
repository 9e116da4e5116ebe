"""What the rest of a time limit is spent on: cuts raise the bound and large neighbourhoods lower the cost, in turns.

The turns are counted, not timed, so a solve that meets its gap well within the limit repeats exactly.
"""

from collections import deque
from dataclasses import replace

import numpy as np
from loguru import logger

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.solver.backends import Goal, solve_integer
from railhorizon.solver.exact.neighbourhoods import neighbourhood
from railhorizon.solver.exact.reduced import reduce
from railhorizon.solver.exact.search import SELDOM, Search
from railhorizon.solver.exact.tightening import Tightening
from railhorizon.solver.model.shortest_paths import on_whole_paths

FIRST_GAP, FIRST_ROUNDS = 1e-4, 2  # of the search that comes before
REMEMBERED = 12  # relaxations and schedules, whose arcs are in every neighbourhood
ARCS, NODES = 3000, 100  # of the first proof; the nodes also of a neighbourhood
PRECISION = 0.03  # of the open gap, left to the relaxation and to SCIP
WORTHWHILE, WASTED = 0.02, 2.5  # a step that closes less of the open gap counts as so many turns
BOUND_TURNS, ESTIMATE_TURNS = 1.5, 4  # for a round of cuts, and for an estimate; against a neighbourhood's one
STALLED, PATIENCE = 0.025, 2  # after so many rounds of cuts that each close less of the open gap, SCIP branches
WIDENING = 2


def first_pass(search: Search) -> Search:
    """Runs the search. Under a time limit it leaves a stubborn gap to `close_gap`, which does better with the time."""
    if not search.deadline.is_set:
        return search.run()
    brief = replace(search, gap=search.gap or FIRST_GAP, most_rounds=FIRST_ROUNDS).run()
    return replace(brief, gap=search.gap, most_rounds=search.most_rounds)


def close_gap(search: Search, *, with_bound: bool = True) -> Search:
    """Goes on with a search that has run, until its gap or its time limit is reached. Without a limit it does not."""
    if search.deadline.is_set and not (search.met or search.deadline.passed):
        if search.cost == np.inf:
            return search.run()
        assert search.duals is not None
        Closing(search, search.duals).run(with_bound)
    return search


class Closing:
    def __init__(self, search: Search, duals: Floats) -> None:
        self._search, self._tight = search, Tightening(search.model, search.best, duals, search.deadline)
        self._remembered: deque[Ints] = deque(maxlen=REMEMBERED)
        self._rng, self._stalled, self._proofs = np.random.default_rng(0), 0, 0

    def run(self, with_bound: bool) -> None:
        search, turns = self._search, {self.raise_bound: 0.0 if with_bound else np.inf, self.lower_cost: 0.0}
        while not search.met and not search.deadline.passed:
            step, before = min(turns, key=turns.__getitem__), self._open
            step()
            length = 1 if step == self.lower_cost else ESTIMATE_TURNS if search.estimator else BOUND_TURNS
            turns[step] += length * (1 if self._open <= (1 - WORTHWHILE) * before else WASTED)
            logger.debug("{:.2f} s: best {:.1f}, bound {:.1f}", search.deadline.elapsed, search.cost, search.bound)

    @property
    def _open(self) -> float:
        return self._search.cost - self._search.bound

    def raise_bound(self) -> None:
        search, tight, before = self._search, self._tight, self._tight.relaxation.bound
        if search.estimator:
            estimate = search.from_estimator()
            self._remembered.append(estimate.arcs[estimate.shares > SELDOM])
            if not search.deadline.passed:
                self._tight = Tightening(search.model, search.best, estimate.duals, search.deadline)
            return
        if self._stalled >= PATIENCE:
            self._prove()
            return
        cuts = tight.tighten(search.best, PRECISION * self._open, search.deadline.share(0.7), search.enough_bound)
        gained = tight.relaxation.bound - before > STALLED * self._open
        self._stalled = PATIENCE if not cuts else 0 if gained else self._stalled + 1
        self._remembered.append(tight.arcs[tight.relaxation.arcs])
        self._learn(tight.relaxation.bound)

    def lower_cost(self) -> None:
        search, tight, model = self._search, self._tight, self._search.model
        chosen = np.zeros(len(model.network.graph.cost), dtype=bool)
        chosen[tight.arcs] = neighbourhood(tight.model, tight.relaxation, tight.own(search.best.schedule), self._rng)
        chosen[np.concatenate((search.best.schedule, *self._remembered))] = True
        if search.deadline.passed:
            return
        reduced = reduce(model, on_whole_paths(model.network, chosen))
        goal = Goal(search.cost - search.rounding, -np.inf, PRECISION / 3 * self._open, NODES, hasty=True)
        if (values := solve_integer(reduced.program, goal, search.deadline).values) is not None:
            self._offer("neighbourhood", reduced.schedule(values), reduced.extras(values))

    def _prove(self) -> None:
        """SCIP on the cuts and the cheapest arcs, with more arcs and nodes each time. The others cost too much."""
        search, tight, effort = self._search, self._tight, WIDENING**self._proofs
        model, relaxation = tight.model, tight.relaxation
        extra = model.reduced_costs(relaxation.duals)
        rank = min(len(search.best.schedule) + ARCS * effort, len(extra) - 1)
        chosen = extra <= min(np.partition(extra, rank)[rank], search.enough_bound - relaxation.bound) + 1e-3
        beyond = relaxation.bound + extra[~chosen].min(initial=np.inf)
        reduced = reduce(model, on_whole_paths(model.network, chosen))
        goal = Goal(min(beyond, search.cost), slack=0.1 * (search.cost - search.enough_bound), nodes=NODES * effort)
        outcome = solve_integer(reduced.program, goal, search.deadline.share(0.7))
        if outcome.values is not None:
            extras = reduced.extras(outcome.values)[: len(search.best.extras)]
            self._offer("scip", tight.arcs[reduced.schedule(outcome.values)], extras)
        # SCIP's own tolerances may leave its bound a hair under the optimum that it has proven.
        self._learn(search.cost if outcome.bound >= search.cost * (1 - 1e-9) else outcome.bound)
        self._proofs, self._stalled = min(self._proofs + 1, 20), 0

    def _learn(self, bound: float) -> None:
        self._search.bound = max(self._search.bound, min(bound, self._search.cost))

    def _offer(self, step: str, schedule: Ints, extras: Floats) -> None:
        self._remembered.append(self._search.best.schedule)
        self._search.offer(step, self._search.model.answer(schedule, extras))
