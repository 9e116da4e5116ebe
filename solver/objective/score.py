"""What a whole day's circulation costs, term by term."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from railhorizon.scenarios.arrays import (
    NONE,
    Floats,
    Ints,
)
from railhorizon.scenarios.railway import Circulation, Composition, Railway, Timetable
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable, numbered
from railhorizon.scenarios.schema.instructions import Instruction
from railhorizon.scenarios.schema.unit_rules import UnitRule
from railhorizon.solver.model.compositions import EMPTY, Catalogue, catalogue
from railhorizon.solver.model.inventory import Exchanges, exchanges, inventory_change
from railhorizon.solver.model.link_table import link_table
from railhorizon.solver.model.planned import reference
from railhorizon.solver.model.yards import overflow
from railhorizon.solver.objective.instructions import instruction_terms
from railhorizon.solver.objective.passenger_delay import DELAY_TERM, late_passenger_minutes, off_their_times
from railhorizon.solver.objective.service import ServiceDelivered
from railhorizon.solver.objective.terms import (
    SHUNTING_TERMS,
    TRIP_TERMS,
    CompositionFacts,
    Shunts,
    TripFacts,
    loads_of,
    planned_shunting,
)
from railhorizon.solver.objective.unit_rules import unit_terms


@dataclass(frozen=True, eq=False)
class Score:
    """The terms that a circulation decides, counted against the railway's plan."""

    railway: Railway
    timetable: WorkingTimetable
    catalogue: Catalogue
    compositions: Ints  # by row; EMPTY where it is not present
    passengers: Floats  # for the present rows

    @classmethod
    def of(
        cls, railway: Railway, timetable: Timetable, circulation: Circulation, loads: Mapping[str, float]
    ) -> "Score":
        known, working = catalogue(railway, timetable), numbered(railway, timetable)
        compositions = np.full(len(working.table), EMPTY)
        compositions[working.present] = known.numbers_of(map(circulation.__getitem__, timetable.trips))
        return cls(railway, working, known, compositions, loads_of(timetable.trips, loads))

    @cached_property
    def terms_by_trip(self) -> dict[str, Floats]:
        """For the present rows. Shunting is booked on the trip that follows it, or else on the one before."""
        railway, timetable, known = self.railway, self.timetable, self.catalogue
        rows, links = np.flatnonzero(timetable.present), link_table(timetable)
        links = links[~links.hands_over]
        trips = TripFacts.of(railway, known, timetable, rows, self.passengers)
        trains = CompositionFacts.of(known, self.compositions[rows])
        composition = np.append(self.compositions, EMPTY)
        uncoupled, coupled = _moves(known, composition[links.arriving], composition[links.departing])
        shunts = Shunts.of(known, uncoupled, coupled, *planned_shunting(railway, known, timetable, links))
        booked = (np.cumsum(timetable.present) - 1)[np.where(links.departing != NONE, links.departing, links.arriving)]
        return {
            **{name: term(trips, trains).astype(float) for name, term in TRIP_TERMS.items()},
            **{
                name: np.bincount(booked, term(shunts), len(rows)).astype(float)
                for name, term in SHUNTING_TERMS.items()
            },
        }

    @cached_property
    def service(self) -> ServiceDelivered:
        return ServiceDelivered(self.railway, self.timetable, np.flatnonzero(self.compositions != EMPTY))

    @cached_property
    def off_balances(self) -> Ints:
        """Station x unit type: units too many (positive) or too few at night."""
        return self._inventory_change - inventory_change(self.railway, reference(self.railway).exchanges)

    @property
    def figures(self) -> dict[str, float]:
        terms = {name: float(amounts.sum()) for name, amounts in self.terms_by_trip.items()}
        table, present = self.timetable.table, self.timetable.present
        carried = (self.passengers + table["first_passengers"][present]) * table["km"][present]
        passenger_km = sum(carried[self.compositions[present] != EMPTY].tolist())
        return {
            **terms,
            "off_balances": float(np.abs(self.off_balances).sum()),
            "night_shortages": float(np.maximum(-self.off_balances, 0).sum()),
            "inventory_differences": float(np.abs(self._inventory_change).sum()),
            "yard_overflow": overflow(self.railway, self.timetable, self._exchanges),
            "seat_cover": 1 - terms["seat_shortage_km"] / passenger_km if passenger_km else 1.0,
        }

    @cached_property
    def _exchanges(self) -> Exchanges:
        return exchanges(self.timetable, self.catalogue.units.take(self.compositions, axis=0))

    @cached_property
    def _inventory_change(self) -> Ints:
        return inventory_change(self.railway, self._exchanges)


def figures(
    railway: Railway,
    timetable: Timetable,
    circulation: Circulation,
    loads: Mapping[str, float],
    instructions: Sequence[Instruction] = (),
) -> dict[str, float]:
    """Every term that a circulation decides."""
    return Score.of(railway, timetable, circulation, loads).figures | instruction_terms(
        instructions, timetable, circulation
    )


def _moves(known: Catalogue, before: Ints, after: Ints) -> Ints:
    """Two rows: the compositions that are uncoupled, and those that are coupled."""
    moves, count = np.zeros((2, len(before)), np.int64), len(known.compositions)
    shunted = known.mix[before] != known.mix[after]
    changes, change = np.unique(before[shunted] * count + after[shunted], return_inverse=True)
    named = known.compositions
    made = [_move(known, named[key // count], named[key % count]) for key in changes.tolist()]
    moves[:, shunted] = np.array(made, np.int64).reshape(-1, 2)[change].T
    return moves


@lru_cache(maxsize=4096)
def _move(known: Catalogue, before: Composition, after: Composition) -> tuple[int, int]:
    leaving, joining = (tuple((Counter(a) - Counter(b)).elements()) for a, b in ((before, after), (after, before)))
    if len(leaving) == len(before):  # nothing stays, so this is no exchange, and only the change in length counts
        leaving, joining = leaving[: max(len(before) - len(after), 0)], joining[: max(len(after) - len(before), 0)]
    return known.numbers[leaving], known.numbers[joining]


def weighted(terms: Mapping[str, float], weights: Mapping[str, float]) -> float:
    return sum(weight * terms[name] for name, weight in weights.items())


def rule_penalties(
    railway: Railway, timetable: Timetable, consists: Circulation, loads: Mapping[str, float], rules: Sequence[UnitRule]
) -> dict[str, float]:
    """The terms that compositions alone do not decide."""
    late = late_passenger_minutes(railway, off_their_times(railway, timetable), loads)
    return {DELAY_TERM: late, **unit_terms(rules, railway, timetable, consists)}
