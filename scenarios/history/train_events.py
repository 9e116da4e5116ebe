"""The reports on one train become its delays, cancellations and skipped stops.

- A delay or a cancellation takes hold at the first call that the train has yet to leave, given the delays so far and
  the late arrival of its units. Control hears of two waits before their snapshot, at the time when the train was to
  leave: the wait for those units, and the one that makes a train on its last trip arrive late.
- The last word on a call is the truth. A delay that a later snapshot lowers counts only up to the lower value, and a
  cancellation or a skipped stop that is withdrawn does not happen. Control never hears such a false alarm. A train that
  drops out of the feed, or whose entity is deleted, keeps what was said of it.
- Times in milliseconds are converted. A time or a delay that is 12 hours or more off the plan is listed as impossible,
  and the rest of the update is used.
- A delay counts when it holds the train a minute longer than it would stand anyway. That step doubles until the day has
  at most 1,000 delays.
- Cancellations beyond 1,000 become handling plans. With over 1,000 skipped stops, the trains that skip a station one
  after another share a closure, and any stops that still do not fit are listed as skipped.
- A train that loses time between two calls arrives too early at the second, unless that is its last, and waits there.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from railhorizon.scenarios.history.cancellations import CancelledPart
from railhorizon.scenarios.history.last_word import LastWord
from railhorizon.scenarios.history.matching import planned_calls
from railhorizon.scenarios.history.record import Verdict, heard
from railhorizon.scenarios.history.skipped_stops import SkippedStop
from railhorizon.scenarios.history.trip_updates import TrainReport
from railhorizon.scenarios.railway import DAY, MINUTE, format_time
from railhorizon.scenarios.railway.traffic import TrafficRules

NO_NEWS = "no new delay at a call that is still to come"
LAST_WORD = "Where a later snapshot lowers a delay or withdraws a change, control never hears the earlier word."
LAST_TRIP = "Time lost on a train's last trip is spent at the call before it, and is known by the time it would leave."
TURNED = "A train does not run before the first stop that it serves, or beyond the last."


class TrainEvents:
    """Goes through the reports in order, and follows where the train is by the events that it has made so far.

    A delay counts when it has grown by `step`. `ready` is when the train's planned units can leave with it.
    """

    def __init__(self, rules: TrafficRules, train: str, last_word: LastWord, step: int, ready: int) -> None:
        self.rules, self.train, self.last_word, self.step, self.ready = rules, train, last_word, step, ready
        self.trips = rules.railway.timetable.trains[train]
        self.calls = planned_calls(self.trips)
        self.delay_events: list[dict[str, Any]] = []
        self.cancellations: list[CancelledPart] = []
        self.assumed: list[str] = []
        self.verdicts: list[Verdict] = []
        self.delays: dict[str, int] = {}  # as told, by trip
        self.cancelled: set[str] = set()  # trips
        self._skips: dict[int, tuple[int, str]] = {}  # when each was told, and by which snapshot
        self._said = TrainReport(0, "")  # the latest on each call, as far as the last word bears it out
        self._now, self._last_told = 0, 0

    def hear(self, report: TrainReport, until: int) -> None:
        """`until` is the time of the next report."""
        before, self._now = (len(self.verdicts), len(self._skips)), report.time
        self._take_in(report)
        self._wait_for_units(report)
        while True:
            waiting = [*self._cancel(), *self._delay(until)]
            self._skip()
            # An event names a station, so on a loop it has to wait until the train has left the call there before.
            if not waiting or min(waiting) >= until:
                break
            self._now = min(waiting)
        if (len(self.verdicts), len(self._skips)) == before:
            self._remark("", "", self._why_not(report))

    def leaves(self) -> list[int]:
        """The earliest departure of each trip. The trips after a cancelled one do not wait for it."""
        cut = max((place for place, trip in enumerate(self.trips) if trip.id in self.cancelled), default=-1)
        times = self.rules.earliest_departures(self.train, self.delays)
        if 0 <= cut < len(self.trips) - 1:
            own = {trip.id: self.delays.get(trip.id, 0) for trip in self.trips[cut + 1 :]}
            times[cut + 1 :] = self.rules.earliest_departures(self.train, own)[cut + 1 :]
        return times

    def skipped_stops(self) -> Iterator[SkippedStop]:
        """A station is closed to the train for that call alone: on a loop, up to half way to the others there."""
        times = self.leaves()
        times.append(times[-1] + sum(self.rules.shortest_runs(self.trips[-1])))
        for position, (known, source) in self._skips.items():
            call = self.calls[position]
            visits = [each.position for each in self.calls if each.station == call.station]
            halfway = [0, *((times[one] + times[other]) // 2 for one, other in pairwise(visits)), times[-1] + DAY]
            start, end = halfway[visits.index(position) :][:2]
            start = max(known, call.arrival, start)
            yield SkippedStop(self.train, call.station, call.arrival, known, start, max(end, start + 1), source)

    def _take_in(self, report: TrainReport) -> None:
        said, last = self._said, self.last_word
        said.source = report.source
        said.cancelled = last.cancelled and (said.cancelled or report.cancelled)
        said.departures |= {place: min(late, last.departures[place]) for place, late in report.departures.items()}
        said.arrivals |= {place: min(late, last.arrivals[place]) for place, late in report.arrivals.items()}
        said.skips |= {place: True for place, skipped in report.skips.items() if skipped and place in last.skipped}
        for where, fault in report.faults:
            self._remark("", where, fault)
        if report.cancelled and not last.cancelled:
            self._overruled("", "a cancellation that a later snapshot withdraws")
        for place in sorted(place for place, skipped in report.skips.items() if skipped and place not in last.skipped):
            self._overruled(self.calls[place].station, "a skipped stop that a later snapshot withdraws")
        if any(late - max(said.departures[place], 0) >= self.step for place, late in report.departures.items()):
            self._overruled("", "a delay that a later snapshot lowers")

    def _overruled(self, where: str, reason: str) -> None:
        self.assumed.append(LAST_WORD)
        self._remark("", where, reason)

    def _running(self) -> range:
        """The trips from the first call that is served to the last."""
        served = [call.position for call in self.calls if call.position not in self._said.skips]
        return range(served[0], served[-1]) if served and not self._said.cancelled else range(0)

    def _wait_for_units(self, report: TrainReport) -> None:
        """A train whose units are late has not left, even if the feed did not say so in time."""
        matters = 0 not in self._running() or max(self._said.departures.values(), default=0) >= self.step
        leaves, planned = self.leaves()[0], self.trips[0].departure
        if report.departures and (left := planned + report.departures[min(report.departures)]) < report.time:
            self.ready = min(self.ready, left)  # it is under way, so it got other units
        until = min(self.ready, report.time)
        if matters and self._last_told <= leaves < until and not self.cancelled:
            self._tell_delay(0, until - planned, leaves, "; it waits for its units")

    def _nameable_from(self, position: int) -> int:
        """When the train has left its earlier calls at this call's station."""
        earlier = [call.position for call in self.calls[:position] if call.station == self.calls[position].station]
        return self.rules.earliest_departures(self.train, self.delays)[earlier[-1]] + 1 if earlier else 0

    def _cancel(self) -> Iterator[int]:
        """Gives the times at which more can be told."""
        running = self._running()
        if len(running) == len(self.trips):
            return
        leaves = self.leaves()
        lost = [place for place, time in enumerate(leaves) if place not in running and time >= self._now]
        for first in lost:
            if self.trips[first].id in self.cancelled:
                continue
            if (time := self._nameable_from(first)) > self._now:
                yield time
                continue
            end = next((place for place in range(first, len(self.trips)) if place not in lost), len(self.trips))
            event = {"train": self.train, "origin": self.trips[first].origin}
            if end < len(self.trips):  # a destination means the first arrival there
                end = first + 1 + [trip.destination for trip in self.trips[first:end]].index(self.calls[end].station)
                event["destination"] = self.calls[end].station
            self.cancelled.update(trip.id for trip in self.trips[first:end])
            self.cancellations.append(
                CancelledPart(event | {"known_at": format_time(self._now)}, self.trips[first:end])
            )
            self._last_told = self._now
            reason = "" if self._said.cancelled else f"its stops are skipped; as far as {self.calls[end].station}"
            self.assumed += [TURNED] * bool(reason)
            self._remark("cancellation", event["origin"], reason)

    def _delay(self, until: int) -> Iterator[int]:
        """Gives the times at which more can be told."""
        running, said, leaves = self._running(), self._said, self.leaves()
        for place in running:
            planned, late = self.trips[place].departure, said.departures.get(place, 0)
            if place in said.skips or leaves[place] < self._now or planned + late <= leaves[place]:
                continue
            # Growth by less than a step counts if the train would otherwise be gone before the rest of it is heard.
            coming = self.last_word.departures[place] if leaves[place] < until else late
            if planned + coming >= leaves[place] + self.step:
                if (time := self._nameable_from(place)) > self._now:
                    yield time
                else:
                    self._tell_delay(place, late, self._now)
                    leaves = self.leaves()
        if running and running.stop in said.arrivals:
            yield from self._delay_arrival(running[-1], said.arrivals[running.stop], leaves[running[-1]])

    def _delay_arrival(self, place: int, late: int, leaves: int) -> Iterator[int]:
        """Only a departure can be delayed, so the train loses the time of its last trip before it sets out on it."""
        trip = self.trips[place]
        if trip.departure + late < leaves + self.step or trip.arrival + late < self._now:
            return
        known, nameable = min(self._now, leaves), self._nameable_from(place)
        if nameable > self._now:
            yield nameable
        elif nameable <= known:
            self.assumed.append(LAST_TRIP)
            held = trip.arrival + late - sum(self.rules.shortest_runs(trip)) - trip.departure
            self._tell_delay(place, held, known, f"; to reach {trip.destination} {late / MINUTE:.1f} min late")

    def _tell_delay(self, place: int, seconds: int, known: int, why: str = "") -> None:
        trip = self.trips[place]
        self.delays[trip.id], self._last_told = seconds, max(known, self._last_told)
        minutes = round(seconds / MINUTE, 3)
        self.delay_events.append(
            {"train": self.train, "station": trip.origin, "minutes": minutes, "known_at": format_time(known)}
        )
        self._remark("delay", trip.origin, f"{seconds / MINUTE:.1f} min{why}")

    def _skip(self) -> None:
        running = self._running()
        for place in sorted(self._said.skips.keys() - self._skips.keys()):
            trip = min(place, len(self.trips) - 1)
            if self.trips[trip].id in self.cancelled or self._said.cancelled:
                continue
            if self.leaves()[trip] < self._now:
                self._remark("", self.calls[place].station, "a skipped stop that is heard of too late")
            elif place in running:
                self._skips[place] = self._now, self._said.source

    def _why_not(self, report: TrainReport) -> str:
        if report.cancelled:
            return "already cancelled" if self.cancelled else "cancelled after it has run"
        return NO_NEWS

    def _remark(self, effect: str, where: str, reason: str) -> None:
        self.verdicts.append(heard(self._said.source, self.train, self._now, effect, where, reason))
