"""Local times without a distance from UTC, on the nights when an hour is skipped or passes twice.

On a night when the clocks change, a service day keeps the clock of its noon, as in GTFS. A run or a disruption
therefore lasts as long as it really did. This needs the time zone, or times with a distance from UTC. Where records do
not say in which pass of a repeated hour a time lies, the shortest run and the least lateness are assumed, with a
warning.
"""

import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.io.tables.local_times import service_seconds
from railhorizon.scenarios.railway import HOUR
from railhorizon.scenarios.records.layout import PLANNED, RUN
from railhorizon.scenarios.records.plausibility import EARLIEST
from railhorizon.scenarios.records.written_times import OBSERVED


def on_an_even_clock(calls: pd.DataFrame, zone: ZoneInfo | None, notes: Notes) -> pd.DataFrame:
    """The service day's clock is that of its noon, so every run takes as long as it really did."""
    calls, doubtful = calls.copy(), []
    for date, day in calls.groupby("date") if zone else ():
        if date and _may_change(day, datetime.date.fromisoformat(str(date)), zone):
            times, trains = _evened(day, datetime.date.fromisoformat(str(date)), zone)
            calls.loc[day.index, [*PLANNED, *OBSERVED]] = times
            doubtful += [f"{train} on {date!s}" for train in trains]
    if doubtful:
        notes.warn(
            f"The clocks went back, and the times of {counted(len(doubtful), 'train')} do not say in which pass of the "
            f"repeated hour they lie: {some(doubtful)}. The shortest run and the least lateness are assumed; a "
            "distance from UTC, as in 02:10+01:00 after a date, settles it."
        )
    early = calls.groupby(list(RUN))[list(PLANNED)].transform("min").min(axis=1) < 0
    if early.any():
        calls.loc[early, [*PLANNED, *OBSERVED]] += HOUR
        notes.assume(
            "On the day when the clocks go back, trains that start in its first hour keep their summer time: "
            f"{some(calls.loc[early, 'train'].unique())}."
        )
    return calls


def _may_change(day: pd.DataFrame, date: datetime.date, zone: ZoneInfo | None) -> bool:
    ends = np.array([0, day[[*PLANNED, *OBSERVED]].max().max()])
    return 1 < date.year < 9999 and bool((_both_passes(ends, date, zone) != ends).any())


def _both_passes(times: Floats, date: datetime.date, zone: ZoneInfo | None) -> Floats:
    """Each time by the clock before a change, and by that after it. They differ only within the hour concerned."""
    midnight = datetime.datetime.combine(date, datetime.time())

    def evened(seconds: float, fold: int) -> float:
        return service_seconds((midnight + datetime.timedelta(seconds=seconds)).replace(fold=fold), date, zone)

    distinct, places = np.unique(times.ravel(), return_inverse=True)
    passes = [[each if np.isnan(each) else evened(each, fold) for each in distinct] for fold in (0, 1)]
    return np.array(passes)[:, places].reshape(2, *times.shape)


def _evened(day: pd.DataFrame, date: datetime.date, zone: ZoneInfo | None) -> tuple[Floats, list[str]]:
    """Its planned and observed times, and the trains that have any in an hour that passed twice."""
    planned, actual = (day[list(columns)].to_numpy(copy=True) for columns in (PLANNED, OBSERVED))
    planned_passes, actual_passes = _both_passes(planned, date, zone), _both_passes(actual, date, zone)
    even, sequence, doubtful = day[["planned_even", "actual_even"]].to_numpy(bool), day["sequence"].to_numpy(), []
    for train, own in day.groupby("train").indices.items():
        planned_even, actual_even, twice = even[own, 0].any(), even[own, 1].any(), False
        if not planned_even:
            first, second = planned_passes[:, own]
            if (second < first).any():  # the timetable has the hour that was skipped, so it ignores the change
                continue
            twice = (second > first).any()
            planned[own] = _shortest_run(first, second, sequence[own]) if twice else first
        if not actual_even:
            first, second = actual_passes[:, own]
            too_early = first < np.nanmin(planned[own], axis=1, keepdims=True) - EARLIEST
            actual[own] = np.where((second > first) & too_early, second, first)
            twice |= (second > first).any()
        doubtful += [str(train)] if twice else []
    return np.hstack([planned, actual]), doubtful


def _shortest_run(first: Floats, second: Floats, sequence: Floats) -> Floats:
    """The clocks go back at one point of a run. Its rows are tried in their sequence, then by their times."""
    stated = np.arange(len(first)) if np.isnan(sequence).any() else np.argsort(sequence, kind="stable")
    for order in stated, np.argsort(np.nanmin(first, axis=1), kind="stable"):
        before, after = first[order].ravel(), second[order].ravel()
        ways = [np.concatenate([before[:change], after[change:]]) for change in range(len(before), -1, -1)]
        if possible := [way for way in ways if (np.diff(way[~np.isnan(way)]) >= 0).all()]:
            times = np.empty_like(first)
            times[order] = min(possible, key=lambda way: float(np.nanmax(way) - np.nanmin(way))).reshape(-1, 2)
            return times
    return first
