"""The trips of the diagram: as they were meant to run at each decision, and as they ran."""

from collections import defaultdict
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from railhorizon.analysis.report.tables.breakdowns import waits_at_stations, with_halts
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.lookups import as_dict
from railhorizon.analysis.report.tables.substitutes import DIVERTED
from railhorizon.analysis.report.tables.times import minutes
from railhorizon.analysis.report.tables.track import WAY
from railhorizon.analysis.report.tables.waits import SAME_MOMENT
from railhorizon.scenarios.railway import MINUTE, parse_time

CROWDING = "seats free", "nearly full", "some stand", "many stand"
CROWDING_FROM = 0.8, 1.0, 1.25  # passengers for each seat
REMOVED, CANCELLED, EMPTY = "removed", "cancelled: no units", "empty run"
WAY_LEFT, EXTRA = "planned way of a diverted train", "extra train"
LONGER, SHORTER, OTHER, ADDED = "longer", "shorter", "other types or order", "added"
LATE, RECORDED = "leaves late", "as it really ran"
SHORT_TURN, OTHER_TURN, FORK = "short turn", "other turning", "split or combined"

_ABOUT = ["train", "line", *WAY, "empty", "first_passengers"]
_PLACES = {"a": "station", "before": "before", "b": "after"}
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
    """A row holds from step `first` to step `last`. The steps are the day's moments, and then the day as it was.

    A train that cannot enter the station `b` stops outside it at `t1`, in a `lane`, for `outside` minutes. A
    `measure` says what an added passenger trip is.
    """
    runs = _described(day, _versions(day))
    runs = runs[(runs["composition"] != "") | (runs["planned_composition"] != "") | (runs["status"] == "cancelled")]
    runs = runs.assign(**{what: day.total(runs["composition"], what) for what in ("seats", "first_seats", "carriages")})
    running = crowding(seats_taken(day, runs)).where(runs["empty"] == 0, EMPTY)
    runs["kind"] = runs["status"].map({"blocked": REMOVED, "unused": REMOVED, "cancelled": CANCELLED}).fillna(running)
    runs = runs.assign(change=_change(day, runs), measure=_measure(day, runs)).join(_turns(day, runs))
    in_front = runs["kind"].map({kind: at for at, kind in enumerate((REMOVED, *CROWDING, EMPTY, CANCELLED))})
    legs = day.track.legs(runs.iloc[in_front.argsort(kind="stable")])
    legs = _without_what_stand_ins_ran(day, _with_waits(day, _at_passing_times(day, legs)))
    legs = with_halts(legs, _numbered_breakdowns(day))
    legs.loc[~legs["ends"], "turn"] = ""
    legs["origin"], legs["destination"] = legs["origin"].map(day.names), legs["destination"].map(day.names)
    legs["planned_passengers"] = legs["planned_passengers"].round()
    return legs.drop(columns=["trip", "via", "status", "departing", "ends", "empty", "section", "timed"])


def shown_waits(day: ReportDay) -> pd.DataFrame:
    """The day's waits, with stations by number: at `a`, coming from the station `before` and bound for `b`."""
    waits, number = waits_at_stations(day.waits, day.breakdowns), day.track.number
    places = {new: waits[old].map(number).astype(float).fillna(-1) for new, old in _PLACES.items()}
    return waits.assign(**places).drop(columns=["trip", "station", "after"])


def failed_trains(day: ReportDay, legs: pd.DataFrame) -> pd.DataFrame:
    """Each stood from `t0` to `t1`, where it had `reached` a share of the way from `a` to `b`."""
    failed = _numbered_breakdowns(day)
    stood = legs.reindex(columns=["train", "halts", "reached"]).dropna().drop_duplicates(["train", "halts"])
    reached = {(train, halts): share for train, halts, share in stood[["train", "halts", "reached"]].to_numpy()}
    return failed.assign(reached=[reached.get((train, t0), 0.5) for train, t0 in failed[["train", "t0"]].to_numpy()])


def _numbered_breakdowns(day: ReportDay) -> pd.DataFrame:
    failed, number = day.breakdowns, day.track.number
    ahead = failed["towards"].where(failed["towards"] != "", failed["station"])
    return failed[["train", "t0", "t1"]].assign(a=failed["station"].map(number), b=ahead.map(number))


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
    known = {*trips["trip"].tolist(), *day.parts.wholes}  # a result does not keep the trips of a withdrawn measure
    onward = [link[1] if link[1] in known and not day.is_planned(link) else "" for link in links]
    intended = _states(intentions.assign(**times, departing=onward))
    meant: dict[str, dict[float, _State]] = {}
    for name, time, state in zip(intentions["trip"], times["time"], intended, strict=True):
        meant.setdefault(name, {})[time] = state
    turned = dict(day.new_links)
    as_run = _states(trips.assign(departing=[turned.get(name, "") for name in trips["trip"].tolist()]))
    leaves, rows = as_dict(trips["departure"]), []
    ran_as = dict(zip(trips["trip"].tolist(), as_run, strict=True))
    begun = {whole: part for part, whole in day.parts.beginnings.items() if part in ran_as}

    def is_still_whole(part: str, now: float) -> bool:
        """It has left, but has not yet been told to end early."""
        ran = ran_as[part]
        return ran.departure < now < ran.arrival and min(meant.get(part, ()), default=ran.arrival) > now

    def seen_at(name: str, now: float, ran: _State | None, planned: _State | None) -> _State | None:
        """None for a part or a substitute that was not then intended."""
        then = meant.get(name, {}).get(now)
        if name in day.parts.beginnings and ran and is_still_whole(name, now):
            return None
        if name in begun and planned and is_still_whole(begun[name], now):
            left = ran_as[begun[name]]
            return left._replace(arrival=planned.arrival + left.departure - planned.departure, departing="")
        if not then and planned and planned.departure < now:  # a removed trip is listed only until it was to leave
            earlier = [state for time, state in meant.get(name, {}).items() if time < now]
            if earlier and earlier[-1].status == "blocked" and ran and ran.departure >= now:
                return earlier[-1]
        if ran is None or ran.departure >= now or (then and then.departure >= now):
            return then or planned
        if then or leaves.get(ran.departing, 0) >= now:
            return ran._replace(departing=then.departing if then else "")
        return ran

    planned_as = dict(zip(ran_as, _states(as_planned), strict=True))
    consists = as_dict(trips["units"])
    for name in [*ran_as, *sorted(day.parts.wholes.keys() - ran_as.keys())]:
        is_stand_in = name in day.parts.wholes or name in day.substitutes.of
        ran, planned = ran_as.get(name), None if is_stand_in else planned_as[name]
        if ran and ran == planned and name not in meant:
            rows.append((name, consists[name], 0, len(moments), *ran))
            continue
        first = 0
        for seen, steps in groupby([*(seen_at(name, now, ran, planned) for now in moments), ran]):
            last = first + len(list(steps)) - 1
            if seen:
                units = consists[name] if ran and seen.composition == ran.composition else ""
                rows.append((name, units, first, last, *seen))
            first = last + 1
    return pd.DataFrame(rows, columns=["trip", "units", "first", "last", *_State._fields])


def _described(day: ReportDay, runs: pd.DataFrame) -> pd.DataFrame:
    """With each trip's way and plan. It is `timed` where it has the times at which it really ran."""
    real = day.trips.reindex(runs["trip"]).set_index(runs.index)
    timed = (real["status"] == "run") & (runs["status"] == "run")
    timed &= (real["departure"] == runs["departure"]) & (real["arrival"] == runs["arrival"])
    described = runs["trip"].where(real["trip"].notna(), runs["trip"].map(day.parts.wholes))
    runs = runs.assign(timed=timed).join(day.trips.loc[described, [*_ABOUT, *_PLAN]].set_index(runs.index))
    intended = runs[runs["trip"].isin(day.parts.wholes) & ~timed]
    for row, name, departure, arrival, onward in intended[["trip", "departure", "arrival", "departing"]].itertuples():
        origin, via, destination = day.parts.likely_way(name, arrival - departure, onward)
        leaves = day.parts.planned_times(name, via.count("|") + 3 if via else 2)[0]
        runs.loc[row, "planned_departure"] = leaves
        for column, stations in zip(WAY, (origin, via, destination), strict=True):
            runs.loc[row, column] = stations
    return runs


def _at_passing_times(day: ReportDay, legs: pd.DataFrame) -> pd.DataFrame:
    """The real ones; for a trip that was only intended, the plan's, stretched from its departure to its arrival."""
    real, reached = as_dict(day.trips["via_times"]), as_dict(day.trips["via_arrivals"])

    @cache
    def spans(name: str, via: str, departure: float, arrival: float, timed: bool) -> list[tuple[float, float]]:
        """Of each section: a stand at a passed station lies between two of them."""
        leaves = times(name, via, departure, arrival, timed)
        arrives = [*_joined_minutes(reached[name]), arrival] if timed and reached[name] else leaves[1:]
        return list(zip(leaves, arrives, strict=False))

    def times(name: str, via: str, departure: float, arrival: float, timed: bool) -> list[float]:
        if timed and real[name]:
            return [departure, *_joined_minutes(real[name]), arrival]
        planned = day.parts.planned_times(name, via.count("|") + 3)
        return np.interp(planned, [planned[0], planned[-1]], [departure, arrival]).tolist() if planned else []

    passing = legs.loc[legs["via"] != "", ["section", "t0", "t1", "trip", "via", "departure", "arrival", "timed"]]
    found = [spans(*trip)[at : at + 1] or [(t0, t1)] for at, t0, t1, *trip in passing.to_numpy().tolist()]
    legs.loc[passing.index, ["t0", "t1"]] = np.array(found).reshape(-1, 2)
    return legs


def _joined_minutes(times: str) -> list[float]:
    return [parse_time(each) / MINUTE for each in times.split("|")]


def _with_waits(day: ReportDay, legs: pd.DataFrame) -> pd.DataFrame:
    """A leg ends when its train comes to a stand: outside a station, or at one that it was to pass.

    Only a result without `via_arrivals` needs the waits for the latter.
    """
    legs = legs.assign(outside=0.0, lane=0)
    waited = legs[legs["timed"] & legs["trip"].isin(day.waits["trip"])]
    waits = waits_at_stations(day.waits, day.breakdowns)
    waits = waits.assign(b=waits["station"].map(day.track.number).astype(int))
    met = waited[["trip", "b", "t0", "t1"]].reset_index().merge(waits, on=["trip", "b"], suffixes=("_leg", ""))
    met = met[(met["t0_leg"] <= met["t0"]) & (met["t1"] <= met["t1_leg"] + SAME_MOMENT)]
    stops, outside = met.groupby("index")["t0"].min(), met[met["outside"]].groupby("index")
    # A train may break down while it waits outside, and then enters only after that wait has ended.
    enters = outside["t1_leg" if "via_arrivals" in day.result.trips else "t1"].max()
    legs.loc[stops.index, "t1"] = stops
    legs.loc[enters.index, "outside"] = enters - stops[enters.index]
    legs.loc[enters.index, "lane"] = outside["lane"].first()
    return legs


def _without_what_stand_ins_ran(day: ReportDay, legs: pd.DataFrame) -> pd.DataFrame:
    """A removed trip shows only on the sections, and at the steps, that none of its parts or substitutes has.

    While a substitute runs by another way, that rest is not lost, but the way that it left.
    """
    stands_for = {part: [whole] for part, whole in day.parts.wholes.items()}
    stands_for |= {name: [trip.id for trip in group.served] for name, group in day.substitutes.of.items()}
    covered: dict[tuple[str, int, int], set[int]] = defaultdict(set)
    diverted: dict[str, set[int]] = defaultdict(set)
    columns = ["trip", "a", "b", "first", "last"]
    for name, a, b, first, last, measure in legs.loc[legs["trip"].isin(stands_for), [*columns, "measure"]].to_numpy():
        for planned in stands_for[name]:
            covered[planned, a, b].update(range(first, last + 1))
            diverted[planned].update(range(first, last + 1) if measure == DIVERTED else ())
    cut = legs["trip"].isin(diverted) & (legs["kind"] == REMOVED)
    rows, spans = [], []
    for row, name, a, b, first, last in legs.loc[cut, columns].itertuples():
        kinds = {
            step: "" if step in covered[name, a, b] else WAY_LEFT if step in diverted[name] else REMOVED
            for step in range(first, last + 1)
        }
        for kind, group in groupby(kinds, kinds.__getitem__):
            if kind:
                steps = list(group)
                rows.append(row)
                spans.append((steps[0], steps[-1], kind))
    left = legs.loc[rows].assign(**dict(zip(("first", "last", "kind"), zip(*spans, strict=True), strict=False)))
    return pd.concat([left, legs[~cut]], ignore_index=True) if rows else legs[~cut].reset_index(drop=True)


def _states(trips: pd.DataFrame) -> list[_State]:
    whole = trips.assign(passengers=trips["passengers"].round().astype(int))
    return [_State(*row) for row in whole[list(_State._fields)].to_numpy().tolist()]


def _change(day: ReportDay, runs: pd.DataFrame) -> "pd.Series[str]":
    planned = day.total(runs["planned_composition"], "carriages")
    same = (runs["status"] != "run") | (runs["composition"] == runs["planned_composition"])
    late = (runs["status"] == "run") & (runs["departure"] > runs["planned_departure"])
    late &= ~runs["trip"].isin(day.substitutes.of.keys() - day.begins_as.keys())  # the plan has no such departure
    cases = [same & late, same, planned == 0, runs["carriages"] > planned, runs["carriages"] < planned]
    return pd.Series(np.select(cases, [LATE, "", ADDED, LONGER, SHORTER], OTHER), index=runs.index)


def _measure(day: ReportDay, runs: pd.DataFrame) -> list[str]:
    kinds = dict.fromkeys(day.trips.loc[day.trips["extra"], "trip"], EXTRA)
    kinds |= {name: group.kind for name, group in day.substitutes.of.items()}
    return [kinds.get(name, "") if status == "run" else "" for name, status in runs[["trip", "status"]].to_numpy()]


def _turns(day: ReportDay, runs: pd.DataFrame) -> pd.DataFrame:
    """Where units go on otherwise than planned, or split or combine: the kind of `turn`, and the `onward` train."""
    train, transitions = as_dict(day.trips["train"]), day.result.transitions
    train |= {part: train[whole] for part, whole in day.parts.wholes.items()}
    midway = {arriving for arriving, departing in day.planned_links if train[arriving] == train[departing]}
    midway |= day.parts.beginnings.keys() | {part for part, whole in day.ends_as.items() if whole in midway}
    midway |= day.substitutes.of.keys() - day.ends_as.keys()
    forks = transitions[transitions["position"] > 0].groupby("arriving")["departing"].agg(list)
    leaving = runs[runs["trip"].isin([*runs["departing"].unique(), *(each[0] for each in forks)])]
    leaves: dict[str, list[tuple[int, float]]] = {}
    for name, last, departure in leaving[["trip", "last", "departure"]].to_numpy():
        leaves.setdefault(name, []).append((last, departure))

    def turn(name: str, onward: str, step: int) -> tuple[str, str, float]:
        following = [onward] if onward else forks[name]
        kind = FORK if not onward else SHORT_TURN if name in midway else OTHER_TURN
        then = next((time for last, time in leaves.get(following[0], ()) if last >= step), 0)
        return kind, " and ".join(day.train_name(train[each]) for each in following), then

    turning = runs[(runs["status"] == "run") & ((runs["departing"] != "") | runs["trip"].isin(forks.index))]
    turns = [turn(*each) for each in zip(turning["trip"], turning["departing"], turning["last"], strict=True)]
    table = pd.DataFrame(turns, index=turning.index, columns=["turn", "onward", "leaves"]).astype({"leaves": float})
    return table.reindex(runs.index).fillna({"turn": "", "onward": "", "leaves": 0})
