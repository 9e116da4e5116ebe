"""The day's delay and extra cost by root cause, and how the largest causes spread from train to train."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.railway import HOUR, Trip, format_time
from railhorizon.scenarios.railway.working_timetable import as_planned
from railhorizon.sim.results.causes.lost_trips import causes_of_losses
from railhorizon.sim.results.causes.roots import UNTRACED, Root, RootEvents
from railhorizon.sim.results.causes.tracing import DelayTrace, Shares
from railhorizon.sim.results.record import DayRecord
from railhorizon.solver.objective.service import ServiceDelivered

CAUSE_COLUMNS = (
    "cause",
    "kind",
    "place",
    "trains_delayed",
    "train_delay_minutes",
    "train_minutes_not_run",
    "extra_cost",
)
SPREAD_COLUMNS = ("cause", "time", "station", "train", "passed_on_by", "train_delay_minutes")
LISTED, FOLLOWED = 30, 5  # the largest causes have a row, and the very largest have their spread
DELAY, NOT_RUN = "train_delay_minutes", "train_minutes_not_run"
LOST_TRAIN = 30  # minutes of lateness that disturb a passenger as much as a train that is lost, or does not call
OTHER_LINE, NEXT_HOUR = 0.05, 0.5  # a disturbance counts this share on another line, and for each hour in between


class _Disturbance(NamedTuple):
    """By these the costs that belong to no late or lost train are divided."""

    root: Root
    line: str
    time: int
    passenger_minutes: float


class Causes:
    def __init__(self, day: DayRecord, service: ServiceDelivered) -> None:
        self._day, self._roots = day, RootEvents(day)
        self._trace = DelayTrace(day, self._roots)
        planned = as_planned(day.railway).table.trips
        self._late, self._lost = (
            list(zip(planned[numbers].tolist(), minutes.tolist(), strict=True))
            for numbers, minutes in map(service.terms_by_trip.__getitem__, (DELAY, NOT_RUN))
        )
        self._loss_shares = causes_of_losses(day, self._roots, self._trace, (trip for trip, _ in self._lost))

    def tables(self, costs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """`costs` is the day's extra cost by term, line and hour."""
        delays = [
            (root, trip, minutes * share)
            for trip, minutes in self._late
            for root, share in self._delay_shares(trip).items()
        ]
        losses = [
            (root, trip, minutes * share)
            for trip, minutes in self._lost
            for root, share in self._loss_shares[trip.id].items()
        ]
        amounts: dict[Root, Floats] = defaultdict(lambda: np.zeros(3))  # delay, minutes not run, cost
        for column, (term, entries) in enumerate(((DELAY, delays), (NOT_RUN, losses))):
            for root, _, minutes in entries:
                amounts[root][[column, 2]] += minutes, minutes * self._day.cost_weights[term]
        for root, cost in _divided(costs[~costs["term"].isin([DELAY, NOT_RUN])], list(self._disturbances())).items():
            amounts[root][2] += cost
        ranked = sorted(amounts.keys() - {UNTRACED}, key=lambda root: (-abs(amounts[root][2]), root))
        listed = dict.fromkeys(ranked[:LISTED])
        trains = defaultdict(set)
        for root, trip, _ in delays:
            trains[root if root in listed else UNTRACED].add(trip.train)
        rest = sum((amount for root, amount in amounts.items() if root not in listed), np.zeros(3))
        rows = [(*root, len(trains[root]), *amounts[root]) for root in listed] + [
            (*UNTRACED, len(trains[UNTRACED]), *rest)
        ]
        spread = [
            (root.cause, format_time(time), station, trip.train, passed_on_by, minutes)
            for root in ranked[:FOLLOWED]
            for (time, station, passed_on_by), trip, minutes in sorted(
                (
                    (self._trace.contagions[root, trip.train], trip, minutes)
                    for other, trip, minutes in delays
                    if other == root
                ),
                key=lambda entry: entry[0],
            )
        ]
        return pd.DataFrame(rows, columns=list(CAUSE_COLUMNS)), pd.DataFrame(spread, columns=list(SPREAD_COLUMNS))

    def _delay_shares(self, trip: Trip) -> Shares:
        worst = self._trace.worst.get(trip.train)
        return worst.shares if worst else {UNTRACED: 1.0}

    def _disturbances(self) -> Iterator[_Disturbance]:
        """Each train's worst, on its usual load. An empty train counts as one passenger."""
        day, fullest = self._day, dict[tuple[str, Root], tuple[float, Trip]]()

        def load(trip: Trip) -> float:
            return day.undisrupted.loads.get(trip.id, 0.0) + 1

        for trip, minutes in self._late:
            aboard = max(map(load, day.railway.timetable.trains[trip.train]))
            for root, share in self._delay_shares(trip).items():
                yield _Disturbance(root, trip.line, trip.departure, aboard * minutes * share)
        for trip, _ in self._lost:
            for root, share in self._loss_shares[trip.id].items():
                if load(trip) * share > fullest.get((trip.train, root), (0,))[0]:
                    fullest[trip.train, root] = load(trip) * share, trip
        for (_, root), (passengers, trip) in fullest.items():
            yield _Disturbance(root, trip.line, trip.departure, passengers * LOST_TRAIN)
        for root, trip, passengers in self._met_without_delay():
            yield _Disturbance(root, trip.line, trip.departure, (passengers or load(trip)) * LOST_TRAIN)

    def _met_without_delay(self) -> Iterator[tuple[Root, Trip, float]]:
        """The trips that crowds, closed stations and defects concern, with any passengers other than their own."""
        day, roots, planned = self._day, self._roots, self._day.railway.timetable.trips.values()
        for crowd in day.scenario.crowd:
            root = roots.timed("crowd", day.railway.station_name(crowd.origin), crowd.start, crowd.cause)
            trips = [
                trip
                for trip in planned
                if trip.origin == crowd.origin and crowd.start <= trip.departure < crowd.end + HOUR
            ]
            yield from ((root, trip, crowd.passengers / len(trips)) for trip in trips)
        for closure in (closure for closure in day.truth.closures if closure.passing):
            root = roots.timed("closure", day.railway.station_name(closure.station), closure.start, closure.cause)
            for trip in day.railway.timetable.trains[closure.train] if closure.train else planned:
                if closure.covers(trip.origin, trip.departure, trip.train) or closure.covers(
                    trip.destination, trip.arrival, trip.train
                ):
                    yield root, trip, day.undisrupted.alighting.get(trip.id, 0.0) + 1
        for unit, defect in day.units.failed:
            duty = [
                day.railway.timetable.trips[name]
                for name, consist in day.units.planned.consists.items()
                if unit in consist
            ]
            for trip in [trip for trip in duty if trip.arrival >= defect.at][:1]:
                place = day.railway.station_name(trip.destination)
                yield Root(f"defect of {unit}, {format_time(defect.at)}", "defect", place), trip, 0.0


def _divided(costs: pd.DataFrame, disturbances: list[_Disturbance]) -> Mapping[Root, float]:
    """Each line's cost in each hour goes to the roots by how much they disturbed, and how near to it."""
    cells = costs.fillna({"hour": -1}).groupby(["line", "hour"])["extra_cost"].sum().reset_index()
    if not disturbances or cells.empty:
        return {UNTRACED: float(cells["extra_cost"].sum())}
    table = pd.DataFrame(disturbances).assign(hour=lambda table: table["time"] // HOUR)
    numbers, roots = pd.factorize(table["root"])
    places, distinct = pd.factorize(pd.MultiIndex.from_frame(table[["line", "hour"]]))
    sizes = np.zeros((len(distinct), len(roots)))
    np.add.at(sizes, (places, numbers), table["passenger_minutes"].to_numpy())
    line, hour = (distinct.get_level_values(level).to_numpy() for level in (0, 1))
    cell_line, cell_hour = cells["line"].to_numpy()[:, None], cells["hour"].to_numpy()[:, None]
    later = cell_hour - hour.astype(float)
    nearness = np.where(cell_line == line, 1.0, OTHER_LINE) * NEXT_HOUR ** np.where(later < 0, -2 * later, later)
    weights = np.where(cell_hour < 0, 1.0, nearness) @ sizes
    shares = weights / weights.sum(axis=1, keepdims=True)
    return dict(zip(roots, (cells["extra_cost"].to_numpy() @ shares).tolist(), strict=True))
