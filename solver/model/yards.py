"""Yard capacity. A unit takes room from the arrival of the train it leaves to the departure of the one it joins."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import integers
from railhorizon.scenarios.railway import HOUR, Circulation, Railway, Timetable, format_time
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable, numbered
from railhorizon.solver.model.inventory import Exchanges, exchanges_under

NIGHT = HOUR  # before the first departure and after the last arrival, so that an overflow at night has its cost too


class YardLevel(NamedTuple):
    """A time in which no unit enters or leaves a yard."""

    station: str
    start: int
    end: int
    carriages: int
    capacity: int


def limited_yards(railway: Railway) -> dict[str, int]:
    return {name: each.yard_carriages for name, each in railway.stations.items() if each.yard_carriages is not None}


def day_span(timetable: WorkingTimetable) -> tuple[int, int]:
    if not (present := timetable.present).any():
        return -NIGHT, NIGHT
    return int(timetable.departure[present].min()) - NIGHT, int(timetable.arrival[present].max()) + NIGHT


def morning_carriages(railway: Railway) -> Counter[str]:
    found: Counter[str] = Counter()
    for (station, unit_type), units in railway.plan.inventory.items() if railway.plan else ():
        found[station] += units * railway.unit_types[unit_type].carriages
    return found


def stays(railway: Railway, timetable: Timetable, circulation: Circulation) -> Iterator[YardLevel]:
    """How full each yard with a capacity is through the day, from the plan's morning inventory on."""
    if limited_yards(railway):
        working = numbered(railway, timetable)
        yield from _levels(railway, working, exchanges_under(railway, working, circulation))


def _levels(railway: Railway, timetable: WorkingTimetable, exchanged: Exchanges) -> Iterator[YardLevel]:
    if not (capacities := limited_yards(railway)):
        return
    times = np.where(exchanged.units > 0, timetable.arrival[exchanged.row], timetable.departure[exchanged.row])
    moved = exchanged.units * integers(kind.carriages for kind in railway.unit_types.values())[exchanged.unit_type]
    changes: dict[int, Counter[int]] = defaultdict(Counter)
    for number, time, carriages in zip(exchanged.station.tolist(), times.tolist(), moved.tolist(), strict=True):
        changes[number][time] += carriages
    morning, (first, last) = morning_carriages(railway), day_span(timetable)
    for station, capacity in capacities.items():
        carriages, change_at = morning[station], changes[timetable.table.infrastructure.stations[station]]
        for start, end in pairwise([first, *sorted(change_at), last]):
            carriages += change_at[start]
            yield YardLevel(station, start, end, carriages, capacity)


def overflow(railway: Railway, timetable: WorkingTimetable, exchanged: Exchanges) -> float:
    """Carriages that find no room, times the hours."""
    found = _levels(railway, timetable, exchanged)
    return sum(max(each.carriages - each.capacity, 0) * (each.end - each.start) for each in found) / HOUR


def yard_faults(railway: Railway, timetable: Timetable, circulation: Circulation) -> Iterator[str]:
    """For each yard that overflows: its fullest moment."""
    fullest: dict[str, YardLevel] = {}
    for each in stays(railway, timetable, circulation):
        if each.carriages > (fullest[each.station].carriages if each.station in fullest else each.capacity):
            fullest[each.station] = each
    for station, start, _, carriages, capacity in fullest.values():
        when = "in the morning" if start == day_span(numbered(railway, timetable))[0] else f"at {format_time(start)}"
        yard = railway.station_name(station)
        yield f"the yard of {yard} holds {carriages} carriages {when}; expected at most {capacity}"
