"""What a railway learns from its recorded days: how late each trip ran, and how much time a late train regains.

- `lateness.csv` keeps how late each trip left and arrived on each day, which gives its real running and dwell times.
- `min_minutes` in `trips.csv` gets the margin of each trip. That is the mean time that late trains gained between the
  two stations, beyond what a shorter stop gave them. Where few were late, it stays near the assumed 7 %.
"""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd

from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.railway import MINUTE, PastLateness, Railway
from railhorizon.scenarios.railway.assumed_capacity import RUNNING_STEP
from railhorizon.scenarios.railway.traffic import SHORTEST_DWELL
from railhorizon.scenarios.records.layout import ACTUAL
from railhorizon.scenarios.records.matching import with_ids_of
from railhorizon.scenarios.records.recorded_day import ARRIVAL, DEPARTURE, NO_CALL, RecordedDay, TrainRuns, train_runs
from railhorizon.scenarios.records.table import OperatingRecords

MOST_DAYS = 30  # that are learnt from; a timetable and its habits change
LATE = 3 * MINUTE  # a train that is so late has reason to hurry
MISHAP = 2 * MINUTE  # a greater loss on one trip is a new delay, and says nothing about the margin
PRIOR_RUNS = 5  # the assumed margin counts for so many recorded runs
LARGEST_MARGIN = 0.5  # of the planned running time


def calibrated(railway: Railway, records: OperatingRecords, date: datetime.date | None, notes: Notes) -> Railway:
    """From the days nearest to the timetable's `date`."""
    runs, days, strangers = train_runs(railway.timetable), {}, []
    for each in sorted(records.dates or [date], key=lambda each: abs(each - date)) if date else ():
        if faults := records.faults.get(str(each)):
            notes.leave_out("day", str(each), f"with a bad row ({faults[0].removeprefix(f'{records.name}, ')})")
            continue
        calls, matched = with_ids_of(railway, records.day(each))
        day = RecordedDay(runs, calls)
        notes.assumed += [sentence for sentence in matched if sentence not in notes.assumed]
        if (day.call == NO_CALL).all():
            strangers.append(str(each))
        for row in day.disbelieved["row"]:
            notes.leave_out("actual time", f"row {row}", "far too early or out of order")
        if not np.isnan(day.lateness).all():
            days[each] = day.lateness
        if len(days) == MOST_DAYS:
            break
    if strangers:
        notes.warn(f"Nothing is learnt from days that share no train with {date}: {some(sorted(strangers))}.")
    if not days:
        timed = records.calls[list(ACTUAL)].notna().any(axis=None)
        wanting = (
            f"The records have no {'usable ' * bool(timed)}actual times"
            if date
            else "The records have no date (--date)"
        )
        notes.assume(f"{wanting}, so nothing is learnt about how trains really run.")
        return railway
    dates = tuple(sorted(days))
    lateness = PastLateness(dates, tuple(trip.id for trip in runs.trips), np.stack([days[each] for each in dates]))
    margins = _margins(runs, lateness)
    trips = {
        trip.id: replace(trip, min_seconds=trip.arrival - trip.departure - margins[trip.id]) for trip in runs.trips
    }
    share = sum(margins.values()) / max(np.diff(runs.planned).sum(), 1)
    notes.assume(
        f"Running and dwell times are learnt from {counted(len(dates), 'day')}, {dates[0]} to {dates[-1]}, and kept "
        f"in lateness.csv. By them a late train gains {share:.0%} of its running time (min_minutes in trips.csv)."
    )
    timetable = replace(railway.timetable, trips={**railway.timetable.trips, **trips})
    return replace(railway, timetable=timetable, lateness=lateness)


def _margins(runs: TrainRuns, lateness: PastLateness) -> dict[str, int]:
    """The mean gain of late trains between two stations, beyond what a shorter stop gives them.

    It is measured from arrival to arrival, because records often time a departure some way beyond the platform.
    """
    planned, seconds = runs.planned, lateness.seconds
    before = np.where(runs.starts, seconds[..., DEPARTURE], np.roll(seconds[..., ARRIVAL], 1, axis=1))
    stop = planned[:, DEPARTURE] - np.roll(planned[:, ARRIVAL], 1)
    spare = np.where(runs.starts, 0, np.maximum(stop - SHORTEST_DWELL, 0))
    gains = before - spare - seconds[..., ARRIVAL]
    telling = (before - spare >= LATE) & (gains >= -MISHAP)
    hops = pd.DataFrame({"gain": np.where(telling, gains, 0).sum(axis=0), "runs": telling.sum(axis=0)})
    pooled = hops.groupby(pd.factorize(pd.Series([trip.stations for trip in runs.trips]))[0]).transform("sum")
    running = np.diff(planned).ravel()
    assumed = running - np.array([trip.min_seconds for trip in runs.trips], dtype=np.float64)
    mean = (pooled["gain"].to_numpy() + PRIOR_RUNS * assumed) / (pooled["runs"].to_numpy() + PRIOR_RUNS)
    steps = np.clip(mean, 0, LARGEST_MARGIN * running) // RUNNING_STEP
    return {trip.id: RUNNING_STEP * int(step) for trip, step in zip(runs.trips, steps, strict=True)}
