"""Skipped stops become closures, no more of them than a scenario can hold."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from railhorizon.scenarios.history.matching import planned_calls
from railhorizon.scenarios.history.record import Verdict, heard
from railhorizon.scenarios.io.limits import MAX_EVENTS
from railhorizon.scenarios.railway import Railway, format_time


@dataclass(frozen=True)
class SkippedStop:
    train: str
    station: str
    arrival: int  # as planned
    known: int
    start: int  # the station is closed to the train from then
    end: int
    source: str


def closures(stops: Sequence[SkippedStop], railway: Railway) -> tuple[list[dict[str, Any]], list[Verdict], list[str]]:
    """The events, what became of each stop, and what had to be assumed."""
    groups, assumed = [([stop], stop.end) for stop in stops], []
    if len(groups) > MAX_EVENTS and len(shared := list(_in_a_row(stops, railway))) < len(groups):
        groups = shared
        assumed.append("Trains that skip a station one after another count as its closure, known when the first is.")
    groups.sort(key=lambda group: (-len(group[0]), group[0][0].known, group[0][0].start))
    events = [_closure(*group) for group in groups[:MAX_EVENTS]]
    used = [stop for group, _ in groups[:MAX_EVENTS] for stop in group]
    verdicts = [heard(stop.source, stop.train, stop.known, "skipped stop", stop.station, "") for stop in used]
    if left := [stop for group, _ in groups[MAX_EVENTS:] for stop in group]:
        assumed.append(f"A day holds {MAX_EVENTS:,} closures; at the skipped stops beyond those, the trains call.")
        reason = "a skipped stop beyond the day's limit"
        verdicts += [heard(stop.source, stop.train, stop.known, "", stop.station, reason) for stop in left]
    return events, verdicts, assumed


def _in_a_row(stops: Sequence[SkippedStop], railway: Railway) -> Iterator[tuple[list[SkippedStop], int]]:
    """The stops that no other train's planned call at their station separates, and when their closure ends."""
    skipped = {(stop.station, stop.arrival, stop.train): stop for stop in stops}
    served: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for train, trips in railway.timetable.trains.items():
        for call in planned_calls(trips):
            if (call.station, call.arrival, train) not in skipped:
                served[call.station].append((call.arrival, call.departure))

    def gap(stop: SkippedStop) -> tuple[str, int, str]:
        """Named by the next call that is made. A stop during another train's call stays on its own."""
        others = served[stop.station]
        beside = any(arrival <= stop.start <= departure for arrival, departure in others)
        after = min((arrival for arrival, _ in others if arrival > stop.start), default=0)
        return stop.station, after, stop.train if beside else ""

    for (_, after, _), row in groupby(sorted(stops, key=lambda stop: (gap(stop), stop.start)), key=gap):
        group = list(row)
        yield group, after if after and len(group) > 1 else max(stop.end for stop in group)


def _closure(group: Sequence[SkippedStop], end: int) -> dict[str, Any]:
    first = group[0]
    times = {"start": first.start, "end": end, "known_at": min(stop.known for stop in group)}
    train = {"train": first.train} if len(group) == 1 else {}
    return train | {"station": first.station} | {key: format_time(time) for key, time in times.items()}
