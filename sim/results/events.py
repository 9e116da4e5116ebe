"""The event log as a table, and where the trains are at some moment."""

from collections.abc import Sequence

import pandas as pd

from railhorizon.scenarios.railway.clock import MINUTE, format_time
from railhorizon.scenarios.railway.timetable import Timetable, Trip
from railhorizon.scenarios.railway.traffic import TrafficRules
from railhorizon.sim.world.fleet import Units
from railhorizon.sim.world.log import TRACK, EventLog, LogEntry

EVENT_COLUMNS = ("time", "event", "train", "trip", "station", "minutes", "cause")
TRAIN_COLUMNS = (
    "train",
    "line",
    "status",
    "trip",
    "station",
    "next_station",
    "delay_minutes",
    "waiting_for",
    "composition",
    "units",
)


def event_table(log: Sequence[LogEntry]) -> pd.DataFrame:
    table = pd.DataFrame(log, columns=list(EVENT_COLUMNS))
    clock = {time: format_time(time) for time in set(table["time"].tolist())}
    return table.assign(time=table["time"].map(clock).astype(str), minutes=table["minutes"].astype(float) / MINUTE)


def train_table(rules: TrafficRules, expected: Timetable, units: Units, log: EventLog, now: int) -> pd.DataFrame:
    """A row for every train of the plan, and for every added one."""
    planned, rows = rules.railway.timetable, list[tuple[object, ...]]()
    for train, planned_trips in (expected.trains | planned.trains).items():
        trips = [trip for trip in expected.trains.get(train, ()) if units.ran.get(trip.id) != ()]
        if not trips:
            rows.append((train, planned_trips[0].line, "cancelled", "", "", "", 0.0, "", "", ""))
            continue
        trip = next((each for each in trips if each.arrival >= now), trips[-1])
        times, due = rules.times(trip), planned_times(rules, trip)
        passed, wait = sum(time < now for time in times), log.waiting.get(trip.id)
        status, here, late = _whereabouts(trip, trip is trips[0], passed, wait), max(passed - 1, 0), 0
        if status == "waiting" and wait and wait.cause != TRACK:
            here = passed
        if passed:
            late = times[passed - 1] - due[passed - 1]
        if passed < len(times):
            late = max(late, now - due[passed], 0 if passed else _late_on_arrival(rules, trips, trip))
        ran = (
            trip.id
            if passed
            else (link.arriving if (link := expected.before.get(trip.id)) and status != "not started" else "")
        )
        stock = ("+".join(each.get(ran, ())) for each in (units.ran, units.consists))
        onward = trip.stations[here + 1] if here + 1 < len(times) else ""
        rows.append(
            (
                train,
                trip.line,
                status,
                trip.id,
                trip.stations[here],
                onward,
                late / MINUTE,
                wait.cause if wait else "",
                *stock,
            )
        )
    return pd.DataFrame(rows, columns=list(TRAIN_COLUMNS))


def planned_times(rules: TrafficRules, trip: Trip) -> list[int]:
    """When the plan has it at each of its stations. An added trip is its own plan."""
    planned = rules.railway.timetable.trips.get(trip.part_of or trip.id, trip)
    times, count = rules.times(planned), len(trip.via) + 2
    return times[:count] if planned.stations[:count] == trip.stations else times[-count:]


def _whereabouts(trip: Trip, is_first: bool, passed: int, wait: LogEntry | None) -> str:
    if wait:
        return "waiting"
    if not passed:
        return "not started" if is_first else "standing"
    return "running" if passed < len(trip.stations) else "finished"


def _late_on_arrival(rules: TrafficRules, trips: list[Trip], trip: Trip) -> int:
    before = trips[: trips.index(trip)]
    return before[-1].arrival - planned_times(rules, before[-1])[-1] if before else 0
