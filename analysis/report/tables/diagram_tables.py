"""All that the time-distance diagram draws of one day."""

from collections.abc import Iterable

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.outages import FAILED_TRAIN, band_table, single_track_table
from railhorizon.analysis.report.tables.rides import bus_legs
from railhorizon.analysis.report.tables.train_paths import EMPTY, RECORDED, failed_trains, leg_table, shown_waits


def diagram_tables(day: ReportDay) -> dict[str, pd.DataFrame]:
    """Each row lies at a station `a`, or on the way from there to `b`. Trains go by their names."""
    legs = leg_table(day)
    tables = {
        "legs": legs,
        "buses": bus_legs(day),
        "waits": shown_waits(day),
        "bands": band_table(day),
        "single": single_track_table(day),
        "failed": failed_trains(day, legs).assign(state=FAILED_TRAIN),
    }
    for name in "legs", "waits", "failed":
        tables[name]["train"] = tables[name]["train"].astype(object).map(day.train_name)
    return tables


def recorded_paths(legs: pd.DataFrame) -> pd.DataFrame:
    """Of a day as it ran, to be drawn beneath another."""
    ran = legs[(legs["last"] == legs["last"].max()) & (legs["carriages"] > 0) & (legs["kind"] != EMPTY)]
    paths: pd.DataFrame = ran[["train", "line", "a", "b", "t0", "t1"]].sort_values(["train", "t0"], kind="stable")
    came = paths.groupby("train")["t1"].shift().fillna(paths["t0"])
    return paths.assign(came=came, kind=RECORDED)


def kinds_in(tables: Iterable[pd.DataFrame]) -> set[str]:
    """What the legends must explain: the kinds of trip, measure, change, turn and wait, and the line's states."""
    kinds: set[str] = set()
    for table in tables:
        # A band's cause is the user's own text.
        columns = ("state",) if "state" in table else ("kind", "measure", "change", "turn", "cause")
        kinds.update(kind for column in columns if column in table for kind in table[column].unique())
    return kinds
