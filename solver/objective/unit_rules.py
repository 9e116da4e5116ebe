"""What the rules about named units cost, counted on their duties."""

from collections.abc import Iterable, Mapping, Sequence
from math import ceil
from typing import NamedTuple

from railhorizon.scenarios.railway import Circulation, Railway, Timetable, Trip
from railhorizon.scenarios.schema.unit_rules import Damage, KmLimit, Maintenance, UnitRule
from railhorizon.solver.model.inventory import morning_places

TERMS = {Maintenance: "missed_maintenance", KmLimit: "excess_km", Damage: "lone_trips"}
# In cancelled trips. A damaged unit rather does not run; the other rules give way before a trip does.
USUAL_WEIGHTS = {"missed_maintenance": 0.1, "excess_km": 0.001, "lone_trips": 2.0}


class Stay(NamedTuple):
    """A unit is in no train."""

    station: str
    arrival: int
    departure: int | None  # None: it stays for the night


class Duty(NamedTuple):
    timetable: Timetable
    home: str
    trips: list[Trip]
    alone: list[Trip]  # those without another unit

    @classmethod
    def of(cls, unit: str, home: str, timetable: Timetable, consists: Circulation) -> "Duty":
        trips = [trip for trip in timetable.running_order if unit in consists.get(trip.id, ())]
        return cls(timetable, home, trips, [trip for trip in trips if len(consists[trip.id]) == 1])

    @property
    def km(self) -> float:
        return sum(trip.km for trip in self.trips)

    @property
    def stays(self) -> list[Stay]:
        found = []
        for before, after in zip([None, *self.trips], [*self.trips, None], strict=True):
            onward = before and self.timetable.after.get(before.id)
            if not (onward and after and onward.departing == after.id):
                station, arrival = (before.destination, before.arrival) if before else (self.home, 0)
                found.append(Stay(station, arrival, after.departure if after else None))
        return found

    def stay_for(self, appointment: Maintenance) -> Stay | None:
        in_time = (
            each for each in self.stays if each.station == appointment.station and each.arrival <= appointment.by
        )
        return next((each for each in in_time if each.departure is None or each.departure >= appointment.until), None)

    def breach(self, rule: UnitRule) -> int:
        """In the rule's own term; a part of a kilometre counts as one."""
        if isinstance(rule, Maintenance):
            return int(self.stay_for(rule) is None)
        if isinstance(rule, KmLimit):
            return max(ceil(self.km - rule.km - 1e-6), 0)
        return sum(rule.at <= trip.departure < rule.until for trip in self.alone)


def duties_under(
    rules: Sequence[UnitRule], railway: Railway, timetable: Timetable, consists: Circulation
) -> dict[str, Duty]:
    places = morning_places(railway) if rules else {}
    return {rule.unit: Duty.of(rule.unit, places[rule.unit][0], timetable, consists) for rule in rules}


def unit_terms(
    rules: Sequence[UnitRule], railway: Railway, timetable: Timetable, consists: Circulation
) -> dict[str, float]:
    terms = dict.fromkeys(TERMS.values(), 0.0)
    duties = duties_under(rules, railway, timetable, consists)
    for rule in rules:
        terms[TERMS[type(rule)]] += duties[rule.unit].breach(rule)
    return terms


def unit_weights(rules: Iterable[UnitRule], cancellation: float, given: Mapping[str, float]) -> dict[str, float]:
    """Those of the terms that these rules need."""
    terms = dict.fromkeys(TERMS[type(rule)] for rule in rules)
    return {term: given.get(term, USUAL_WEIGHTS[term] * max(cancellation, 1e6)) for term in terms}
