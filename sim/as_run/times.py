"""The trips that ran, at their recorded times, with the gaps in the records filled.

`times_from` says where each trip's times come from.

- `records`: Both times of the trip are recorded, or it is recorded as cancelled.
- `filled`: A time is missing. Lateness changes evenly between known times, and stays the same beyond them. A train that
  lost 20 minutes or more in a gap waited where it was last seen.
- `assumed`: Nothing is known of the train, so it runs as planned. If nothing shows a train beyond a standstill, it is
  taken not to have passed.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.history.running import RecordedRunning, RecordedTrip
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import Railway, Trip
from railhorizon.scenarios.railway.running_times import passing_times
from railhorizon.scenarios.records.standstills import HELD

TimesFrom = Literal["records", "filled", "assumed"]


class RealTrips(NamedTuple):
    ran: dict[str, Trip]
    times_from: dict[str, TimesFrom]  # of those that ran, and of those that are only assumed not to have


def real_trips(railway: Railway, running: RecordedRunning, truth: Announcement) -> RealTrips:
    assert railway.plan
    found = RealTrips({}, {})
    for planned in railway.timetable.trains.values():
        for ran, trips in groupby(planned, _ran_by(planned, running)):
            if ran:
                _add_run(found, railway, [trip for trip in trips if railway.plan.circulation[trip.id]], running, truth)
    return found


def _ran_by(planned: Sequence[Trip], running: RecordedRunning) -> Callable[[Trip], bool]:
    """An empty run at the end of a train shares the fate of the trip before it."""
    ran, last = {}, True
    for trip in planned:
        ran[trip.id] = last = running.get(trip.id, RecordedTrip(ran=last or not trip.empty)).ran
    return lambda trip: ran[trip.id]


def _add_run(
    found: RealTrips, railway: Railway, trips: Sequence[Trip], running: RecordedRunning, truth: Announcement
) -> None:
    """Where nothing more is heard of a train, it is not taken to run through a line that was closed."""
    records = [running.get(trip.id, RecordedTrip()) for trip in trips]
    planned = np.array([(trip.departure, trip.arrival) for trip in trips], float).ravel()
    recorded = np.array([record[:2] for record in records], float).ravel()
    times, known = _filled(planned, recorded).reshape(-1, 2).tolist(), ~np.isnan(recorded).reshape(-1, 2)
    last_seen = int(np.flatnonzero(known.any(axis=1)).max(initial=-1))
    real = [_at(railway, trip, *ends) for trip, ends in zip(trips, times, strict=True)]
    stopped = next((place for place in range(last_seen + 1, len(real)) if _meets(truth, real[place])), len(real))
    stopped = stopped if last_seen >= 0 or stopped == len(real) else 0
    for place, (trip, record) in enumerate(zip(real, records, strict=True)):
        is_assumed = last_seen < 0 or place >= stopped or trip.empty
        found.times_from[trip.id] = "assumed" if is_assumed else "records" if known[place].all() else "filled"
        if place < stopped:
            boarding, alighting = trip.boarding and record.boarding, trip.alighting and record.alighting
            found.ran[trip.id] = replace(trip, boarding=boarding, alighting=alighting)


def _filled(planned: Floats, recorded: Floats) -> Ints:
    """One train's times. Early counts as on time. Its lateness changes evenly, but a long wait is where it was seen."""
    known = np.flatnonzero(~np.isnan(recorded))
    if not len(known):
        return planned.astype(np.int64)
    late = np.maximum(recorded - planned, 0)
    lateness = np.interp(
        planned + np.arange(len(planned)) / len(planned), planned[known] + known / len(planned), late[known]
    )
    for before, after in pairwise(known.tolist()):
        if late[after] - late[before] >= HELD:
            lateness[before + 1 : after] = late[after]
    next_known = np.minimum.accumulate(np.where(np.isnan(recorded), np.inf, planned + late)[::-1])[::-1]
    return np.maximum.accumulate(np.minimum(planned + lateness, next_known)).round().astype(np.int64)


def _at(railway: Railway, trip: Trip, departure: int, arrival: int) -> Trip:
    """It passes each station after the same share of its running time as planned."""
    if (departure, arrival) == (trip.departure, trip.arrival):
        return trip
    stretch = (arrival - departure) / max(trip.arrival - trip.departure, 1)
    passing = passing_times(railway.stations, trip)[1:-1]
    return trip.at([departure, *(departure + round((time - trip.departure) * stretch) for time in passing), arrival])


def _meets(truth: Announcement, trip: Trip) -> bool:
    closed = [blockage for blockage in truth.blockages if blockage.tracks is None]
    return any(
        blockage.start < trip.arrival and trip.departure < blockage.end
        for blockage in closed
        if blockage.sections & trip.sections
    )
