"""Passengers by section and hour, and those who stand through the day."""

from typing import Any

import numpy as np
import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.train_paths import crowding, seats_taken

ALL_DAY = -1  # in place of an hour
NO_TRAINS = "no trains"
PERIOD = 30  # minutes
WORST_TRIPS, MIN_STANDING = 10, 0.05  # how many are listed, and from how many hours
PLANNED, EXPECTED, REALISED = "planned", "expected", "realised"


def flow_table(day: ReportDay) -> pd.DataFrame:
    """For each section and hour, both directions together. Crowding is that of the fullest train."""
    trips = day.trips.reset_index(drop=True)
    ran = trips[(trips["status"] == "run") & (trips["empty"] == 0)]
    ran = ran.assign(
        fullest=seats_taken(day, ran), passengers=ran["passengers"] + ran["first_passengers"], planned=0.0, trains=1
    )
    planned = trips[(trips["planned_composition"] != "") & ~trips["stand_in"]].assign(
        passengers=0.0, fullest=0.0, trains=0
    )
    planned = planned.assign(
        departure=planned["planned_departure"],
        arrival=planned["planned_arrival"],
        planned=planned["planned_passengers"] + planned["first_passengers"],
    )
    how = {"passengers": "sum", "planned": "sum", "trains": "sum", "fullest": "max"}
    legs = day.track.legs(pd.concat([ran, planned])[["origin", "via", "destination", "departure", "arrival", *how]])
    legs = legs.assign(a=np.minimum(legs["a"], legs["b"]), b=np.maximum(legs["a"], legs["b"]), hour=legs["t0"] // 60)
    flows = pd.concat([legs, legs.assign(hour=ALL_DAY)]).groupby(["a", "b", "hour"], as_index=False).agg(how)
    kind = crowding(flows["fullest"]).where(flows["trains"] > 0, NO_TRAINS)
    return flows.round({"passengers": 0, "planned": 0}).assign(kind=kind)


def standing_table(day: ReportDay) -> pd.DataFrame:
    """The mean number who stand in each period, so that the area under a series is its standing hours."""
    trips, edges = day.trips, np.arange(day.hours[0] * 60, day.hours[1] * 60 + 1, PERIOD)
    planned = _planned_hours(day).mask(trips["stand_in"], 0)
    series = {
        PLANNED: _spread(planned, trips["planned_departure"], trips["planned_arrival"], edges),
        EXPECTED: _spread(trips["expected_standing_hours"], trips["departure"], trips["arrival"], edges),
        REALISED: _spread(trips["standing_hours"], trips["departure"], trips["arrival"], edges),
    }
    table = pd.DataFrame({"minute": edges[:-1] + PERIOD / 2, **series})
    return table.melt("minute", var_name="series", value_name="standing")


def worst_trips(day: ReportDay, by: str) -> pd.DataFrame:
    """By `standing_hours`, or by `extra_standing_hours` beyond the plan's."""
    trips = day.trips.assign(extra_standing_hours=day.trips["standing_hours"] - _planned_hours(day))
    worst = trips[trips[by] >= MIN_STANDING].nlargest(WORST_TRIPS, by)
    return worst.assign(train=worst["train"].map(day.train_name))


def _planned_hours(day: ReportDay) -> "pd.Series[float]":
    trips, plan = day.trips, day.trips["planned_composition"]
    usual = trips["undisrupted_passengers" if "undisrupted_passengers" in trips else "planned_passengers"]
    second = (usual - day.total(plan, "seats")).clip(lower=0)
    first = (trips["first_passengers"] - day.total(plan, "first_seats")).clip(lower=0)
    # A substitute has the planned times of all that it serves, but runs only a share of that.
    planned = trips["planned_arrival"] - trips["planned_departure"]
    minutes = planned.mask(trips["trip"].isin(day.substitutes.of), trips["arrival"] - trips["departure"])
    return (second + first) * minutes.where(plan != "", 0) / 60


def _spread(hours: "pd.Series[float]", begin: "pd.Series[float]", end: "pd.Series[float]", edges: Any) -> Any:
    some = hours > 0
    start, length = begin[some].to_numpy(), (end - begin)[some].to_numpy()
    passed = ((edges[:, None] - start) / length).clip(0, 1)
    return np.diff((passed * hours[some].to_numpy()).sum(axis=1)) * 60 / PERIOD
