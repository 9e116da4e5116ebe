"""A result, with what several views need of it."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from railhorizon.analysis.report.tables.breakdowns import breakdown_table
from railhorizon.analysis.report.tables.lookups import as_dict
from railhorizon.analysis.report.tables.stored_texts import with_names
from railhorizon.analysis.report.tables.substitutes import Substitutes
from railhorizon.analysis.report.tables.times import minutes
from railhorizon.analysis.report.tables.track import DiagramTrack
from railhorizon.analysis.report.tables.trip_parts import TripParts
from railhorizon.analysis.report.tables.waits import wait_table
from railhorizon.scenarios.railway import MINUTE, parse_time
from railhorizon.sim import Result
from railhorizon.sim.results.money import CostUnit
from railhorizon.solver.objective.service import ServiceDelivered

TripPair = tuple[str, str]  # a transition's arriving and departing trip


class ReportDay:
    """Its costs are shown in `unit`: points, or money by the scenario's own or the given `passenger_hour`."""

    def __init__(self, result: Result, passenger_hour: str | None = None) -> None:
        self.result, self.railway = result, result.railway
        self.passenger_hour = passenger_hour or result.scenario.money.passenger_hour
        self.unit = CostUnit.of(result.scenario, passenger_hour)
        self.names = {name: station.name or name for name, station in self.railway.stations.items()}

    @property
    def has_demand(self) -> bool:
        """Whether passengers were followed. The stored railway has no demand either way."""
        return "passengers_total" in self.result.summary

    @cached_property
    def figures(self) -> dict[str, Any]:
        """The summary. The first release stored no counts of trains, so those are then taken from its trips."""
        summary, planned = self.result.summary, self.railway.timetable
        if "trains_planned" in summary:
            return summary
        ran = self.result.trips[self.result.trips["status"] == "run"]
        wholes = self.parts.wholes
        trips = {
            name: replace(
                whole,
                id=name,
                part_of=wholes.get(name, ""),
                destination=to,
                km=km,
                arrival=parse_time(at),
                via=(),
                via_times=(),
            )
            for name, to, km, at in ran[["trip", "destination", "km", "arrival"]].to_numpy()
            if (whole := planned.trips.get(wholes.get(name, name)))
        }
        return summary | ServiceDelivered.by(self.railway, trips).figures

    @cached_property
    def trips(self) -> pd.DataFrame:
        """By trip, with times in minutes and the plan beside them.

        Of the added trips, only a `stand_in` was planned: a `part`, or a substitute, which has the times of all that
        it serves.
        """
        trips = self.result.trips
        planned = {
            name: (each.departure / MINUTE, each.arrival / MINUTE)
            for name, each in self.railway.timetable.trips.items()
        }
        for name, via in trips.loc[trips["trip"].isin(self.parts.wholes), ["trip", "via"]].to_numpy():
            times = self.parts.planned_times(name, via.count("|") + 3 if via else 2)
            planned[name] = times[0], times[-1]
        for name, group in self.substitutes.of.items():
            planned[name] = group.served[0].departure / MINUTE, group.served[-1].arrival / MINUTE
        return trips.set_index("trip", drop=False).assign(
            departure=minutes(trips["departure"]).to_numpy(),
            arrival=minutes(trips["arrival"]).to_numpy(),
            planned_departure=pd.Series({name: times[0] for name, times in planned.items()}, dtype=float),
            planned_arrival=pd.Series({name: times[1] for name, times in planned.items()}, dtype=float),
            empty=trips["empty"].to_numpy() if "empty" in trips else 0,
            via_times=trips["via_times"].to_numpy() if "via_times" in trips else "",
            via_arrivals=trips["via_arrivals"].to_numpy() if "via_arrivals" in trips else "",
            extra=trips["extra"].to_numpy(bool) if "extra" in trips else False,
            part=trips["trip"].isin(self.parts.wholes).to_numpy(),
            stand_in=trips["trip"].isin([*self.parts.wholes, *self.substitutes.of]).to_numpy(),
        )

    @cached_property
    def substitutes(self) -> Substitutes:
        return Substitutes(self.railway, self.result.trips)

    @cached_property
    def begins_as(self) -> dict[str, str]:
        """For a part or a substitute, the planned trip whose departure it takes over, with the transition into it."""
        return self.parts.beginnings | self.substitutes.begins_as

    @cached_property
    def ends_as(self) -> dict[str, str]:
        return self.parts.ends | self.substitutes.ends_as

    @cached_property
    def parts(self) -> TripParts:
        intentions = self.result.intentions
        return TripParts(
            self.railway,
            [*self.result.trips["trip"].tolist(), *intentions["trip"].unique(), *intentions["departing"].unique()],
        )

    @cached_property
    def waits(self) -> pd.DataFrame:
        """Empty for a result without an event log."""
        return wait_table(self.result.events, self.trips)

    @cached_property
    def breakdowns(self) -> pd.DataFrame:
        """Those that stopped a train."""
        return breakdown_table(self.result.events)

    def failed_at(self, train: str, minute: float) -> str:
        """The station, or the ends of the section joined by `|`, where a train broke down; empty if it did not."""
        failed = self.breakdowns
        found = failed.loc[(failed["train"] == train) & (failed["t0"] == minute), ["station", "towards"]].to_numpy()
        return "|".join(filter(None, found[0])) if len(found) else ""

    @cached_property
    def planned_links(self) -> set[TripPair]:
        return {(each.arriving, each.departing) for each in self.railway.timetable.transitions}

    @cached_property
    def links(self) -> list[TripPair]:
        transitions = self.result.transitions
        return list(zip(transitions["arriving"].tolist(), transitions["departing"].tolist(), strict=True))

    @cached_property
    def new_links(self) -> list[TripPair]:
        return [link for link in self.links if not self.is_planned(link)]

    def is_planned(self, link: TripPair) -> bool:
        """The call of an added train counts too, as it is no turning."""
        (arriving, departing), train = link, self._added_trains
        is_a_call = arriving in train and train[arriving] == train.get(departing)
        as_planned = self.ends_as.get(arriving, arriving), self.begins_as.get(departing, departing)
        return is_a_call or as_planned in self.planned_links

    @cached_property
    def _added_trains(self) -> dict[str, str]:
        """By each trip that is neither planned nor a part."""
        others = self.railway.timetable.trips.keys() | self.parts.wholes.keys()
        return {name: train for name, train in as_dict(self.trips["train"]).items() if name not in others}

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

    @property
    def is_as_run(self) -> bool:
        """The trains kept their recorded times, and no controller took part."""
        return bool(self.result.summary.get("as_run"))

    @cached_property
    def moments(self) -> pd.DataFrame:
        """The `time` and `reason` of each moment at which the controller decided anew."""
        decisions = self.result.decisions
        made = decisions[decisions["stop"] != "kept"].drop_duplicates("time")
        reasons = made["reason"].map(self.with_names)
        return made[["time"]].assign(reason=reasons, minute=minutes(made["time"])).reset_index(drop=True)

    @cached_property
    def outages(self) -> pd.DataFrame:
        """The announcements in minutes. What was last told of an outage is how it was, and is marked `true`.

        Every `place` is one of stations: a breakdown has its `train` apart, and lies where that stood.
        """
        told = self.result.announcements
        told = told.assign(**{column: minutes(told[column]) for column in ("time", "start", "until")})
        told = told.assign(**{column: 0 for column in ("tracks", "minutes") if column not in told})
        failed = told["kind"] == "breakdown"
        told["train"] = told["place"].where(failed, "")
        for (train, _), rows in told[failed].groupby(["train", "start"]):
            place = self.failed_at(str(train), rows["start"].iloc[0])
            told.loc[rows.index, ["place", "sections"]] = place, place if "|" in place else ""
        return told.assign(until=told["until"].fillna(self.hours[1] * 60), true=told["time"] == told["time"].max())

    def total(self, compositions: "pd.Series[str]", what: str) -> "pd.Series[int]":
        """The `seats`, `first_seats` or `carriages` of each composition."""
        types = self.railway.unit_types
        sums = {text: sum(getattr(types[name], what) for name in parts(text)) for text in compositions.unique()}
        return compositions.astype(object).map(sums).astype(int)

    def train_name(self, train: str) -> str:
        return self.railway.train_name(train)

    def with_names(self, text: str) -> str:
        """A sentence that an earlier release may have stored with ids."""
        return with_names(self.railway, text)

    def place(self, stations: str) -> str:
        """The names of stations that are joined by `|`."""
        return " \N{EN DASH} ".join(self.names[name] for name in stations.split("|"))


def parts(text: str) -> list[str]:
    """The units or unit types of a train, front first."""
    return text.split("+") if text else []
