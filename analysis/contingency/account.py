"""What a plan came to when it was played: what each line's trains did, and what that needed. All of it is in names."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from railhorizon.analysis.contingency.break_even import break_even, weighed_lengths
from railhorizon.analysis.contingency.drafting import drafts
from railhorizon.analysis.contingency.line_outcomes import LineOutcome, line_outcomes, trains_that_meet_it
from railhorizon.scenarios.railway import Railway, format_time, parse_time
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed, tables_of
from railhorizon.sim import Result, simulate
from railhorizon.solver.model.inventory import morning_places

PLAINER = 0.02  # of the extra cost: a plan may cost so much more for naming its turning stations
LINE_COLUMNS = ("line", "action", "hold_minutes", "names_stations", *LineOutcome._fields[1:])


class Need(NamedTuple):
    kind: str  # "buses", "spare", "yard" or "short"
    place: str
    what: str  # the buses' hours, or a type of unit
    number: int


def played_plan(railway: Railway, scenario: Scenario) -> tuple[Result, dict[str, Any]]:
    """The day under the plan for the scenario's one blockage, and the plan as plain data."""
    result = min((simulate(railway, draft) for draft in drafts(railway, scenario)), key=_extra_cost)
    if (plainer := _as_it_worked_out(result)) != result.scenario:
        other = simulate(railway, plainer)
        if _extra_cost(other) <= _extra_cost(result) + PLAINER * abs(_extra_cost(result)):
            result = other
    meeting, lengths = trains_that_meet_it(result), weighed_lengths(railway, scenario)
    loads = result.trips.set_index("trip")["undisrupted_passengers"]
    return result, {
        "scenario": tables_of(result.scenario),
        "lines": [_in_names(result, outcome) for outcome in line_outcomes(result)],
        "needs": [need._asdict() for need in _needs(result)],
        "lengths": [length._asdict() for length in lengths],
        "break_even_minutes": break_even(lengths),
        "passengers_hit": float(sum(loads[[trip.id for trip in trips]].max() for trips in meeting.values())),
    }


def _extra_cost(day: Result) -> float:
    return float(day.summary["extra_cost"])


def _as_it_worked_out(result: Result) -> Scenario:
    """Each line turns where most of its trains did, and holds none if none ran through."""
    outcomes, orders = {outcome.line: outcome for outcome in line_outcomes(result)}, []
    trips = result.railway.timetable.trips.values()
    calls = {(trip.line, station) for trip in trips for station in (trip.origin, trip.destination)}
    for order in result.scenario.contingency:
        outcome, keys = outcomes[order.line], dict[str, object]()
        if outcome.cut_short and not outcome.through:
            keys |= {"action": "turn" if order.action == "hold" else order.action, "hold_minutes": 0}
        if keys or order.action != "hold":
            keys["turn_at"] = tuple(station for station in outcome.turns_at if (order.line, station) in calls)
        orders.append(order.model_copy(update=keys).model_dump(exclude_defaults=True))
    return changed(result.scenario, {"contingency": orders}) if orders else result.scenario


def _in_names(result: Result, outcome: LineOutcome) -> dict[str, Any]:
    """With the line's order, which is empty if it had none. Lists are joined by |."""
    railway = result.railway
    order = next((each for each in result.scenario.contingency if each.line == outcome.line), None)
    named = order.turn_at if order else ()
    usual = named or outcome.turns_at
    others = [station for station in (*outcome.turns_at, *outcome.others_at) if station not in usual]
    stations = {"turns_at": usual, "others_at": others, "caught_at": outcome.caught_at}
    stations["trapped_at"] = outcome.trapped_at
    return outcome._asdict() | {
        "action": order.action if order else "",
        "hold_minutes": order.hold_minutes if order else 0.0,
        "names_stations": bool(named),
        **{key: "|".join(railway.station_name(each) for each in some) for key, some in stations.items()},
        "diverted_by": "|".join(map(railway.place_name, outcome.diverted_by)),
    }


def _needs(result: Result) -> Iterator[Need]:
    railway, trips = result.railway, result.trips
    for bus in (measure for plan in result.scenario.handling for measure in plan.measures):
        hours = f"{format_time(bus.departure or 0)} to {format_time(bus.until or 0)}"
        yield Need("buses", railway.place_name(bus.stations or ()), hours, bus.buses or 0)
    working, planned = (
        {unit for units in trips[name] for unit in units.split("+")} for name in ("units", "planned_units")
    )
    called_on = working - planned
    spares = Counter(place for unit, place in morning_places(railway).items() if unit in called_on)
    for (station, unit_type), count in sorted(spares.items()):
        yield Need("spare", railway.station_name(station), unit_type, count)
    timetable = railway.timetable
    planned_starts = {
        (trip.train, trip.origin) for name, trip in timetable.trips.items() if name not in timetable.before
    }
    starts = trips[(trips["status"] == "run") & ~trips["trip"].isin(result.transitions["departing"])]
    from_yards = Counter(
        (railway.station_name(station), composition)
        for train, station, composition in starts[["train", "origin", "composition"]].to_numpy()
        if (train, station) not in planned_starts and railway.stations[station].yard
    )
    for (station, composition), count in sorted(from_yards.items()):
        yield Need("yard", station, composition, count)
    yield from _shortages(result)


def _shortages(result: Result) -> Iterator[Need]:
    """Each train that got no units counts where it first lacked them."""
    lost = result.trips[result.trips["status"] == "cancelled"]
    lost = lost.sort_values("departure", key=lambda times: times.map(parse_time)).drop_duplicates("train")
    places = Counter(zip(map(result.railway.station_name, lost["origin"]), lost["planned_composition"], strict=True))
    for (station, composition), count in sorted(places.items()):
        yield Need("short", station, composition or "any", count)
