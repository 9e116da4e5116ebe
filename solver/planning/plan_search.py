"""The search for the best plan: first the families, and then the compositions within them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.progress import Progress
from railhorizon.solver.constraints.constrained_model import ConstrainedModel, all_yards
from railhorizon.solver.constraints.splitting import Forks
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.ascent import FEWEST_LINKS
from railhorizon.solver.exact.closing import close_gap
from railhorizon.solver.exact.search import Search
from railhorizon.solver.model.composition_model import Answer
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.model.shortest_paths import cheapest_paths
from railhorizon.solver.planning.families import Families
from railhorizon.solver.planning.fleet import FleetSizing
from railhorizon.solver.planning.mixed_families import many_free_chains, plan_mixed

DEVIATION = 1000.0  # for each stage that is changed to make a fork agree


class Effort(NamedTuple):
    gap: float
    deadline: Deadline
    seed: int
    progress: Progress


def search_plan(fleet: FleetSizing, families: Families, effort: Effort, start: Schedule | None) -> Search:
    """Its best plan may lack units, or be of infinite cost. Its bound holds for every choice of families."""
    plain, network, (gap, deadline, seed, progress) = fleet.model(), fleet.network, effort
    yards, forks = all_yards(plain, fleet.stabling), Forks(network)
    constrained = ConstrainedModel(families.added_to(plain), yards)

    def joined(schedule: Schedule) -> Schedule:
        if not len(forks.disagreeing(schedule)):
            return schedule
        cost = families.only(families.of(schedule)) + ~network.keeps_to(network.circulation(schedule)) * DEVIATION
        return forks.agreed(cost, lambda steered: cheapest_paths(network.graph, steered, free)[1])

    def completed(schedule: Schedule) -> Answer:
        schedule = joined(schedule)
        return constrained.answer(schedule, np.append(fleet.extras(schedule), families.extras(schedule)))

    def within_its_families(schedule: Schedule) -> Schedule:
        chosen = ConstrainedModel(plain.with_costs(families.only(families.of(schedule))), yards)

        def with_fleet(schedule: Schedule) -> Answer:
            schedule = joined(schedule)
            return chosen.answer(schedule, fleet.extras(schedule))

        return Search(chosen.model, with_fleet(schedule), with_fleet, gap=gap, deadline=deadline).run().best.schedule

    def settle(schedule: Schedule, bound: float) -> None:
        search.best = completed(schedule)
        search.bound = min(bound, search.best.cost)

    def runs(answer: Answer) -> bool:
        return answer.cost < np.inf and not fleet.short(answer.schedule).any()

    def closed(with_bound: bool = True) -> Search:
        """A plan that lacks units is refused, or leaves the time to an attempt with more freedom."""
        if runs(search.best):
            close_gap(search, with_bound=with_bound)
            search.best = completed(search.best.schedule)
        return search

    free = np.zeros(network.ledger.floor.shape)
    if start is None:
        _, start = cheapest_paths(network.graph, families.only(families.costs.argmin(axis=1)), free)
    search = Search(constrained.model, completed(start), completed, gap=gap, deadline=deadline)
    # A relaxation that mixes families guides poorly: so choose them first, and then plan with those alone.
    if many_free_chains(families):
        # Unless trains shunt on the way or yards may overflow, the exact solver has nothing to gain within them.
        more_to_gain = bool(yards or len(forks.links)) or len(network.links) > 2 * len(families.chain_group)
        mixed = plan_mixed(fleet, families, seed, deadline.share(0.6 if more_to_gain else 0.85), progress)
        settle(
            within_its_families(mixed.schedule) if more_to_gain and not mixed.too_small else mixed.schedule, mixed.bound
        )
        # Where the negotiation finds no plan, the exact solver only has a chance with another family for a tied group.
        if search.met or mixed.too_small or (gap and (runs(search.best) or not len(families.tied_groups))):
            duals = np.append(mixed.duals, np.zeros(len(search.model.lower) - len(mixed.duals)))
            search.duals = np.clip(duals, *search.model.dual_range)
            closed(with_bound=len(network.links) < FEWEST_LINKS)  # on more, the simplex method needs minutes
            return replace(search, deadline=Deadline(0)) if mixed.hurried else search  # it then reports the time limit
    elif len(families.open_groups):
        first = replace(search, gap=max(gap, 1e-4), deadline=deadline.share(0.6), most_rounds=2, gains=[]).run()
        settle(within_its_families(first.best.schedule), first.bound)
        if search.met or (gap and runs(search.best)):
            search.duals = first.duals
            return closed()
    search.run()
    search.best = completed(search.best.schedule)
    return closed()
