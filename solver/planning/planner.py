"""From a railway and its loads to a plan and its figures."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from railhorizon.scenarios.errors import NoPlan
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import Line, Plan, Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.solver.building import build_network
from railhorizon.solver.capabilities import expect_supported
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.search import Search
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.model.shortest_paths import avoiding
from railhorizon.solver.objective.score import figures
from railhorizon.solver.objective.weights import weights_in_force
from railhorizon.solver.planning.families import Families, FreeLines, family_groups, large_enough, with_shared_families
from railhorizon.solver.planning.fleet import FleetSizing
from railhorizon.solver.planning.plan_search import Effort, search_plan
from railhorizon.solver.planning.refusals import expect_room, expect_runnable, expect_success
from railhorizon.solver.planning.smallest_fleet import fleet_network
from railhorizon.solver.problem import Problem
from railhorizon.solver.warm_up import load_compiled_code


@dataclass(frozen=True)
class Planned:
    railway: Railway  # with its new plan
    summary: dict[str, Any]  # what `plan.json` holds


def make_plan(
    railway: Railway, loads: Mapping[str, float], scenario: Scenario, progress: Progress = unwatched
) -> Planned:
    """A line that was given no family keeps to one if a plan allows it. Otherwise all such lines may mix."""
    load_compiled_code()
    effort = Effort(scenario.control.gap, Deadline(scenario.control.time_limit), scenario.seed, progress)
    lines = {trip.line for trip in railway.timetable.trips.values()}
    free = frozenset(filter(railway.mixes_families, lines))
    unassigned = {name for name in lines if not railway.lines.get(name, Line(name)).family}
    if not unassigned or len({each.family for each in railway.unit_types.values()}) == 1:
        return _planned(railway, free, loads, scenario, effort)
    if all(large_enough(railway, group) for group in family_groups(railway, free)):
        with suppress(NoPlan):
            return _planned(railway, free, loads, scenario, effort)
    return _planned(railway, free | unassigned, loads, scenario, effort)


def _planned(
    railway: Railway, free: FreeLines, loads: Mapping[str, float], scenario: Scenario, effort: Effort
) -> Planned:
    effort.progress(0.05, "listing the compositions")
    bare = with_shared_families(replace(railway, plan=None), free)
    problem = Problem(bare, bare.timetable, loads, weights_in_force(bare, scenario))
    expect_supported(problem, scenario.control.solver)
    effort.progress(0.2, "choosing compositions")
    if scenario.control.smallest_fleet:
        fleet, families, search = _with_smallest_fleet(problem, free, effort)
    else:
        fleet, families, search = _solved(FleetSizing(build_network(problem)), free, effort)
    schedule = search.best.schedule
    circulation = fleet.network.circulation(schedule)
    plan = Plan({trip: circulation[trip] for trip in railway.timetable.trips}, fleet.inventory(schedule))
    expect_room(replace(bare, plan=plan), search)
    summary = _summary(fleet, families, search) | {"solve_seconds": effort.deadline.elapsed}
    return Planned(replace(railway, plan=plan), summary)


def _with_smallest_fleet(problem: Problem, free: FreeLines, effort: Effort) -> tuple[FleetSizing, Families, Search]:
    half = effort._replace(deadline=effort.deadline.share(0.5))
    fleet, families, first = _solved(FleetSizing(fleet_network(problem)), free, half)
    schedule, railway = first.best.schedule, problem.railway
    lines = {
        name: replace(railway.lines.get(name, Line(name)), family=family)
        for name, family in families.by_line(schedule).items()
        if name not in free
    }
    network = build_network(replace(problem, railway=replace(railway, lines={**railway.lines, **lines})))
    start = avoiding(network, ~network.keeps_to(fleet.network.circulation(schedule)))
    kept = Families(network, free).only(families.of(schedule))  # on the free lines too
    network = replace(network, graph=network.graph._replace(cost=kept))
    return _solved(FleetSizing(network, fleet.morning(schedule)), free, effort, start)


def _solved(
    fleet: FleetSizing, free: FreeLines, effort: Effort, start: Schedule | None = None
) -> tuple[FleetSizing, Families, Search]:
    families = Families(fleet.network, free)
    expect_runnable(families)
    search = search_plan(fleet, families, effort, start)
    expect_success(fleet, families, search)
    return fleet, families, search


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
        "families": families.by_line(schedule),
    }
