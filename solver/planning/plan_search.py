"""The search for the best plan: first the families, and then the compositions within them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.progress import Progress
from railhorizon.solver.constraints.constrained_model import ConstrainedModel, all_yards
from railhorizon.solver.constraints.splitting import Forks
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.search import Search
from railhorizon.solver.model.composition_model import Answer
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.model.shortest_paths import cheapest_paths
from railhorizon.solver.planning.families import Families
from railhorizon.solver.planning.fleet import FleetSizing
from railhorizon.solver.planning.mixed_families import plan_mixed, worth_negotiating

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

    free = np.zeros(network.ledger.floor.shape)
    if start is None:
        _, start = cheapest_paths(network.graph, families.only(families.costs.argmin(axis=1)), free)
    search = Search(constrained.model, completed(start), completed, gap=gap, deadline=deadline)
    if len(families.open_groups):
        # A relaxation that mixes families guides poorly: so choose them first, and then plan with those alone.
        early, negotiated = deadline.share(0.6), worth_negotiating(families)
        if negotiated:
            schedule, bound = plan_mixed(
                fleet, families, seed, early, lambda share, doing: progress(0.2 + 0.7 * share, doing)
            )
        else:
            first = replace(search, gap=max(gap, 1e-4), deadline=early, most_rounds=2, gains=[]).run()
            schedule, bound = first.best.schedule, first.bound
        hurried = negotiated and early.passed
        # The negotiation leaves the exact solver nothing to gain unless trains shunt on the way, or yards may overflow.
        if not negotiated or yards or len(network.links) > 2 * len(families.chain_group) or len(forks.links):
            schedule = within_its_families(schedule)
        search.best = completed(schedule)
        search.bound = min(bound, search.best.cost)
        runs = search.best.cost < np.inf and not fleet.short(search.best.schedule).any()
        # Where the negotiation finds no plan, the exact solver only has a chance with another family for a tied group.
        if search.met or (gap and (runs or (negotiated and not len(families.tied_groups)))):
            return replace(search, deadline=early) if hurried else search
    search.run()
    search.best = completed(search.best.schedule)
    return search
