"""Turns by the rule that each departure takes the latest arrival, within an hour."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence

from railhorizon.scenarios.gtfs.trains import SHORTEST_TURN, FeedTrain, FeedTurn, not_yet_linked
from railhorizon.scenarios.railway import HOUR

LONGEST_TURN = HOUR


def last_in_first_out(trains: Sequence[FeedTrain], given: Sequence[FeedTurn]) -> list[FeedTurn]:
    made: list[FeedTurn] = []
    for kind in _line_and_side, _agency_and_far_end, _line:
        terminals: dict[Hashable, tuple[list[FeedTrain], list[FeedTrain]]] = defaultdict(lambda: ([], []))
        ending, starting = not_yet_linked(trains, [*given, *made])
        for train in ending:
            terminals[train.mode, train.destination, kind(train, True)][0].append(train)
        for train in starting:
            terminals[train.mode, train.origin, kind(train, False)][1].append(train)
        made += [turn for arriving, departing in terminals.values() for turn in _at_terminal(arriving, departing)]
    return made


def _line_and_side(train: FeedTrain, arriving: bool) -> Hashable:
    """Back the way that it came, or once more round a loop."""
    goes_back = arriving and train.origin != train.destination
    return train.line, train.came_from(len(train.hops)) if goes_back else train.heads_for(0)


def _agency_and_far_end(train: FeedTrain, arriving: bool) -> Hashable:
    """Some feeds have a route for each direction, or for each stopping pattern."""
    return train.agency, train.origin if arriving else train.destination


def _line(train: FeedTrain, arriving: bool) -> Hashable:
    return train.line


def _at_terminal(arriving: list[FeedTrain], departing: list[FeedTrain]) -> Iterator[FeedTurn]:
    """Each departure takes the latest arrival that is ready, which sends spare units to the yard soonest."""
    coming = deque(sorted(arriving, key=lambda train: train.arrival))
    ready: list[FeedTrain] = []
    for train in sorted(departing, key=lambda train: train.departure):
        while coming and coming[0].arrival + SHORTEST_TURN <= train.departure:
            ready.append(coming.popleft())
        if ready and train.departure - ready[-1].arrival <= LONGEST_TURN:
            yield FeedTurn(ready.pop(), train)
