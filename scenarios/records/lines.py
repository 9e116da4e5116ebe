"""Lines for records that name none: trains that call at much the same stations."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.gtfs.trains import FeedTrain

ALIKE = 0.5  # the share of two patterns' stations that both have
FEW_TRAINS = 4  # so few make no line of their own if they share any track with another


def with_lines(trains: Sequence[FeedTrain], notes: Notes) -> list[FeedTrain]:
    """The commonest pattern of calls founds a line, which is named after its ends; rarer ones join the most alike."""
    patterns = Counter(_pattern(train) for train in trains if not train.line)
    founders: dict[str, set[str]] = {}
    lines: dict[tuple[str, ...], str] = {}
    for pattern in sorted(patterns, key=lambda each: (-patterns[each], -len(each), each)):
        stations = set(pattern)
        likeness = {name: len(stations & theirs) / len(stations | theirs) for name, theirs in founders.items()}
        line = max(likeness, key=likeness.__getitem__, default="")
        if not line or not (
            likeness[line] >= ALIKE or (patterns[pattern] < FEW_TRAINS and len(stations & founders[line]) > 1)
        ):
            line = f"{pattern[0][:98]} - {pattern[-1][:98]}"
            founders.setdefault(line, stations)
        lines[pattern] = line
    if patterns:
        notes.assume(
            f"No line is named for {counted(patterns.total(), 'train')}. Those that call at much the same stations "
            f"are taken as one line, which gives {counted(len(founders), 'line')}."
        )
    return [train if train.line else replace(train, line=lines[_pattern(train)]) for train in trains]


def _pattern(train: FeedTrain) -> tuple[str, ...]:
    """The same in both directions."""
    stations = tuple(call.station for call in train.calls)
    return min(stations, stations[::-1])
