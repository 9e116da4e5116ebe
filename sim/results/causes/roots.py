"""The events at the root of delays and lost trips, and which of them a trip has met."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from railhorizon.scenarios.information.knowledge import KnownBreakdown, KnownClosure, KnownTrack
from railhorizon.scenarios.railway import MINUTE, Section, Trip, format_time
from railhorizon.sim.results.record import DayRecord

INCIDENT = 5 * MINUTE  # a smaller loss of time counts with the others at its place
AFTERMATH = 15 * MINUTE  # for so long after its end, an outage still explains a wait that nothing else does


class Root(NamedTuple):
    cause: str  # for people
    kind: str
    place: str


UNTRACED = Root("the rest", "", "")


class _Outage(NamedTuple):
    root: Root
    sections: frozenset[Section]
    start: int
    end: int
    train: str = ""  # that has broken down


class RootEvents:
    """A root has the same name in every result of the same events, whatever control made of them."""

    def __init__(self, day: DayRecord) -> None:
        self._day, self._railway, truth = day, day.railway, day.truth
        tracks = ("blockage", truth.blockages), ("reduction", truth.reductions), ("slowdown", truth.slowdowns)
        self._outages = [self._of_track(kind, outage) for kind, outages in tracks for outage in outages]
        self._outages += [self._of_closure(closure) for closure in truth.closures if not closure.passing]
        self._outages += [self._of_breakdown(breakdown) for breakdown in truth.breakdowns]

    def timed(self, kind: str, place: str, time: int, cause: str = "") -> Root:
        told = f"{kind}, {place}, {format_time(time)}"
        return Root(f"{told} ({cause})" if cause else told, kind, place)

    def of_train(self, kind: str, trip: Trip, place: str = "") -> Root:
        place = place or self._railway.station_name(trip.origin)
        train = self._railway.train_name(trip.train)
        return Root(f"{kind} of {train}, {place}, {format_time(trip.departure)}", kind, place)

    def time_loss(self, trip: Trip, *, running: bool) -> Root:
        """Of a planned trip."""
        place = self._between([trip.origin, trip.destination] if running else [trip.origin])
        loss = self._day.losses.get((trip.id, running))
        if loss and loss.seconds >= INCIDENT:
            return self.of_train("time loss", trip, place)
        return Root(f"small time losses, {place}", "small time losses", place)

    def outage_on(self, trips: Iterable[Trip], since: int, until: int, kinds: Sequence[str] = ()) -> Root | None:
        """The first that these trips of one train meet in this time. Of two at one place, that which lasts longer."""
        during = [outage for outage in self._outages if outage.start <= until and since < outage.end + AFTERMATH]
        during = [outage for outage in during if not kinds or outage.root.kind in kinds]
        during.sort(key=lambda outage: (since >= outage.end, outage.root.kind == "slowdown", -outage.end))
        for trip in trips if during else ():
            if own := next((outage for outage in during if outage.train == trip.train), None):
                return own.root
            for section in (Section.between(*ends) for ends in pairwise(trip.stations)):
                if met := next((outage for outage in during if section in outage.sections), None):
                    return met.root
        return None

    def _between(self, ends: Iterable[str]) -> str:
        """The same in both directions."""
        return self._railway.place_name(sorted(ends))

    def _of_track(self, kind: str, outage: KnownTrack) -> _Outage:
        root = self.timed(kind, self._between(outage.between), outage.start, outage.cause)
        return _Outage(root, outage.sections, outage.start, outage.end)

    def _of_closure(self, closure: KnownClosure) -> _Outage:
        sections = frozenset(Section.between(closure.station, other) for other in self._railway.stations)
        root = self.timed("closure", self._railway.station_name(closure.station), closure.start, closure.cause)
        return _Outage(root, sections, closure.start, closure.end)

    def _of_breakdown(self, failed: KnownBreakdown) -> _Outage:
        place = self._between(filter(None, (failed.station, failed.towards)))
        sections = failed.blocking.union([Section.between(failed.station, failed.towards)] if failed.towards else ())
        told = f"breakdown of {self._railway.train_name(failed.train)}, {format_time(failed.start)}"
        root = Root(f"{told} ({failed.cause})" if failed.cause else told, "breakdown", place)
        return _Outage(root, sections, failed.start, failed.end, failed.train)
