"""Where a breakdown finds its train."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from railhorizon.scenarios.arrays import NONE
from railhorizon.scenarios.information.knowledge import Announcement, KnownBreakdown
from railhorizon.scenarios.railway import Railway, Section, Trip, format_time
from railhorizon.scenarios.railway.traffic import TrafficRules
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable
from railhorizon.scenarios.schema.events import Defect
from railhorizon.sim.world.fleet import Units
from railhorizon.solver.timetable.dispatching import LONGEST_TURN


def located(
    rules: TrafficRules, breakdown: KnownBreakdown, timetable: WorkingTimetable, is_there: Callable[[str], bool]
) -> KnownBreakdown:
    """It stays without a trip if the train is neither under way nor at one of its calls.

    `is_there` says whether a trip has units, and whether they are still together after it.
    """
    railway, table, start = rules.railway, timetable.table, breakdown.start
    begun = np.flatnonzero(table.of_trains([breakdown.train]) & timetable.present & (timetable.departure < start))
    if not len(begun) or not is_there(table.ids[row := begun[np.argmax(timetable.departure[begun])]]):
        return breakdown
    trip, steps = table.trips[row], table.steps_of(row)
    place = int((timetable.times[steps] < start).sum())
    if place == len(trip.stations):
        goes_on = trip.destination != railway.timetable.trains.get(trip.train, [trip])[-1].destination
        in_service = timetable.after[row] != NONE or timetable.arrival[row] >= start - LONGEST_TURN
        return _at_a_station(rules, breakdown, trip, place - 1) if goes_on and in_service else breakdown
    if timetable.reached[steps][place] < start:
        return _at_a_station(rules, breakdown, trip, place)
    station, towards = trip.stations[place - 1 : place + 1]
    return replace(breakdown, trip=trip.id, place=place - 1, station=station, towards=towards)


def _at_a_station(rules: TrafficRules, breakdown: KnownBreakdown, trip: Trip, place: int) -> KnownBreakdown:
    station, blocking = rules.railway.stations[trip.stations[place]], frozenset[Section]()
    if rules.capacity and not station.has_loop:
        single = (section for section, line in rules.railway.sections.items() if line.tracks == 1)
        blocking = frozenset(section for section in single if station.id in section)
    return replace(breakdown, trip=trip.id, place=place, station=station.id, blocking=blocking)


class Breakdowns:
    """Those that have struck. It is never changed."""

    def __init__(self, struck: tuple[KnownBreakdown, ...] = ()) -> None:
        self.struck = struck

    def placed(self, known: Announcement) -> Announcement:
        """With the place of each of its breakdowns that has struck."""
        if not known.breakdowns:
            return known
        places = {(breakdown.train, breakdown.start): breakdown for breakdown in self.struck}
        told = (replace(places.get((each.train, each.start), each), end=each.end) for each in known.breakdowns)
        return replace(known, breakdowns=tuple(told))

    def missed(self, railway: Railway) -> list[str]:
        return [
            f"Train {railway.train_name(breakdown.train)} was not under way at {format_time(breakdown.start)}, "
            "so it did not break down."
            for breakdown in self.struck
            if not breakdown.trip
        ]


def immobilise(units: Units, known: Announcement, now: int) -> None:
    """The units of a train that has failed at a station can join no other until the announced end."""
    for breakdown in (each for each in known.breakdowns if each.trip and not each.towards and each.start <= now):
        since = breakdown.train, breakdown.start
        earlier = [name for name, defect in units.failed if (defect.train, defect.at, defect.position) == (*since, 0)]
        names = earlier or units.consists.get(breakdown.trip, ())
        whole_train = Defect.model_construct(
            train=breakdown.train, position=0, at=breakdown.start, leaves="next yard", until=breakdown.end
        )
        others = [
            failure for failure in units.failed if (failure[1].train, failure[1].at, failure[1].position) != (*since, 0)
        ]
        units.failed = [*others, *((name, whole_train) for name in names)]
