"""How often each train runs: at a frequency if it has one, and never twice at once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.feed import Feed, figures, require
from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.gtfs.trains import FeedTrain
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.tables import times
from railhorizon.scenarios.railway import HOUR, format_time

LATEST = 1000 * HOUR  # cannot be written as a time


def at_frequencies(feed: Feed, trains: Sequence[FeedTrain], notes: Notes) -> list[FeedTrain]:
    """A train in frequencies.txt becomes a run for each departure, such as `shuttle@06:20`."""
    periods = _periods(feed, trains)
    runs = {name: sum(map(len, ranges)) for name, ranges in periods.items()}
    trips = sum(runs.get(train.id, 1) * (len(train.calls) - 1) for train in trains)
    limits.check_limit(trips, limits.MAX_TRIPS, "trips between calls in the day", feed.name)
    if periods:
        notes.assume(f"frequencies.txt gives {counted(sum(runs.values()), 'train')}, each run at its exact headway.")
    expanded = []
    for train in trains:
        starts = sorted({start for period in periods.get(train.id, []) for start in period})
        expanded += [_run(train, start) for start in starts] if starts else [train]
    return expanded


def _periods(feed: Feed, trains: Sequence[FeedTrain]) -> dict[str, list[range]]:
    columns = "trip_id", "start_time", "end_time", "headway_secs"
    table = feed.table("frequencies", columns, where=("trip_id", {train.id for train in trains}), needed=False)
    require(table, *columns)
    starts, ends = times(table, "start_time", "end_time"), times(table, "end_time", "start_time")
    periods = defaultdict(list)
    for index, headway in enumerate(figures(table, "headway_secs").tolist()):
        start, end = starts[index] or 0, ends[index] or 0
        if headway < 1 or headway % 1:
            raise InputError(f"{table.place(index, 'headway_secs')}: expected 1 or more whole seconds, got {headway:g}")
        if end < start:
            raise InputError(f"{table.place(index, 'end_time')}: before start_time; write 01:00 at night as 25:00:00")
        periods[table["trip_id"][index]].append(range(start, max(end, start + 1), round(headway)))
    return periods


def _run(train: FeedTrain, start: int) -> FeedTrain:
    """The runs of a frequency share neither a vehicle nor a number."""
    return replace(train.shifted(start - train.departure), id=f"{train.id}@{format_time(start)}", block="", number="")


def distinct(trains: Sequence[FeedTrain], notes: Notes) -> list[FeedTrain]:
    """Without the trains that repeat an earlier one or go nowhere."""
    kept: dict[object, FeedTrain] = {}
    names: set[str] = set()
    for train in trains:
        course = tuple((call.station, call.arrival, call.departure) for call in train.calls[1:-1])
        key = train.origin, train.departure, course, train.destination, train.arrival
        if len(train.calls) < 2:
            notes.leave_out("service", train.id, "with all stops at one station")
        elif train.arrival >= LATEST:
            notes.leave_out("service", train.id, "running past 999:59")
        elif key in kept:
            notes.leave_out("service", train.id, "with the same stations and times as another")
        elif train.id in names:
            notes.leave_out("service", train.id, "with the same id as a run of a frequency")
        else:
            kept[key] = train
            names.add(train.id)
    return list(kept.values())
