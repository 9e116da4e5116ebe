"""The terms of the objective, each written once.

The functions work on arrays that broadcast: every trip against every composition for a solver, and each trip against
its own for a schedule's figures.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import NONE, Flags, Floats, Ints
from railhorizon.scenarios.railway import HOUR, Railway
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable
from railhorizon.solver.model.compositions import EMPTY, Catalogue
from railhorizon.solver.model.link_table import LinkTable
from railhorizon.solver.model.planned import newly_turned, planned_stock

CARRIAGES_PER_CONDUCTOR = 8


class CompositionFacts(NamedTuple):
    composition: Ints
    carriages: Ints
    seats: Ints
    family: Ints
    first_seats: Ints
    length_m: Floats

    @classmethod
    def of(cls, catalogue: Catalogue, compositions: Ints) -> "CompositionFacts":
        types = catalogue.unit_types
        return cls(
            compositions,
            catalogue.carriages[compositions],
            catalogue.total(each.seats for each in types)[compositions],
            catalogue.family[compositions],
            catalogue.total(each.first_seats for each in types)[compositions],
            catalogue.length_m[compositions],
        )

    @classmethod
    def of_all(cls, catalogue: Catalogue) -> "CompositionFacts":
        """As a column, so that against some trips they give composition x trip."""
        return cls.of(catalogue, np.arange(len(catalogue.compositions))[:, None])

    @property
    def run(self) -> np.ndarray:
        return np.asarray(self.composition != EMPTY)

    @property
    def conductors(self) -> Ints:
        return -(-self.carriages // CARRIAGES_PER_CONDUCTOR)


class TripFacts(NamedTuple):
    km: Floats
    hours: Floats
    passengers: Floats
    planned: CompositionFacts
    first_passengers: Floats
    needed: Flags  # all but the empty runs
    as_planned: Flags  # passenger trips but those of extra trains, for which no composition is a change
    turned: Flags  # its units come by a transition that the railway does not have

    @classmethod
    def of(
        cls,
        railway: Railway,
        catalogue: Catalogue,
        timetable: WorkingTimetable,
        rows: Ints,
        passengers: Floats,
    ) -> "TripFacts":
        """Those of these rows."""
        table = timetable.table
        return cls(
            km=table["km"][rows],
            hours=(timetable.arrival[rows] - timetable.departure[rows]) / HOUR,
            passengers=passengers,
            planned=CompositionFacts.of(catalogue, planned_stock(railway, catalogue).composition[table["whole"][rows]]),
            first_passengers=table["first_passengers"][rows],
            needed=~table["empty"][rows],
            as_planned=~(table["empty"] | table["extra"])[rows],
            turned=newly_turned(railway, timetable)[rows],
        )

    def unseated(self, train: CompositionFacts) -> np.ndarray:
        """Seats run short in each class apart."""
        short = np.maximum(self.passengers - train.seats, 0)
        if self.first_passengers.any():
            short = short + np.maximum(self.first_passengers - train.first_seats, 0)
        return np.asarray(short * train.run)


class Shunts(NamedTuple):
    """Numbers of units. The plan may have both kinds at a link, if it joins trips that were not to meet."""

    uncoupled: Ints
    coupled: Ints
    planned_uncoupled: Ints
    planned_coupled: Ints
    other_units: Flags  # than those that were to move in this direction

    @classmethod
    def of(
        cls, catalogue: Catalogue, uncoupled: Ints, coupled: Ints, planned_uncoupled: Ints, planned_coupled: Ints
    ) -> "Shunts":
        """From compositions."""
        size, mix = catalogue.size, catalogue.mix
        other = (uncoupled != EMPTY) & (mix[uncoupled] != mix[planned_uncoupled])
        other = other | (coupled != EMPTY) & (mix[coupled] != mix[planned_coupled])
        return cls(size[uncoupled], size[coupled], size[planned_uncoupled], size[planned_coupled], other)

    @property
    def made(self) -> Flags:
        return self.uncoupled + self.coupled > 0

    @property
    def planned(self) -> Flags:
        return self.planned_uncoupled + self.planned_coupled > 0

    @property
    def of_planned_kind(self) -> Flags:
        return self.uncoupled * self.planned_uncoupled + self.coupled * self.planned_coupled > 0


def planned_shunting(
    railway: Railway, catalogue: Catalogue, timetable: WorkingTimetable, links: LinkTable
) -> tuple[Ints, Ints]:
    """The units planned to be uncoupled and coupled at each link, as numbers in the catalogue."""
    plan, table = planned_stock(railway, catalogue), timetable.table
    begins_as, ends_as = np.append(table["begins_as"], NONE), np.append(table["ends_as"], NONE)
    arriving, departing = ends_as[links.arriving], begins_as[links.departing]
    between_substitutes = (begins_as[links.arriving] == departing) & (departing != NONE)
    arriving[between_substitutes] = departing[between_substitutes] = NONE
    return plan.uncoupled_after[arriving], plan.coupled_before[departing]


def loads_of(trips: Iterable[str], loads: Mapping[str, float]) -> Floats:
    return np.fromiter(map(loads.__getitem__, trips), float)


TRIP_TERMS: dict[str, Callable[[TripFacts, CompositionFacts], np.ndarray]] = {
    "carriage_km": lambda trip, train: train.carriages * trip.km,
    "standing_hours": lambda trip, train: trip.unseated(train) * trip.hours,
    "cancelled_trips": lambda trip, train: ~train.run & trip.needed,
    "extra_conductors": lambda trip, train: np.maximum(train.conductors - trip.planned.conductors, 0) * trip.as_planned,
    "different_families": lambda trip, train: (train.family != trip.planned.family) & train.run & trip.planned.run,
    "different_compositions": lambda trip, train: (
        (train.composition != trip.planned.composition) & train.run & trip.as_planned
    ),
    "seat_shortage_km": lambda trip, train: trip.unseated(train) * trip.km,
    "metre_km": lambda trip, train: train.length_m * trip.km,
    "empty_runs": lambda trip, train: train.run & ~trip.needed,
    "changed_turnings": lambda trip, train: trip.turned,
}

SHUNTING_TERMS: dict[str, Callable[[Shunts], np.ndarray]] = {
    "new_couplings": lambda shunt: np.maximum(shunt.coupled - shunt.planned_coupled, 0),
    "new_uncouplings": lambda shunt: np.maximum(shunt.uncoupled - shunt.planned_uncoupled, 0),
    "couplings": lambda shunt: shunt.coupled,
    "uncouplings": lambda shunt: shunt.uncoupled,
    "shunting_operations": lambda shunt: shunt.made,
    "new_shunting": lambda shunt: shunt.made & ~shunt.planned,
    "swapped_shunting": lambda shunt: shunt.made & shunt.planned & ~shunt.of_planned_kind,
    "changed_shunting": lambda shunt: shunt.of_planned_kind & shunt.other_units,
    "dropped_shunting": lambda shunt: shunt.planned & ~shunt.made,
}


def trip_costs(weights: Mapping[str, float], trips: TripFacts, trains: CompositionFacts) -> Floats:
    costs = np.zeros(np.broadcast_shapes(trips.km.shape, trains.composition.shape))
    for name, term in TRIP_TERMS.items():
        if weights.get(name):
            costs += weights[name] * term(trips, trains)
    return costs


def shunting_costs(weights: Mapping[str, float], shunts: Shunts) -> Floats:
    costs = np.zeros(np.broadcast_shapes(shunts.coupled.shape, shunts.planned_coupled.shape))
    for name, term in SHUNTING_TERMS.items():
        if weights.get(name):
            costs += weights[name] * term(shunts)
    return costs
