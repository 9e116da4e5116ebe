"""From times as records give them, by the clock or with a date and a zone, to seconds of a service day."""

import datetime
from collections.abc import Callable, Mapping
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.io.tables.columns import with_missing_empty
from railhorizon.scenarios.io.tables.dates import moment_parser, readings, utc_offset
from railhorizon.scenarios.io.tables.times import time_parser
from railhorizon.scenarios.railway import DAY, HOUR

PLANNED, ACTUAL = ("planned_arrival", "planned_departure"), ("actual_arrival", "actual_departure")
RUN = "date", "train"  # together they name one run of a train
DAY_BEGINS = 3 * HOUR  # without a date column, a train that starts earlier belongs to the evening before
LONGEST_PAUSE = 8 * HOUR  # between two calls; after a longer one, the number is that of the next day's train
LONGEST_DELAY = 6 * HOUR  # for which an actual time is taken to lie on the other side of midnight
_EPOCH = datetime.datetime(1970, 1, 1)
_DATED = 1000 * HOUR  # seconds since the epoch are more, and those of a service day are fewer


def with_service_times(
    calls: pd.DataFrame, table: Table, headings: Mapping[str, str], zone: ZoneInfo | None, notes: Notes
) -> pd.DataFrame:
    """`headings` has the table's heading for each time column that it has."""
    times, calls = [*PLANNED, *ACTUAL], calls.copy()
    calls[times] = _read(table, headings, zone, notes).reindex(columns=times)
    due = calls[list(PLANNED)].min(axis=1)
    named = bool(calls["date"].iloc[0])
    if not named and (dated := due[due >= _DATED]).size:
        calls["date"] = _service_dates(calls["train"], due, one_day=dated.max() - dated.min() < DAY)
    midnight = (pd.to_datetime(calls["date"]) - _EPOCH).dt.total_seconds()
    for column in times:
        since = calls[column] - midnight
        # A date far from the service day is a spreadsheet's or a database's dummy.
        of_the_day = since.where(since.between(0, 3 * DAY), calls[column] % DAY)
        calls[column] = calls[column].where(calls[column] < _DATED, of_the_day)
    _pass_midnight(calls)
    if not named:
        night = calls.groupby(list(RUN))[list(PLANNED)].transform("min").min(axis=1) < DAY_BEGINS
        calls.loc[night, list(PLANNED)] += DAY
        if count := calls.loc[night, "train"].nunique():
            notes.assume(f"Trains that start before 03:00 run at the end of the day: {counted(count, 'train')}.")
    due = calls[list(PLANNED)].min(axis=1)
    for column in ACTUAL:
        moved = calls[column] + DAY * ((due - calls[column]) / DAY).round()
        calls[column] = moved.where((moved - due).abs() <= LONGEST_DELAY, calls[column])
    return calls


def _read(table: Table, headings: Mapping[str, str], zone: ZoneInfo | None, notes: Notes) -> pd.DataFrame:
    """Seconds of the day, or local seconds since the epoch where a time has a date."""
    for heading in set(headings.values()):
        table = with_missing_empty(table, heading)
    cells = {cell for heading in headings.values() for cell in table[heading] if cell}
    offsets = {offset for cell in cells if (offset := utc_offset(cell)) is not None}
    if zone is None and offsets == {datetime.timedelta()}:
        notes.assume("The times are in UTC, and are taken as local times. If they are not, give --timezone.")
    parse = _parser(cells, zone)
    attempts = {theirs: table.attempt(theirs, parse) for theirs in dict.fromkeys(headings.values())}
    if faults := [fault for _, found in attempts.values() for fault in found]:
        raise InputError(*faults)
    return pd.DataFrame({ours: attempts[theirs][0] for ours, theirs in headings.items()}, dtype=float)


def _parser(cells: set[str], zone: ZoneInfo | None) -> Callable[[str], float]:
    dated = {cell for cell in cells if any(each.year > _EPOCH.year for each in readings(cell).values())}
    by_the_clock = sorted(cells - dated)
    clock = time_parser(Table("", {"time": by_the_clock}, range(len(by_the_clock))), "time")
    moment = moment_parser(dated)

    def parse(cell: str) -> float:
        offset = utc_offset(cell) if zone else None
        if cell not in dated:
            if offset is not None:
                raise ValueError(f"expected a date with {cell!r}, since its local time depends on summer time")
            return clock(cell)
        local = moment(cell)
        if offset is not None:
            local = (local - offset).replace(tzinfo=datetime.UTC).astimezone(zone).replace(tzinfo=None)
        return (local - _EPOCH).total_seconds()

    return parse


def _service_dates(trains: "pd.Series[str]", due: "pd.Series[float]", one_day: bool) -> "pd.Series[str]":
    """The day on which each train starts."""
    if one_day:
        starts = pd.Series(due[due >= _DATED].median(), due.index)
    else:
        ordered = pd.DataFrame({"train": trains, "due": due}).sort_values(["train", "due"])
        run = (~(ordered.groupby("train")["due"].diff() <= LONGEST_PAUSE)).cumsum()
        starts = ordered.groupby(run)["due"].transform("min").fillna(due.min()) - DAY_BEGINS
    return pd.to_datetime(starts, unit="s").dt.strftime("%Y-%m-%d")


def _pass_midnight(calls: pd.DataFrame) -> None:
    """A clock that goes back to 00:00 in the course of a run goes on from 24:00."""
    runs = calls.groupby(list(RUN))[list(PLANNED)]
    earliest, latest = runs.transform("min").min(axis=1), runs.transform("max").max(axis=1)
    for _, run in calls[(latest - earliest > DAY / 2) & (latest < DAY)].groupby(list(RUN)):
        times = run[list(PLANNED)]
        calls.loc[run.index, list(PLANNED)] = times + DAY * (times < _start(run))


def _start(run: pd.DataFrame) -> float:
    """The time of the call that is marked as the first, or else the one after the longest pause round the clock."""
    first = run[run["sequence"] == run["sequence"].min()]
    first = first if len(first) == 1 else run[run["planned_arrival"].isna()]
    if len(first) == 1:
        return float(first["planned_arrival"].fillna(first["planned_departure"]).iloc[0])
    times = np.unique(run[list(PLANNED)].stack().dropna().to_numpy())
    return float(times[np.diff(times, prepend=times[-1] - DAY).argmax()])
