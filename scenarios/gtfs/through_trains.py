"""One train that a feed lists in consecutive parts, as at a border or where its line changes.

Parts that meet within 45 minutes under one number become one train with the first part's id, so that passengers stay on
board. A return working under the same number stays a train of its own.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace

from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.shared_trips import Portion
from railhorizon.scenarios.gtfs.trains import FeedTrain, FeedTurn
from railhorizon.scenarios.railway import MINUTE

LONGEST_STOP = 45 * MINUTE


def through_trains(
    trains: Sequence[FeedTrain], portions: Sequence[Portion], linked: Set[str], notes: Notes
) -> tuple[list[FeedTrain], list[Portion]]:
    """The parts as one train under the first one's id, and the portions that remain. `linked` trains stay apart."""
    by_id = {train.id: train for train in trains}
    blocks = Counter(train.block for train in trains)
    onward: dict[str, FeedTrain] = {}
    joined: set[str] = set()
    for one, other, _ in (*_overlapping(portions, by_id), *_under_one_number(trains)):
        free = one.id not in onward and other.id not in joined and linked.isdisjoint((one.id, other.id))
        two_vehicles = one.block != other.block and any(each.block and blocks[each.block] > 1 for each in (one, other))
        if free and not two_vehicles and one.arrival <= other.departure and one.order < other.order:
            onward[one.id] = other
            joined.add(other.id)
    whole, names = [], {}
    for train in (each for each in trains if each.id not in joined):
        part = train
        while part.id in onward:
            part = onward[part.id]
            train, names[part.id] = _joined(train, part), train.id
            notes.leave_out("trip_id", part.id, "of a later part of a through train, which has its first part's id")
        whole.append(train)
    if names:
        notes.assume(
            f"Parts of one train are joined {counted(len(names), 'time')}: "
            f"{some(f'{part} to {train}' for part, train in names.items())}."
        )
    renamed = (
        each._replace(train=names.get(each.train, each.train), host=names.get(each.host, each.host))
        for each in portions
    )
    return whole, [each for each in renamed if each.train != each.host]


def _overlapping(portions: Sequence[Portion], trains: dict[str, FeedTrain]) -> Iterator[FeedTurn]:
    """A portion that goes on where its host ends is the same train, whatever its number."""
    for portion in portions:
        train, host = trains[portion.train], trains[portion.host]
        one, other = (host, train) if portion.leaves else (train, host)
        if host.calls[-1 if portion.leaves else 0][:2] == (portion.station, portion.time):
            yield FeedTurn(one, other)


def _under_one_number(trains: Sequence[FeedTrain]) -> list[FeedTurn]:
    """A train that goes back to where the first set out is a return working, even under the same number."""
    starting: dict[tuple[str, str, str], list[FeedTrain]] = defaultdict(list)
    for train in trains:
        if train.number:
            starting[train.mode, train.number, train.origin].append(train)
    meetings = (
        FeedTurn(one, other)
        for one in trains
        for other in starting.get((one.mode, one.number, one.destination), ())
        if 0 <= other.departure - one.arrival <= LONGEST_STOP
        and other.destination not in {call.station for call in one.calls}
    )
    return sorted(meetings, key=lambda each: (each.wait, each.name))


def _joined(one: FeedTrain, other: FeedTrain) -> FeedTrain:
    stop = other.calls[0]._replace(arrival=one.arrival, alighting=one.calls[-1].alighting)
    calls = *one.calls[:-1], stop, *other.calls[1:]
    return replace(one, calls=calls, hops=one.hops + other.hops, later_parts=(*one.later_parts, other.id))
