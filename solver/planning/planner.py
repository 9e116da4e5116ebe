"""From a railway and its loads to a plan and its figures."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from railhorizon.scenarios.errors import NoPlan
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import Line, Plan, Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.solver.building import build_network
from railhorizon.solver.capabilities import expect_supported
from railhorizon.solver.constraints.constrained_model import ConstrainedModel, all_yards
from railhorizon.solver.constraints.splitting import Forks
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.search import Search
from railhorizon.solver.model.composition_model import Answer
from railhorizon.solver.model.graph import Network, Schedule
from railhorizon.solver.model.shortest_paths import avoiding, cheapest_paths
from railhorizon.solver.model.yards import yard_faults
from railhorizon.solver.objective.score import figures
from railhorizon.solver.objective.weights import weights_in_force
from railhorizon.solver.planning.families import Families, line_groups, with_shared_families
from railhorizon.solver.planning.fleet import FleetSizing
from railhorizon.solver.planning.smallest_fleet import fleet_network
from railhorizon.solver.problem import Problem
from railhorizon.solver.warm_up import load_compiled_code

MOST_SHORTAGES_NAMED = 5
DEVIATION = 1000.0  # for each stage that is changed to make a fork agree


@dataclass(frozen=True)
class Planned:
    railway: Railway  # with its new plan
    summary: dict[str, Any]  # what `plan.json` holds


def make_plan(
    railway: Railway, loads: Mapping[str, float], scenario: Scenario, progress: Progress = unwatched
) -> Planned:
    control = scenario.control
    load_compiled_code()
    deadline = Deadline(control.time_limit)
    progress(0.05, "listing the compositions")
    bare = with_shared_families(replace(railway, plan=None))
    problem = Problem(bare, bare.timetable, loads, weights_in_force(bare, scenario))
    expect_supported(problem, control.solver)
    progress(0.2, "choosing compositions")
    if control.smallest_fleet:
        fleet, families, search = _with_smallest_fleet(problem, control.gap, deadline)
    else:
        fleet, families, search = _solved(FleetSizing(build_network(problem)), control.gap, deadline)
    network, schedule = fleet.network, search.best.schedule
    plan = Plan(network.circulation(schedule), fleet.inventory(schedule))
    if full := list(yard_faults(replace(bare, plan=plan), bare.timetable, plan.circulation)):
        raise NoPlan(f"no plan was found that fits the yards: in the best, {'; '.join(full[:MOST_SHORTAGES_NAMED])}")
    ordered = {trip: plan.circulation[trip] for trip in railway.timetable.trips}
    summary = _summary(fleet, families, search) | {"solve_seconds": deadline.elapsed}
    return Planned(replace(railway, plan=replace(plan, circulation=ordered)), summary)


def _with_smallest_fleet(problem: Problem, gap: float, deadline: Deadline) -> tuple[FleetSizing, Families, Search]:
    fleet, families, first = _solved(FleetSizing(fleet_network(problem)), gap, deadline.share(0.5))
    schedule, railway = first.best.schedule, problem.railway
    lines = {
        name: replace(railway.lines.get(name, Line(name)), family=family)
        for name, family in _family_names(families, schedule).items()
    }
    network = build_network(replace(problem, railway=replace(railway, lines={**railway.lines, **lines})))
    start = avoiding(network, ~network.keeps_to(fleet.network.circulation(schedule)))
    return _solved(FleetSizing(network, fleet.morning(schedule)), gap, deadline, start)


def _solved(
    fleet: FleetSizing, gap: float, deadline: Deadline, start: Schedule | None = None
) -> tuple[FleetSizing, Families, Search]:
    families = Families(fleet.network)
    _expect_runnable(fleet.network, families)
    search = _search(fleet, families, gap, deadline, start)
    if search.best.cost == np.inf:
        raise NoPlan(_unjoinable(fleet.network, search.best.schedule))
    if fleet.short(search.best.schedule).any():
        raise NoPlan(_too_small(fleet, search))
    return fleet, families, search


def _search(fleet: FleetSizing, families: Families, gap: float, deadline: Deadline, start: Schedule | None) -> Search:
    plain, network = fleet.model(), fleet.network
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

    free = np.zeros(network.ledger.floor.shape)
    if start is None:
        _, start = cheapest_paths(network.graph, families.only(families.costs.argmin(axis=1)), free)
    search = Search(constrained.model, completed(start), completed, gap=gap, deadline=deadline)
    if len(families.open_groups):
        # A relaxation that mixes families guides poorly: so choose them first, and then plan with those alone.
        first = replace(search, gap=max(gap, 1e-4), deadline=deadline.share(0.6), most_rounds=2, gains=[]).run()
        chosen = ConstrainedModel(plain.with_costs(families.only(families.of(first.best.schedule))), yards)

        def with_fleet(schedule: Schedule) -> Answer:
            schedule = joined(schedule)
            return chosen.answer(schedule, fleet.extras(schedule))

        second = Search(chosen.model, with_fleet(first.best.schedule), with_fleet, gap=gap, deadline=deadline).run()
        search.best, search.bound = completed(second.best.schedule), min(first.bound, second.best.cost)
        if search.met or (gap and search.best.cost < np.inf and not fleet.short(search.best.schedule).any()):
            return search
    search.run()
    search.best = completed(search.best.schedule)
    return search


def _unjoinable(network: Network, schedule: Schedule) -> str:
    forks = Forks(network)
    fork = network.links[forks.links[forks.disagreeing(schedule)[0], 0]].fork
    assert fork
    parts = " and ".join(part.id for part in fork.parts)
    return f"no plan was found in which trip {fork.joined.id} is made up of {parts}, within the limits of all three"


def _expect_runnable(network: Network, families: Families) -> None:
    for stage in network.stages:
        if not stage.options:
            trip = min(stage.trips, key=lambda trip: trip.max_carriages)
            lengths = [each.max_length_m for each in stage.trips if each.max_length_m]
            limit = f"{trip.max_carriages} carriages" + (f" and {min(lengths):g} m" if lengths else "")
            raise NoPlan(f"no unit that may run line {trip.line} fits trip {trip.id}, of at most {limit}")
    for group, costs in zip(line_groups(network.problem.railway), families.costs, strict=True):
        if np.isinf(costs).all():
            raise NoPlan(f"no one family can run every train of line {', '.join(group)} within the rules for its trips")


def _too_small(fleet: FleetSizing, search: Search) -> str:
    schedule, types = search.best.schedule, fleet.network.catalogue.unit_types
    lacking = [f"{units:.0f} more {each.id}" for each, units in zip(types, fleet.short(schedule), strict=True) if units]
    proven = search.bound > search.best.cost - fleet.shortage_cost * (fleet.short(schedule).sum() - 0.01)
    verdict = "the fleet is too small" if proven else "no plan was found within the fleet before the search stopped"
    places = fleet.shortages(schedule)
    more = f"; and {len(places) - MOST_SHORTAGES_NAMED} more" if len(places) > MOST_SHORTAGES_NAMED else ""
    return f"{verdict}: it takes {', '.join(lacking)}. Without them {'; '.join(places[:MOST_SHORTAGES_NAMED])}{more}"


def _summary(fleet: FleetSizing, families: Families, search: Search) -> dict[str, Any]:
    network, schedule = fleet.network, search.best.schedule
    problem, known = network.problem, network.catalogue
    used = dict(zip(known.unit_types, fleet.morning(schedule).sum(axis=0).astype(int).tolist(), strict=True))
    terms = figures(problem.railway, problem.timetable, network.circulation(schedule), problem.loads)
    terms["fleet_cost"] = float(sum(units * (each.daily_cost or 0) for each, units in used.items()))
    return {
        "format": 1,
        **{name: terms[name] for name in problem.weights},
        "seat_cover": terms["seat_cover"],
        "weights": dict(problem.weights),
        "objective": search.best.cost,
        "bound": min(search.bound, search.best.cost),
        "gap": search.solution.gap,
        "stop": search.stop,
        "units": {each.id: units for each, units in used.items()},
        "families": _family_names(families, schedule),
    }


def _family_names(families: Families, schedule: Schedule) -> dict[str, str]:
    """By line, but for those that have only empty runs."""
    network, chosen = families.network, families.of(schedule)
    groups = line_groups(network.problem.railway)
    running = np.unique(families.chain_group[families.running]).tolist()
    return {line: network.catalogue.families[chosen[group]] for group in running for line in groups[group]}
