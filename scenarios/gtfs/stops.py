"""From stops and platforms to stations."""

import math
from collections.abc import Mapping, Set
from dataclasses import replace

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.duplicate_stations import merged_ids
from railhorizon.scenarios.gtfs.feed import Feed, check_ids, figures
from railhorizon.scenarios.gtfs.notes import MERGED, Notes, counted, some
from railhorizon.scenarios.gtfs.trains import FeedCall, FeedTrain
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.railway import Station

GENERATIONS = 3  # a boarding area, its platform, and the platform's station


def read_stations(feed: Feed, stop_ids: Set[str], notes: Notes) -> dict[str, Station]:
    """The station of each of these stops that the feed has: its parent, else the stop itself."""
    stops: dict[str, Station] = {}
    parents: dict[str, str] = {}
    wanted = stop_ids
    for _ in range(GENERATIONS):
        if wanted:
            _read_stops(feed, wanted, stops, parents)
            wanted = set(parents.values()) - stops.keys()
    if wanted:
        notes.assume(f"Parent stations that stops.txt lacks take a platform's name and place: {some(sorted(wanted))}.")
    stations: dict[str, Station] = {}
    by_id: dict[str, Station] = {}
    for name in sorted(stop_ids & stops.keys()):
        station = stops[name]
        for _ in range(GENERATIONS):
            if parent := parents.get(station.id):
                above = stops.get(parent, replace(station, id=parent))
                station = above if above.lat is not None else replace(above, lat=station.lat, lon=station.lon)
        stations[name] = by_id.setdefault(station.id, station)
    limits.check_limit(len(by_id), limits.MAX_STATIONS, "stations", feed.name)
    if platforms := [name for name, station in stations.items() if station.id != name]:
        notes.assume(f"{counted(len(platforms), 'platform')} merged into their parent stations.")
    return _without_bars(stations, notes)


def _read_stops(feed: Feed, wanted: Set[str], stops: dict[str, Station], parents: dict[str, str]) -> None:
    optional = "stop_name", "stop_lat", "stop_lon", "parent_station"
    table = feed.table("stops", ("stop_id",), optional, where=("stop_id", wanted))
    check_ids(table, "stop_id", "parent_station")
    places = zip(figures(table, "stop_lat", 90).tolist(), figures(table, "stop_lon", 180).tolist(), strict=True)
    rows = zip(table["stop_id"], table["stop_name"], table["parent_station"], places, strict=True)
    for index, (name, title, parent, (lat, lon)) in enumerate(rows):
        stop = Station(name, title or name, yard=False)
        if (lat or lon) and not math.isnan(lat + lon):  # feeds write 0, 0 for a place that they do not know
            stop = replace(stop, lat=lat, lon=lon)
        if stops.setdefault(name, stop) != stop:
            raise InputError(f"{table.place(index, 'stop_id')}: {name!r} is given twice, with another name or place")
        if parent:
            parents[name] = parent


def _without_bars(stations: Mapping[str, Station], notes: Notes) -> dict[str, Station]:
    """`|` joins the stations of `via`, so no id may hold it."""
    taken = {station.id for station in stations.values()}
    renamed: dict[str, str] = {}
    for name in sorted(each for each in taken if "|" in each):
        renamed[name] = name.replace("|", "_")
        while renamed[name] in taken:
            renamed[name] += "_"
        taken.add(renamed[name])
    if renamed:
        notes.assume(f"'|' became '_' in station ids: {some(renamed.values())}.")
    return {stop: replace(each, id=renamed.get(each.id, each.id)) for stop, each in stations.items()}


def merge_stations(
    trains: list[FeedTrain], stations: Mapping[str, Station], notes: Notes
) -> tuple[list[FeedTrain], dict[str, str]]:
    """The trains with one id for each place, and the id that stays for each that went."""
    kept = merged_ids(stations, {tuple(call.station for call in train.calls) for train in trains})
    gone = {name: into for name, into in kept.items() if name != into}
    for name, into in gone.items():
        notes.leave_out(MERGED, name, f"merged into {into}")
    if gone:
        merged = some((f"{name} into {into}" for name, into in gone.items()), 10)
        notes.assume(f"Ids that stand at one place are one station: {merged}.")
    return [replace(train, calls=_calls_at(train.calls, kept)) for train in trains], gone


def _calls_at(calls: tuple[FeedCall, ...], station_of: Mapping[str, str]) -> tuple[FeedCall, ...]:
    """Consecutive calls at one station, such as an arrival and a departure platform, become one."""
    joined: list[FeedCall] = []
    for call in calls:
        station = station_of[call.station]
        if joined and (last := joined[-1]).station == station:
            boarding, alighting = last.boarding or call.boarding, last.alighting or call.alighting
            joined[-1] = last._replace(departure=call.departure, boarding=boarding, alighting=alighting)
        else:
            joined.append(call._replace(station=station))
    return tuple(joined)
