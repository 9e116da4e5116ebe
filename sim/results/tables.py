"""The tables of a day that has been played."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.io.railway_folder.layouts import TRANSITIONS, TRIPS
from railhorizon.scenarios.railway import HOUR, MINUTE, NEVER, Composition, Railway, Timetable, Trip, format_time
from railhorizon.sim.control.horizon import Decision, Intention
from railhorizon.sim.passengers import Travelled
from railhorizon.sim.results.record import DayRecord

NOTABLE_PASSENGERS, NOTABLE_SHARE = 5, 0.05  # a smaller change in a trip's load is no intention worth a row


def all_trips(day: DayRecord) -> dict[str, Trip]:
    """As they ran, and as they were planned where they did not."""
    return {**day.railway.timetable.trips, **day.timetable.trips}


def trip_table(
    day: DayRecord, loads: Mapping[str, float], usual_loads: Mapping[str, float], travelled: Travelled
) -> pd.DataFrame:
    assert day.railway.plan
    trips, ran = all_trips(day), day.units.ran
    table = TRIPS.frame(
        replace(trip, passengers=loads.get(name, 0.0), via_times=tuple(day.rules.times(trip)[1:-1]))
        for name, trip in trips.items()
    )
    wholes = [trip.part_of or name for name, trip in trips.items()]
    expected = dict(day.forecast)
    table["planned_passengers"] = [expected.get(name, 0.0) for name in wholes]
    table["undisrupted_passengers"] = [usual_loads.get(name, 0.0) for name in wholes]
    for intention in day.intentions:
        expected |= {
            name: load
            for name, load in intention.loads.items()
            if name in ran and trips[name].departure >= intention.time
        }
    table["expected_passengers"] = [
        expected.get(name, expected.get(whole, 0.0)) if name in ran else 0.0
        for name, whole in zip(trips, wholes, strict=True)
    ]
    table["status"] = [_status(trip, ran.get(name)) for name, trip in trips.items()]
    named = {
        "composition": ran,
        "units": day.units.consists,
        "planned_composition": day.railway.plan.circulation,
        "planned_units": day.units.planned.consists,
    }
    for column, by_trip in named.items():
        table[column] = ["+".join(by_trip.get(name, ())) for name in (wholes if "planned" in column else trips)]
    seats = {each: day.railway.seats(each) for each in set(ran.values())}
    table["seats"] = [seats.get(ran.get(name, ()), 0) for name in trips]
    first = {each: day.railway.first_seats(each) for each in seats}
    table["first_seats"] = [first.get(ran.get(name, ()), 0) for name in trips]
    first_standing = (table["first_passengers"] - table["first_seats"]).clip(lower=0)
    table["delay_minutes"] = [(trip.arrival - day.rules.planned_times(trip)[-1]) / MINUTE for trip in trips.values()]
    hours = np.array([trip.arrival - trip.departure for trip in trips.values()]) / HOUR * (table["status"] == "run")
    table["standing_hours"] = ((table["passengers"] - table["seats"]).clip(lower=0) + first_standing) * hours
    expected_standing = (table["expected_passengers"] - table["seats"]).clip(lower=0)
    table["expected_standing_hours"] = (expected_standing + first_standing) * hours
    met = travelled.trips.set_index("trip")
    for column in met.columns.difference(table.columns, sort=False):
        table[column] = met[column].reindex(table["trip"], fill_value=0.0).to_numpy()
    return table


def _status(trip: Trip, composition: Composition | None) -> str:
    if composition is None:
        return "blocked"
    return "run" if composition else "unused" if trip.empty else "cancelled"


def transition_table(day: DayRecord) -> pd.DataFrame:
    return TRANSITIONS.frame(day.timetable.transitions)


def decision_table(day: DayRecord, trips: pd.DataFrame, solver: str) -> pd.DataFrame:
    """The last decision of each moment answers for the trips that leave until the next."""
    decisions = day.decisions
    departures = [trip.departure for trip in all_trips(day).values()]
    in_force = np.searchsorted([each.time for each in decisions], departures, side="right") - 1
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
        for kind, tracks in (("blockage", known.blockages), ("reduction", known.reductions)):
            for each in tracks:
                sections = "|".join(name for section in sorted(map(sorted, each.sections)) for name in section)
                yield kind, "|".join(each.between), sections, each.start, each.end, each.share, each.cause
        for closure in known.closures:
            yield "closure", closure.station, "", closure.start, closure.end, float(closure.passing), closure.cause

    columns = ["time", "kind", "place", "sections", "start", "until", "share", "cause"]
    table = pd.DataFrame([(known.time, *row) for known in news for row in rows(known)], columns=columns)
    for column in ("time", "start", "until"):
        table[column] = ["" if time == NEVER else format_time(time) for time in table[column]]
    return table


def intention_table(railway: Railway, intentions: Sequence[Intention], forecast: Mapping[str, float]) -> pd.DataFrame:
    """At each moment: the trips still to leave that were then meant to run, fill or go on otherwise than planned."""
    assert railway.plan
    planned, plan = railway.timetable.trips, railway.plan.circulation
    planned_onward = _onward(railway.timetable)
    rows = []
    for intention in intentions:
        now, trips, onward = format_time(intention.time), intention.timetable.trips, _onward(intention.timetable)
        for name, trip in {**planned, **trips}.items():
            turns = name in onward and onward[name] != planned_onward.get(name)
            if (trips[onward[name]] if turns else trip).departure < intention.time:
                continue  # a trip that has left counts only while its new turning is still to come
            composition = intention.circulation.get(name, ()) if name in trips else ()
            load = intention.loads.get(name, 0.0) if name in trips else 0.0
            if (
                name not in planned
                or (composition, trip.arrival) != (plan[name], planned[name].arrival)
                or onward.get(name) != planned_onward.get(name)
                or abs(load - forecast[name]) >= max(NOTABLE_PASSENGERS, NOTABLE_SHARE * forecast[name])
            ):
                status = _status(trip, composition if name in trips else None)
                times = format_time(trip.departure), format_time(trip.arrival)
                rows.append((now, name, status, "+".join(composition), *times, load, onward.get(name, "")))
    columns = ["time", "trip", "status", "composition", "departure", "arrival", "passengers", "departing"]
    return pd.DataFrame(rows, columns=columns)


def _onward(timetable: Timetable) -> dict[str, str]:
    return {arriving: each.departing for arriving, each in timetable.after.items()}
