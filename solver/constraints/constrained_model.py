"""The exact solver under the rules that tie chains together: forks, yard capacity and flexible turning."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from railhorizon.scenarios.errors import NoPlan
from railhorizon.solver.arrays import Floats, nothing
from railhorizon.solver.constraints.flexible_turning import TurningModel
from railhorizon.solver.constraints.splitting import Forks
from railhorizon.solver.constraints.turning_options import alternatives
from railhorizon.solver.constraints.yard_capacity import Stabling, Yard
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.search import Search
from railhorizon.solver.greedy import first_schedule, greedy, keeping_to
from railhorizon.solver.model.composition_model import Answer, CompositionModel, SideConstraints
from railhorizon.solver.model.graph import Schedule, build_network
from railhorizon.solver.model.yards import limited_yards
from railhorizon.solver.problem import Limits, Problem, Solution


def needs_ties(problem: Problem) -> bool:
    return bool(problem.timetable.whole_forks or problem.turnings or limited_yards(problem.railway))


def all_yards(model: CompositionModel, stabling: Stabling) -> list[Yard]:
    return [Yard.of(model, station, stabling) for station in limited_yards(model.network.problem.railway)]


@dataclass(frozen=True)
class ConstrainedModel:
    """A model with its forks, and with the capacity of these yards."""

    loose: CompositionModel
    yards: Sequence[Yard]

    @cached_property
    def model(self) -> CompositionModel:
        model = self.loose
        if model.network.problem.timetable.whole_forks:
            rows = Forks(model.network).rows
            model = model.with_constraints(SideConstraints(rows, nothing(rows.shape[0], 0), np.zeros(rows.shape[0])))
        for yard in self.yards:
            model = yard.added_to(model)
        return model

    def answer(self, schedule: Schedule, extras: Floats | None = None) -> Answer:
        """Of `extras`, only those of the loose model count. The yards' follow from them."""
        count = len(self.loose.extras.cost)
        own = np.zeros(count) if extras is None else extras[:count]
        return self.model.answer(schedule, np.concatenate([own, *(yard.extras(schedule, own) for yard in self.yards)]))

    def following(self, paths: Schedule) -> Answer:
        """As near to these paths as the units allow."""
        network = self.loose.network
        return self.answer(greedy(network, keeping_to(network, network.circulation(paths))))


def solve_tied(problem: Problem, limits: Limits) -> Solution:
    deadline, gap = Deadline(limits.control.time_limit), limits.control.gap
    network = build_network(problem)
    if not network.links:
        return Solution({}, 0.0, 0.0, "optimal")
    others = alternatives(problem) if problem.turnings else {}
    first_deadline = deadline.share(0.4) if others else deadline
    search = _within_yards(CompositionModel.of(network), first_schedule(network), Stabling(), gap, first_deadline)
    if search.best.cost == np.inf:
        raise NoPlan("no circulation was found in which the trains that are under way can be split and combined")
    if not others:
        return _solution(search)
    # The best schedule with the turnings as they are is the one to beat.
    flexible, earlier = TurningModel(problem, others), search.gains
    start = flexible.opened.schedule_of(network.circulation(search.best.schedule))
    search = _within_yards(flexible.model, start, flexible.stabling, gap, deadline)
    gains = (*earlier, *(each._replace(step="turning") for each in search.gains))
    return replace(_solution(search), gains=gains, turnings=flexible.chosen(search.best.extras))


def joinable(problem: Problem) -> Problem:
    """Without the transition of each rear part that the trains under way leave no way to split off or combine."""
    while any(
        fork.parts[1].id not in problem.fixed or fork.joined.id not in problem.fixed
        for fork in problem.timetable.whole_forks
    ):
        network = build_network(problem)
        forks = Forks(network)
        if not len(forks.links) or not len(wrong := forks.disagreeing(first_schedule(network))):
            break
        fork = network.links[forks.links[wrong[0], 0]].fork
        assert fork
        problem = replace(problem, timetable=problem.timetable.without(fork.transitions[1:]))
    return problem


def _within_yards(
    model: CompositionModel, start: Schedule, stabling: Stabling, gap: float, deadline: Deadline
) -> Search:
    """A yard gets its rows only once a best schedule has overfilled it."""
    unwatched, tied = all_yards(model, stabling), ConstrainedModel(model, [])
    search = Search(tied.model, tied.answer(start), gap, deadline).run()
    while full := [yard for yard in unwatched if yard.overflows(search.best.schedule, search.best.extras)]:
        unwatched, tied = (
            [yard for yard in unwatched if yard not in full],
            ConstrainedModel(model, [*tied.yards, *full]),
        )
        best = min(tied.answer(start), tied.answer(*search.best[:2]), key=lambda answer: answer.cost)
        search = Search(tied.model, best, gap, deadline, search.bound, completed=tied.following).run()
        search.best = tied.answer(*search.best[:2])  # SCIP may stop with more overflow than the schedule has
    return search


def _solution(search: Search) -> Solution:
    model, best = search.model, search.best
    return Solution(
        model.network.circulation(best.schedule),
        best.cost,
        min(search.bound, best.cost),
        search.stop,
        model.cancellation_cost(best.schedule),
        gains=tuple(search.gains),
    )
