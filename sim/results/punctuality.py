"""Punctuality where it says more than that of every stop all day: at the termini, and where the events were."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, marked
from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import HOUR, Railway
from railhorizon.scenarios.railway.working_timetable import as_planned
from railhorizon.solver.objective.service import ServiceDelivered


class _Reach(NamedTuple):
    """The planned trips that an event bears on, if they run between these times."""

    trips: Flags
    start: int
    end: int


def punctualities(railway: Railway, events: Announcement, service: ServiceDelivered) -> dict[str, float]:
    figures = {"terminus_punctuality": service.punctuality(_last_trips(railway), whole_way=True)}
    if (affected := _affected_arrivals(railway, events)).any():
        figures["affected_punctuality"] = service.punctuality(affected)
    return figures


@once_for_each
def _last_trips(railway: Railway) -> Flags:
    """Of each train, with passengers."""
    table, last = as_planned(railway).table, {}
    for trip in railway.timetable.running_order:
        if not trip.empty:
            last[trip.train] = trip.id
    return marked(table.rows(list(last.values())), len(table))


def _affected_arrivals(railway: Railway, events: Announcement) -> Flags:
    """On each line that an event touched, in the clock hours that it touched. What control did has no say in this."""
    planned = as_planned(railway)
    line, hour = planned.table["line"], planned.arrival // HOUR
    affected = np.zeros(len(line), bool)
    for trips, start, end in _reaches(railway, events):
        touched = trips & (planned.arrival >= start) & (planned.departure < end)
        affected |= touched | (np.isin(line, line[touched]) & (hour >= start // HOUR) & (hour <= (end - 1) // HOUR))
    return np.asarray(affected & ~planned.table["empty"])


def _reaches(railway: Railway, events: Announcement) -> Iterator[_Reach]:
    planned = as_planned(railway)
    table, trips = planned.table, railway.timetable.trips

    def at_station(station: str) -> Flags:
        return table.over(section for section in table.infrastructure.sections if station in section)

    for track in (*events.blockages, *events.reductions, *events.slowdowns):
        yield _Reach(table.over(track.sections), track.start, track.end)
    for closure in events.closures:
        there = at_station(closure.station)
        yield _Reach(there & table.of_trains([closure.train]) if closure.train else there, closure.start, closure.end)
    for crowd in events.crowds:
        yield _Reach(at_station(crowd.origin), crowd.start, crowd.end)
    for breakdown in events.breakdowns:
        yield _Reach(table.of_trains([breakdown.train]), breakdown.start, breakdown.end)
    for defect in (defect for defect in events.defects if defect.train):
        yield _Reach(table.of_trains([str(defect.train)]), defect.at, defect.at + 1)
    for name in events.cancelled | events.delays.keys():
        trip, late = trips[name], events.delays.get(name, 0)
        yield _Reach(marked(table.rows([name]), len(table)), trip.departure, trip.arrival + late + 1)
