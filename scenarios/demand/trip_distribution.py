"""Journeys between stations from their entries and exits, by a doubly constrained gravity model.

The journeys between two stations are proportional to the entries of the first, the exits of the second, and Tanner's
deterrence function t exp(-t / T) of the shortest running time t. T is two thirds of the mean running time from any
entry to any exit, so it grows with the railway. Furness's method (iterative proportional fitting) then scales the
journeys until every station has its entries and its exits.
"""

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints

# The likeliest running time, as a share of the mean from any entry to any exit. Unlike a number of minutes, a share
# carries over from a metro to a national railway. It was fitted to BART's average weekday of March 2016.
LIKELIEST_SHARE = 2 / 3
_MOST_ROUNDS = 500
_TOLERANCE = 1e-9  # of all passengers


def doubly_constrained(entries: Floats, exits: Floats, running: Floats) -> Floats:
    """Journeys by origin and destination, with Tanner's deterrence function. `running` is 0 where no trains lead."""
    weights = np.outer(entries, exits) * (running > 0)
    if not weights.any():
        return weights
    relative = running / (LIKELIEST_SHARE * np.average(running, weights=weights))
    return furness(weights * relative * np.exp(-relative), entries, exits)


def furness(seed: Floats, row_totals: Floats, column_totals: Floats) -> Floats:
    """Furness's method, or iterative proportional fitting. Where both totals cannot be met, the rows' are."""
    matrix, before = seed.copy(), np.zeros(len(column_totals))
    for _ in range(_MOST_ROUNDS):
        matrix *= _factors(row_totals, matrix.sum(axis=1))[:, None]
        sums = matrix.sum(axis=0)
        if np.abs(sums - before).sum() <= _TOLERANCE * sums.sum():
            break
        matrix *= _factors(column_totals, sums)
        before = sums
    return matrix * _factors(row_totals, matrix.sum(axis=1))[:, None]


def _factors(wanted: Floats, sums: Floats) -> Floats:
    return np.asarray(np.divide(wanted, sums, out=np.zeros(len(sums)), where=sums > 1e-200))


def sampled(journeys: Floats, most_pairs: int) -> Floats:
    """The same entries and exits on fewer pairs, by systematic sampling with probability proportional to size.

    A pair's size is its share of its two stations' passengers, so that small stations keep theirs. Keeping the busiest
    pairs instead would drop the long journeys, which are many small flows.
    """
    entries, exits = journeys.sum(axis=1), journeys.sum(axis=0)
    ones = np.ones(len(entries))
    size = journeys * (_factors(ones, entries)[:, None] + _factors(ones, exits))
    chance = np.minimum(size * most_pairs / size.sum(), 1)
    drawn = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0).reshape(chance.shape) > 0
    return furness(np.divide(journeys, chance, out=np.zeros_like(journeys), where=drawn), entries, exits)


def by_counted_period(origin: Ints, daily: Floats, preference: Floats, entries: Floats) -> Floats:
    """Each pair's journeys by period, so that pairs keep their totals and stations their `entries` by period.

    `preference` weighs the periods for each pair, and so decides where an hour's passengers go.
    """
    passengers = np.zeros_like(preference)
    for station in np.unique(origin):
        pairs = origin == station
        passengers[pairs] = furness(preference[pairs].T * daily[pairs], entries[station], daily[pairs]).T
    return passengers
