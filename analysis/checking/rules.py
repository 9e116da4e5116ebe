"""What could not have happened on a day. Each rule is one function, and `RULES` lists them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from math import isclose

from railhorizon.analysis.checking import added_trips, buses, orders, running_times, traffic
from railhorizon.analysis.checking.breakdowns import broken_down_units_stand_still
from railhorizon.analysis.checking.named_units import broken_unit_rules_are_owned_up_to
from railhorizon.analysis.checking.open_line import open_line_rules_are_kept
from railhorizon.analysis.checking.stated import StatedDay
from railhorizon.analysis.checking.tracks_left import TracksLeft
from railhorizon.scenarios import Railway
from railhorizon.scenarios.railway import Trip, format_time
from railhorizon.scenarios.schema.weights import OF_SERVICE
from railhorizon.solver.faults import composition_faults, shunting_faults, spelt
from railhorizon.solver.model.compositions import catalogue
from railhorizon.solver.model.yards import yard_faults
from railhorizon.solver.objective.score import figures, rule_penalties, weighted
from railhorizon.solver.objective.service import ServiceDelivered


def trips_are_the_railways(railway: Railway, day: StatedDay) -> Iterator[str]:
    for name, planned in railway.timetable.trips.items():
        if (trip := day.trips.get(name)) is None:
            yield f"trip {name} of the railway is missing"
        elif trip.stations != planned.stations or not isclose(trip.km, planned.km, abs_tol=0.01):
            yield f"trip {name}: its stations or distance differ from the railway's"
        elif trip.departure < planned.departure or trip.arrival < max(planned.arrival, trip.departure):
            yield f"trip {name} leaves or arrives early"
        elif _rules_of(trip) != _rules_of(planned):
            yield f"trip {name}: its limits, its first class or its being an empty run differ from the railway's"


def _rules_of(trip: Trip) -> tuple[object, ...]:
    return trip.max_carriages, trip.max_length_m, trip.empty, round(trip.first_passengers, 2)


def statuses_agree(railway: Railway, day: StatedDay) -> Iterator[str]:
    for name, status in day.status.items():
        composition, consist = day.circulation[name], day.consists[name]
        without_units = "unused" if day.trips[name].empty else "cancelled"
        if status not in ("run", "blocked", without_units) or (status == "run") != bool(composition):
            yield f"trip {name}: status {status!r} with {spelt(composition)}"
        if not len(set(consist)) == len(consist) == len(composition):
            yield f"trip {name}: the units {spelt(consist)} do not make {spelt(composition)}"


def compositions_fit(railway: Railway, day: StatedDay) -> Iterator[str]:
    turned: set[str] = set()  # with no chance to shunt since
    for trip in day.timetable.running_order:
        link = day.timetable.before.get(trip.id)
        if link and not link.shunting and (link != railway.timetable.before.get(trip.id) or link.arriving in turned):
            turned.add(trip.id)
    return composition_faults(railway, day.timetable, day.circulation, turned)


def transitions_can_be_made(railway: Railway, day: StatedDay) -> Iterator[str]:
    planned = {(each.arriving, each.departing): each for each in railway.timetable.transitions}
    for each in day.timetable.transitions:
        before, after, given = (
            day.trips[each.arriving],
            day.trips[each.departing],
            planned.get(day.as_planned(each)),
        )
        station, name = railway.stations[after.origin], f"trip {before.id} into {after.id}"
        if given and (each.reverses != given.reverses or each.shunting > given.shunting):
            yield f"{name}: differs from the railway's transition"
        if each.position and not (given and (each.position, each.fork) == (given.position, given.fork)):
            yield f"{name}: the railway has no such part of a split or combined train"
        if not given and each.shunting and not station.yard:
            yield f"{name}: shunting at {station.id}, which has no yard"
        ready = before.arrival + (station.turn_seconds if each.reverses and not given else 0)
        both_run = day.circulation[before.id] and day.circulation[after.id]
        if before.destination != after.origin or (both_run and ready > after.departure):
            yield f"{name}: the train is not ready at {station.id} by {format_time(after.departure)}"
    yards = {each.station for each in day.scenario.turning if each.exchange} if day.scenario else set()
    turns = (each for each in day.timetable.transitions if day.trips[each.arriving].destination in yards)
    between_trains = (each for each in turns if day.trips[each.arriving].train != day.trips[each.departing].train)
    exchanging = day.timetable.turned([replace(each, exchange=True) for each in between_trains if not each.position])
    yield from shunting_faults(railway, exchanging, day.consists)


def units_can_run_their_duties(railway: Railway, day: StatedDay) -> Iterator[str]:
    assert railway.plan
    types: dict[str, set[str]] = defaultdict(set)
    for trip in day.timetable.running_order:
        for unit, unit_type in zip(day.consists[trip.id], day.circulation[trip.id], strict=False):
            types[unit].add(unit_type)
    joined = {(each.arriving, each.departing) for each in day.timetable.transitions}
    for unit, duty in day.duties.items():
        if len(types[unit]) > 1:
            yield f"unit {unit} runs as {' and as '.join(sorted(types[unit]))}"
        for before, after in pairwise(duty):
            shunting = 0 if (before.id, after.id) in joined else railway.stations[after.origin].shunt_seconds
            if before.destination != after.origin or before.arrival + shunting > after.departure:
                yield f"unit {unit} cannot get from trip {before.id} to trip {after.id}"
    for (station, unit_type), used in Counter(
        (duty[0].origin, min(types[unit])) for unit, duty in day.duties.items()
    ).items():
        if used > (there := railway.plan.inventory.get((station, unit_type), 0)):
            yield f"{used} {unit_type} start the day at {station}, whose inventory has {there}"


def no_train_meets_an_outage(railway: Railway, day: StatedDay) -> Iterator[str]:
    """On a simulated day a train may wait for a reopening, so the traffic rules judge where it was and when."""
    tracks = TracksLeft(railway, day.truth.blockages)

    def meets_one(trip: Trip) -> bool:
        return day.truth.forbids(trip) or any(tracks.none_at(section, trip.departure) for section in trip.sections)

    for name, trip in day.run.items():
        if day.truth.cancelled.issuperset(trip.serves or [trip.planned_as]) or (not day.simulated and meets_one(trip)):
            yield f"trip {name} runs, though the scenario forbids it"


def yards_have_room(railway: Railway, day: StatedDay) -> Iterator[str]:
    return yard_faults(railway, day.timetable, day.circulation)


def summary_adds_up(railway: Railway, day: StatedDay) -> Iterator[str]:
    known = catalogue(railway, day.timetable).numbers
    if any(day.circulation[name] not in known for name in day.timetable.trips):
        return  # told by another rule, and without a cost
    loads = {name: trip.passengers or 0.0 for name, trip in day.trips.items()}
    terms = figures(railway, day.timetable, day.circulation, loads, day.scenario.instructions if day.scenario else ())
    terms |= rule_penalties(
        railway, day.timetable, day.consists, loads, day.scenario.unit_rules if day.scenario else ()
    )
    service = ServiceDelivered.by(railway, day.run)
    stated = {name: day.summary.get(name) for name in OF_SERVICE}  # a result has no demand to count passengers from
    terms |= {name: value for name, value in stated.items() if isinstance(value, int | float)} | service.terms
    weights, cost_weights = day.summary.get("weights"), day.summary.get("cost_weights", {})
    if (
        not isinstance(cost_weights, dict)
        or not isinstance(weights, dict)
        or not all(
            name in terms and isinstance(each, int | float) for name, each in (*weights.items(), *cost_weights.items())
        )
    ):
        yield "summary.json: expected weights to give a number for each term of the objective"
        return
    if terms["disobeyed_instructions"] and "disobeyed_instructions" not in weights:
        yield "the day disobeys an instruction of its scenario, and summary.json does not say so"
    counted = {name: terms[name] for name in weights}
    counted["objective"] = weighted(terms, {name: each for name, each in weights.items() if name not in OF_SERVICE})
    if cost_weights:
        counted |= service.figures | {"total_cost": weighted(terms, cost_weights)}
    for name, value in counted.items():
        given, tolerance = day.summary.get(name), 1e-6 if name == "punctuality" else 0.01
        if not isinstance(given, int | float) or not isclose(given, value, rel_tol=1e-9, abs_tol=tolerance):
            yield f"summary.json: {name} is {given}, but the tables give {value:.2f}"


def passengers_fit(railway: Railway, day: StatedDay) -> Iterator[str]:
    """Results from before the total cost had another default for the standing room, and do not state it."""
    if day.simulated and day.scenario and "cost_weights" in day.summary:
        for name, trip in day.run.items():
            room = railway.room(day.circulation[name], day.scenario.passengers.standing_per_seat)
            if (trip.passengers or 0.0) > room + 0.01:
                yield f"trip {name} carries {trip.passengers:,.0f} passengers, and has room for {room:,.0f}"


def counts_add_up(railway: Railway, day: StatedDay) -> Iterator[str]:
    summary = day.summary
    blocked = sum(
        day.status.get(name) == "blocked" and not trip.empty for name, trip in railway.timetable.trips.items()
    )
    if summary.get("blocked_trips", blocked) != blocked:
        yield f"summary.json: blocked_trips is {summary['blocked_trips']}, but the tables give {blocked}"
    if "passengers_total" in summary:
        total, *parts = (summary.get(f"passengers_{name}") for name in ("total", "arrived", "left", "stranded"))
        numbers = [each for each in parts if isinstance(each, int | float)]
        if not (isinstance(total, int | float) and numbers == parts and isclose(total, sum(numbers), abs_tol=0.01)):
            yield "summary.json: expected passengers_total to be the sum of those who arrived, left and were stranded"


RULES = (
    trips_are_the_railways,
    added_trips.handling_plans_trips_are_listed,
    added_trips.added_trips_say_what_they_are,
    added_trips.measures_use_known_track,
    added_trips.served_trips_are_replaced,
    added_trips.diversions_are_allowed,
    orders.added_trips_were_ordered,
    orders.measures_were_carried_out,
    buses.buses_are_available,
    buses.bus_hours_are_paid,
    statuses_agree,
    compositions_fit,
    transitions_can_be_made,
    units_can_run_their_duties,
    no_train_meets_an_outage,
    running_times.running_times_are_kept,
    running_times.slowdowns_are_kept,
    traffic.passing_times_fit,
    traffic.via_arrivals_fit,
    traffic.stops_are_long_enough,
    traffic.no_train_enters_a_closed_section,
    traffic.announced_delays_are_kept,
    traffic.stations_have_tracks,
    traffic.headways_are_kept,
    traffic.parts_belong_to_blocked_trips,
    open_line_rules_are_kept,
    broken_down_units_stand_still,
    yards_have_room,
    broken_unit_rules_are_owned_up_to,
    passengers_fit,
    summary_adds_up,
    counts_add_up,
)


def result_faults(railway: Railway, day: StatedDay) -> list[str]:
    return [fault for rule in RULES for fault in rule(railway, day)]
