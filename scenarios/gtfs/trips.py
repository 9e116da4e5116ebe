"""The day's trains in trips.txt, still without their calls."""

from collections import Counter

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.feed import Feed, check_ids, require
from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.routes import RouteFilter, lines_of, read_routes
from railhorizon.scenarios.gtfs.service_day import ServiceDay
from railhorizon.scenarios.gtfs.trains import FeedTrain
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.railway import Line


def chosen_trains(
    feed: Feed, day: ServiceDay, choice: RouteFilter, notes: Notes
) -> tuple[list[FeedTrain], dict[str, Line]]:
    routes = read_routes(feed)
    choice.check(routes.values(), feed)
    objections = {name: choice.objection(route) for name, route in routes.items()}
    running = _running(feed, day, notes)
    chosen = {}
    for name, (route, block, shape) in running.items():
        if objection := objections.get(route, "on a route that routes.txt lacks"):
            notes.leave_out("service", name, objection)
        else:
            chosen[name] = route, block, shape
    if not chosen:
        raise InputError(
            f"{feed.name}: no train on {day.date}, only {notes.reasons('service')}; "
            "choose with --routes, --route-types or --agencies"
        )
    limits.check_limit(len(chosen), limits.MAX_TRIPS, "trains in the day", feed.name)
    trips = Counter(route for route, _, _ in chosen.values())
    for name, objection in objections.items():
        if not objection and name not in trips:
            notes.leave_out("route", name, "without a train on this day")
    lines = lines_of(routes, trips, notes)
    trains = [
        FeedTrain(name, lines[route].id, routes[route].agency, block, shape)
        for name, (route, block, shape) in chosen.items()
    ]
    return trains, {line.id: line for line in lines.values()}


def _running(feed: Feed, day: ServiceDay, notes: Notes) -> dict[str, tuple[str, str, str]]:
    """The route, block and shape of each trip_id that runs."""
    required, optional = ("trip_id", "route_id", "service_id"), ("block_id", "shape_id")
    table = feed.table("trips", required, optional, where=("service_id", day.services))
    if not len(table):
        raise day.refusal(feed)
    require(table, "trip_id", "route_id")
    check_ids(table, "trip_id")
    running: dict[str, tuple[str, str, str]] = {}
    repeated = []
    rows = zip(table["route_id"], table["block_id"], table["shape_id"], strict=True)
    for index, (name, row) in enumerate(zip(table["trip_id"], rows, strict=True)):
        if name in running:
            repeated.append(name)
        if running.setdefault(name, row)[0] != row[0]:
            raise InputError(f"{table.place(index, 'trip_id')}: {name!r} is given twice, on different routes")
    if repeated:
        notes.assume(
            f"{counted(len(repeated), 'row')} of trips.txt repeat a trip_id, which runs once: {some(repeated)}."
        )
    return running
