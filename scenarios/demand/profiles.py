"""When in the day passengers travel, and which way the commuters among them go."""

from dataclasses import dataclass, replace

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.railway import HOUR

# By the hour of the day: those who travel to work less those who travel home, as a share of all.
_COMMUTING = {3: 0.9, 9: 0.9, 13: 0.0, 16: -0.9, 27: -0.9}


@dataclass(frozen=True)
class Profile:
    periods: Ints  # a start and an end each
    shares: Floats  # of the day's passengers
    tides: Floats  # 1 if all travel from home to work, -1 if all travel back

    def by_pair(self, leanings: Floats) -> Floats:
        """Each pair's share in each period. Its leaning is 1 from homes to workplaces, and -1 the other way."""
        tides = self.tides.copy()
        out, back = (float(np.abs(self.shares * tides)[side].sum()) for side in (tides > 0, tides < 0))
        if out or back:  # all who go out come back, so that every pair keeps its total
            tides[tides > 0 if out > back else tides < 0] *= min(out, back) / max(out, back)
        return np.asarray(self.shares * (1 + np.outer(leanings, tides)))


def commuting_tides(periods: Ints) -> Floats:
    hours = np.linspace(periods[:, 0], periods[:, 1], 25) / HOUR
    return np.asarray(np.interp(hours, list(_COMMUTING), list(_COMMUTING.values())).mean(axis=0))


def _hourly(first_hour: int, weights: list[float]) -> Profile:
    starts = (first_hour + np.arange(len(weights), dtype=np.int64)) * HOUR
    return Profile(np.column_stack([starts, starts + HOUR]), np.array(weights) / sum(weights), np.zeros(len(weights)))


# Assumed days, in percent: a working day with a morning and an evening peak, and a day off with neither.
SYMMETRIC = _hourly(5, [1, 4, 10, 11, 6, 4, 4, 4, 4, 4, 6, 9, 11, 7, 5, 3, 3, 2.5, 1.5])
WEEKDAY = replace(SYMMETRIC, tides=commuting_tides(SYMMETRIC.periods))
WEEKEND = _hourly(7, [2, 3.5, 5.5, 6.5, 7, 7.5, 7.5, 7.5, 8, 8, 8, 7.5, 6, 4.5, 4, 4, 3])
PROFILES = {"weekday": WEEKDAY, "weekend": WEEKEND, "symmetric": SYMMETRIC}
