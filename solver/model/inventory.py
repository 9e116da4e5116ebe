"""What trains leave in the stations' inventories and take from them, and the one walk that matches the two."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints, integers, objects
from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.railway import NEVER, Circulation, Composition, Inventory, Railway
from railhorizon.scenarios.railway.trip_table import TripTable, trip_table
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable
from railhorizon.solver.model.link_table import link_table
from railhorizon.solver.model.shunting import free_times


@dataclass(frozen=True, eq=False)
class Exchanges:
    """Each entry is some units of one type that a train leaves in an inventory, or takes from it."""

    row: Ints  # of the trip after which they are left, or for which they are taken
    station: Ints
    unit_type: Ints
    units: Ints  # positive if they are left, negative if they are taken
    shunting: Flags  # whether their link allows it
    decided_at: Ints  # as their link is

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, chosen: Ints | Flags) -> "Exchanges":
        return Exchanges(*(getattr(self, field.name)[chosen] for field in fields(self)))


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


def unit_counts(railway: Railway, compositions: Iterable[Composition]) -> Ints:
    """Composition x unit type: how many units."""
    trains = list(compositions)
    distinct = {train: number for number, train in enumerate(set(trains))}
    counts = np.array([[train.count(name) for name in railway.unit_types] for train in distinct], np.int64)
    return counts.reshape(len(distinct), len(railway.unit_types))[integers(map(distinct.__getitem__, trains))]


def exchanges(timetable: WorkingTimetable, units: Ints) -> Exchanges:
    """Link by link, and then by unit type. `units` is row x unit type."""
    links = link_table(timetable)
    padded = np.vstack((units, np.zeros(units.shape[1], np.int64)))  # NONE is a train without units
    left = padded.take(links.arriving, axis=0) - padded.take(links.departing, axis=0)
    left[links.hands_over] = 0
    link, unit_type = np.divmod(np.flatnonzero(left != 0), units.shape[1])
    moved = left[link, unit_type]
    row = np.where(moved > 0, links.arriving[link], links.departing[link])
    return Exchanges(row, links.station[link], unit_type, moved, links.shunting[link], links.decided_at[link])


def exchanges_under(railway: Railway, timetable: WorkingTimetable, circulation: Circulation) -> Exchanges:
    units = np.zeros((len(timetable.table), len(railway.unit_types)), np.int64)
    trips = timetable.table.ids[timetable.present].tolist()
    units[timetable.present] = unit_counts(railway, map(circulation.__getitem__, trips))
    return exchanges(timetable, units)


def inventory_change(railway: Railway, exchanged: Exchanges, window_end: int = NEVER) -> Ints:
    """Station x unit type: how far each inventory is from the morning's, at the end of a window or of the day."""
    change = np.zeros((len(railway.stations), len(railway.unit_types)), np.int64)
    np.add.at(change, (exchanged.station, exchanged.unit_type), exchanged.units * (exchanged.decided_at <= window_end))
    return change


def inventory_after(railway: Railway, table: TripTable, units: Ints, departed: Flags, arrived: Flags) -> Ints:
    """Station x unit type: the units that stand there once these trips have left, and these have arrived."""
    inventory = morning_units(railway).copy()
    stations, unit_types = inventory.shape
    for kind in range(unit_types):
        for end, trips, sign in ("origin", departed, -1), ("destination", arrived, 1):
            inventory[:, kind] += sign * np.bincount(table[end][trips], units[trips, kind], stations).astype(int)
    return inventory


def as_inventory(railway: Railway, units: Ints) -> dict[tuple[str, str], int]:
    """The entries of a station x unit type array that are not zero, by name."""
    stations, unit_types = list(railway.stations), list(railway.unit_types)
    return {(stations[station], unit_types[kind]): int(units[station, kind]) for station, kind in np.argwhere(units)}


def movements(railway: Railway, timetable: WorkingTimetable, exchanged: Exchanges) -> Iterator[Movement]:
    """One for each unit, at the times of this timetable."""
    moved = exchanged[np.repeat(np.arange(len(exchanged)), np.abs(exchanged.units))]
    takes = moved.units < 0
    return map(
        Movement,
        np.where(takes, timetable.departure[moved.row], free_times(timetable)[moved.row]).tolist(),
        takes.tolist(),
        objects(railway.stations)[moved.station].tolist(),
        objects(railway.unit_types)[moved.unit_type].tolist(),
        timetable.table.ids[moved.row].tolist(),
    )


@once_for_each
def morning_units(railway: Railway) -> Ints:
    """Station x unit type: the plan's inventory, if there is a plan."""
    stations, unit_types = trip_table(railway).infrastructure.stations, list(railway.unit_types)
    morning = np.zeros((len(stations), len(unit_types)), np.int64)
    for (station, unit_type), units in railway.plan.inventory.items() if railway.plan else ():
        morning[stations[station], unit_types.index(unit_type)] = units
    return morning


def in_the_morning(inventory: Inventory, stations: Container[str] | None = None) -> list[Movement]:
    stores = (store for store in inventory if stations is None or store[0] in stations)
    return [Movement(0, False, *store) for store in stores for _ in range(inventory[store])]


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
    """Each unit by its name, with its station and its type. Spares come last, so that the others keep their names."""
    assert railway.plan
    numbers: Counter[str] = Counter()
    found, spares = {}, railway.plan.spares
    own = {place: count - spares.get(place, 0) for place, count in railway.plan.inventory.items()}
    for (station, unit_type), count in (*sorted(own.items()), *sorted(spares.items())):
        for _ in range(count):
            numbers[unit_type] += 1
            found[f"{unit_type}/{numbers[unit_type]:02}"] = station, unit_type
    return found
