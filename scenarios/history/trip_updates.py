"""What each GTFS Realtime trip update says of a train, by the rules of the reference.

- An update that predicts a `time` or a `delay` at a stop gives a delay of the departure there, and of the later ones up
  to the next prediction or `NO_DATA`. A `time` wins over a `delay`, and a departure over an arrival.
- An update that has an arrival or departure with neither `time` nor `delay` gives no delay there, because producers
  leave out a 0.
- An update that is about a station that the train was to pass gives a delay from the next call on. `SKIPPED` changes
  nothing there.
- An update that has a `delay` for the whole trip gives a delay of the departures up to the first stop that has its own.
- An update that has the train reach its last stop later than it leaves the one before gives a wait at the stop before,
  so that it arrives at that time.
- An update that is `CANCELED` or `DELETED` gives a cancellation.
- An update that has `SKIPPED` stops at the beginning or the end gives a cancellation of the trips before the first stop
  that is served, and after the last.
- An update that has `SKIPPED` stops in between gives a closure of those stations to that train, unless the same call is
  served at another platform.
- An update that is a `REPLACEMENT` gives the same as if the stops that it leaves out were `SKIPPED`. Its delays count
  from its own `scheduled_time`.
"""

import datetime
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from railhorizon.scenarios.history.matching import Matcher, PlannedCall, start_time
from railhorizon.scenarios.history.snapshots import EARLIEST_STAMP, Message, in_seconds, text
from railhorizon.scenarios.history.zones import EARLY
from railhorizon.scenarios.railway import DAY, HOUR

SCHEDULED, UNSCHEDULED, CANCELED, REPLACEMENT, DELETED = 0, 2, 3, 5, 7  # a trip's schedule_relationship
PLANNED_TRIP = SCHEDULED, UNSCHEDULED, CANCELED, REPLACEMENT, DELETED  # the others add a trip
SKIPPED, NO_DATA = 1, 2  # a stop's
NEARER_ANOTHER_DAY = 12 * HOUR  # from here on, a time is nearer to the same train of another day


@dataclass
class TrainReport:
    """What one snapshot says of one train. Calls go by their position, and times are those of the service day."""

    time: int = field(compare=False)
    source: str = field(compare=False)
    cancelled: bool = False
    departures: dict[int, int] = field(default_factory=dict)  # how late it leaves each call
    arrivals: dict[int, int] = field(default_factory=dict)  # how late it reaches each
    skips: dict[int, bool] = field(default_factory=dict)  # whether it skips each call of which that is said
    faults: list[tuple[str, str]] = field(default_factory=list)  # the place, and what could not be used there


@dataclass(frozen=True)
class UpdateReader:
    """Reads updates for the service day `date`, whose times count from the POSIX time `origin`."""

    matcher: Matcher
    date: datetime.date
    origin: int

    def is_today(self, train: str, update: Message, now: int) -> bool:
        """By its start_date; without one, by its predicted times, or else by the snapshot's time."""
        calls, stated, predicted = (
            self.matcher.calls[train],
            self._stated_day(train, update),
            self._predicted_day(train, update),
        )
        nearest = round((now - calls[0].departure) / DAY)
        if stated is None:
            return (nearest if predicted is None else predicted) == 0
        if stated not in (0, 1) or calls[-1].arrival < DAY:
            return stated == 0
        # Past midnight, some producers give the calendar's date for the service day's.
        if predicted is not None:
            day_before = predicted == stated - 1
        else:
            day_before = start_time(update.trip) == calls[0].departure - DAY or (
                nearest == stated - 1 and _gives_a_delay(update)
            )
        if stated and day_before:
            self.matcher.assumed.add("Past midnight, a start_date that is a day after the train's times is overruled.")
        return stated - day_before == 0

    def report(self, train: str, updates: list[Message], now: int, source: str, *, complete: bool) -> TrainReport:
        """From one snapshot's updates of a train, which runs if any of them says so.

        `complete` says that they replace all earlier ones, as they do in a full dataset.
        """
        report, calls = TrainReport(now, source), self.matcher.calls[train]
        running = [each for each in updates if each.trip.schedule_relationship not in (CANCELED, DELETED)]
        if not running:
            report.cancelled = True
            return report
        if len(running) < len(updates):
            report.faults.append(("", "a cancellation beside an update by which the train runs"))
        update, *others = sorted(running, key=lambda each: text(each.trip.trip_id) != train)
        for other in others:
            if other.trip.trip_id == update.trip.trip_id:
                update.MergeFrom(other)
            else:
                report.faults.append(("", "an update of a duplicate, beside another of the same train"))
        stops, passes = self._stops(train, update, report)
        if update.trip.schedule_relationship == REPLACEMENT and len(stops) > 1:  # it lists every call that is made
            report.skips = {
                call.position: True for call in calls if call.position >= min(stops) or call.departure >= now
            }
        elif complete and stops:
            report.skips = dict.fromkeys(range(min(stops), len(calls)), False)
        report.skips |= {position: stop.schedule_relationship == SKIPPED for position, stop in stops.items()}
        self._propagate(calls, stops, passes, self._delay(update, "", report), report)
        return report

    def _stops(self, train: str, update: Message, report: TrainReport) -> tuple[dict[int, Message], dict[int, int]]:
        """By the call's position: its stop, and how late the train passes the last station before it."""
        stops: dict[int, Message] = {}
        passes: dict[int, int] = {}
        before: tuple[int, Message] | None = None
        for visits, stop in self.matcher.stops(train, update):
            if not visits:
                report.faults.append((text(stop.stop_id) or f"stop_sequence {stop.stop_sequence}", "unknown stop"))
                continue
            if (call := visits[0]).passed:
                if stop.schedule_relationship == SKIPPED:
                    report.faults.append((call.station, "a skipped stop where the train was to pass anyway"))
                elif stop.schedule_relationship != NO_DATA:
                    arrival, departure = self._lateness(stop, call, report)
                    if (late := arrival if departure is None else departure) is not None:
                        passes[call.position] = late
                continue
            position = (visits[0] if len(visits) == 1 else self._visit(visits, stop, before, report.time)).position
            # A change of platform may come as the old one skipped and the new one served.
            if position not in stops or stop.schedule_relationship != SKIPPED:
                stops[position] = stop
            before = position, stop
        return stops, passes

    def _visit(
        self, visits: list[PlannedCall], stop: Message, before: tuple[int, Message] | None, now: int
    ) -> PlannedCall:
        """Which call of a loop a stop without a stop_sequence means: the next after the one `before` it."""
        if before:
            position, other = before
            same_call = text(other.stop_id) != text(stop.stop_id)  # as another platform of its station would be
            return next((call for call in visits if call.position > position - same_call), visits[-1])
        event = stop.departure if stop.HasField("departure") else stop.arrival
        if event.time:  # trains are late rather than early
            due = in_seconds(event.time) - self.origin - event.delay + EARLY
            return next((call for call in reversed(visits) if call.arrival <= due), visits[0])
        return next((call for call in visits if call.departure + event.delay >= now), visits[-1])

    def _propagate(
        self,
        calls: list[PlannedCall],
        stops: dict[int, Message],
        passes: dict[int, int],
        trip_delay: int | None,
        report: TrainReport,
    ) -> None:
        """The trip's delay holds up to the first stop with its own. That one holds up to the next, or to NO_DATA."""
        carried, of_trip = trip_delay, True
        for call in calls:
            stop, arrival, departure = stops.get(call.position), None, None
            if call.position in passes:
                carried, of_trip = passes[call.position], False
            if stop is not None and stop.schedule_relationship == NO_DATA:
                carried = carried if of_trip else None
            elif stop is not None and stop.schedule_relationship != SKIPPED:
                arrival, departure = self._lateness(stop, call, report)
            if arrival is not None or departure is not None:
                carried, of_trip = arrival if departure is None else departure, False
            elif carried is None or call.departure + carried < report.time:
                continue  # what is only carried on says nothing of the past
            assert carried is not None
            report.departures[call.position] = carried
            report.arrivals[call.position] = carried if arrival is None else arrival

    def _lateness(self, stop: Message, call: PlannedCall, report: TrainReport) -> tuple[int | None, int | None]:
        """Of its arrival and its departure."""
        given = [getattr(stop, event) for event in ("arrival", "departure") if stop.HasField(event)]
        if given and not any(event.ListFields() for event in given):
            self.matcher.assumed.add(
                "An event with neither time nor delay is read as on time, since producers omit a 0."
            )
            return 0, 0
        return self._late(stop.arrival, call.arrival, call, report), self._late(
            stop.departure, call.departure, call, report
        )

    def _late(self, event: Message, planned: int, call: PlannedCall, report: TrainReport) -> int | None:
        """A time wins over a delay, if it is possible. A replacement's delay counts from its own scheduled_time."""
        if time := event.time or event.scheduled_time:
            if (
                abs(late := in_seconds(time) + (0 if event.time else event.delay) - self.origin - planned)
                < NEARER_ANOTHER_DAY
            ):
                if time != in_seconds(time):
                    self.matcher.assumed.add("Times that are too large for seconds are read as milliseconds or finer.")
                return late
            report.faults.append((call.station, "an impossible time, 12 hours or more from the planned one"))
        return self._delay(event, call.station, report)

    @staticmethod
    def _delay(message: Message, station: str, report: TrainReport) -> int | None:
        if not message.HasField("delay"):
            return None
        if abs(message.delay) < NEARER_ANOTHER_DAY:
            return int(message.delay)
        report.faults.append((station, "an impossible delay, of 12 hours or more"))
        return None

    def _stated_day(self, train: str, update: Message) -> int | None:
        with suppress(ValueError):
            started = datetime.date.fromisoformat(text(update.trip.start_date))
            return (started - self.date).days + self.matcher.days_under_way(train)
        return None

    def _predicted_day(self, train: str, update: Message) -> int | None:
        days = (round((-gap - self.origin) / DAY) for gap in gaps(self.matcher, train, update))
        return next((day for day in days if abs(day) <= 2), None)


def gaps(matcher: Matcher, train: str, update: Message) -> Iterator[int]:
    """For each predicted time: the planned time with its stated delay, less that POSIX time."""
    for visits, stop in matcher.stops(train, update):
        if len(visits) == 1:
            for event, planned in ((stop.departure, visits[0].departure), (stop.arrival, visits[0].arrival)):
                if event.time >= EARLIEST_STAMP:
                    yield planned + event.delay - in_seconds(event.time)
                    break


def _gives_a_delay(update: Message) -> bool:
    """Nobody predicts one a day ahead, as they may a cancellation."""
    return bool(update.delay) or any(stop.arrival.delay or stop.departure.delay for stop in update.stop_time_update)
