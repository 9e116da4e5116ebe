"""Why there is no plan. A message says that none exists only with a proof; otherwise it says why the search ended."""

import numpy as np

from railhorizon.scenarios.errors import NoPlan
from railhorizon.scenarios.railway import Railway
from railhorizon.solver.constraints.splitting import Forks
from railhorizon.solver.exact.search import Search
from railhorizon.solver.model.yards import yard_faults
from railhorizon.solver.planning.families import Families, lines_of
from railhorizon.solver.planning.fleet import FleetSizing
from railhorizon.solver.planning.smoothed_relaxation import lacks_units

MOST_SHORTAGES_NAMED = 5


def expect_runnable(families: Families) -> None:
    for stage in families.network.stages:
        if not stage.options:
            trip = min(stage.trips, key=lambda trip: trip.max_carriages)
            lengths = [each.max_length_m for each in stage.trips if each.max_length_m]
            limit = f"{trip.max_carriages} carriages" + (f" and {min(lengths):g} m" if lengths else "")
            raise NoPlan(f"no unit that may run line {trip.line} fits trip {trip.id}, of at most {limit}")
    for group, costs in zip(families.groups, families.costs, strict=True):
        if np.isinf(costs).all():
            lines = lines_of(group)
            trains = f"every train of line {', '.join(lines)}"
            if families.free.issuperset(lines):
                trains = f"trip {group[0].id} and the trips that transitions join to it"
            raise NoPlan(f"no one family can run {trains} within the rules for its trips")


def expect_success(fleet: FleetSizing, families: Families, search: Search) -> None:
    network, schedule = fleet.network, search.best.schedule
    if search.best.cost == np.inf:
        forks = Forks(network)
        fork = network.links[forks.links[forks.disagreeing(schedule)[0], 0]].fork
        assert fork
        parts = " and ".join(part.id for part in fork.parts)
        wanted = f"in which trip {fork.joined.id} is made up of {parts}, within the limits of all three"
        raise NoPlan(_not_found(wanted, search))
    if (short := fleet.short(schedule)).any():
        types, places = network.catalogue.unit_types, fleet.shortages(schedule)
        lacking = ", ".join(f"{units:.0f} more {each.id}" for each, units in zip(types, short, strict=True) if units)
        more = f"; and {len(places) - MOST_SHORTAGES_NAMED} more" if len(places) > MOST_SHORTAGES_NAMED else ""
        if _proven_too_small(fleet, families, search):
            verdict = "the fleet is too small: it takes"
        else:
            verdict = f"{_not_found('within the fleet', search)}. The best takes"
        raise NoPlan(f"{verdict} {lacking}. Without them {'; '.join(places[:MOST_SHORTAGES_NAMED])}{more}")


def expect_room(railway: Railway, search: Search) -> None:
    """In the yards, for the railway's plan with its spare units."""
    assert railway.plan
    if full := list(yard_faults(railway, railway.timetable, railway.plan.circulation)):
        raise NoPlan(
            f"{_not_found('that fits the yards', search)}. In the best, {'; '.join(full[:MOST_SHORTAGES_NAMED])}"
        )


def _not_found(wanted: str, search: Search) -> str:
    why = "time ran out before a plan was found" if search.deadline.passed else "the search ended with no plan"
    return f"{why} {wanted}, though one may exist"


def _proven_too_small(fleet: FleetSizing, families: Families, search: Search) -> bool:
    """Either the bound exceeds the cost of any plan within the fleet, or not even fractions of trains fit in it."""
    graph, extras = fleet.network.graph, search.model.extras
    dearest = np.maximum.reduceat(np.where(np.isfinite(graph.cost), graph.cost, 0), graph.link_start[:-1]).sum()
    not_shortages = extras.cost != fleet.shortage_cost
    units = extras.upper[: len(fleet.counts) * len(fleet.network.ledger.stations)].sum()
    ceiling = (
        dearest
        + extras.cost[not_shortages] @ extras.upper[not_shortages]
        + 2 * units * fleet.network.ledger.balance_weight
    )
    return bool(search.bound > ceiling) or lacks_units(fleet, families.possible, search.deadline)
