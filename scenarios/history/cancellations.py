"""A day's cancellations, no more of them than a scenario can hold."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from railhorizon.scenarios.io.limits import MAX_EVENTS
from railhorizon.scenarios.railway import Trip, parse_time


class CancelledPart(NamedTuple):
    event: dict[str, Any]
    trips: list[Trip]

    @property
    def known(self) -> int:
        return parse_time(self.event["known_at"])


def within_the_limit(parts: Iterable[CancelledPart]) -> tuple[list[dict[str, Any]], list[dict[str, Any]], list[str]]:
    """The cancellations, the handling plans that remove the trips of the rest, as on a day of strikes, and a note."""
    # A plan cannot remove a trip after its planned time, so the cancellations of late trains come first.
    found = sorted(parts, key=lambda each: (each.trips[0].departure >= each.known, each.known))
    removed: dict[str, list[str]] = defaultdict(list)
    for part in found[MAX_EVENTS:]:
        removed[part.event["known_at"]] += [trip.id for trip in part.trips if trip.departure >= part.known]
    plans = [{"known_at": known, "removed": trips} for known, trips in removed.items()]
    note = f"A day holds {MAX_EVENTS:,} cancellations; handling plans remove the trips of the others."
    return [each.event for each in found[:MAX_EVENTS]], plans, [note] if plans else []
