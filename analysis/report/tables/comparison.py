"""Where several results of one railway differ."""

from collections.abc import Sequence

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.times import clock
from railhorizon.analysis.report.tables.train_paths import CANCELLED, REMOVED
from railhorizon.analysis.report.tables.wording import listed
from railhorizon.scenarios.railway import MINUTE, format_time
from railhorizon.scenarios.railway.traffic import PUNCTUAL


def differing_trips(days: Sequence[ReportDay]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The trips that did not run alike in all, in the order of time; and a column of what each day did."""
    outcomes = pd.concat([_outcomes(day) for day in days], axis=1, keys=range(len(days))).fillna("no such trip")
    outcomes = outcomes[outcomes.ne(outcomes[0], axis=0).any(axis=1)]
    trips = pd.concat([day.trips for day in days]).drop_duplicates("trip").loc[outcomes.index]
    trips = trips.assign(time=trips["planned_departure"].fillna(trips["departure"])).sort_values("time", kind="stable")
    names = {key: name for day in days for key, name in day.names.items()}
    origin, destination = (trips[end].map(names).astype(str) for end in ("origin", "destination"))
    table = pd.DataFrame(
        {
            "line": trips["line"],
            "time": trips["time"].map(clock),
            "train": trips["train"].map(days[0].train_name),
            "way": origin + " \N{EN DASH} " + destination,
            "planned": trips["planned_composition"],
        }
    )
    return table, outcomes.loc[table.index]


def differing_trains(days: Sequence[ReportDay]) -> list[tuple[str, str, list[str]]]:
    """Those that ran another part of their way, or whose worst delays differ noticeably, with what each day did."""
    planned = days[0].result.railway.timetable.trains
    fates = pd.concat([_fates(day) for day in days], axis=1, keys=range(len(days))).reindex(list(planned)).dropna()
    ways, delays = (pd.DataFrame(fates.xs(column, axis=1, level=1)) for column in ("way", "delay"))
    differs = (ways.nunique(axis=1) > 1) | (delays.max(axis=1) - delays.min(axis=1) >= PUNCTUAL / MINUTE)

    def told(way: str, delay: float) -> str:
        return ", ".join(filter(None, (way, f"{delay:.0f} min late" * (delay >= 1)))) or "on time"

    trains = sorted(fates.index[differs], key=lambda train: planned[train][0].departure)
    return [
        (
            days[0].train_name(train),
            f"{format_time(first.departure)} from {days[0].names[first.origin]}",
            list(map(told, ways.loc[train], delays.loc[train])),
        )
        for train in trains
        for first in planned[train][:1]
    ]


def _fates(day: ReportDay) -> pd.DataFrame:
    trips = day.trips[day.trips["empty"] == 0]
    ran = trips[trips["status"] == "run"].sort_values("departure", kind="stable")
    cut = ran[ran["train"].isin(trips.loc[trips["status"] != "run", "train"])].groupby("train")
    ways = {train: f"lost trips, and ran {listed(map(day.place, _unbroken_runs(own)))}" for train, own in cut}
    delays = ran.groupby("train")["delay_minutes"].max()
    fates = pd.DataFrame({"way": [ways.get(train, "") for train in delays.index], "delay": delays})
    return fates.reindex(trips["train"].unique()).fillna({"way": "cancelled", "delay": 0.0})


def _unbroken_runs(trips: pd.DataFrame) -> list[str]:
    """The two ends of each, joined by |."""
    runs = trips.groupby((trips["origin"] != trips["destination"].shift()).cumsum())
    return list(runs["origin"].first() + "|" + runs["destination"].last())


def _outcomes(day: ReportDay) -> "pd.Series[str]":
    trips = day.trips
    late = trips["delay_minutes"].map(lambda delay: f", {max(round(delay, 1), 0.1):g} min late" if delay > 0 else "")
    not_run = trips["status"].map({"blocked": REMOVED, "cancelled": CANCELLED, "unused": "not used"})
    return not_run.fillna(trips["composition"] + late)
