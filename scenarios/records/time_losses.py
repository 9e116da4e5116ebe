"""Where recorded trains lost time, and whether by themselves or through another train.

Times that jump back and forth by rounding are first evened out. Arrivals count ten times as much as departures in that,
because records often time a departure some way beyond the platform. A loss is a knock-on delay if the train then
follows a late one within the headway and a minute. A late incoming train gives no loss, because the simulation passes
that on by itself.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.railway import MINUTE, Trip
from railhorizon.scenarios.railway.assumed_capacity import RUNNING_STEP
from railhorizon.scenarios.railway.traffic import TrafficRules
from railhorizon.scenarios.records.recorded_day import ARRIVAL, DEPARTURE, TrainRuns, train_runs

SMALLEST = 30  # seconds; a smaller loss is carried on until it has grown
ROUNDING = 1 * MINUTE  # of recorded times
DEPARTURE_WEIGHT = 0.1  # beside an arrival, because records often time a departure some way beyond the platform


class Loss(NamedTuple):
    """Seconds beyond the time at which a trip could have left, or arrived."""

    trip: str
    running: bool
    seconds: int
    behind: str = ""  # the late trip ahead, if that was the cause
    headway: int = 0  # by which it followed that one


class LateTurn(NamedTuple):
    trip: str
    incoming: str
    seconds: int


class Separation(NamedTuple):
    losses: list[Loss]
    late_turns: list[LateTurn]  # the simulation brings these about by itself


def separated(
    rules: TrafficRules, lateness: Floats, waiting: Container[str] = (), not_run: Container[str] = ()
) -> Separation:
    """A loss is what a train is later than its own past and its incoming train explain.

    `lateness` follows `train_runs`. The trips that were `waiting` for a closed line lose nothing of their own.
    """
    timetable = rules.railway.timetable
    runs = train_runs(timetable)
    least = least_times(rules)
    targets = _feasible_times(runs, lateness, least).tolist()
    times: dict[tuple[str, bool], int] = {}
    losses: dict[tuple[str, bool], Loss] = {}
    late_turns = []
    for trip in timetable.running_order:
        if trip.empty or trip.id in not_run:
            continue
        number, link = runs.numbers[trip.id], timetable.before.get(trip.id)
        ready = trip.departure
        if link and (link.arriving, True) in times:
            ready = max(ready, times[link.arriving, True] + rules.shortest_stop(link.arriving, link.departing))
            if runs.starts[number] and ready > trip.departure:
                # A train that left sooner than that had other units, and nothing is known of one that was not seen.
                ready = trip.departure if np.isnan(target := targets[number][DEPARTURE]) else min(ready, round(target))
                late_turns.append(LateTurn(trip.id, link.arriving, ready - trip.departure))
        for running in (False, True):
            lost = targets[number][running] - ready
            lost = RUNNING_STEP * round(lost / RUNNING_STEP) if lost >= SMALLEST else 0
            times[trip.id, running] = ready + lost
            if lost and trip.id not in waiting:
                losses[trip.id, running] = Loss(trip.id, running, lost)
            ready = max(trip.arrival, ready + lost + round(least[number, ARRIVAL]))
    for loss in list(_behind_others(rules, times, losses)):
        losses[loss.trip, loss.running] = loss
    return Separation(list(losses.values()), [each for each in late_turns if each.seconds > 0])


@once_for_each
def least_times(rules: TrafficRules) -> Floats:
    """Each trip's shortest stop before it and shortest run, as `train_runs` has the trips."""
    timetable = rules.railway.timetable
    runs = train_runs(timetable)
    links = [timetable.before.get(trip.id) for trip in runs.trips]
    stops = [rules.shortest_stop(link.arriving, link.departing) if link else 0 for link in links]
    return np.column_stack([stops, [sum(rules.shortest_runs(trip)) for trip in runs.trips]]).astype(np.float64)


def _feasible_times(runs: TrainRuns, lateness: Floats, least: Floats) -> Floats:
    """The times nearest to the recorded ones that a simulated train can keep.

    Rounded records jump back and forth by a minute. Taking each jump forward as a loss would make trains too late.
    """
    from scipy.optimize import isotonic_regression

    needed = least.ravel().cumsum()
    slack = (runs.planned + np.maximum(lateness, 0)).ravel() - needed
    starts = 2 * np.flatnonzero(runs.starts)
    for start, end in pairwise([*starts, len(slack)]):
        if (known := start + np.flatnonzero(~np.isnan(slack[start:end]))).size:
            slack[known] = isotonic_regression(slack[known], weights=np.where(known % 2, 1, DEPARTURE_WEIGHT)).x
            if known[0] > start:  # a train whose first times are unknown was probably as late from the start
                late = slack[known[0]] + needed[known[0]] - runs.planned.flat[known[0]]
                slack[start] = runs.planned.flat[start] + late - needed[start]
    return np.asarray(slack + needed).reshape(-1, 2)


def _behind_others(
    rules: TrafficRules, times: Mapping[tuple[str, bool], int], losses: Mapping[tuple[str, bool], Loss]
) -> Iterator[Loss]:
    """The losses that ended a headway after a later train had cleared the way, and would not have without it."""
    trips = rules.railway.timetable.trips
    ways: dict[tuple[bool, tuple[str, ...]], list[Trip]] = defaultdict(list)
    for name, running in times:
        ways[running, trips[name].stations[-2:] if running else trips[name].stations[:2]].append(trips[name])
    for (running, (station, _)), queue in ways.items():
        headway = rules.headway(station)
        due = {trip.id: trip.arrival if running else trip.departure for trip in queue}
        for ahead, trip in pairwise(sorted(due, key=lambda name: (times[name, running], due[name]))):
            cleared, time = times[ahead, running], times[trip, running]
            if (loss := losses.get((trip, running))) and time - cleared <= headway + ROUNDING:
                gap = time - cleared
                if due[ahead] + gap < time - loss.seconds + ROUNDING and cleared > due[ahead] + ROUNDING:
                    yield loss._replace(behind=ahead, headway=gap)
