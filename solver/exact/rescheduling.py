"""The exact solver, from a problem to its solution."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from railhorizon.scenarios.errors import NoPlan
from railhorizon.scenarios.schema.control import Control
from railhorizon.solver.building import build_network
from railhorizon.solver.constraints.constrained_model import ConstrainedModel, all_yards
from railhorizon.solver.constraints.flexible_turning import TurningModel
from railhorizon.solver.constraints.turning_options import alternatives, as_made, with_exchanges
from railhorizon.solver.constraints.yard_capacity import Stabling, Yard
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.closing import close_gap, first_pass
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.exact.search import Search
from railhorizon.solver.exact.turning_ascent import TurningAscent
from railhorizon.solver.greedy import first_schedule, greedy, keeping_to
from railhorizon.solver.model.composition_model import Answer, CompositionModel
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.problem import Limits, Problem, Solution

UNJOINABLE = "no circulation was found in which the trains that are under way can be split and combined"
FIRST_SHARE = 0.4  # of the time, for the search with the turnings as they are
MANY_WAYS = 20_000  # to make other turnings; with fewer, the simplex method converges in seconds


def solve_exactly(problem: Problem, limits: Limits) -> Solution:
    control, deadline = limits.control, Deadline(limits.control.time_limit)
    problem = with_exchanges(problem)
    network, others = build_network(problem), alternatives(problem)
    plain, start = CompositionModel.of(network), first_schedule(network)
    search = _within_yards(
        plain, start, Stabling(), control, deadline.share(FIRST_SHARE) if others else deadline, last=not others
    )
    if search.cost == np.inf:
        raise NoPlan(UNJOINABLE)
    if not others:
        solution = search.solution
        return replace(solution, turnings=as_made(problem, (), solution.circulation)) if problem.turnings else solution
    # The best schedule with the turnings as they are is the one to beat.
    flexible, earlier = TurningModel(problem, others), search.gains
    start = flexible.opened.schedule_of(network.circulation(search.best.schedule))
    large = control.subgradient and len(flexible.model.extras.cost) >= MANY_WAYS
    estimator = TurningAscent(flexible, start).climb if large else None
    search = _within_yards(flexible.model, start, flexible.stabling, control, deadline, estimator=estimator)
    gains = (*earlier, *(each._replace(step="turning") for each in search.gains))
    solution = search.solution
    turnings = as_made(problem, flexible.chosen(search.best.extras), solution.circulation)
    return replace(solution, gains=gains, turnings=turnings)


def _within_yards(
    loose: CompositionModel,
    start: Schedule,
    stabling: Stabling,
    control: Control,
    deadline: Deadline,
    *,
    last: bool = True,
    estimator: Callable[[Deadline], Relaxation] | None = None,
) -> Search:
    """A yard gets its rows only once a best schedule has overfilled it, or before the rest of a time limit is used."""
    unwatched, constrained = all_yards(loose, stabling), ConstrainedModel(loose, [])

    def following(paths: Schedule) -> Answer:
        """As near to these paths as the units allow."""
        network = loose.network
        return constrained.answer(greedy(network, keeping_to(network, network.circulation(paths))))

    def full_yards(search: Search) -> list[Yard]:
        full = [yard for yard in unwatched if yard.overflows(search.best.schedule, search.best.extras)]
        return full or (unwatched if last and deadline.is_set and not (search.met or deadline.passed) else [])

    searching = partial(
        Search, gap=control.gap, deadline=deadline, subgradient=control.subgradient, estimator=estimator
    )
    search = first_pass(searching(constrained.model, constrained.answer(start)))
    while full := full_yards(search):
        unwatched = [yard for yard in unwatched if yard not in full]
        constrained = ConstrainedModel(loose, [*constrained.yards, *full])
        best = min(constrained.answer(start), constrained.answer(*search.best[:2]), key=lambda answer: answer.cost)
        search = first_pass(searching(constrained.model, best, following, bound=search.bound))
        search.best = constrained.answer(*search.best[:2])  # SCIP may stop with more overflow than the schedule has
    if last:
        close_gap(search)
    if constrained.yards:
        search.best = constrained.answer(*search.best[:2])
    return search
