"""Warnings for records that could be read, but hardly describe what a railway did.

- If no train is late while an unused column looks like lateness, or only an unused column speaks of cancellations, a
  warning names the column.
- If nearly all actual times are an hour or more off in one direction, as in another time zone, there is a warning.
- If a train in records zigzags between lines, or takes over 3 hours and 20 times the usual trip between two calls, a
  warning names the train.
- If one `station` has several codes under `station_code` or `station_id`, a warning names the station.
- If records are read as one day, while an unused column such as `day_type` has several values, a warning names the
  column.
- If most recorded calls are not the railway's, most actual times are implausible, or no row or update concerns the
  railway, there is a warning.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from railhorizon.scenarios.gtfs.notes import some
from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.io.tables.day_columns import is_about_the_file
from railhorizon.scenarios.io.tables.sheet import folded
from railhorizon.scenarios.io.tables.table import listed, shown
from railhorizon.scenarios.railway import HOUR, MINUTE
from railhorizon.scenarios.records.layout import ACTUAL, CANCELLED, PLANNED, RUN

ANOTHER_ZONE = 55 * MINUTE  # between the plan and nearly all actual times
NEARLY_ALL = 0.9
FEWEST_TRAINS = 3  # one or two may really be an hour late throughout
LONG_HOP = 3 * HOUR  # is no train's, if it is also many times the usual one
MANY_TIMES = 20
_LATENESS = re.compile(
    r"delay|late(?!st)|actual|real|observ|prognos|deviat|differ|behind|tard|^act|^at[ad]$"
    r"|vertrag|versp|retras|atraso|f[oö]rs[ei]n|my[oö]h|op[oó][zź]n|zpo[zž]d"
)
_CANCELLATION = re.compile(r"cancel|ausfall|ausgefall|opgeheven|uitgevall|supprim|soppress|annul")


def lateness_warnings(calls: pd.DataFrame, header: Table) -> Iterator[str]:
    """For a day that is too good, or too bad, to be true."""
    lateness = calls[list(ACTUAL)].to_numpy() - calls[list(PLANNED)].to_numpy()
    if not (lateness > 0).any() and (unread := _unread(header, _LATENESS)):
        yield (
            f"No train is late, but what the records have under {listed(unread)} is not read. If that is lateness, "
            f"name it, as in --columns arrival_delay={unread[0]}; for a time, name it as actual_arrival."
        )
    marked = any(column in header for column in ("cancelled", "status", *CANCELLED))
    if not marked and (unread := _unread(header, _CANCELLATION)):
        yield (
            f"No call is cancelled, but what the records have under {listed(unread)} is not read. If that marks "
            f"cancellations, name it, as in --columns cancelled={unread[0]}."
        )
    known = lateness[~np.isnan(lateness)]
    several = calls.loc[~np.isnan(lateness).all(axis=1), "train"].nunique() >= FEWEST_TRAINS
    for way, far in ("early", known <= -ANOTHER_ZONE), ("late", several & (known >= ANOTHER_ZONE)):
        if far.sum() > NEARLY_ALL * known.size:
            yield (
                f"Nearly all actual times are far too {way}, usually by {abs(np.median(known)) / MINUTE:.0f} minutes. "
                "Are they in another time zone than the planned ones?"
            )


def _unread(header: Table, words: re.Pattern[str]) -> list[str]:
    return [each for each in header.unused if words.search(folded(each)) and not is_about_the_file(each)]


def namesake_warnings(table: Table) -> Iterator[str]:
    if "station_code" in table:
        codes = pd.DataFrame({"name": table["station"], "code": table["station_code"]}).query("code != ''")
        counts = codes.groupby("name")["code"].nunique()
        if len(names := counts.index[counts > 1]):
            heading = table.heading("station_code")
            yield (
                f"Each name is read as one station, but column {shown(heading)} has several codes for {some(names)}. "
                f"If these are different stations, give --columns station={heading}."
            )


def tangled_run_warnings(calls: pd.DataFrame) -> Iterator[str]:
    """The calls are in order, so each run should have one start, one end, and no long gap."""
    stations, by_run = calls["station"], [calls[each] for each in RUN]
    before, after = stations.groupby(by_run).shift(), stations.groupby(by_run).shift(-1)
    starts = calls["planned_arrival"].isna() & (before != stations)
    ends = calls["planned_departure"].isna() & (after != stations)
    astray = (starts & before.notna()) | (ends & after.notna())
    lines = calls["line"].groupby(by_run).ffill()
    changes = lines.notna() & (lines != lines.groupby(by_run).shift())
    marks = pd.DataFrame({"starts": starts, "ends": ends, "astray": astray, "changes": changes})
    counts = marks.groupby(by_run).sum()
    zigzags = counts["changes"] > lines.groupby(by_run).nunique() + 1  # once back to its first line is no zigzag
    tangled = counts.index[((counts["starts"] == counts["ends"]) & (counts["astray"] > 0)) | zigzags]
    if len(trains := tangled.get_level_values("train").unique()):
        yield (
            "In the order of their calls, these trains start or end on the way, or go back and forth between lines: "
            f"{some(trains)}. If two trains share a number, add a column operator; if the order is wrong, add a "
            "column sequence."
        )
    planned = calls[list(PLANNED)]
    hops = (planned.min(axis=1) - planned.max(axis=1).groupby(by_run).shift())[before != stations].dropna()
    usual = hops.quantile(0.5, interpolation="lower")
    if len(trains := calls["train"][hops.index[hops > max(LONG_HOP, MANY_TIMES * usual)]].unique()):
        yield (
            f"A usual trip takes {usual / MINUTE:.0f} minutes, but these trains take hours from one call to the next: "
            f"{some(trains)}. Check whether two trains share a number, or the times lack AM and PM."
        )
