"""The plan as the yardstick against which changes are counted."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from railhorizon.scenarios.railway import Circulation, Composition, Railway
from railhorizon.scenarios.railway.clock import HOUR, NEVER
from railhorizon.scenarios.railway.timetable import Timetable, Trip
from railhorizon.solver.arrays import Ints
from railhorizon.solver.model.compositions import Catalogue
from railhorizon.solver.model.shunting import Link, links
from railhorizon.solver.objective.terms import CompositionFacts, TripFacts


class Exchange(NamedTuple):
    """Units of one type that a train leaves in an inventory (positive) or takes from it (negative)."""

    link: Link
    unit_type: str
    units: int


def exchanges(timetable: Timetable, circulation: Circulation) -> Iterator[Exchange]:
    for link in links(timetable):
        before = circulation[link.arriving.id] if link.arriving else ()
        after = circulation[link.departing.id] if link.departing else ()
        if before != after and not link.hands_over:
            for unit_type in dict.fromkeys(before + after):
                if units := before.count(unit_type) - after.count(unit_type):
                    yield Exchange(link, unit_type, units)


def decided_at(link: Link) -> int:
    """The moment that brings a link into a window: on arrival already, because units may leave the train then."""
    if link.fork:
        return link.fork.arrival
    if link.arriving:
        return link.arriving.arrival
    assert link.departing
    return link.departing.departure


@dataclass(frozen=True)
class Reference:
    circulation: Circulation
    exchanges: list[Exchange]
    uncoupled_after: Mapping[str, Composition]
    coupled_before: Mapping[str, Composition]

    def inventory_change(self, window_end: int = NEVER) -> Counter[tuple[str, str]]:
        """How far the plan has moved each inventory from the morning's by the end of a window."""
        change: Counter[tuple[str, str]] = Counter()
        for each in self.exchanges:
            if decided_at(each.link) <= window_end:
                change[each.link.station, each.unit_type] += each.units
        return change

    def trips(
        self, catalogue: Catalogue, trips: Sequence[Trip], loads: Mapping[str, float], turned: Set[str] = frozenset()
    ) -> TripFacts:
        """The trips as the terms of the objective see them, one in each row of a single column."""
        planned = np.array([catalogue.numbers[self.circulation.get(trip.id, ())] for trip in trips], dtype=np.int64)
        return TripFacts(
            km=np.array([trip.km for trip in trips])[:, None],
            hours=np.array([trip.arrival - trip.departure for trip in trips])[:, None] / HOUR,
            passengers=np.array([loads[trip.id] for trip in trips], dtype=float)[:, None],
            planned=CompositionFacts.of(catalogue, planned[:, None]),
            first_passengers=np.array([trip.first_passengers for trip in trips], dtype=float)[:, None],
            needed=np.array([not trip.empty for trip in trips], dtype=bool)[:, None],
            turned=np.array([trip.id in turned for trip in trips], dtype=bool)[:, None],
        )

    def shunting(self, catalogue: Catalogue, some_links: Sequence[Link]) -> tuple[Ints, Ints]:
        """The units planned to be uncoupled and coupled at each link, as numbers in the catalogue."""
        number, after, before = catalogue.numbers, self.uncoupled_after, self.coupled_before
        uncoupled = [number[after.get(link.arriving.id, ())] if link.arriving else 0 for link in some_links]
        coupled = [number[before.get(link.departing.id, ())] if link.departing else 0 for link in some_links]
        return np.array(uncoupled, dtype=np.int64), np.array(coupled, dtype=np.int64)


def turned_into(railway: Railway, timetable: Timetable) -> set[str]:
    """The trips whose units come by a transition that the railway does not have."""
    planned = {(each.arriving, each.departing) for each in railway.timetable.transitions}
    return {each.departing for each in timetable.transitions if (each.arriving, each.departing) not in planned}


_references: WeakKeyDictionary[Railway, Reference] = WeakKeyDictionary()


def reference(railway: Railway) -> Reference:
    """Worked out once for each railway. Without a plan, nothing is planned."""
    if railway not in _references:
        circulation = railway.plan.circulation if railway.plan else {}
        planned = list(exchanges(railway.timetable, circulation)) if circulation else []
        uncoupled: dict[str, Composition] = {}
        coupled: dict[str, Composition] = {}
        for link, unit_type, units in planned:
            moved, trip = (uncoupled, link.arriving) if units > 0 else (coupled, link.departing)
            assert trip
            moved[trip.id] = moved.get(trip.id, ()) + (unit_type,) * abs(units)
        _references[railway] = Reference(circulation, planned, uncoupled, coupled)
    return _references[railway]
