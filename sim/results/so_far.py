"""A day that is being played, as it stands: its trains, its inventories and its costs.

`trains` has a row for each train, with its `line`, `status` (`not started`, `running`, `standing`, `waiting`,
`interrupted`, `finished` or `cancelled`), its present `trip`, the `station` that it is at or left last, the
`next_station`, `delay_minutes`, the cause that it is `waiting_for`, and its `composition`, `units` and `seats`.
`passengers` are those aboard, or those with whom it came to the station where it stands. An `interrupted` train has
ended short at `station`, and other units are to run the rest of it from `next_station`.

`inventories` has a row for each `station` and `unit_type` that has `units` which are in no train, with their `names`.
Those that are `ready` are neither being shunted nor out of order.

In `costs`, a trip counts when it has arrived, and one that does not run when it was to leave. A train's delay counts as
soon as it is overdue, but a passenger's only on arrival. Off-balances and stranded passengers count when the day is
over. So the costs so far flatter a policy that holds its trains, and only finished days should be compared. A term can
also fall again, as when a train that was given up goes on after all.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.railway import MINUTE, Circulation, Timetable, Trip
from railhorizon.scenarios.railway.traffic import TrafficRules
from railhorizon.scenarios.railway.working_timetable import as_planned, numbered
from railhorizon.sim.passengers.metrics import Travelled
from railhorizon.sim.passengers.unserved import UNSERVED, unserved_hours
from railhorizon.sim.world.log import INCOMING_TRAIN, OUTSIDE
from railhorizon.sim.world.trains import Trains
from railhorizon.solver.objective.score import Score, weighted
from railhorizon.solver.objective.service import ServiceDelivered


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
    passengers: float = 0.0  # aboard, or with which it came to the station where it stands
    seats: int = 0


@dataclass(frozen=True)
class DaySoFar:
    trains: Trains
    timetable: Timetable  # as it has been before `now`, and as control expects it from then on
    circulation: Circulation
    travelled: Travelled
    now: int

    def train_table(self) -> pd.DataFrame:
        """A row for every train of the plan, and for every added one."""
        trains = self.timetable.trains | self.trains.rules.railway.timetable.trains
        return pd.DataFrame([self._position(train, trips[0].line) for train, trips in trains.items()])

    def costs(self, weights: Mapping[str, float], wanted: Floats | None) -> dict[str, float]:
        """A trip counts once it has arrived, and one that does not run once it was to leave.

        A train that is overdue is as late as it would be if it arrived now. The night's terms are not known yet.
        """
        railway = self.trains.rules.railway
        expected, loads = numbered(railway, self.timetable), self.travelled.loads
        rows = np.flatnonzero(expected.present)
        arrived = expected.arrival[rows] < self.now
        score = Score.of(railway, self.timetable, self.circulation, dict.fromkeys(self.timetable.trips, 0.0) | loads)
        has_units = np.array([bool(self.circulation[name]) for name in self.timetable.trips], bool)
        lost, minutes = score.service.terms_by_trip["train_minutes_not_run"]
        until_now = replace(expected, times=np.minimum(expected.times, self.now))
        unserved = unserved_hours(railway, self.timetable, score.service, self.travelled, wanted)
        terms = {
            UNSERVED: unserved[as_planned(railway).departure < self.now].sum(),
            **self.travelled.totals,
            **{term: amounts[arrived].sum() for term, amounts in score.terms_by_trip.items()},
            **ServiceDelivered(railway, until_now, rows[has_units]).terms,
            "train_minutes_not_run": minutes[as_planned(railway).departure[lost] < self.now].sum(),
        }
        so_far = {term: float(terms.get(term, 0.0)) for term in weights}
        return so_far | {"total_cost": weighted(so_far, weights)}

    def _position(self, train: str, line: str) -> Position:
        rules, units, now = self.trains.rules, self.trains.units, self.now
        trips = [trip for trip in self.timetable.trains.get(train, ()) if units.ran.get(trip.id) != ()]
        if not trips:
            return Position(train, line)
        place = next((place for place, trip in enumerate(trips) if trip.arrival >= now), len(trips) - 1)
        trip, late = trips[place], _lateness(rules, trips, now) / MINUTE
        passed, wait = sum(time < now for time in rules.times(trip)), self.trains.log.waiting.get(trip.id)
        incoming = [] if passed else self._incoming(trip)
        came = trips[place - 1] if place and trips[place - 1].destination == trip.origin else None
        if place and not (passed or wait or came):
            return Position(train, line, "interrupted", trip.id, trips[place - 1].destination, trip.origin, late)
        status = "waiting" if wait else _status(trip, passed, is_first=not place)
        here = (
            passed
            if wait and wait.cause not in OUTSIDE and wait.station in trip.stations[passed:]
            else max(passed - 1, 0)
        )
        station, onward, *_ = *trip.stations[here:], ""
        standing = (units.going_on(before.id, self.trains.orders) for before in incoming if before.arrival < now)
        consist = units.consists[trip.id] if passed else tuple(chain.from_iterable(standing))
        is_overdue = rules.planned_times(trip)[0] < now and any(before.arrival >= now for before in incoming)
        carrying = None if status == "finished" else trip if passed else came
        return Position(
            train=train,
            line=line,
            status=status,
            trip=trip.id,
            station=station,
            next_station=onward,
            delay_minutes=late,
            waiting_for=wait.cause if wait else INCOMING_TRAIN if is_overdue else "",
            composition="+".join(units.types(consist)),
            units="+".join(consist),
            passengers=self.travelled.loads.get(carrying.id, 0.0) if carrying else 0.0,
            seats=rules.railway.seats(units.types(consist)),
        )

    def _incoming(self, trip: Trip) -> list[Trip]:
        return [self.timetable.trips[link.arriving] for link in self.timetable.links_into(trip.id)]


def inventory_table(trains: Trains, now: int) -> pd.DataFrame:
    """A row for each station and type that has any. Those that are `ready` are neither being shunted nor failed."""
    stores: dict[tuple[str, str], dict[str, bool]] = {}
    for station, name, ready in trains.units.in_inventories(trains.orders, now):
        stores.setdefault((station, trains.units.unit_type[name]), {})[name] = ready
    rows = [
        (*store, len(units), sum(units.values()), "|".join(sorted(units))) for store, units in sorted(stores.items())
    ]
    return pd.DataFrame(rows, columns=["station", "unit_type", "units", "ready", "names"])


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
