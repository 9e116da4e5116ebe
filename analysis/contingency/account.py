"""What a plan came to when it was played: what each line's trains did, and what that needed. All of it is in names."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from railhorizon.analysis.contingency.break_even import break_even, weighed_lengths
from railhorizon.analysis.contingency.drafting import drafts
from railhorizon.scenarios.railway import Railway, Trip, format_time, parse_time, sections_along
from railhorizon.scenarios.railway.traffic import traffic_rules
from railhorizon.scenarios.schema.locator import Locator
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import tables_of
from railhorizon.sim import Result, simulate
from railhorizon.solver.model.inventory import morning_places


class LineOutcome(NamedTuple):
    line: str
    action: str  # as ordered; empty for a line that had no order
    hold_minutes: float
    trains: int  # that the plan has over the closed line meanwhile
    through: int  # of those, the ones that ran their own way to its end
    latest_minutes: float  # of those
    diverted: int
    cut_short: int
    cancelled: int
    turns_at: str  # the stations at which its trains end early, joined by |
    caught_at: str  # likewise, within the closed stretch
    diverted_by: str


class Need(NamedTuple):
    kind: str  # "buses", "spare" or "yard"
    place: str
    what: str  # the buses' hours, or a type of unit
    number: int


def played_plan(railway: Railway, scenario: Scenario) -> tuple[Result, dict[str, Any]]:
    """The day under the plan for the scenario's one blockage, and the plan as plain data."""
    days = (simulate(railway, draft) for draft in drafts(railway, scenario))
    result, lengths = min(days, key=lambda day: day.summary["extra_cost"]), weighed_lengths(railway, scenario)
    meeting = _trains_that_meet_it(result)
    loads = result.trips.set_index("trip")["undisrupted_passengers"]
    return result, {
        "scenario": tables_of(result.scenario),
        "lines": [outcome._asdict() for outcome in _line_outcomes(result, meeting)],
        "needs": [need._asdict() for need in _needs(result)],
        "lengths": [length._asdict() for length in lengths],
        "break_even_minutes": break_even(lengths),
        "passengers_hit": float(sum(loads[[trip.id for trip in trips]].max() for trips in meeting.values())),
    }


def _trains_that_meet_it(result: Result) -> dict[str, list[Trip]]:
    """Each with its planned trips that would enter the closed line meanwhile."""
    (blockage,), found = result.scenario.blockage, dict[str, list[Trip]]()
    sections = Locator(result.railway).sections(blockage.between, blockage.via)
    rules = traffic_rules(result.railway)
    for trip in result.railway.timetable.running_order:
        if not trip.empty and trip.departure < blockage.end and trip.arrival >= blockage.start:
            entries = zip(sections_along(trip.stations), rules.planned_times(trip), strict=False)
            if any(section in sections and blockage.start <= time < blockage.end for section, time in entries):
                found.setdefault(trip.train, []).append(trip)
    return found


def _line_outcomes(result: Result, meeting: dict[str, list[Trip]]) -> Iterator[LineOutcome]:
    railway, orders = result.railway, {order.line: order for order in result.scenario.contingency}
    ran = result.trips[result.trips["status"] == "run"]
    ran = ran.assign(leaves=ran["departure"].map(parse_time)).sort_values("leaves", kind="stable")
    inside = {railway.place_name([station]) for station in result.scenario.blockage[0].via}
    by_train = dict(iter(ran[ran["train"].isin(list(meeting))].groupby("train")))
    for line in sorted({trips[0].line for trips in meeting.values()} | orders.keys()):
        fates, latest, ends, ways = Counter[str](), 0.0, set[str](), set[str]()
        for train in (train for train, trips in meeting.items() if trips[0].line == line):
            fates[fate := _fate(meeting[train], own := by_train.get(train, ran[:0]))] += 1
            if fate == "through":
                latest = max(latest, float(own["delay_minutes"].max()))
            elif fate == "diverted":
                ways.add(_way(railway, own[own["serves"] != ""]))
            elif fate == "cut short":
                ends.update(_early_ends(railway, train, own))
        action, hold_minutes = (orders[line].action, orders[line].hold_minutes) if line in orders else ("", 0.0)
        counts = fates["diverted"], fates["cut short"], fates["cancelled"]
        turning, caught = ([name for name in sorted(ends) if (name in inside) == within] for within in (False, True))
        places = map("|".join, (turning, caught, sorted(ways)))
        yield LineOutcome(line, action, hold_minutes, fates.total(), fates["through"], latest, *counts, *places)


def _fate(closed: list[Trip], ran: pd.DataFrame) -> str:
    names = {trip.id for trip in closed}
    if ran.empty:
        return "cancelled"
    if any(names & set(served.split("|")) for served in ran["serves"]):
        return "diverted"
    km_run = ran.loc[ran["trip"].isin(names) | ran["part_of"].isin(names), "km"].sum()
    return "through" if km_run >= sum(trip.km for trip in closed) - 0.01 else "cut short"


def _early_ends(railway: Railway, train: str, ran: pd.DataFrame) -> Iterator[str]:
    """Where it arrived and did not go on, but for its own terminus."""
    terminus, onward = railway.timetable.trains[train][-1].destination, [*ran["origin"][1:], None]
    for station, leaves in zip(ran["destination"], onward, strict=True):
        if station != leaves and (leaves or station != terminus):
            yield railway.place_name([station])


def _way(railway: Railway, substitutes: pd.DataFrame) -> str:
    calls = [substitutes["origin"].iloc[0], *substitutes["destination"]]
    return railway.place_name(min(calls, calls[::-1]))


def _needs(result: Result) -> Iterator[Need]:
    railway, trips = result.railway, result.trips
    for bus in (measure for plan in result.scenario.handling for measure in plan.measures):
        hours = f"{format_time(bus.departure or 0)} to {format_time(bus.until or 0)}"
        first, *between, last = bus.stations or ()
        stops = f", with {len(between)} stop{'s' * (len(between) > 1)} on the way" * bool(between)
        yield Need("buses", railway.place_name([first, last]) + stops, hours, bus.buses or 0)
    working, planned = (
        {unit for units in trips[name] for unit in units.split("+")} for name in ("units", "planned_units")
    )
    spares = Counter(place for unit, place in morning_places(railway).items() if unit in working - planned)
    for (station, unit_type), count in sorted(spares.items()):
        yield Need("spare", railway.place_name([station]), unit_type, count)
    timetable = railway.timetable
    planned_starts = {
        (trip.train, trip.origin) for name, trip in timetable.trips.items() if name not in timetable.before
    }
    starts = trips[(trips["status"] == "run") & ~trips["trip"].isin(result.transitions["departing"])]
    from_yards = Counter(
        (railway.place_name([station]), composition)
        for train, station, composition in starts[["train", "origin", "composition"]].to_numpy()
        if (train, station) not in planned_starts
    )
    for (station, composition), count in sorted(from_yards.items()):
        yield Need("yard", station, composition, count)
