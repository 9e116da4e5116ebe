"""The coming events of the propagation, the earliest first. Unlike `heapq`, it needs no list and compiles quickly."""

import numpy as np

from railhorizon.scenarios.arrays import Records
from railhorizon.scenarios.compiling import borrowing_step
from railhorizon.solver.timetable.traffic_state import TrafficEvent


@borrowing_step
def _event(entry: np.void) -> TrafficEvent:
    return entry["time"], entry["phase"], entry["since"], entry["rank"], entry["what"], entry["trip"]


@borrowing_step
def _place(events: Records, at: int, event: TrafficEvent) -> None:
    """Puts it in the gap `at`, or as far above it as it belongs."""
    while at > 1 and event < _event(events[at >> 1]):
        events[at] = events[at >> 1]
        at >>= 1
    entry = events[at]
    entry["time"], entry["phase"], entry["since"], entry["rank"], entry["what"], entry["trip"] = event


@borrowing_step
def schedule(events: Records, event: TrafficEvent) -> None:
    count = events[0]["trip"] + 1
    if count == len(events):
        raise OverflowError("the trips have more events than the heap holds")
    events[0]["trip"] = count
    _place(events, count, event)


@borrowing_step
def next_event(events: Records) -> TrafficEvent:
    """Takes it off. The gap sinks to a leaf, where the last event most likely belongs."""
    first, last = _event(events[1]), events[0]["trip"]
    events[0]["trip"], gap = last - 1, 1
    while 2 * gap < last:
        child = 2 * gap
        child += child + 1 < last and _event(events[child + 1]) < _event(events[child])
        events[gap], gap = events[child], child
    _place(events, gap, _event(events[last]))
    return first
