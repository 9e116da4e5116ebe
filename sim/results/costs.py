"""The total cost of a day beside that of the day without events, and where the difference arose.

`costs.csv` in a result has a row wherever a `term` differs from the day without events, by `line` and `hour`. It gives
the `planned` and `realised` amounts and their `extra_cost`, which adds up to the day's. A cost is booked on the hour in
which its trip was planned to leave. Lateness belongs to the trip by which passengers arrive, and giving up or being
stranded to the trip that failed them. The night's off-balances have no line or hour.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import NONE, Floats, Ints, Objects, integers, objects
from railhorizon.scenarios.railway import HOUR, Circulation, Railway, Timetable
from railhorizon.scenarios.railway.working_timetable import as_planned
from railhorizon.scenarios.schema.instructions import Instruction
from railhorizon.sim.passengers.metrics import Travelled
from railhorizon.sim.passengers.unserved import UNSERVED, unserved_hours
from railhorizon.solver.objective.instructions import instruction_terms
from railhorizon.solver.objective.score import Score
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
    wanted: Floats | None = None  # by planned trip, if those whom it does not carry count as unserved

    @cached_property
    def score(self) -> Score:
        return Score.of(self.railway, self.timetable, self.circulation, self.loads)

    @property
    def service(self) -> ServiceDelivered:
        return self.score.service

    @cached_property
    def terms(self) -> dict[str, float]:
        instructed = instruction_terms(self.instructions, self.timetable, self.circulation)
        unserved = {UNSERVED: float(self.unserved.sum())}
        return self.travelled.totals | self.score.figures | instructed | self.service.terms | unserved

    @cached_property
    def unserved(self) -> Floats:
        return unserved_hours(self.railway, self.timetable, self.service, self.travelled, self.wanted)

    def by_line_and_hour(self, term: str) -> dict[Place, float]:
        """At each trip's planned departure, so that a delay moves no cost to another hour."""
        places, amounts = self._by_trip(term)
        costly = np.flatnonzero(amounts)
        place, names = pd.factorize(places[costly])
        lines, sums = self._lines, np.bincount(place, amounts[costly]).tolist()
        hours, numbers = np.divmod(names, len(lines))
        booked = dict(zip(zip(lines[numbers].tolist(), hours.tolist(), strict=True), sums, strict=True))
        return {**booked, _NOWHERE: self.terms[term] - sum(sums)}

    def _by_trip(self, term: str) -> tuple[Ints, Floats]:
        """The places of some trips, and what the term comes to on each."""
        if term == UNSERVED:
            return self._places_planned, self.unserved
        if term in self.score.terms_by_trip:
            return self._places[self.score.timetable.present], self.score.terms_by_trip[term]
        if term in self.travelled.trips:
            return self._places_travelled, self.travelled.trips[term].to_numpy(float)
        numbers, amounts = self.service.terms_by_trip.get(term, (integers(()), np.zeros(0)))
        return self._places_planned[numbers], amounts

    @cached_property
    def _lines(self) -> Objects:
        """Those of the trip table, which has the railway's own first, and then any that only passengers heard of."""
        return objects(
            dict.fromkeys((*self.score.timetable.table.line_numbers, *self.travelled.trips["line"].unique()))
        )

    def _place(self, line: Ints, departure: Ints) -> Ints:
        """A line and an hour as one number."""
        return departure // HOUR * len(self._lines) + line

    @cached_property
    def _places(self) -> Ints:
        """By row."""
        working, whole = self.score.timetable, self.score.timetable.table["whole"]
        planned = np.append(as_planned(self.railway).departure, 0)[whole]
        return self._place(working.table["line"], np.where(whole != NONE, planned, working.departure))

    @cached_property
    def _places_planned(self) -> Ints:
        planned = as_planned(self.railway)
        return self._place(planned.table["line"], planned.departure)

    @cached_property
    def _places_travelled(self) -> Ints:
        trips, working = self.travelled.trips, self.score.timetable
        lines = pd.Index(self._lines).get_indexer(pd.Index(trips["line"]))
        places = self._place(lines, trips["departure"].to_numpy(np.int64))
        names = trips["trip"].tolist()
        numbers, rows = as_planned(self.railway).table.rows(names), working.table.rows(names)
        places[numbers != NONE] = self._places_planned[numbers[numbers != NONE]]
        present = np.append(working.present, False)[rows]
        places[present] = self._places[rows[present]]
        return places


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
