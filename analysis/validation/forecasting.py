"""Forecasts of lateness: the traffic is simulated from the real state, once with the times of each learnt day.

It uses the controller's own look-ahead, so delays are passed on through stops, turns, headways and tracks. That is done
with the running and dwell times of each learnt day, and with those of a typical day, which pools each line's trains.
With fewer than four learnt days, a punctual day is added. The forecast is the 40 % quantile of the outcomes, and a
higher or lower one if the line has run worse or better than usual for two hours. A train does not wait for an incoming
one that is 20 minutes too late. A missing time is taken as a gap in the records, and not as a train that stands still.
"""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import NONE, Flags, Floats, Ints
from railhorizon.scenarios.railway import HOUR, MINUTE, NEVER, Railway
from railhorizon.scenarios.railway.traffic import traffic_rules
from railhorizon.scenarios.railway.working_timetable import as_planned
from railhorizon.scenarios.records.recorded_day import ARRIVAL, DEPARTURE, train_runs
from railhorizon.scenarios.records.time_losses import least_times
from railhorizon.solver.movement.outage_table import outage_table
from railhorizon.solver.movement.paths import (
    Facts,
    Precedences,
    TrainPaths,
    TripOrders,
    played_out,
    train_paths,
)
from railhorizon.solver.movement.state import ABSENT, RUNS
from railhorizon.solver.timetable.dispatching import LONGEST_WAIT

# The forecast is a quantile of the simulated days. Lateness has a long tail, so from a few days it is safer to err
# below their median. It moves up or down as the line's recent trains have run worse or better than on those days.
USUAL_QUANTILE = 0.4
LARGEST_MOVE = 0.35
RECENT = 2 * HOUR
PRIOR_TIMES = 10  # that the line runs as usual counts for so many recent times
# A typical day is simulated too, and a punctual one if few were learnt from, so that their accidents count for less.
TIME_OF_DAY = 4 * HOUR
FEW_DAYS = 4


class _Habits(NamedTuple):
    """How trains ran on one day. Each array has a row for each trip: its departure, then its arrival."""

    earliest: Floats
    needed: Floats  # since the arrival, or the departure, before


class Forecaster:
    """It has learnt from the railway's recorded days but one. Without any, trains run as fast as they may."""

    def __init__(self, railway: Railway, left_out: datetime.date) -> None:
        timetable, past = railway.timetable, railway.lateness
        self._runs = runs = train_runs(timetable)
        # The railway's own margins may come from the day that is left out.
        rules = traffic_rules(railway, capacity=True, recovery=past is None)
        planned = as_planned(railway)
        self._paths, self._all_open = train_paths(rules, planned), outage_table(rules, planned.table)
        self._shares = _section_shares(self._paths)
        self._trip = planned.table.rows(trip.id for trip in runs.trips)
        self._line = pd.factorize(pd.Series([trip.line for trip in runs.trips]))[0]
        links = (timetable.before.get(trip.id) for trip in runs.trips)
        self._before = np.array([runs.numbers.get(each.arriving, NONE) if each else NONE for each in links])
        learnt = [each for each in past.dates if each != left_out] if past else []
        days = past.on(learnt, list(runs.numbers)) if past and learnt else np.zeros((1, len(runs.trips), 2))
        self._step = MINUTE if learnt and not np.nan_to_num(days % MINUTE).any() else 1  # as fine as the records
        days = np.stack([np.maximum(runs.filled(each), 0) for each in days])
        seen = np.where(np.isnan(days), np.nan_to_num(_quantiles(days, 0.5)), days)
        steadying = [self._typical(days), *[np.zeros(runs.planned.shape)] * (len(learnt) < FEW_DAYS)]
        self._lateness = np.concatenate([seen, steadying]) if learnt else seen
        self._days = self._habits(least_times(rules))

    def lateness(self, observed: Floats, now: int, until: int) -> Floats:
        """Of the trips that are due to leave by `until`, and NaN for the others.

        `observed` is NaN for what is to come. A time that is missing before a known one has passed too.
        """
        runs = self._runs
        train, seen = runs.train.ravel(), ~np.isnan(observed.ravel())
        last_seen = np.full(train[-1] + 1, -1)
        np.maximum.at(last_seen, train[seen], np.flatnonzero(seen))
        past = (np.arange(len(train)) <= last_seen[train]).reshape(-1, 2)
        facts = runs.planned + np.maximum(runs.filled(observed), 0)
        playing = ~past[:, ARRIVAL] & (runs.planned[:, DEPARTURE] <= until)
        # A train whose incoming one is far too late gets other units.
        replaced = runs.starts & (facts[self._before, ARRIVAL] >= runs.planned[:, DEPARTURE] + LONGEST_WAIT)
        waiting = np.flatnonzero(playing & ~past[:, DEPARTURE] & (self._before != NONE) & ~replaced)
        playing[self._before[waiting]] = True
        times = np.full(observed.shape, np.nan)
        days = np.array(list(self._played(playing, waiting, past, facts)))
        times[playing] = _quantiles(days, self._levels(observed, now)[playing, None])
        return np.asarray(self._step * ((times - runs.planned) / self._step).round())

    def _typical(self, days: Floats) -> Floats:
        """The median lateness of the line's trains at the same place and about the same time of day."""
        places = [(trip.line, trip.stations, trip.departure // TIME_OF_DAY) for trip in self._runs.trips]
        group = pd.factorize(pd.Series(places))[0]
        medians = pd.DataFrame(days.reshape(-1, 2)).groupby(np.tile(group, len(days))).median()
        return np.asarray(medians.fillna(0).iloc[group], dtype=np.float64)

    def _levels(self, observed: Floats, now: int) -> Floats:
        """The quantile for each trip."""
        trip, end = np.nonzero(self._runs.planned + observed > now - RECENT)
        worse = np.sign(np.maximum(observed[trip, end], 0) - self._lateness[:, trip, end]).mean(axis=0)
        sums, counts = (np.bincount(self._line[trip], each, self._line.max() + 1) for each in (worse, None))
        return np.asarray(USUAL_QUANTILE + LARGEST_MOVE * (sums / (counts + PRIOR_TIMES))[self._line])

    def _habits(self, least: Floats) -> list[_Habits]:
        runs, lateness = self._runs, self._lateness
        times = runs.planned + lateness
        took = times - np.stack([times[:, self._before, ARRIVAL], times[..., DEPARTURE]], axis=-1)
        # A punctual train may have been waiting for its time, and then needed less than it took.
        needed = np.where(lateness > 0, took, np.minimum(took, least))
        starts, turn = runs.starts | (self._before == NONE), took[..., DEPARTURE]
        needed[:, starts, DEPARTURE] = np.minimum(turn.min(axis=0), least[:, DEPARTURE])[starts]
        # A late start that the incoming train does not explain is the train's own.
        own = starts & ((self._before == NONE) | (turn > least[:, DEPARTURE]))
        held = np.stack([np.where(own, lateness[..., DEPARTURE], 0), np.zeros(turn.shape)], axis=-1)
        return [_Habits(*each) for each in zip(runs.planned + held, np.maximum(needed, 0), strict=True)]

    def _played(self, playing: Flags, waiting: Ints, past: Flags, facts: Floats) -> Iterator[Floats]:
        """The times of the trips that are `playing`, on each learnt day. What is past is held to its time."""
        paths, numbers = replace(self._paths, steps=self._paths.steps.copy()), self._trip[playing]
        first, last = paths.trips["first"], paths.trips["last"]
        paths.steps["exit"][np.repeat(self._by_trip(past)[DEPARTURE] > 0, last - first + 1)] = NONE
        role, nothing_yet = np.full(len(first), ABSENT), Facts.none(len(paths.steps))
        role[numbers] = RUNS
        ends = np.column_stack([first[numbers], last[numbers]])
        for habits in self._days:
            orders = TripOrders(role, *self._by_trip(np.where(past, facts, habits.earliest)))
            needed = np.where(past, 0, habits.needed)
            running = self._shares * np.repeat(self._by_trip(needed)[ARRIVAL], last - first + 1)
            paths.steps["shortest_run"] = running.round()
            stops = needed[waiting, DEPARTURE].astype(np.int64), np.zeros(len(waiting), bool)
            precedences = Precedences(self._trip[self._before[waiting]], self._trip[waiting], *stops)
            times = played_out(paths.traffic(0, nothing_yet, orders, precedences, self._all_open))
            yield np.where(times[ends] < NEVER, times[ends], np.nan)

    def _by_trip(self, values: Floats | Flags) -> Ints:
        """The departures and the arrivals, in the order of the propagation."""
        found = np.zeros((2, len(self._paths.trips)), dtype=np.int64)
        found[:, self._trip] = values.T
        return found


def _section_shares(paths: TrainPaths) -> Floats:
    """Of its trip's running time, for the section after each step."""
    first, last, runs = paths.trips["first"], paths.trips["last"], paths.steps["shortest_run"]
    whole = np.repeat(np.add.reduceat(runs, first), last - first + 1)
    return np.where(whole > 0, runs / np.maximum(whole, 1), np.isin(np.arange(len(whole)), last - 1))


def _quantiles(days: Floats, levels: Floats | float) -> Floats:
    """Over the days on which each is known. numpy has no quantile with a level for each column."""
    ordered = np.sort(days, axis=0)
    place = levels * np.maximum((~np.isnan(days)).sum(axis=0) - 1, 0)
    lower, upper = (np.take_along_axis(ordered, each(place).astype(int)[None], 0)[0] for each in (np.floor, np.ceil))
    return np.asarray(lower + place % 1 * (upper - lower))
