"""Which actual times can be believed. One that cannot is taken as unknown."""

from bisect import bisect_right

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.scenarios.railway import MINUTE

EARLIEST = 15 * MINUTE  # before its planned time


def believed(planned: Floats, actual: Floats, train: Ints) -> Flags:
    """Of each train's times that are not far too early, as many as are in order. The arrays follow each train."""
    kept: Flags = actual >= planned - EARLIEST
    known = np.flatnonzero(kept)
    backwards = (np.diff(actual[known]) < 0) & (np.diff(train[known]) == 0)
    for number in np.unique(train[known[1:][backwards]]):
        own = known[train[known] == number]
        kept[own] = False
        kept[own[_longest_in_order(actual[own].tolist())]] = True
    return kept


def _longest_in_order(times: list[float]) -> list[int]:
    """The places of a longest subsequence that never falls, by patience sorting."""
    ends: list[float] = []
    chains: list[list[int]] = [[]]
    for place, time in enumerate(times):
        length = bisect_right(ends, time)
        ends[length : length + 1] = [time]
        chains[length + 1 : length + 2] = [[*chains[length], place]]
    return chains[-1]
