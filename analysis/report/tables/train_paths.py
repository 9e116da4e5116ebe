"""The trips of the diagram: as they were meant to run at each decision, and as they ran."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.times import minutes

CROWDING = "seats free", "nearly full", "some stand", "many stand"
CROWDING_FROM = 0.8, 1.0, 1.25  # passengers for each seat
REMOVED, CANCELLED, EMPTY = "removed", "cancelled: no units", "empty run"
LONGER, SHORTER, OTHER, ADDED = "longer", "shorter", "other types or order", "added"
LATE = "leaves late"
SHORT_TURN, OTHER_TURN, FORK = "short turn", "other turning", "split or combined"

_WAY = ["train", "line", "origin", "via", "destination", "empty", "first_passengers"]
_PLAN = ["planned_composition", "planned_passengers", "planned_departure"]


class _State(NamedTuple):
    status: str
    composition: str
    departure: float
    arrival: float
    passengers: int
    departing: str  # the trip that its units go on with, if that was not planned


def seats_taken(day: ReportDay, trips: pd.DataFrame) -> "pd.Series[float]":
    """Passengers for each seat, in the fuller class."""
    second, first = (day.total(trips["composition"], what).clip(lower=1) for what in ("seats", "first_seats"))
    return pd.concat([trips["passengers"] / second, trips["first_passengers"] / first], axis=1).max(axis=1)


def crowding(taken: "pd.Series[float]") -> "pd.Series[str]":
    return pd.Series(np.array(CROWDING)[np.searchsorted(CROWDING_FROM, taken.to_numpy())], index=taken.index)


def leg_table(day: ReportDay) -> pd.DataFrame:
    """A row holds from step `first` to step `last`. The steps are the day's moments, and then the day as it was."""
    runs = _versions(day).join(day.trips[[*_WAY, *_PLAN]], on="trip")
    runs = runs[(runs["composition"] != "") | (runs["planned_composition"] != "") | (runs["status"] == "cancelled")]
    runs = runs.assign(**{what: day.total(runs["composition"], what) for what in ("seats", "first_seats", "carriages")})
    running = crowding(seats_taken(day, runs)).where(runs["empty"] == 0, EMPTY)
    runs["kind"] = runs["status"].map({"blocked": REMOVED, "unused": REMOVED, "cancelled": CANCELLED}).fillna(running)
    runs = runs.assign(change=_change(day, runs)).join(_turns(day, runs))
    in_front = runs["kind"].map({kind: at for at, kind in enumerate((REMOVED, *CROWDING, EMPTY, CANCELLED))})
    legs = day.track.legs(runs.iloc[in_front.argsort(kind="stable")])
    legs.loc[~legs["ends"], "turn"] = ""
    legs["origin"], legs["destination"] = legs["origin"].map(day.names), legs["destination"].map(day.names)
    legs["planned_passengers"] = legs["planned_passengers"].round()
    return legs.drop(columns=["trip", "via", "status", "departing", "ends", "empty"])


def kinds_in(*tables: pd.DataFrame) -> set[str]:
    """The kinds of trip, change and turn that these legs have."""
    return {kind for legs in tables for column in ("kind", "change", "turn") for kind in legs[column].unique()}


def band_table(day: ReportDay) -> pd.DataFrame:
    """Each outage on each of its sections, or at its station, as told at `time` and until the `next` news."""
    outages, number = day.outages, day.track.number
    later = dict(zip(times := outages["time"].unique(), [*times[1:], 10**6], strict=False))
    rows = []
    for told in outages.to_dict("records"):
        ends = told["sections"].split("|") if told["sections"] else [told["place"]] * 2
        share = f", {told['share']:.0%} of the trains pass" if told["kind"] == "reduction" else ""
        about = {"what": f"{told['kind']}: {day.place(told['place'])}{share}", "next": later[told["time"]]}
        rows += [told | about | {"a": number[a], "b": number[b]} for a, b in zip(ends[::2], ends[1::2], strict=True)]
    table = pd.DataFrame(rows, columns=["a", "b", "what", "cause", "time", "next", "start", "until", "true"])
    return table.assign(repeated=table.duplicated(["a", "b", "what", "start", "until"]))


def _versions(day: ReportDay) -> pd.DataFrame:
    trips, intentions, moments = day.trips, day.result.intentions, list(day.moments["minute"])
    as_planned = trips.assign(
        status="run",
        composition=trips["planned_composition"],
        departure=trips["planned_departure"],
        arrival=trips["planned_arrival"],
        passengers=trips["planned_passengers"],
        departing="",
    )
    times = {column: minutes(intentions[column]) for column in ("time", "departure", "arrival")}
    links = zip(intentions["trip"], intentions["departing"], strict=True)
    intended = _states(
        intentions.assign(**times, departing=["" if link in day.planned_links else link[1] for link in links])
    )
    meant: dict[str, dict[float, _State]] = {}
    for name, time, state in zip(intentions["trip"], times["time"], intended, strict=True):
        meant.setdefault(name, {})[time] = state
    turned = dict(day.new_links)
    as_run = _states(trips.assign(departing=[turned.get(name, "") for name in trips["trip"].tolist()]))
    leaves, rows = trips["departure"].to_dict(), []
    for name, units, ran, planned in zip(
        trips["trip"].tolist(), trips["units"].tolist(), as_run, _states(as_planned), strict=True
    ):
        if ran == planned and name not in meant:
            rows.append((name, units, 0, len(moments), *ran))
            continue
        own, first = meant.get(name, {}), 0
        seen = [
            own.get(now, planned)
            if ran.departure >= now
            else ran._replace(departing=own.get(now, ran if leaves.get(ran.departing, 0) < now else planned).departing)
            for now in moments
        ]
        for state, steps in groupby([*seen, ran]):
            last = first + len(list(steps)) - 1
            rows.append((name, units if state.composition == ran.composition else "", first, last, *state))
            first = last + 1
    return pd.DataFrame(rows, columns=["trip", "units", "first", "last", *_State._fields])


def _states(trips: pd.DataFrame) -> list[_State]:
    whole = trips.assign(passengers=trips["passengers"].round().astype(int))
    return [_State(*row) for row in whole[list(_State._fields)].to_numpy().tolist()]


def _change(day: ReportDay, runs: pd.DataFrame) -> "pd.Series[str]":
    planned = day.total(runs["planned_composition"], "carriages")
    same = (runs["status"] != "run") | (runs["composition"] == runs["planned_composition"])
    late = (runs["status"] == "run") & (runs["departure"] > runs["planned_departure"])
    cases = [same & late, same, planned == 0, runs["carriages"] > planned, runs["carriages"] < planned]
    return pd.Series(np.select(cases, [LATE, "", ADDED, LONGER, SHORTER], OTHER), index=runs.index)


def _turns(day: ReportDay, runs: pd.DataFrame) -> pd.DataFrame:
    """Where units go on otherwise than planned, or split or combine: the kind of `turn`, and the `onward` train."""
    train, transitions = day.trips["train"].to_dict(), day.result.transitions
    midway = {arriving for arriving, departing in day.planned_links if train[arriving] == train[departing]}
    forks = transitions[transitions["position"] > 0].groupby("arriving")["departing"].agg(list)
    leaves = day.trips["departure"]

    def turn(name: str, onward: str) -> tuple[str, str, float]:
        following = [onward] if onward else forks[name]
        kind = FORK if not onward else SHORT_TURN if name in midway else OTHER_TURN
        return kind, " and ".join(train[each] for each in following), leaves[following[0]]

    turning = runs[(runs["status"] == "run") & ((runs["departing"] != "") | runs["trip"].isin(forks.index))]
    turns = [turn(*each) for each in zip(turning["trip"], turning["departing"], strict=True)]
    table = pd.DataFrame(turns, index=turning.index, columns=["turn", "onward", "leaves"]).astype({"leaves": float})
    return table.reindex(runs.index).fillna({"turn": "", "onward": "", "leaves": 0})
