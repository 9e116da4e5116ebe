"""Where each train is at some moment of a day."""

from typing import NamedTuple

import pandas as pd

from railhorizon.scenarios.railway import MINUTE, Timetable, Trip
from railhorizon.scenarios.railway.traffic import TrafficRules
from railhorizon.sim.world.fleet import Units
from railhorizon.sim.world.log import TRACK, EventLog


class Position(NamedTuple):
    train: str
    line: str
    status: str = "cancelled"
    trip: str = ""
    station: str = ""  # that it is at, or left last
    next_station: str = ""
    delay_minutes: float = 0.0
    waiting_for: str = ""
    composition: str = ""
    units: str = ""


def train_table(rules: TrafficRules, expected: Timetable, units: Units, log: EventLog, now: int) -> pd.DataFrame:
    """A row for every train of the plan, and for every added one."""

    def position(train: str, line: str) -> Position:
        trips = [trip for trip in expected.trains.get(train, ()) if units.ran.get(trip.id) != ()]
        if not trips:
            return Position(train, line)
        trip = next((each for each in trips if each.arrival >= now), trips[-1])
        passed, wait = sum(time < now for time in rules.times(trip)), log.waiting.get(trip.id)
        status = "waiting" if wait else _status(trip, passed, is_first=trip is trips[0])
        here = passed if wait and wait.cause != TRACK else max(passed - 1, 0)
        station, onward, *_ = *trip.stations[here:], ""
        before = expected.before.get(trip.id)
        stock = before.arriving if before and not passed and status != "not started" else trip.id
        composition, names = ("+".join(each.get(stock, ())) for each in (units.ran, units.consists))
        late, cause = _lateness(rules, trips, now) / MINUTE, wait.cause if wait else ""
        return Position(train, line, status, trip.id, station, onward, late, cause, composition, names)

    trains = expected.trains | rules.railway.timetable.trains
    return pd.DataFrame([position(train, trips[0].line) for train, trips in trains.items()])


def _status(trip: Trip, passed: int, *, is_first: bool) -> str:
    if not passed:
        return "not started" if is_first else "standing"
    return "running" if passed < len(trip.stations) else "finished"


def _lateness(rules: TrafficRules, trips: list[Trip], now: int) -> int:
    """As at its last station, or more if it is overdue at the next."""
    late = 0
    for trip in trips:
        for time, due in zip(rules.times(trip), rules.planned_times(trip), strict=True):
            if time >= now:
                return max(late, now - due)
            late = time - due
    return late
