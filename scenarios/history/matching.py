"""Finds the trains and calls that GTFS Realtime updates name, by the static feed if there is one.

- An update with a `trip_id` means that train. For a frequency, it is the run nearest to `start_time`, within 15
  minutes.
- An update with a `trip_id` that the railway lacks means, with `--feed`, the train that has the same stations and
  times, such as the one that the import kept of two duplicates.
- An update with no `trip_id` means the one train with that `route_id`, `direction_id` and `start_time`. Without
  `--feed`, the `route_id` must be the name of its line.
- An update with a `start_date` means that service day. For a train that runs past midnight, it gives way to times that
  fit the day before.
- An update with no `start_date` means the day that its predicted times fit, or else the one on which the train leaves
  within 12 hours of the snapshot.
- An update with a `stop_id` means the call at that station, at whichever platform. On a loop, the `stop_sequence` tells
  which call, or else the order and the times do.
- An update with only a `stop_sequence` means that row of the feed's `stop_times.txt`. Without `--feed` it is taken to
  count from 1, as it is where the `stop_id` is no station.

Several updates of one train in a snapshot are read together, and the train runs if any of them says so.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from pathlib import Path

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.snapshots import Message, text
from railhorizon.scenarios.history.static_feed import StaticFeed, StopTime, read_static_feed
from railhorizon.scenarios.railway import DAY, HOUR, MINUTE, Railway, Trip, parse_time
from railhorizon.scenarios.railway.traffic import TrafficRules

UNKNOWN_TRIP = "unknown trip"
NEAR_RUN = 15 * MINUTE  # how far a start_time may lie from the run of a frequency that it means
_OVERNIGHT = re.compile(r"@[0-9]{4}-[0-9]{2}-[0-9]{2}$")


class NoTrainError(Exception):
    """Says why an update fits no one train."""


@dataclass(frozen=True)
class PlannedCall:
    position: int
    station: str
    arrival: int
    departure: int
    passed: bool = False  # the train passes the station, on its way to the call at this position


def planned_calls(trips: Sequence[Trip]) -> list[PlannedCall]:
    stations = [trips[0].origin, *(trip.destination for trip in trips)]
    arrivals = [trips[0].departure, *(trip.arrival for trip in trips)]
    departures = [*(trip.departure for trip in trips), trips[-1].arrival]
    return [
        PlannedCall(position, *call) for position, call in enumerate(zip(stations, arrivals, departures, strict=True))
    ]


def start_time(trip: Message) -> int | None:
    try:
        return parse_time(text(trip.start_time))
    except ValueError:
        return None


class Matcher:
    def __init__(self, railway: Railway, feed: Path | str | None, trip_ids: Set[str]) -> None:
        self.railway = railway
        self.calls = {name: planned_calls(trips) for name, trips in railway.timetable.trains.items()}
        self.assumed: set[str] = set()  # what the matching has had to guess so far
        self._runs: dict[str, list[str]] = defaultdict(list)  # of a frequency, by trip_id
        self._starting: dict[int, list[str]] = defaultdict(list)  # by the time of day
        self._overnight: dict[str, str] = {}  # what is left of yesterday's run of a trip_id that runs today too
        for name, calls in self.calls.items():
            self._starting[calls[0].departure % DAY].append(name)
            if _OVERNIGHT.search(name):
                self._overnight[name.rpartition("@")[0]] = name
            elif "@" in name:
                self._runs[name.rpartition("@")[0]].append(name)
        own = {*self.calls, *self._runs, *self._overnight}
        self.feed = StaticFeed() if feed is None else read_static_feed(Path(feed), own | trip_ids)
        if feed is not None and own.isdisjoint(self.feed.stop_times):
            raise InputError(f"{feed}: has none of the railway's trains; expected the feed that it was imported from")
        self._merged = dict(self._merged_stops())
        self._sequences: dict[tuple[str, str], dict[float, PlannedCall]] = {}
        self._ways: dict[str, list[PlannedCall]] = {}

    def train(self, update: Message) -> str:
        """Raises NoTrainError."""
        name, start = text(update.trip.trip_id), start_time(update.trip)
        if name in self.calls:
            return name
        if not name:
            return self._by_route(update, start)
        if name in self._runs:
            return self._run(name, start)
        return self._overnight.get(name) or self._duplicated(name)

    def with_overnight(self, train: str) -> list[str]:
        """The train, and then the end of yesterday's run of it, if the railway has that too."""
        return [train, *filter(None, [self._overnight.get(train)])]

    def days_under_way(self, train: str) -> int:
        """1 for the end of a night train that set out on the day before."""
        rows = self.feed.stop_times.get(train)
        last = rows[-1].arrival if rows else None
        a_day_later = last is not None and abs(last - DAY - self.calls[train][-1].arrival) <= HOUR
        return int(bool(_OVERNIGHT.search(train)) or a_day_later)

    def stops(self, train: str, update: Message) -> Iterator[tuple[list[PlannedCall], Message]]:
        """Each stop of a trip update with the calls that it can mean: several on a loop, none if it is unknown."""
        way, sequences = self._way(train), self._sequence(train, text(update.trip.trip_id))
        for stop in update.stop_time_update:
            numbered = sequences.get(stop.stop_sequence) if stop.HasField("stop_sequence") else None
            station = self._station(text(stop.stop_id))
            if station in self.railway.stations:  # any of its platforms will do, and it outranks a stop_sequence
                visits = [call for call in way if call.station == station]
                called = [call for call in visits if not call.passed]
                yield [call for call in visits if call == numbered] or called or visits[:1], stop
                continue
            if numbered is not None and not self.feed.stop_times:
                self.assumed.add(
                    "Where a stop_id is no station, stop_sequence is taken to count from 1; --feed settles it."
                )
            yield [] if numbered is None else [numbered], stop

    def _run(self, name: str, start: int | None) -> str:
        """Without exact times, a frequency's runs start only about when the railway has them."""
        if start is None:
            raise NoTrainError(f"{UNKNOWN_TRIP}; a run of a frequency needs a start_time")
        distance, run = min(
            (abs(self.calls[run][0].departure - time), run) for run in self._runs[name] for time in (start, start + DAY)
        )
        if distance > NEAR_RUN:
            raise NoTrainError(UNKNOWN_TRIP)
        if distance:
            self.assumed.add("A start_time between the runs of a frequency is taken to mean the nearest run.")
        return run

    def _by_route(self, update: Message, start: int | None) -> str:
        trip = update.trip
        if start is None or not trip.route_id:
            raise NoTrainError(f"{UNKNOWN_TRIP}; expected a trip_id, or a route_id and a start_time")
        directions = ("", str(trip.direction_id)) if trip.HasField("direction_id") else ("", "0", "1")
        routes = [(text(trip.route_id), direction) for direction in directions]
        trains = [name for name in self._starting.get(start % DAY, ()) if self._route(name) in routes]
        if len(trains) > 1:
            trains = [name for name in trains if self._follows(name, update)] or trains
        if len(trains) > 1:
            raise NoTrainError(f"{UNKNOWN_TRIP}; its route and start_time fit {' and '.join(trains)}")
        if not trains:
            raise NoTrainError(UNKNOWN_TRIP + ("" if self.feed.routes else "; --feed tells the route_id of each train"))
        return trains[0]

    def _route(self, train: str) -> tuple[str, str]:
        return self.feed.routes.get(self._trip_id(train)) or (self.railway.timetable.trains[train][0].line, "")

    def _follows(self, train: str, update: Message) -> bool:
        """Whether the train calls at the update's stops, in their order."""
        ahead = (call.station for call in self.calls[train])
        return all(self._station(text(stop.stop_id)) in ahead for stop in update.stop_time_update)

    def _duplicated(self, name: str) -> str:
        """An import keeps one of the trips that have the same stations and times."""
        rows = self.feed.stop_times.get(name)
        if rows and rows[0].departure is not None:
            for train in self._starting.get(rows[0].departure % DAY, ()):
                if self._has_course(train, rows):
                    self.assumed.add(
                        "A trip_id that the railway lacks means the train with the same stations and times."
                    )
                    return train
        raise NoTrainError(UNKNOWN_TRIP)

    def _has_course(self, train: str, rows: list[StopTime]) -> bool:
        calls, meant = self.calls[train], self._aligned(train, rows)
        if rows[0].departure != calls[0].departure or not set(calls) <= set(meant):
            return False
        return all(
            call is not None
            and self._station(row.stop) == call.station
            and (row.arrival is None or not call.position or call.arrival <= row.arrival <= call.departure)
            for row, call in zip(rows, meant, strict=True)
        )

    def _way(self, train: str) -> list[PlannedCall]:
        """Its calls, and between them the stations that it passes."""
        if train not in self._ways:
            rules, calls = TrafficRules(self.railway, capacity=False, recovery=True), self.calls[train]
            way = self._ways[train] = calls[:1]
            for trip, call in zip(self.railway.timetable.trains[train], calls[1:], strict=True):
                passes = zip(trip.via, rules.times(trip)[1:], strict=False)
                way += [
                    *(PlannedCall(call.position, station, time, time, passed=True) for station, time in passes),
                    call,
                ]
        return self._ways[train]

    def _sequence(self, train: str, trip_id: str) -> dict[float, PlannedCall]:
        """What each stop_sequence means."""
        if (train, trip_id) not in self._sequences:
            if self.feed.stop_times:
                rows = self.feed.stop_times.get(trip_id or self._trip_id(train), [])
                found = {row.sequence: call for row, call in zip(rows, self._aligned(train, rows), strict=True) if call}
            else:
                found = {call.position + 1: call for call in self.calls[train]}
            self._sequences[train, trip_id] = found
        return self._sequences[train, trip_id]

    def _aligned(self, train: str, rows: list[StopTime]) -> list[PlannedCall | None]:
        """The call or pass that an import made of each row, if any. Consecutive rows at a station are one call."""
        way, place, meant = self._way(train), 0, list[PlannedCall | None]()
        for row in rows:
            station = self._station(row.stop)
            ahead = [index for index in range(place, len(way)) if way[index].station == station]
            if station not in self.railway.stations:  # an id that was merged into another, as its time may show
                ahead = [index for index in range(place, len(way)) if way[index].arrival == row.arrival]
            # The way that an import infers may pass a station at which the train calls later.
            ahead.sort(key=lambda index: way[index].passed and way[index].departure != row.departure)
            place = ahead[0] if ahead else place
            meant.append(way[place] if ahead else None)
        return meant

    def _merged_stops(self) -> Iterator[tuple[str, str]]:
        """The ids that an import merged into another station, as the trains' own calls show them."""
        for train, calls in self.calls.items():
            if len(rows := self.feed.stop_times.get(self._trip_id(train), [])) == len(calls):
                stations = ((self.feed.station(row.stop), call.station) for row, call in zip(rows, calls, strict=True))
                yield from (pair for pair in stations if pair[0] not in self.railway.stations)

    def _station(self, stop: str) -> str:
        station = self.feed.station(stop)
        return self._merged.get(station, station)

    def _trip_id(self, train: str) -> str:
        return train if train in self.feed.stop_times else train.rpartition("@")[0] or train
