"""Which end of a journey is the workplace: jobs gather at busy and central stations far more than homes do.

1. A station's jobs for each home are taken as proportional to its trip ends to the power 1.5, divided by the square of
   its mean running time to all trip ends.
2. If that ratio is r times as high at a pair's destination as at its origin, the pair's leaning is (r-1) / (r+1).
3. A period's `tide` is the share of its passengers who travel to work less the share who travel home. It is 0.9 until
   09:00, 0 at 13:00 and -0.9 from 16:00. The heavier half of the day is scaled down, so that all who go out come back.
4. The pair's share of the period is the profile's, times 1 + leaning x tide.
"""

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.demand.service import TrainService

# A station's jobs for each home grow with these powers of its trip ends and of its closeness to everyone else's.
SIZE_POWER = 1.5
CLOSENESS_POWER = 2.0
_BATCH = 200  # stations whose running times are held at once


def workplace_scores(origin: Ints, destination: Ints, daily: Floats, service: TrainService) -> Floats:
    """The logarithm of each station's jobs for each home, but for a constant."""
    size = len(service.departures)
    ends = np.bincount(origin, daily, size) + np.bincount(destination, daily, size)
    used, scores = np.flatnonzero(ends), np.full(size, -np.inf)
    for first in range(0, len(used), _BATCH):
        batch = used[first : first + _BATCH]
        running = service.running_times(batch, either_way=True)
        mean_time = running @ ends / (ends[batch] + (running > 0) @ ends)
        scores[batch] = SIZE_POWER * np.log(ends[batch]) - CLOSENESS_POWER * np.log(
            np.where(mean_time, mean_time, np.nan)
        )
    return scores


def leanings(scores: Floats, origin: Ints, destination: Ints) -> Floats:
    """Of each pair's commuters, the share who work at its destination less the share who work at its origin.

    The two are as homes(origin) x jobs(destination) to homes(destination) x jobs(origin). It is 0 for a station that
    no train joins to another.
    """
    return np.nan_to_num(np.tanh((scores[destination] - scores[origin]) / 2))
