"""A result, with what several views need of it."""

from functools import cached_property

import pandas as pd

from railhorizon.analysis.report.tables.times import minutes
from railhorizon.analysis.report.tables.track import DiagramTrack
from railhorizon.scenarios.railway import MINUTE
from railhorizon.sim import Result

TripPair = tuple[str, str]  # a transition's arriving and departing trip


class ReportDay:
    def __init__(self, result: Result) -> None:
        self.result, self.railway = result, result.railway
        self.names = {name: station.name or name for name, station in self.railway.stations.items()}

    @cached_property
    def trips(self) -> pd.DataFrame:
        """By trip, with times in minutes and the plan beside them; an added trip has no planned times."""
        trips, planned = self.result.trips, self.railway.timetable.trips.values()
        return trips.set_index("trip", drop=False).assign(
            departure=minutes(trips["departure"]).to_numpy(),
            arrival=minutes(trips["arrival"]).to_numpy(),
            planned_departure=pd.Series({trip.id: trip.departure / MINUTE for trip in planned}, dtype=float),
            planned_arrival=pd.Series({trip.id: trip.arrival / MINUTE for trip in planned}, dtype=float),
            empty=trips["empty"].to_numpy() if "empty" in trips else 0,
        )

    @cached_property
    def planned_links(self) -> set[TripPair]:
        return {(each.arriving, each.departing) for each in self.railway.timetable.transitions}

    @cached_property
    def links(self) -> list[TripPair]:
        transitions = self.result.transitions
        return list(zip(transitions["arriving"].tolist(), transitions["departing"].tolist(), strict=True))

    @cached_property
    def new_links(self) -> list[TripPair]:
        return [link for link in self.links if link not in self.planned_links]

    @cached_property
    def track(self) -> DiagramTrack:
        return DiagramTrack(self.railway, self.trips)

    @cached_property
    def hours(self) -> tuple[int, int]:
        """The whole hours within which all trains run."""
        return int(self.trips["departure"].min() // 60), int(self.trips["arrival"].max() // 60) + 1

    @property
    def whole(self) -> dict[str, int]:
        """The parameters of a figure that spans the day."""
        return {"start": self.hours[0] * 60, "end": self.hours[1] * 60}

    @cached_property
    def moments(self) -> pd.DataFrame:
        """The `time` and `reason` of each moment at which the controller decided anew."""
        decisions = self.result.decisions
        made = decisions[decisions["stop"] != "kept"].drop_duplicates("time")
        return made[["time", "reason"]].assign(minute=minutes(made["time"])).reset_index(drop=True)

    @cached_property
    def outages(self) -> pd.DataFrame:
        """The announcements in minutes. What was last told of an outage is how it was, and is marked `true`."""
        told = self.result.announcements
        told = told.assign(**{column: minutes(told[column]) for column in ("time", "start", "until")})
        return told.assign(until=told["until"].fillna(self.hours[1] * 60), true=told["time"] == told["time"].max())

    def total(self, compositions: "pd.Series[str]", what: str) -> "pd.Series[int]":
        """The `seats`, `first_seats` or `carriages` of each composition."""
        types = self.railway.unit_types
        sums = {text: sum(getattr(types[name], what) for name in parts(text)) for text in compositions.unique()}
        return compositions.map(sums).astype(int)

    def place(self, stations: str) -> str:
        """The names of stations that are joined by `|`."""
        return " \N{EN DASH} ".join(self.names[name] for name in stations.split("|"))


def parts(text: str) -> list[str]:
    """The units or unit types of a train, front first."""
    return text.split("+") if text else []
