"""What may happen to a train between two trips."""

import sys
from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from railhorizon.scenarios.arrays import Ints, integers
from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.railway import Composition, Fork, Side, Station, Timetable, Trip
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable

SecondsT = TypeVar("SecondsT", int, Ints)


class Link(NamedTuple):
    """A transition, the start of a chain (nothing arrives) or its end (nothing departs)."""

    arriving: Trip | None
    departing: Trip | None
    station: str
    reverses: bool = False
    shunting: bool = True
    fork: Fork | None = None  # its rear part starts or ends a chain, unless it is the only one that runs
    exchange: bool = False

    @property
    def hands_over(self) -> bool:
        """Units pass straight between the two parts of a fork, though each link sees them go by way of the yard."""
        return self.fork is not None and self.fork.whole


class Move(NamedTuple):
    """The units that leave or join a train, as it stands on arrival. Only an exchange has both."""

    uncoupled: Composition = ()
    coupled: Composition = ()
    side: str = ""  # "front" or "rear"; empty where nothing or the whole train moves
    other_side: str = ""  # in an exchange: that at which units are coupled

    @property
    def couples_in_front(self) -> bool:
        return (self.other_side or self.side) == "front"

    def rest_of(self, train: Composition) -> Composition:
        """What stays of the arriving train."""
        return train[len(self.uncoupled) :] if self.side == "front" else train[: len(train) - len(self.uncoupled)]


class ShuntingRule(NamedTuple):
    couple: Side
    uncouple: Side
    most_units: int

    @classmethod
    def at(cls, station: Station) -> "ShuntingRule":
        return cls(station.couple, station.uncouple, station.shunt_units)

    @classmethod
    def at_fork(cls, splits: bool, in_front: bool, reverses: bool) -> "ShuntingRule":
        """The other part, of any length, leaves or joins at its own end of the train."""
        if splits:
            return cls("none", "rear" if in_front else "front", sys.maxsize)
        return cls("rear" if in_front != reverses else "front", "none", sys.maxsize)

    def on(self, link: Link) -> "ShuntingRule":
        if link.fork is None:
            return self
        return self.at_fork(link.fork.splits, link.fork.transitions[0].position == 1, link.reverses)


def link_into(timetable: Timetable, trip: Trip) -> Link:
    if before := timetable.before.get(trip.id):
        if before.position:
            fork = timetable.forks[before]
            arriving = timetable.trips[before.arriving] if before == fork.transitions[0] else None
            return Link(arriving, trip, trip.origin, before.reverses, fork=fork)
        arriving = timetable.trips[before.arriving]
        return Link(arriving, trip, trip.origin, before.reverses, before.shunting, exchange=before.exchange)
    return Link(None, trip, trip.origin)


def chain_links(timetable: Timetable, chain: list[Trip]) -> Iterator[Link]:
    for trip in chain:
        yield link_into(timetable, trip)
    last = chain[-1]
    if onward := timetable.after.get(last.id):
        yield Link(last, None, last.destination, onward.reverses, fork=timetable.forks[onward])
    else:
        yield Link(last, None, last.destination)


@once_for_each
def links(timetable: Timetable) -> list[Link]:
    return [link for chain in timetable.chains for link in chain_links(timetable, chain)]


def free_at(trip: Trip, station: Station) -> int:
    """When a unit that leaves the train after this trip can join another."""
    return free_after(trip.departure, trip.arrival, station)


def free_after(departure: int, arrival: int, station: Station) -> int:
    return _free(departure, arrival, station.shunt_seconds)


def free_times(timetable: WorkingTimetable) -> Ints:
    """`free_at` for each row."""
    table = timetable.table
    shunt_seconds = integers([station.shunt_seconds for station in table.stations.values()])
    return _free(timetable.departure, timetable.arrival, shunt_seconds[table["destination"]])


def _free(departure: SecondsT, arrival: SecondsT, shunt_seconds: SecondsT) -> SecondsT:
    # Never at the very second it left: two hops that take no time could otherwise pass a unit that isn't there.
    shunted = arrival + shunt_seconds
    free: SecondsT = shunted + (shunted == departure)
    return free


def parts(train: Composition, sides: Side, most_units: int) -> Iterator[tuple[Composition, Composition, str]]:
    """Each way to take a part off a train on the allowed sides: what stays, the part, and its side."""
    for units in range(1, min(most_units, len(train) - 1) + 1):
        if sides in ("front", "both"):
            yield train[units:], train[:units], "front"
        if sides in ("rear", "both"):
            yield train[:-units], train[-units:], "rear"


def moves(rule: ShuntingRule, link: Link, before: Composition, after: Composition) -> list[Move]:
    """The allowed moves that turn one composition into the next: none, one, or one for each side.

    Works on unit types and on unit names alike.
    """
    if link.reverses:
        after = after[::-1]  # sides are named as the train arrives
    if before == after:
        return [Move()]
    if not link.shunting:
        return []
    if not before or not after:
        return [Move(before, after)]
    rule = rule.on(link)
    shortened = [
        Move(part, (), side) for rest, part, side in parts(before, rule.uncouple, rule.most_units) if rest == after
    ]
    lengthened = [
        Move((), part, side) for rest, part, side in parts(after, rule.couple, rule.most_units) if rest == before
    ]
    return shortened + lengthened + (_exchanges(rule, before, after) if link.exchange else [])


def _exchanges(rule: ShuntingRule, before: Composition, after: Composition) -> list[Move]:
    """Part of the train stays. No type both leaves and joins, so the two compositions tell what has moved."""
    return [
        Move(leaving, joining, side, other_side)
        for staying, leaving, side in parts(before, rule.uncouple, rule.most_units)
        for rest, joining, other_side in parts(after, rule.couple, rule.most_units)
        if rest == staying and set(leaving).isdisjoint(joining)
    ]
