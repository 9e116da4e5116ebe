"""The inventories, kept at the only moments when one can run short.

Each station has a row of slots: one for each run of departures with no unit coming free between them, and a last one
for the end of the window. A level is the units of a type that trains have left there up to a slot, less those taken.
"""

from dataclasses import dataclass

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.railway import NEVER
from railhorizon.solver.model.inventory import inventory_change, morning_units
from railhorizon.solver.model.planned import reference
from railhorizon.solver.problem import Problem

_STATION_SPAN = 2 * NEVER  # a station's number times this, plus a time, sorts by station and then by time


@dataclass(frozen=True, eq=False)
class Ledger:
    stations: tuple[str, ...]
    station_start: Ints  # the first slot of each station
    slot_time: Ints
    couple_slot: Ints  # for each link: where units that join are taken
    release_slot: Ints  # for each link: where units that leave come free
    floor: Ints  # slot x type: the lowest level allowed; in a station's last slot, the level wanted
    balance_weight: float  # for each unit that a last slot is off

    @property
    def last_slot(self) -> Ints:
        return self.station_start[1:] - 1

    @property
    def slot_station(self) -> Ints:
        return np.repeat(np.arange(len(self.stations)), np.diff(self.station_start))

    def levels(self, changes: Floats) -> Floats:
        """The running totals of changes by slot and type, starting anew at each station."""
        running = np.cumsum(changes, axis=0)
        at_start = running[self.station_start[:-1]] - changes[self.station_start[:-1]]
        return np.asarray(running - np.repeat(at_start, np.diff(self.station_start), axis=0))

    def off_balance_cost(self, surplus: Floats | Ints) -> float:
        """`surplus` is slot x type."""
        return self.balance_weight * float(np.abs(surplus[self.last_slot]).sum())

    def unit_values(self, duals: Floats) -> Floats:
        """What a unit that is there from each slot on is worth, given a dual for every level."""
        levels = self.levels(duals)
        return np.asarray(np.repeat(levels[self.last_slot], np.diff(self.station_start), axis=0) - levels + duals)

    def level_duals(self, unit_values: Floats) -> Floats:
        """The inverse of `unit_values`."""
        duals = unit_values - np.roll(unit_values, -1, axis=0)
        duals[self.last_slot] = unit_values[self.last_slot]
        return duals


def ledger(problem: Problem, station: Ints, taken_at: Ints, freed_at: Ints) -> Ledger:
    """For links at these stations, which take and free units at these times."""
    stations = tuple(problem.railway.stations)
    origin = {name: number * _STATION_SPAN for number, name in enumerate(stations)}
    ends = np.arange(len(stations)) * _STATION_SPAN + NEVER
    taken, freed = station * _STATION_SPAN + taken_at, station * _STATION_SPAN + freed_at
    returned = np.array([origin[each.station] + each.end for each in problem.withdrawals], dtype=np.int64)
    slots = _slots(taken, np.concatenate((freed, returned)), ends)
    station_start = np.concatenate(([0], np.searchsorted(slots, ends) + 1))
    balance_weight = problem.weights["inventory_differences" if problem.planning else "off_balances"]
    # Each unit that one station lacks at night is one too many at another.
    balance_weight += problem.weights.get("night_shortages", 0.0) / 2
    return Ledger(
        stations,
        station_start,
        slot_time=slots % _STATION_SPAN,
        couple_slot=np.searchsorted(slots, taken),
        release_slot=np.searchsorted(slots, freed),
        floor=_floor(problem, origin, slots),
        balance_weight=balance_weight * problem.balance_share,
    )


def _slots(taken: Ints, freed: Ints, ends: Ints) -> Ints:
    moments = np.sort(np.concatenate((taken, ends)))
    moments = moments[np.append(np.diff(moments) > 0, True)]
    freed_by = np.searchsorted(np.sort(np.concatenate((freed, ends))), moments, side="right")
    needed = np.append(np.diff(freed_by) > 0, True) | (moments % _STATION_SPAN == NEVER)
    return np.asarray(moments[needed])


def _floor(problem: Problem, origin: dict[str, int], slots: Ints) -> Ints:
    railway = problem.railway
    column = {name: number for number, name in enumerate(railway.unit_types)}

    def during(station: str, start: int, end: int) -> slice:
        return slice(*np.searchsorted(slots, [origin[station] + start, origin[station] + end]))

    floor = -morning_units(railway)[slots // _STATION_SPAN]
    for each in problem.withdrawals:
        floor[during(each.station, each.start, each.end), column[each.unit_type]] += 1
    floor[slots % _STATION_SPAN == NEVER] = inventory_change(railway, reference(railway).exchanges, problem.window_end)
    return floor
