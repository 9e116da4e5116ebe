"""The steps of an import, in order."""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.assembly import assembled, fleet_of, service_date
from railhorizon.scenarios.gtfs.demand import DemandSource, TableSource, with_demand
from railhorizon.scenarios.gtfs.distances import with_distances
from railhorizon.scenarios.gtfs.feed import Feed, open_feed
from railhorizon.scenarios.gtfs.frequencies import at_frequencies, distinct
from railhorizon.scenarios.gtfs.geometry import points_of
from railhorizon.scenarios.gtfs.notes import Notes
from railhorizon.scenarios.gtfs.passed_stations import with_passed_stations
from railhorizon.scenarios.gtfs.references import report_loose_ids
from railhorizon.scenarios.gtfs.result import ImportedRailway
from railhorizon.scenarios.gtfs.routes import RouteFilter
from railhorizon.scenarios.gtfs.service_day import service_day
from railhorizon.scenarios.gtfs.shapes import hops_on_shapes
from railhorizon.scenarios.gtfs.stop_times import read_calls, with_calls
from railhorizon.scenarios.gtfs.stops import merge_stations, read_stations
from railhorizon.scenarios.gtfs.trains import FeedTrain
from railhorizon.scenarios.gtfs.transfers import linked_turns
from railhorizon.scenarios.gtfs.trips import chosen_trains
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import Station


def import_gtfs(
    feed: Path | str,
    date: datetime.date | str,
    *,
    fleet: TableSource | None = None,
    max_carriages: int | None = None,
    demand: DemandSource | None = None,
    demand_names: TableSource | None = None,
    demand_profile: TableSource | None = None,
    routes: Sequence[str] = (),
    without_routes: Sequence[str] = (),
    route_types: Collection[int] = (),
    agencies: Sequence[str] = (),
    shapes: bool = True,
    splitting: bool = False,
    progress: Progress = unwatched,
) -> ImportedRailway:
    """One service day of a GTFS zip or folder as a railway, with what was assumed and left out.

    `fleet` is a table of unit types. `demand` is a table of journeys, or a matrix that `demand_profile` spreads over
    the day; `demand_names` translates its station codes. Rail routes are imported, unless `routes`, `without_routes`,
    `route_types` or `agencies` say otherwise; they take ids or names, with `*` for any text. With `splitting`,
    trains split and combine where the feed says so.
    """
    if demand is None and (demand_names is not None or demand_profile is not None):
        raise InputError("--demand-names and --demand-profile describe a demand file; give that with --demand")
    day, notes, fleet_notes = service_date(date), Notes(), Notes()
    unit_types, longest = fleet_of(fleet, max_carriages, fleet_notes)
    choice = RouteFilter(_listed(routes), _listed(without_routes), route_types, _listed(agencies))
    with open_feed(Path(feed)) as source:
        progress(0.0, "reading the calendar and the routes")
        trains, lines = chosen_trains(source, service_day(source, day), choice, notes)
        progress(0.2, "reading the stop times")
        trains, stations, aliases = _trains_at_stations(source, trains, notes)
        stations = {name: replace(station, timezone=source.timezone) for name, station in stations.items()}
        report_loose_ids(source, notes)
        progress(0.5, "measuring the track")
        points = points_of(stations)
        trains = with_distances(trains, hops_on_shapes(source, trains, points) if shapes else {}, points, notes)
        trains = with_passed_stations(trains, points, notes)
        progress(0.8, "turning the trains")
        linked = linked_turns(source, trains, points, splitting, notes)
    railway = assembled(trains, linked, stations, lines, (unit_types, longest), notes, fleet_notes)
    progress(0.9, "reading the demand")
    railway = with_demand(railway, demand, demand_names, demand_profile, aliases, day, notes)
    left_out = pd.DataFrame(
        sorted(notes.left_out, key=lambda row: row[0] != "service"), columns=["kind", "id", "reason"], dtype=str
    )
    return ImportedRailway(railway, Path(feed).resolve().name, day, tuple(notes.assumed), left_out)


def _listed(names: Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def _trains_at_stations(
    feed: Feed, trains: list[FeedTrain], notes: Notes
) -> tuple[list[FeedTrain], dict[str, Station], dict[str, str]]:
    """The trains that can run, the stations at which they call, and the other ids of those stations."""
    calls = read_calls(feed, trains)
    of_stop = read_stations(feed, {call.station for each in calls.values() for _, call in each}, notes)
    stations = {station.id: station for station in of_stop.values()}
    aliases = {stop: station.id for stop, station in of_stop.items()}
    trains = with_calls(trains, calls, aliases, points_of(stations), notes)
    trains, gone = merge_stations(trains, stations, notes)
    trains = distinct(at_frequencies(feed, trains, notes), notes)
    if not trains:
        raise InputError(f"{feed.name}: no train can run; left out are {notes.reasons('service')}")
    served = {name: stations[name] for name in sorted({call.station for train in trains for call in train.calls})}
    aliases = {stop: gone.get(name, name) for stop, name in aliases.items()} | gone
    aliases = {other: name for other, name in aliases.items() if name in served and other not in served}
    return sorted(trains, key=lambda train: (train.departure, train.id)), served, aliases
