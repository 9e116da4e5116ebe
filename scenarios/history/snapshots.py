"""GTFS Realtime files, and what their ids and times mean on a railway."""

import datetime
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.feed import figures, open_feed, require
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.railway import DAY, HOUR, Railway, Trip, format_time, parse_time

SUFFIXES = ".pb", ".pbf", ".bin", ".gtfsrt", ""
LATEST_STAMP = 2**33  # in the year 2242; a stamp in milliseconds lies beyond it

Message = Any  # a protobuf message; the bindings have no type hints


def read_snapshot(path: Path) -> Message:
    from google.protobuf.message import DecodeError
    from google.transit.gtfs_realtime_pb2 import FeedMessage

    limits.check_size(path.stat().st_size, limits.MAX_FILE_BYTES, path)
    try:
        snapshot = FeedMessage.FromString(path.read_bytes())
    except (DecodeError, UnicodeError):
        raise InputError(f"{path}: expected a GTFS Realtime snapshot, in protobuf; it may be cut short") from None
    if not DAY < snapshot.header.timestamp < LATEST_STAMP:
        raise InputError(f"{path}: expected a GTFS Realtime snapshot whose header has a timestamp, in seconds")
    return snapshot


def snapshot_files(path: Path) -> tuple[list[tuple[int, Path]], list[Path]]:
    """The snapshots in a folder, or the one file, in order of their timestamps; and the other files."""
    found = sorted(each for each in path.rglob("*") if each.is_file()) if path.is_dir() else [path]
    found = [each for each in found if not each.name.startswith(".")]
    if not (files := [each for each in found if each.suffix.casefold() in SUFFIXES]):
        raise InputError(f"{path}: expected a log, or a folder of GTFS Realtime snapshots such as 0800.pb")
    return sorted((read_snapshot(each).header.timestamp, each) for each in files), sorted(set(found) - set(files))


def text(field: str | bytes) -> str:
    """Protobuf hands over bytes where a string is not valid UTF-8."""
    return (field.decode(errors="replace") if isinstance(field, bytes) else field).strip()


@dataclass(frozen=True)
class PlannedCall:
    """A train's planned call."""

    position: int
    station: str
    arrival: int
    departure: int


class Matcher:
    """Finds the trains and calls that updates name, by the static feed if there is one."""

    def __init__(self, railway: Railway, feed: Path | str | None) -> None:
        self.trains = railway.timetable.trains
        self.stations = railway.stations
        self.timezone = ""
        self.parents: dict[str, str] = {}
        self.stops: dict[str, list[tuple[float, str]]] = defaultdict(list)  # stop_sequence and stop_id, by trip_id
        self.guessed = False  # whether a stop_sequence was taken for a position without the feed
        if feed is not None:
            self._read(Path(feed))

    def _read(self, path: Path) -> None:
        trip_ids = {*self.trains, *(name.rpartition("@")[0] for name in self.trains)}
        with open_feed(path) as feed:
            self.timezone = next(iter(feed.table("agency", (), ("agency_timezone",))["agency_timezone"]), "")
            stops = feed.table("stops", ("stop_id",), ("parent_station",))
            calls = feed.table("stop_times", ("trip_id", "stop_id", "stop_sequence"), where=("trip_id", trip_ids))
        if not len(calls):
            raise InputError(f"{path}: has none of the railway's trains; expected the feed that it was imported from")
        require(calls, "stop_sequence")
        self.parents = dict(zip(stops["stop_id"], stops["parent_station"], strict=True))
        for sequence, trip, stop in sorted(
            zip(figures(calls, "stop_sequence"), calls["trip_id"], calls["stop_id"], strict=True)
        ):
            self.stops[trip].append((sequence, stop))

    def train(self, trip: Message) -> str | None:
        name = text(trip.trip_id)
        if name not in self.trains and trip.start_time:  # one run of a frequency
            try:
                name = f"{name}@{format_time(parse_time(text(trip.start_time)))}"
            except ValueError:
                return None
        return name if name in self.trains else None

    def calls(self, train: str, update: Message) -> Iterator[tuple[PlannedCall | None, Message]]:
        """Each stop of a trip update, with the call that it is about."""
        calls = _calls(self.trains[train])
        listed = self.stops.get(text(update.trip.trip_id), [])
        reached = 0
        for stop in update.stop_time_update:
            call = self._call(calls, reached, stop, listed)
            reached = call.position + 1 if call else reached
            yield call, stop

    def _call(
        self, calls: list[PlannedCall], reached: int, stop: Message, listed: list[tuple[float, str]]
    ) -> PlannedCall | None:
        name, numbered = text(stop.stop_id), stop.HasField("stop_sequence")
        rows = [
            position
            for position, (sequence, stop_id) in enumerate(listed)
            if position >= reached and name in ("", stop_id) and (stop.stop_sequence == sequence or not numbered)
        ]
        if rows and len(listed) == len(calls) and (name or numbered):
            return calls[rows[0]]
        station = listed[rows[0]][1] if rows and numbered else name
        station = self.parents.get(station) or station
        if station in self.stations:
            return next((call for call in calls[reached:] if call.station == station), None)
        if not listed and reached < stop.stop_sequence <= len(calls):
            self.guessed = True
            return calls[int(stop.stop_sequence) - 1]
        return None

    def offset(self, snapshots: Iterable[Message]) -> datetime.timezone | None:
        """The railway's distance from UTC, to the half hour, from predicted times set against planned ones."""
        for snapshot in snapshots:
            gaps = [
                (call.departure + stop.departure.delay - stop.departure.time + 11 * HOUR) % DAY - 11 * HOUR
                for entity in snapshot.entity
                if (train := self.train(entity.trip_update.trip))
                for call, stop in self.calls(train, entity.trip_update)
                if call and stop.departure.time
            ]
            if gaps:
                return datetime.timezone(datetime.timedelta(seconds=round(statistics.median(gaps) / 1800) * 1800))
        return None


def named_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"unknown time zone {name!r}; expected a name such as Europe/Amsterdam") from None


def _calls(trips: list[Trip]) -> list[PlannedCall]:
    stations = [trips[0].origin, *(trip.destination for trip in trips)]
    arrivals = [trips[0].departure, *(trip.arrival for trip in trips)]
    departures = [*(trip.departure for trip in trips), trips[-1].arrival]
    return [
        PlannedCall(position, *call) for position, call in enumerate(zip(stations, arrivals, departures, strict=True))
    ]
