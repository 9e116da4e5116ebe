"""The total cost of a day beside that of the day without events, and where the difference arose."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.railway import HOUR, Circulation, Railway, Timetable
from railhorizon.scenarios.schema.instructions import Instruction
from railhorizon.sim.passengers.metrics import Travelled
from railhorizon.solver.objective.score import figures, terms_by_trip
from railhorizon.solver.objective.service import ServiceDelivered

COLUMNS = ("term", "line", "hour", "planned", "realised", "extra_cost")
ROUNDING = 1e-6  # of a term's unit: smaller differences come from floating point

Place = tuple[str, int]  # a line and an hour
_NOWHERE: Place = "", -1  # for what belongs to no trip


@dataclass(frozen=True, eq=False)
class DayAccount:
    """Every term of one day, in total and by trip."""

    railway: Railway
    timetable: Timetable
    circulation: Circulation
    loads: Mapping[str, float]
    travelled: Travelled
    instructions: tuple[Instruction, ...] = ()

    @cached_property
    def service(self) -> ServiceDelivered:
        ran = (trip for name, trip in self.timetable.trips.items() if self.circulation[name])
        return ServiceDelivered(self.railway.timetable, ran)

    @cached_property
    def terms(self) -> dict[str, float]:
        stock = figures(self.railway, self.timetable, self.circulation, self.loads, self.instructions, self._stock)
        return self.travelled.totals | stock | self.service.terms

    def by_line_and_hour(self, term: str) -> dict[Place, float]:
        """At each trip's planned departure, so that a delay moves no cost to another hour."""
        booked: dict[Place, float] = defaultdict(float)
        for trip, amount in self._by_trip(term):
            if amount:
                booked[self._places[trip]] += amount
        return {**booked, _NOWHERE: self.terms[term] - sum(booked.values())}

    def _by_trip(self, term: str) -> Iterable[tuple[str, float]]:
        if term in self._stock:
            return zip(self.timetable.trips, self._stock[term].tolist(), strict=True)
        if term in self.travelled.trips:
            return zip(self.travelled.trips["trip"].tolist(), self.travelled.trips[term].tolist(), strict=True)
        return self.service.terms_by_trip.get(term, {}).items()

    @cached_property
    def _stock(self) -> dict[str, Floats]:
        return terms_by_trip(self.railway, self.timetable, self.circulation, self.loads)

    @cached_property
    def _places(self) -> dict[str, Place]:
        planned = self.railway.timetable.trips
        heard_of = self.travelled.trips[["trip", "line", "departure"]].to_numpy().tolist()
        return {name: (line, departure // HOUR) for name, line, departure in heard_of} | {
            name: (trip.line, planned.get(trip.part_of or name, trip).departure // HOUR)
            for name, trip in (*planned.items(), *self.timetable.trips.items())
        }


def extra_cost(day: DayAccount, undisrupted: DayAccount, weights: Mapping[str, float]) -> float:
    changes = {term: day.terms[term] - undisrupted.terms[term] for term in weights}
    return float(sum(weights[term] * change for term, change in changes.items() if abs(change) > ROUNDING))


def cost_table(day: DayAccount, undisrupted: DayAccount, weights: Mapping[str, float]) -> pd.DataFrame:
    """A row wherever a term differs from the day without events."""
    rows = []
    for term, weight in weights.items():
        if day.terms[term] or undisrupted.terms[term]:
            before, after = undisrupted.by_line_and_hour(term), day.by_line_and_hour(term)
            for line, hour in sorted(before.keys() | after.keys()):
                planned, realised = before.get((line, hour), 0.0), after.get((line, hour), 0.0)
                if abs(change := realised - planned) > ROUNDING:
                    rows.append((term, line, hour if hour >= 0 else np.nan, planned, realised, weight * change))
    return pd.DataFrame(rows, columns=list(COLUMNS))
