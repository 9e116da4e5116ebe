"""The service that a day delivered, against the planned one: trains that did not run, and trains that were late."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from railhorizon.scenarios.arrays import NONE, Flags, Floats, Ints, integers, marked
from railhorizon.scenarios.railway import HOUR, MINUTE, Railway, Timetable, Trip
from railhorizon.scenarios.railway.traffic import PUNCTUAL
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable, as_planned, numbered

_ROUNDING = 1e-3  # seconds; the parts of a trip need not add up exactly


class ServiceDelivered:
    """Empty runs count for nothing, and neither do added trips that stand for no planned one."""

    def __init__(self, railway: Railway, timetable: WorkingTimetable, ran: Ints) -> None:
        """`ran` has the rows of the trips that had units."""
        planned, table = as_planned(railway), timetable.table
        self._planned, self._needed = planned.table, ~planned.table["empty"]
        self._extra_trains = len(np.unique(table["train"][ran[table["extra"][ran]]]))
        substitute = table["substitute"][ran]
        self._diverted = self._planned["train"][table["whole"][ran[substitute & (table["whole"][ran] != NONE)]]]
        last_substitutes, served = _served(railway, timetable, ran[substitute])
        rows = ran[np.append(self._needed, False)[table["whole"][ran]] & ~table["empty"][ran] & ~substitute]
        rows = np.append(rows, last_substitutes)
        part = table.is_part[rows]
        self._whole = whole = np.where(part, table["whole"][rows], table["ends_as"][rows])
        seconds = (planned.arrival - planned.departure).astype(float)
        self._seconds, covered = seconds * self._needed, seconds[whole]
        covered[part] *= table["km"][rows[part]] / planned.table["km"][whole[part]]
        np.subtract.at(seconds, whole, covered)
        seconds[served] = 0
        self._not_run = np.maximum(seconds, 0.0) * self._needed
        self._completed = marked(np.append(whole[~part | (seconds[whole] < _ROUNDING)], served), len(seconds))
        self._arrived: Flags = table["destination"][rows] == planned.table["destination"][whole]
        arrival = timetable.arrival[rows]
        self._delay = np.where(
            self._arrived, arrival - planned.arrival[whole], arrival - planned.departure[whole] - covered
        )

    @classmethod
    def by(cls, railway: Railway, ran: Mapping[str, Trip]) -> "ServiceDelivered":
        return cls(railway, numbered(railway, Timetable(ran, ())), np.arange(len(ran)))

    @cached_property
    def terms_by_trip(self) -> dict[str, tuple[Ints, Floats]]:
        """The numbers of planned trips, and their amounts. A train's delay is booked where it was worst."""
        missing, late = np.flatnonzero(self._not_run), self._worst[self._delay[self._worst] > 0]
        return {
            "train_minutes_not_run": (missing, self._not_run[missing] / MINUTE),
            "train_delay_minutes": (self._whole[late], self._delay[late] / MINUTE),
        }

    @property
    def terms(self) -> dict[str, float]:
        by_trip = {term: float(sum(amounts.tolist())) for term, (_, amounts) in self.terms_by_trip.items()}
        return by_trip | {"extra_trains": float(self._extra_trains)}

    def unserved_hours(self, wanted: Floats, refused: Floats | float = 0.0) -> Floats:
        """By planned trip: the load that it does not carry x its planned hours. Where it ran, it `refused` so many."""
        return np.asarray(
            (wanted * self._not_run + np.minimum(refused, wanted) * (self._seconds - self._not_run)) / HOUR
        )

    @cached_property
    def figures(self) -> dict[str, float]:
        """As a railway reports them."""
        train = self._planned["train"]
        trains_planned = len(np.unique(train[self._needed]))
        trains_run = np.union1d(train[self._whole], self._diverted)
        return {
            "trains_planned": trains_planned,
            "trains_cancelled": trains_planned - len(trains_run),
            "trains_curtailed": int(np.isin(trains_run, train[self._needed & ~self._completed]).sum()),
            "trains_late": int((self._delay[self._worst] >= PUNCTUAL).sum()),
            "punctuality": self.punctuality(self._needed),
        }

    def punctuality(self, counted: Flags, *, whole_way: bool = False) -> float:
        """The share of these planned trips' arrivals that were punctual; with `whole_way`, by a train not cut short."""
        punctual = marked(self._whole[self._arrived & (self._delay < PUNCTUAL)], len(counted))
        if whole_way:
            train = self._planned["train"]
            punctual &= ~np.isin(train, train[self._needed & ~self._completed])
        counted = counted & self._needed
        return float(punctual[counted].mean()) if counted.any() else 1.0

    @cached_property
    def _worst(self) -> Ints:
        """For each train that ran, in the order of their first trips: the place of its first greatest delay."""
        train, trains, count = self._planned["train"][self._whole], len(self._planned.train_numbers), len(self._whole)
        greatest, first, worst = np.full(trains, -np.inf), np.full(trains, count), np.full(trains, count)
        np.maximum.at(greatest, train, self._delay)
        np.minimum.at(first, train, np.arange(count))
        places = np.flatnonzero(self._delay == greatest[train])
        np.minimum.at(worst, train[places], places)
        return np.asarray(worst[train[np.sort(first[first < count])]])


def _served(railway: Railway, timetable: WorkingTimetable, substitutes: Ints) -> tuple[Ints, Ints]:
    """Where these rows join the same two stations as the trips that they serve: the last row, and those trips."""
    table, planned, groups = timetable.table, railway.timetable.trips, defaultdict(list)
    for row in sorted(substitutes.tolist(), key=lambda row: (timetable.departure[row], timetable.arrival[row])):
        groups[table.trips[row].serves].append(row)
    complete = {
        served: rows[-1]
        for served, rows in groups.items()
        if planned.keys() >= set(served)
        and table.trips[rows[0]].origin == planned[served[0]].origin
        and table.trips[rows[-1]].destination == planned[served[-1]].destination
    }
    return integers(complete.values()), integers(table.trip_numbers[name] for served in complete for name in served)
