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

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import pandas as pd

from railhorizon.analysis.results.statistics import t_quantile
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


class StandingTally:
    """Keeps only sums and sums of squares, so its size does not depend on the number of days."""

    def __init__(self, variants: Sequence[str]) -> None:
        """The variant of each run, by the run's number. Runs beyond these are not counted."""
        self._variants = variants
        self._days: Counter[str] = Counter()
        self._sums: dict[str, Counter[_Cell]] = {variant: Counter() for variant in dict.fromkeys(variants)}
        self._squares: dict[str, Counter[_Cell]] = {variant: Counter() for variant in self._sums}

    def add(self, run: int, standing: DayStanding) -> None:
        if run >= len(self._variants):
            return
        self._days[variant := self._variants[run]] += 1
        for start, end, hour, seconds in standing:
            self._sums[variant][start, end, hour] += seconds
            self._squares[variant][start, end, hour] += seconds**2

    def table(self, stations: Mapping[str, Station], confidence: float) -> pd.DataFrame:
        """Each mean is over all of a variant's days, also those on which nobody stood there."""
        rows = []
        for variant, sums in self._sums.items():
            days = self._days[variant]
            quantile = float(t_quantile(days, confidence))
            for (start, end, hour), total in sorted(sums.items()):
                variance = (days * self._squares[variant][start, end, hour] - total**2) / (days * max(days - 1, 1))
                mean, margin = total / days / HOUR, quantile * math.sqrt(variance / days) / HOUR
                place = start, end, stations[start].name, stations[end].name
                rows.append((variant, *place, hour, days, mean, mean - margin, mean + margin))
        types = _COLUMNS | dict.fromkeys(("mean", "low", "high"), float)
        table = pd.DataFrame(rows, columns=list(types)).astype(types)
        return table.assign(low=table["low"].clip(lower=0))
