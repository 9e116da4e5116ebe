"""What trains leave in the stations' inventories and take from them, and the one walk that matches the two."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from railhorizon.scenarios.railway import Circulation, Inventory, Railway, Timetable, Trip
from railhorizon.solver.model.shunting import Link, free_at, links


class Exchange(NamedTuple):
    """Units of one type that a train leaves in an inventory (positive) or takes from it (negative)."""

    link: Link
    unit_type: str
    units: int

    @property
    def trip(self) -> Trip:
        trip = self.link.arriving if self.units > 0 else self.link.departing
        assert trip
        return trip


class Movement(NamedTuple):
    """One unit comes free in an inventory, or is taken from it."""

    time: int
    takes: bool
    station: str
    unit_type: str = ""  # empty where any unit will do
    trip: str = ""  # empty for a unit that no train moves
    position: int = 0  # in the train


class Walk(NamedTuple):
    served: list[tuple[Movement, Movement | None]]  # in order of time: each taker, and the unit that it gets, if any
    left: list[Movement]  # the units that nobody takes


def exchanges(timetable: Timetable, circulation: Circulation) -> Iterator[Exchange]:
    for link in links(timetable):
        before = circulation[link.arriving.id] if link.arriving else ()
        after = circulation[link.departing.id] if link.departing else ()
        if before != after and not link.hands_over:
            for unit_type in dict.fromkeys(before + after):
                if units := before.count(unit_type) - after.count(unit_type):
                    yield Exchange(link, unit_type, units)


def movements(
    railway: Railway, some: Iterable[Exchange], retimed: Mapping[str, Trip] | None = None
) -> Iterator[Movement]:
    for each in some:
        station, takes = each.link.station, each.units < 0
        trip = retimed[each.trip.id] if retimed else each.trip
        time = trip.departure if takes else free_at(trip, railway.stations[station])
        yield from [Movement(time, takes, station, each.unit_type, trip.id)] * abs(each.units)


def in_the_morning(inventory: Inventory) -> list[Movement]:
    return [Movement(0, False, *store) for store, units in inventory.items() for _ in range(units)]


def in_time(taker: Movement, unit: Movement) -> bool:
    return unit.time <= taker.time


def first_in_first_out(moved: Iterable[Movement], may_take: Callable[[Movement, Movement], bool] = in_time) -> Walk:
    """Each taker in turn is offered the unit that comes free first. Movements at one time keep their order."""
    stores: dict[tuple[str, str], deque[Movement]] = defaultdict(deque)
    takers: list[Movement] = []
    for each in sorted(moved, key=lambda each: each.time):
        units = stores[each.station, each.unit_type]
        (takers if each.takes else units).append(each)
    served = []
    for taker in takers:
        units = stores[taker.station, taker.unit_type]
        served.append((taker, units.popleft() if units and may_take(taker, units[0]) else None))
    return Walk(served, [unit for units in stores.values() for unit in units])


def morning_places(railway: Railway) -> dict[str, tuple[str, str]]:
    """Each unit by its name, with its station and its type."""
    assert railway.plan
    numbers: Counter[str] = Counter()
    found = {}
    for (station, unit_type), count in sorted(railway.plan.inventory.items()):
        for _ in range(count):
            numbers[unit_type] += 1
            found[f"{unit_type}/{numbers[unit_type]:02}"] = station, unit_type
    return found
