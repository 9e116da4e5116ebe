"""Which train each train's rolling stock goes on with: by a link, else its block, else a turn at its terminal."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import pairwise

from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.trains import SHORTEST_TURN, FeedTrain, FeedTurn
from railhorizon.scenarios.railway import MINUTE

LONGEST_TURN = 60 * MINUTE  # units that wait longer go to the yard

# Of a train as it arrives (True) or departs; trains of one kind can turn.
TurnKey = Callable[[FeedTrain, bool], Hashable]


def turns(trains: Sequence[FeedTrain], linked: Sequence[FeedTurn], notes: Notes) -> list[FeedTurn]:
    by_block, whole_days = _by_block(trains, linked, notes)
    given = [*linked, *by_block]
    free = [train for train in trains if train.id not in whole_days]
    made: list[FeedTurn] = []
    for kind in _line_and_side, _agency_and_far_end, _line:
        made += _at_terminals(free, [*given, *made], kind)
    onto_others = sum(turn.arriving.line != turn.departing.line for turn in made)
    starts = len(trains) - len({turn.departing.id for turn in (*given, *made)})
    notes.assume(
        f"Trains turn at their terminal after {SHORTEST_TURN // MINUTE} to {LONGEST_TURN // MINUTE} minutes: "
        f"{counted(len(made), 'turn')}{f' ({onto_others:,} onto another line)' if onto_others else ''}, "
        f"and {counted(starts, 'start')} from a yard."
    )
    return given + made


def _line_and_side(train: FeedTrain, arriving: bool) -> Hashable:
    """Back the way that it came, or once more round a loop."""
    goes_back = arriving and train.origin != train.destination
    return train.line, train.came_from(len(train.hops)) if goes_back else train.heads_for(0)


def _agency_and_far_end(train: FeedTrain, arriving: bool) -> Hashable:
    """Some feeds have a route for each direction, or for each stopping pattern."""
    return train.agency, train.origin if arriving else train.destination


def _line(train: FeedTrain, arriving: bool) -> Hashable:
    return train.line


def _by_block(trains: Sequence[FeedTrain], linked: Sequence[FeedTurn], notes: Notes) -> tuple[list[FeedTurn], set[str]]:
    """The turns that blocks give and links do not overrule, and the trains whose block is a vehicle's whole day."""
    blocks: dict[tuple[str, str], list[FeedTrain]] = defaultdict(list)
    for train in sorted(trains, key=lambda train: train.order):
        if train.block:
            blocks[train.agency, train.block].append(train)
    found: list[FeedTurn] = []
    whole_days: set[str] = set()
    ignored: dict[str, list[str]] = defaultdict(list)
    for (_, name), block in blocks.items():
        meeting = [FeedTurn(one, other) for one, other in pairwise(block) if one.destination == other.origin]
        if len(block) == 1:
            ignored["it names only one train"].append(name)
        elif any(other.departure < one.arrival for one, other in pairwise(block)):
            ignored["its trains overlap"].append(name)
        else:
            found += meeting
            if len(meeting) < len(block) - 1:
                ignored["its next train leaves from another station"].append(name)
            # A block that never comes back is one through train in parts, whose ends still need turning.
            if meeting and len({block[0].origin, *(train.destination for train in block)}) <= len(block):
                whole_days.update(train.id for train in block)
    continued, preceded = _ends(linked)
    found = [turn for turn in found if turn.arriving.id not in continued and turn.departing.id not in preceded]
    if found:
        notes.assume(f"block_id gives {counted(len(found), 'transition')} between trains.")
    for reason, names in ignored.items():
        notes.assume(f"block_id is ignored where {reason}: {some(names)}.")
    return found, whole_days


def _ends(taken: Sequence[FeedTurn]) -> tuple[set[str], set[str]]:
    """The trains that already have one after them, and those that have one before."""
    return {turn.arriving.id for turn in taken}, {turn.departing.id for turn in taken}


def _at_terminals(trains: Sequence[FeedTrain], taken: Sequence[FeedTurn], kind: TurnKey) -> list[FeedTurn]:
    continued, preceded = _ends(taken)
    terminals: dict[Hashable, tuple[list[FeedTrain], list[FeedTrain]]] = defaultdict(lambda: ([], []))
    for train in trains:
        if train.id not in continued:
            terminals[train.destination, kind(train, True)][0].append(train)
        if train.id not in preceded:
            terminals[train.origin, kind(train, False)][1].append(train)
    return [turn for arriving, departing in terminals.values() for turn in _last_in_first_out(arriving, departing)]


def _last_in_first_out(arriving: list[FeedTrain], departing: list[FeedTrain]) -> Iterator[FeedTurn]:
    """Each departure takes the latest arrival that is ready, which sends spare units to the yard soonest."""
    coming = deque(sorted(arriving, key=lambda train: train.arrival))
    ready: list[FeedTrain] = []
    for train in sorted(departing, key=lambda train: train.departure):
        while coming and coming[0].arrival + SHORTEST_TURN <= train.departure:
            ready.append(coming.popleft())
        if ready and train.departure - ready[-1].arrival <= LONGEST_TURN:
            yield FeedTurn(ready.pop(), train)
