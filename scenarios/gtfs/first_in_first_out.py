"""The likeliest turns at each terminal, as a matching of its arrivals to its departures.

A turn is worth most if the train goes back where it came from as the same kind of train. It is worth less the longer
the train stands idle, by the square. So trains leave in the order in which they came, and spare ones go to the yard.

In order of preference, a train:

- goes on round a loop within an hour, or straight on along its line within 5 minutes and without a new number.
- goes back to where it came from, on its own line, after at most its running time, but one hour at least and two at
  most.
- goes to another place on its line, after at most 30 minutes.
- goes back to where it came from on another line of its agency, with a like running time, after at most 30 minutes.

A turn takes at least 5 minutes, or 3 for a tram or a metro. A layover of an eighth of the running time, up to 30
minutes, is preferred.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from railhorizon.scenarios.gtfs.geometry import Points
from railhorizon.scenarios.gtfs.trains import RAIL, SHORTEST_TURN, FeedTrain, FeedTurn, not_yet_linked
from railhorizon.scenarios.railway import HOUR, MINUTE

SHORTEST_URBAN_TURN = 3 * MINUTE  # of a tram or a metro
LAYOVER = 0.125  # planners leave at least this share of the running time to recover, clean and change crews,
LONGEST_LAYOVER = 30 * MINUTE  # up to this
LONGEST_WAIT = HOUR, 2 * HOUR  # for the way back: as long as the train has run, within these bounds
LONGEST_CHANGE = 30 * MINUTE  # for any other train; after so long, the yard can supply it
SIMILAR_SPEED = 1.5  # trains of two lines whose running times differ by more have different rolling stock
NEXT_DEPARTURES = 100

RUNS_ON, RETURNS, SAME_LINE, SAME_JOURNEY, ONWARD = 2.0, 1.0, 0.8, 0.6, 0.3  # what a turn is worth without idling
HURRIED = 0.5  # of that, with less than the layover


def first_in_first_out(trains: Sequence[FeedTrain], given: Sequence[FeedTurn], points: Points) -> list[FeedTurn]:
    terminals: dict[tuple[str, str, str], tuple[list[FeedTrain], list[FeedTrain]]] = defaultdict(lambda: ([], []))
    ending, starting = not_yet_linked(trains, given)
    for train in ending:
        terminals[train.agency, train.mode, train.destination][0].append(train)
    for train in sorted(starting, key=lambda train: train.order):
        terminals[train.agency, train.mode, train.origin][1].append(train)
    return [turn for arriving, departing in terminals.values() for turn in _matched(arriving, departing, points)]


def _matched(arriving: list[FeedTrain], departing: list[FeedTrain], points: Points) -> Iterator[FeedTurn]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    times = [train.departure for train in departing]
    worth = {(row, len(departing) + row): 0.0 for row in range(len(arriving))}  # each train may go to the yard
    for row, train in enumerate(arriving):
        first = bisect_left(times, train.arrival)
        last = min(first + NEXT_DEPARTURES, bisect_left(times, train.arrival + LONGEST_WAIT[1] + 1))
        for column in range(first, last):
            if (value := _worth(FeedTurn(train, departing[column]), points)) > 0:
                worth[row, column] = value
    if len(worth) > len(arriving):
        rows, columns = np.array(list(worth), dtype=np.int32).T
        # Whole numbers: the matching can cycle on rounding errors.
        costs = np.round(1e6 * (RUNS_ON + 1 - np.array(list(worth.values()))))
        matching = min_weight_full_bipartite_matching(csr_array((costs, (rows, columns))))
        for row, column in np.column_stack(matching).tolist():
            if column < len(departing):
                yield FeedTurn(arriving[row], departing[column])


def _worth(turn: FeedTurn, points: Points) -> float:
    """Zero or less for a turn that is not made."""
    one, other, _ = turn
    run, next_run = one.arrival - one.departure, other.arrival - other.departure
    same_line, loops = one.line == other.line, one.origin == one.destination
    longest = min(max(run, LONGEST_WAIT[0]), LONGEST_WAIT[1])
    if other.order <= one.order or not (same_line or other.destination == one.origin):
        return 0
    reverses = turn.reverses(points)
    if same_line and not reverses and (loops or (one.number == other.number and turn.wait < SHORTEST_TURN)):
        return RUNS_ON * _unless_idle(turn.wait, 0, longest)
    shortest = SHORTEST_TURN if one.mode == RAIL else SHORTEST_URBAN_TURN
    if turn.wait < shortest:
        return 0
    if not same_line:
        alike = max(run, next_run) <= SIMILAR_SPEED * min(run, next_run)
        value, longest = SAME_JOURNEY * alike, LONGEST_CHANGE
    elif other.destination == one.origin:
        value = RETURNS
    else:
        value, longest = SAME_LINE if reverses else ONWARD, LONGEST_CHANGE
    layover = min(LAYOVER * run, LONGEST_LAYOVER)
    if turn.wait < layover:
        return value * HURRIED if value == RETURNS else 0
    return value * _unless_idle(turn.wait, max(layover, shortest), longest)


def _unless_idle(wait: int, shortest: float, longest: float) -> float:
    return 1 - ((wait - shortest) / (longest + MINUTE - shortest)) ** 2 if wait <= longest else 0
