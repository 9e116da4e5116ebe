"""The trains that run on the day, each once, at their stations."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.clocks import Clock
from railhorizon.scenarios.gtfs.feed import Feed
from railhorizon.scenarios.gtfs.frequencies import at_frequencies, distinct
from railhorizon.scenarios.gtfs.geometry import points_of
from railhorizon.scenarios.gtfs.lines import with_lines
from railhorizon.scenarios.gtfs.notes import Notes, some
from railhorizon.scenarios.gtfs.routes import FeedRoute, RouteFilter, read_routes
from railhorizon.scenarios.gtfs.service_day import service_day, warn_outside_validity
from railhorizon.scenarios.gtfs.shared_trips import Portion, with_train_numbers, without_shared_trips
from railhorizon.scenarios.gtfs.stop_times import CallsByTrain, read_calls, with_calls
from railhorizon.scenarios.gtfs.stops import merge_stations, read_stations
from railhorizon.scenarios.gtfs.trains import FeedTrain
from railhorizon.scenarios.gtfs.trips import chosen_trains
from railhorizon.scenarios.railway import Line, Station


@dataclass(frozen=True)
class Running:
    trains: list[FeedTrain]
    portions: list[Portion]
    lines: dict[str, Line]
    stations: dict[str, Station]
    aliases: dict[str, str]  # the station for each of its other ids


def running_trains(feed: Feed, date: datetime.date, choice: RouteFilter, notes: Notes) -> Running:
    routes = read_routes(feed)
    choice.check(routes.values(), feed)
    trains = _todays(feed, date, routes, choice, notes)
    clock = Clock(feed, date, trains)
    unsaid = Notes()  # what yesterday lacks is no concern of today
    eve = date - datetime.timedelta(days=1) if date > datetime.date.min else date
    earlier = chosen_trains(feed, service_day(feed, eve), routes, choice, unsaid)
    today = {train.id for train in trains}
    calls = read_calls(feed, [*trains, *earlier], 1 if {each.id for each in earlier} <= today else 2)
    overnight = clock.overnight(_timed(feed, earlier, calls, unsaid), today, notes)
    stops = {call.station for train in trains for _, call in calls.get(train.id, ())}
    of_stop = read_stations(feed, stops | {call.station for train in overnight for call in train.calls}, notes)
    stations = {station.id: replace(station, timezone=clock.zone) for station in of_stop.values()}
    aliases = {stop: station.id for stop, station in of_stop.items()}
    trains = at_frequencies(feed, with_calls(trains, calls, aliases, points_of(stations), notes), notes)
    overnight = [
        replace(train, calls=tuple(call._replace(station=aliases[call.station]) for call in train.calls))
        for train in overnight
    ]
    trains, gone = merge_stations([*clock.todays(trains, notes), *overnight], stations, notes)
    trains = distinct(trains, notes)
    if not trains:
        raise InputError(f"{feed.name}: no train can run; left out are {notes.reasons('service')}")
    trains, lines = with_lines(trains, routes, notes)
    trains, portions = without_shared_trips(with_train_numbers(trains), notes)
    served = {name: stations[name] for name in sorted({call.station for train in trains for call in train.calls})}
    aliases = {stop: gone.get(name, name) for stop, name in aliases.items()} | gone
    aliases = {other: name for other, name in aliases.items() if name in served and other not in served}
    return Running(sorted(trains, key=lambda train: (train.departure, train.id)), portions, lines, served, aliases)


def _todays(
    feed: Feed, date: datetime.date, routes: Mapping[str, FeedRoute], choice: RouteFilter, notes: Notes
) -> list[FeedTrain]:
    day = service_day(feed, date)
    trains = chosen_trains(feed, day, routes, choice, notes)
    if not trains and not notes.reasons("service"):
        raise day.refusal(feed)
    if not trains:
        names = [name for kind, name, reason in notes.left_out if kind == "route" and "--with-routes" in reason]
        hint = f", from the routes {some(names, 10)}" if names else ""
        raise InputError(
            f"{feed.name}: no train on {date}, only {notes.reasons('service')}; "
            f"choose with --routes, --route-types or --agencies{hint}"
        )
    warn_outside_validity(feed, date, notes)
    return trains


def _timed(feed: Feed, trains: list[FeedTrain], calls: CallsByTrain, notes: Notes) -> list[FeedTrain]:
    """With their calls at stops, not yet at stations."""
    stops = {call.station for train in trains for _, call in calls.get(train.id, ())}
    known = feed.table("stops", ("stop_id",), where=("stop_id", stops))["stop_id"]
    return at_frequencies(feed, with_calls(trains, calls, dict(zip(known, known, strict=True)), {}, notes), notes)
