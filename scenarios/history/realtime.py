"""GTFS Realtime snapshots become one day's cancellations, skipped stops and delays, each known at its snapshot."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.record import PastDay, Verdict
from railhorizon.scenarios.history.snapshots import (
    Matcher,
    Message,
    PlannedCall,
    named_zone,
    read_snapshot,
    snapshot_files,
    text,
)
from railhorizon.scenarios.io.limits import MAX_EVENTS
from railhorizon.scenarios.railway import DAY, HOUR, MINUTE, Railway, format_time

CANCELED, DELETED = 3, 7  # a trip's schedule_relationship
RUNS_AS_ITSELF = 0, 2  # SCHEDULED, and UNSCHEDULED for a frequency
SKIPPED, NO_DATA = 1, 2  # a stop's
NOTICE = 12 * HOUR  # how long before a train leaves an update without a date is taken to be about it
UNKNOWN_TRIP = "unknown trip"


class RealtimeArchive:
    """Snapshots, laid over a railway."""

    severity = ""

    def __init__(self, railway: Railway, path: Path, feed: Path | str | None, timezone: str | None) -> None:
        self.name = str(path)
        self.files, self.others = snapshot_files(path)
        self.matcher = Matcher(railway, feed)
        self.closing = max(DAY, *(trip.arrival + 1 for trip in railway.timetable.trips.values()))
        self.assumed = ["A delay that shrinks, or a cancellation that is withdrawn, is not taken back."]
        if name := timezone or self.matcher.timezone:
            self.zone: datetime.tzinfo = named_zone(name)
        elif offset := self.matcher.offset(read_snapshot(file) for _, file in self.files):
            self.zone = offset
            self.assumed.append(f"Local time is taken to be {offset}, as the predictions suggest; --feed settles it.")
        else:
            raise InputError(f"{path}: no update gives a known train's time, so name the --feed or the --timezone")

    @property
    def span(self) -> tuple[datetime.date, datetime.date]:
        stamps = self.files[0][0] - (self.closing - DAY), self.files[-1][0]
        first, last = (datetime.datetime.fromtimestamp(stamp, self.zone).date() for stamp in stamps)
        return first, last

    def day(self, date: datetime.date) -> PastDay:
        # GTFS counts from noon less twelve hours, which is not midnight on the days when the clocks change.
        origin = int(datetime.datetime.combine(date, datetime.time(12), self.zone).timestamp()) - 12 * HOUR
        files = [(stamp - origin, file) for stamp, file in self.files if -NOTICE <= stamp - origin < self.closing]
        step = MINUTE
        while len((news := self._heard(date, origin, files, step)).events["delay"]) > MAX_EVENTS:
            step *= 2
        assumed = [*self.assumed, f"A delay counts when it has grown by {step // MINUTE} min or more."]
        if self.matcher.guessed:
            assumed.append("Where a stop_id is no station, stop_sequence is taken to count from 1; --feed settles it.")
        others = [Verdict(file.name, "", "", "", "", "skipped", "", "", "not a snapshot") for file in self.others]
        events = {kind: tables for kind, tables in news.events.items() if tables}
        return PastDay(date, events, [*news.verdicts.values(), *others], assumed)

    def _heard(self, date: datetime.date, origin: int, files: list[tuple[int, Path]], step: int) -> "_News":
        news = _News(self.matcher, date, origin, self.closing, step)
        for time, file in files:
            for entity in read_snapshot(file).entity:
                news.hear(time, file.name, entity)
        return news


class _News:
    """What is new in each update. A remark that snapshot after snapshot repeats is listed once."""

    def __init__(self, matcher: Matcher, date: datetime.date, origin: int, closing: int, step: int) -> None:
        self.matcher, self.date, self.origin, self.closing, self.step = matcher, date, origin, closing, step
        self.events: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.verdicts: dict[tuple[str, ...], Verdict] = {}
        self.delays: dict[str, dict[int, int]] = defaultdict(dict)  # by train and call
        self.cancelled: set[str] = set()
        self.skipped: dict[str, set[int]] = defaultdict(set)
        self.now = 0

    def hear(self, time: int, source: str, entity: Message) -> None:
        update = entity.trip_update
        dated = text(update.trip.start_date).replace("-", "")
        if time < 0 and dated != f"{self.date:%Y%m%d}":
            return
        self.now = max(time, 0)
        name = text(update.trip.trip_id) or text(entity.id)
        train = self.matcher.train(update.trip)
        if entity.is_deleted or not entity.HasField("trip_update"):
            outcomes = [("", "", "an alert, which is not read" if entity.HasField("alert") else "not a trip update")]
        elif train is None:
            outcomes = [("", "", UNKNOWN_TRIP)]
        elif dated != f"{self.date:%Y%m%d}" if dated else not self._about_now(train):
            outcomes = [("", "", "a train of another service day")]
        else:
            outcomes = list(self._changes(train, update)) or [("", "", "no new delay at a call that is still to come")]
        for effect, where, reason in outcomes:
            status, known = "used" if effect else "skipped", format_time(self.now)
            verdict = Verdict(source, train or name, "", known, "", status, effect, where, reason)
            self.verdicts.setdefault((verdict.id, effect, where, reason), verdict)

    def _about_now(self, train: str) -> bool:
        trips = self.matcher.trains[train]
        return trips[0].departure - NOTICE <= self.now < trips[0].departure - NOTICE + DAY

    def _changes(self, train: str, update: Message) -> Iterator[tuple[str, str, str]]:
        """Makes the update's events, and gives the effect, the place and a remark for each."""
        relationship = update.trip.schedule_relationship
        if train in self.cancelled:
            yield "", "", "already cancelled"
        elif relationship in (CANCELED, DELETED):
            yield self._cancel(train)
        elif relationship not in RUNS_AS_ITSELF:
            yield "", "", "an added or replaced trip"
        else:
            stops = list(self.matcher.calls(train, update))
            yield from (("", text(stop.stop_id), "unknown stop") for call, stop in stops if call is None)
            found = [(call, stop) for call, stop in stops if call]
            yield from self._delay(train, update, found)
            yield from self._skip(train, [call for call, stop in found if stop.schedule_relationship == SKIPPED])

    def _ahead(self, train: str) -> list[int]:
        """The calls that the train has yet to leave, by the plan and the delays that arose there."""
        trips, delays = self.matcher.trains[train], self.delays[train]
        return [place for place, trip in enumerate(trips) if trip.departure + delays.get(place, 0) >= self.now]

    def _tell(self, kind: str, train: str, **keys: object) -> None:
        self.events[kind].append({"train": train, **keys, "known_at": format_time(self.now)})

    def _cancel(self, train: str) -> tuple[str, str, str]:
        trips = self.matcher.trains[train]
        if not (origin := next((trip.origin for trip in trips if self._first_visit(train, trip.origin)), None)):
            return "", "", "cancelled after it has run"
        self.cancelled.add(train)
        self._tell("cancellation", train, origin=origin)
        return "cancellation", origin, ""

    def _first_visit(self, train: str, station: str) -> bool:
        """An event names a station, and means the train's first departure there: that must be still to come."""
        return next(trip for trip in self.matcher.trains[train] if trip.origin == station).departure >= self.now

    def _delay(
        self, train: str, update: Message, stops: list[tuple[PlannedCall, Message]]
    ) -> Iterator[tuple[str, str, str]]:
        trips, told = self.matcher.trains[train], self.delays[train]
        stated = {
            call.position: self._late(call, stop) for call, stop in stops if stop.schedule_relationship != SKIPPED
        }
        origins, ahead = [trip.origin for trip in trips], self._ahead(train)
        late, highest = (0 if stated else update.delay), 0
        for place, station in enumerate(origins):
            late = stated.get(place, late)  # a prediction holds for the calls after it
            highest = max(highest, told.get(place, 0))
            if place in ahead and origins.index(station) == place and highest + self.step <= late < NOTICE:
                told[place] = highest = late
                self._tell("delay", train, station=station, minutes=round(late / MINUTE, 3))
                yield "delay", station, f"{late / MINUTE:.1f} min"

    def _late(self, call: PlannedCall, stop: Message) -> int:
        if stop.schedule_relationship != NO_DATA:
            for event, planned in ((stop.departure, call.departure), (stop.arrival, call.arrival)):
                if event.HasField("time"):
                    return int(event.time - self.origin - planned)
                if event.HasField("delay"):
                    return int(event.delay)
        return 0

    def _skip(self, train: str, calls: list[PlannedCall]) -> Iterator[tuple[str, str, str]]:
        for call in calls:
            if call.position not in self.skipped[train]:
                self.skipped[train].add(call.position)
                late = max(self.delays[train].values(), default=0)
                if call.departure + late < self.now:
                    yield "", call.station, "a skipped stop that lies behind the train"
                    continue
                times = {"start": format_time(max(self.now, call.arrival)), "end": format_time(self.closing + DAY)}
                self._tell("closure", train, station=call.station, **times)
                yield "skipped stop", call.station, ""
