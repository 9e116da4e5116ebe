"""Trains that a feed lists more than once: under each ticket that is sold for them, or once for each portion.

The longest listing stands. Another keeps only the trips that no listing before it makes at the same time.

Two services are one train while they make the same trips within a few minutes under one number (`trip_short_name`).
Without a common number, their times must be equal, and they must either be on one line and share a first or last trip,
or be trains that run together for 15 minutes. Metro lines on parallel tracks therefore stay apart.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.trains import RAIL, FeedTrain
from railhorizon.scenarios.railway import MINUTE, format_time

SIDE_BY_SIDE = 15 * MINUTE  # two trains do not keep the same times on parallel tracks for so long
DEPARTURES_APART = 2 * MINUTE  # in two listings of one train
ARRIVALS_APART = 3 * MINUTE
LONGEST_GAP = 30 * MINUTE  # between two shared stretches, in which the listings only disagree
MOST_WITH_A_NUMBER = 10  # a name that more trains have is that of their line
MOST_AT_ONCE = 20  # departures from one station in one second that are compared


class Portion(NamedTuple):
    """A train that begins where it leaves another, or ends where it joins one."""

    train: str
    host: str
    station: str
    time: int  # of the host's arrival there
    leaves: bool


class _Shared(NamedTuple):
    """The way between two calls, as the host makes it."""

    host: FeedTrain
    first: int
    last: int
    punctual: bool  # both leave in the same second


def with_train_numbers(trains: Sequence[FeedTrain]) -> list[FeedTrain]:
    """Without the short names that tell no train from the others."""
    uses = Counter((train.agency, train.number) for train in trains)
    return [
        train
        if uses[train.agency, train.number] <= MOST_WITH_A_NUMBER and any(map(str.isdigit, train.number))
        else replace(train, number="")
        for train in trains
    ]


def without_shared_trips(trains: Sequence[FeedTrain], notes: Notes) -> tuple[list[FeedTrain], list[Portion]]:
    leaving: dict[tuple[str, int], list[FeedTrain]] = defaultdict(list)
    numbered: dict[str, list[FeedTrain]] = defaultdict(list)
    kept: list[FeedTrain] = []
    portions: list[Portion] = []
    cut: dict[str, int] = {}
    for train in sorted(trains, key=lambda each: (each.departure - each.arrival, -len(each.calls), each.id)):
        beside = (other for call in train.calls[:-1] for other in leaving.get((call.station, call.departure), ()))
        hosts = {other.id: other for other in (*numbered[train.number][:MOST_AT_ONCE], *beside)}
        shared: list[_Shared | None] = [None] * (len(train.calls) - 1)
        for host in hosts.values():
            if host.mode == train.mode and _is_one_train(train, host, found := _shared_with(train, host)):
                shared = [old or new for old, new in zip(shared, _without_gaps(train, found), strict=True)]
        if all(shared):
            notes.leave_out("service", train.id, "that another listing of the same train already covers")
            continue
        if any(shared):
            cut[train.id] = sum(map(bool, shared))
        for part in _own_parts(train, shared, portions):
            kept.append(part)
            if part.number:
                numbered[part.number].append(part)
            for call in part.calls[:-1]:
                if len(at_once := leaving[call.station, call.departure]) < MOST_AT_ONCE:
                    at_once.append(part)
    if cut:
        notes.assume(
            f"Portions that run together are one train, so {counted(len(cut), 'service')} begin or end where they "
            f"leave or join another, and {counted(sum(cut.values()), 'shared trip')} run once: {some(cut)}."
        )
    return kept, portions


def _shared_with(train: FeedTrain, host: FeedTrain) -> list[_Shared | None]:
    """For each of the train's trips. The host may call on the way."""
    places: dict[str, list[int]] = defaultdict(list)
    for place, call in enumerate(host.calls):
        places[call.station].append(place)
    return [
        next(
            (
                _Shared(host, first, last, host.calls[first].departure == one.departure)
                for first in places[one.station]
                if abs(host.calls[first].departure - one.departure) <= DEPARTURES_APART
                for last in places[other.station]
                if last > first and abs(host.calls[last].arrival - other.arrival) <= ARRIVALS_APART
            ),
            None,
        )
        for one, other in pairwise(train.calls)
    ]


def _is_one_train(train: FeedTrain, host: FeedTrain, shared: Sequence[_Shared | None]) -> bool:
    if train.number and train.number == host.number:
        return any(shared)
    together = [
        other.arrival - one.departure
        if each and each.punctual and host.calls[each.last].arrival == other.arrival and each.last == each.first + 1
        else None
        for each, (one, other) in zip(shared, pairwise(train.calls), strict=True)
    ]
    if train.line == host.line and (together[0] is not None or together[-1] is not None):
        return True
    return train.mode == RAIL and sum(filter(None, together)) >= SIDE_BY_SIDE


def _without_gaps(train: FeedTrain, shared: Sequence[_Shared | None]) -> list[_Shared | None]:
    filled = list(shared)
    for before, after in pairwise(index for index, each in enumerate(shared) if each):
        if train.calls[after].arrival - train.calls[before + 1].departure <= LONGEST_GAP:
            filled[before + 1 : after] = [shared[before]] * (after - before - 1)
    return filled


def _own_parts(train: FeedTrain, shared: Sequence[_Shared | None], portions: list[Portion]) -> Iterator[FeedTrain]:
    """The stretches that it runs alone. Where each meets its host is added to `portions`."""
    stretches = [list(trips) for alone, trips in groupby(range(len(shared)), lambda trip: not shared[trip]) if alone]
    for trips in stretches:
        first, last = trips[0], trips[-1] + 1
        part = train.between(first, last)
        if trips is not stretches[0]:
            part = replace(part, id=f"{train.id}@{format_time(part.departure)}")
        if first and (before := shared[first - 1]):
            portions.append(Portion(part.id, before.host.id, part.origin, before.host.calls[before.last].arrival, True))
        if last < len(shared) and (after := shared[last]):
            time = after.host.calls[after.first].arrival
            portions.append(Portion(part.id, after.host.id, part.destination, time, False))
        yield part
