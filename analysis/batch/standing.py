"""Standing hours by section and hour: those of one day, and their mean over many.

A variant's rows add up to its mean `standing_hours`, which leaves out `held_standing_hours`.

- `variant`: This is the variant's label.
- `from`, `to`, `from_name`, `to_name`: These are the section's stations in the direction of travel, by id and by name.
  Stations that a train passes count too.
- `hour`: This is the hour of the service day: 8 is from 08:00 to 09:00, and 24 follows midnight. A trip's standing
  hours are shared by the time that it really spent in each section and hour.
- `days`: The mean is over this many days, including those on which nobody stood there. A day counts even if only its
  run with hindsight failed.
- `mean`, `low`, `high`: These are the standing hours of a day and their interval, which is cut off at zero. Each
  interval holds for its own row, so do not add them up.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from railhorizon.analysis.results.statistics import stratified
from railhorizon.scenarios.railway import HOUR, Station, parse_time

# From, to, hour and passenger seconds. Whole numbers add up alike in whatever order the workers finish.
DayStanding = Sequence[tuple[str, str, int, int]]
_Cell = tuple[str, str, int]
_COLUMNS = {"variant": str, "from": str, "to": str, "from_name": str, "to_name": str, "hour": int, "days": int}


def standing_by_section(trips: pd.DataFrame) -> DayStanding:
    """From a result's trips. A train is on a section until it leaves the station at its end, or calls there."""
    crowded = trips[trips["standing_hours"] > 0]
    columns = ["origin", "via", "destination", "departure", "via_times", "arrival", "standing_hours"]
    seconds: defaultdict[_Cell, float] = defaultdict(float)
    for origin, via, destination, *clocks, hours in crowded.reindex(columns=columns, fill_value="").to_numpy():
        stations = [origin, *filter(None, via.split("|")), destination]
        times = [parse_time(clock) for clock in "|".join(clocks).split("|") if clock]
        standing = hours * HOUR / (times[-1] - times[0])
        for (start, end), (enters, leaves) in zip(pairwise(stations), pairwise(times), strict=True):
            for hour in range(enters // HOUR, leaves // HOUR + 1):
                seconds[start, end, hour] += standing * (min(leaves, (hour + 1) * HOUR) - max(enters, hour * HOUR))
    return [(*cell, round(amount)) for cell, amount in seconds.items() if round(amount)]


class TalliedRun(NamedTuple):
    variant: str
    stratum: str = ""
    weight: float = 1.0


class StandingTally:
    """Keeps only sums and sums of squares, so its size does not depend on the number of days."""

    def __init__(self, runs: Sequence[TalliedRun]) -> None:
        """By the runs' numbers. Those beyond them are not counted."""
        self._runs = runs
        self._days: Counter[TalliedRun] = Counter()
        self._sums: dict[TalliedRun, Counter[_Cell]] = {run: Counter() for run in dict.fromkeys(runs)}
        self._squares: dict[TalliedRun, Counter[_Cell]] = {run: Counter() for run in self._sums}

    def add(self, number: int, standing: DayStanding) -> None:
        if number >= len(self._runs):
            return
        self._days[run := self._runs[number]] += 1
        for start, end, hour, seconds in standing:
            self._sums[run][start, end, hour] += seconds
            self._squares[run][start, end, hour] += seconds**2

    def table(self, stations: Mapping[str, Station], confidence: float) -> pd.DataFrame:
        """Each mean is over all of a variant's days, also those on which nobody stood there."""
        rows = []
        for variant in dict.fromkeys(run.variant for run in self._sums):
            strata = [run for run in self._sums if run.variant == variant and self._days[run]]
            days = np.array([self._days[run] for run in strata], float)
            weights = days * [run.weight for run in strata]
            for cell in sorted({cell for run in strata for cell in self._sums[run]}):
                means, variances = np.array([self._moments(run, cell) for run in strata]).T
                start, end, hour = cell
                place = start, end, stations[start].name, stations[end].name
                rows.append(
                    (variant, *place, hour, days.sum(), *stratified(weights, days, means, variances, confidence))
                )
        types = _COLUMNS | dict.fromkeys(("mean", "low", "high"), float)
        table = pd.DataFrame(rows, columns=list(types)).astype(types)
        return table.assign(low=table["low"].clip(lower=0))

    def _moments(self, run: TalliedRun, cell: _Cell) -> tuple[float, float]:
        """The mean and the variance of the hours."""
        days, total = self._days[run], self._sums[run][cell]
        variance = (days * self._squares[run][cell] - total**2) / (days * max(days - 1, 1))
        return total / days / HOUR, variance / HOUR**2
