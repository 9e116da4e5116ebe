"""The tables of a day that has been played.

`announcements.csv` has every outage as it was known at each `time`, with its `kind`, `place`, `sections` (stations in
pairs), `start`, `until`, `share`, `cause`, the `tracks` that it closes (0: all), and the `minutes` of a slowdown. The
`place` of a breakdown is its train.

`intentions.csv` has, for the `time` of each decision, the trips that were then meant to differ from the plan in
composition, times, load or turning. Its other columns are `trip`, `status`, `composition`, `departure`, `arrival`,
`passengers`, and `departing`, which is the trip that the units go on with.

In `decisions.csv`, the objective and its bound cover the day from its start to the window's end, on the expected loads.
`seconds` leaves out loading compiled code and choosing which trains wait. The standing hours count the trips that left
before the next decision.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import repeat

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import (
    NONE,
    Flags,
    Floats,
    Ints,
    Objects,
    integers,
    objects,
)
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.io.railway_folder.layouts import RESULT_TRIPS, TRANSITIONS
from railhorizon.scenarios.railway import (
    HOUR,
    MINUTE,
    NEVER,
    Circulation,
    Composition,
    Railway,
    Trip,
    format_time,
)
from railhorizon.scenarios.railway.working_timetable import as_planned
from railhorizon.sim.control.horizon import Decision, Intention
from railhorizon.sim.passengers import Travelled
from railhorizon.sim.results.listed_trips import ListedTrips, looked_up
from railhorizon.sim.results.record import DayRecord

NOTABLE_PASSENGERS, NOTABLE_SHARE = 5, 0.05  # a smaller change in a trip's load is no intention worth a row


def trip_table(
    day: DayRecord,
    listed: ListedTrips,
    loads: Mapping[str, float],
    usual_loads: Mapping[str, float],
    travelled: Travelled,
    *,
    simulated: bool,
) -> pd.DataFrame:
    assert day.railway.plan
    railway, trips, names = day.railway, listed.trips, listed.ids.tolist()
    table = RESULT_TRIPS.frame(
        trips,
        passengers=looked_up(loads, listed.ids).tolist(),
        via_times=listed.via_times,
        via_arrivals=listed.via_arrivals,
    ).fillna({"due": ""})
    wholes = objects([trip.planned_as for trip in trips])
    ran = list(map(day.units.ran.get, names))
    runs, offered = np.fromiter(map(bool, ran), bool, len(ran)), np.array([train is not None for train in ran], bool)
    seats = _of_each(ran, lambda train: railway.seats(train or ()))
    first_seats = _of_each(ran, lambda train: railway.first_seats(train or ()))
    expected, standing = _expected_loads(day, listed, wholes, offered), day.scenario.passengers.standing_per_seat
    if simulated:  # control gives the solver all who want a trip, but knows that no more than its room can stand
        room = {train: railway.room(train, standing) if train else np.inf for train in set(ran)}
        expected = np.minimum(expected, [room[train] for train in ran])
    hours = (listed.arrival - listed.departure) / HOUR * runs
    first_standing = np.maximum(table["first_passengers"].to_numpy() - first_seats, 0)
    columns = {
        "planned_passengers": looked_up(day.forecast, wholes),
        "undisrupted_passengers": looked_up(usual_loads, wholes),
        "expected_passengers": expected,
        "status": list(map(_status, trips, ran)),
        "composition": _spelt(day.units.ran, listed.ids),
        "units": _spelt(day.units.consists, listed.ids),
        "planned_composition": _spelt(day.railway.plan.circulation, wholes),
        "planned_units": _spelt(day.units.planned.consists, wholes),
        "seats": seats,
        "first_seats": first_seats,
        "delay_minutes": (listed.arrival - _planned_arrivals(day.railway, listed)) / MINUTE,
        "standing_hours": (np.maximum(table["passengers"].to_numpy() - seats, 0) + first_standing) * hours,
        "expected_standing_hours": (np.maximum(expected - seats, 0) + first_standing) * hours,
    }
    table = pd.concat([table, pd.DataFrame(columns)], axis=1)
    met = travelled.trips.drop(columns=table.columns, errors="ignore").set_axis(pd.Index(travelled.trips["trip"]))
    return pd.concat([table, met.reindex(table["trip"], fill_value=0.0).reset_index(drop=True)], axis=1)


def _of_each(trains: Sequence[Composition | None], figure: Callable[[Composition | None], int]) -> Ints:
    once = {train: figure(train) for train in set(trains)}
    return integers(map(once.__getitem__, trains))


def _spelt(trains: Circulation, trips: Objects) -> list[str]:
    return list(map("+".join, map(trains.get, trips.tolist(), repeat(()))))


def _planned_arrivals(railway: Railway, listed: ListedTrips) -> Ints:
    planned = as_planned(railway).arrival
    return np.append(planned, integers(trip.due or trip.arrival for trip in listed.trips[len(planned) :]))


def _expected_loads(day: DayRecord, listed: ListedTrips, wholes: Objects, offered: Flags) -> Floats:
    """As control last expected before each trip left. A part of which it expected nothing has its whole trip's."""
    expected = looked_up(day.forecast, listed.ids, np.nan)
    for intention in day.intentions:
        coming = np.flatnonzero(offered & (listed.departure >= intention.time))
        loads = looked_up(intention.loads, listed.ids[coming], np.nan)
        expected[coming] = np.where(np.isnan(loads), expected[coming], loads)
    if (unknown := np.isnan(expected)).any():
        known = dict(zip(listed.ids[~unknown].tolist(), expected[~unknown].tolist(), strict=True))
        expected[unknown] = looked_up(known, wholes[unknown])
    return np.where(offered, expected, 0.0)


def _status(trip: Trip, composition: Composition | None) -> str:
    if composition is None:
        return "blocked"
    return "run" if composition else "unused" if trip.empty else "cancelled"


def transition_table(day: DayRecord) -> pd.DataFrame:
    return TRANSITIONS.frame(day.timetable.transitions)


def decision_table(day: DayRecord, listed: ListedTrips, trips: pd.DataFrame, solver: str) -> pd.DataFrame:
    """The last decision of each moment answers for the trips that leave until the next."""
    decisions = day.decisions
    in_force = np.searchsorted([each.time for each in decisions], listed.departure, side="right") - 1
    standing = trips[["expected_standing_hours", "standing_hours"]].groupby(in_force).sum()
    standing = standing.reindex(range(len(decisions)), fill_value=0.0)
    return pd.DataFrame(
        {
            "time": [format_time(each.time) for each in decisions],
            "reason": [each.reason for each in decisions],
            "solver": [solver for _ in decisions],
            "window_end": [format_time(max(each.window_end, each.time)) for each in decisions],
            "objective": [float(each.solution.objective) for each in decisions],
            "bound": [float(each.solution.bound) for each in decisions],
            "seconds": [each.seconds for each in decisions],
            "gap": [float(each.solution.gap) for each in decisions],
            "stop": ["kept" if each.kept else each.solution.stop for each in decisions],
            **{name: column.to_numpy() for name, column in standing.items()},
        }
    )


def gain_table(decisions: Sequence[Decision]) -> pd.DataFrame:
    rows = [
        (number, format_time(decision.time), *gain)
        for number, decision in enumerate(decisions, 1)
        for gain in decision.solution.gains
    ]
    return pd.DataFrame(rows, columns=["decision", "time", "seconds", "step", "gain", "objective"])


def announcement_table(news: Sequence[Announcement]) -> pd.DataFrame:
    """Each outage as it was known at each announcement."""

    def rows(known: Announcement) -> Iterator[tuple[object, ...]]:
        for kind, tracks in (
            ("blockage", known.blockages),
            ("reduction", known.reductions),
            ("slowdown", known.slowdowns),
        ):
            for track in tracks:
                sections = "|".join(name for section in sorted(map(sorted, track.sections)) for name in section)
                told = track.start, track.end, 1.0 if track.seconds else track.share, track.cause
                yield kind, "|".join(track.between), sections, *told, track.tracks or 0, track.seconds / MINUTE
        for closure in known.closures:
            yield (
                "closure",
                closure.station,
                "",
                closure.start,
                closure.end,
                float(closure.passing),
                closure.cause,
                0,
                0.0,
            )
        for breakdown in known.breakdowns:
            yield "breakdown", breakdown.train, "", breakdown.start, breakdown.end, 0.0, breakdown.cause, 0, 0.0

    columns = ["time", "kind", "place", "sections", "start", "until", "share", "cause", "tracks", "minutes"]
    table = pd.DataFrame([(known.time, *row) for known in news for row in rows(known)], columns=columns)
    for column in ("time", "start", "until"):
        table[column] = ["" if time == NEVER else format_time(time) for time in table[column]]
    return table


def intention_table(railway: Railway, intentions: Sequence[Intention], forecast: Mapping[str, float]) -> pd.DataFrame:
    """At each moment: the trips still to leave that were then meant to run, fill or go on otherwise than planned."""
    rows = [row for intention in intentions for row in _intention_rows(railway, intention, forecast)]
    columns = ["time", "trip", "status", "composition", "departure", "arrival", "passengers", "departing"]
    return pd.DataFrame(rows, columns=columns)


def _intention_rows(
    railway: Railway, intention: Intention, forecast: Mapping[str, float]
) -> Iterator[tuple[object, ...]]:
    assert railway.plan
    planned, listed = as_planned(railway), ListedTrips(railway, intention.timetable, {})
    following, added = listed.following, np.full(len(listed) - len(planned.table), NONE)
    goes_on_otherwise = following != np.append(planned.following, added)
    # A trip that has left counts only while its new turning is still to come.
    departure = np.where(goes_on_otherwise & (following != NONE), listed.departure[following], listed.departure)
    coming = np.flatnonzero(departure >= intention.time)
    ids, present = listed.ids[coming], listed.present[coming]
    trains = objects(map(intention.circulation.get, np.where(present, ids, "").tolist(), repeat(())))
    loads, usual = looked_up(intention.loads, ids) * present, looked_up(forecast, ids)
    changed = (goes_on_otherwise | (listed.arrival != np.append(planned.arrival, added)))[coming]
    changed |= trains != objects(map(railway.plan.circulation.get, ids.tolist()))
    changed |= np.abs(loads - usual) >= np.maximum(NOTABLE_PASSENGERS, NOTABLE_SHARE * usual)
    now, onward = format_time(intention.time), np.append(listed.ids, "")[following[coming]]
    columns = (column[changed].tolist() for column in (ids, present, trains, loads, onward))
    for name, runs, train, load, departing in zip(*columns, strict=True):
        trip = (intention.timetable if runs else railway.timetable).trips[name]
        times = format_time(trip.departure), format_time(trip.arrival)
        yield now, name, _status(trip, train if runs else None), "+".join(train), *times, load, departing
