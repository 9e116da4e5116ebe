"""The named units: where each one is, and which of them a departing train takes.

Units are named by type and number, such as `ICM-3/07`, in the alphabetical order of the stations where they start.
Their planned duties come from running the plan once. A departing train takes its planned unit if that is there and
free, and otherwise the one that the station's planned trains will miss last.

The shunting before a departure stays open until the train leaves. But once a unit of a waiting train has left on
another, later decisions must do without it. A train that cannot go on without a missing or failed unit loses its
transition, and its next trip needs units from the inventory.
"""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

from railhorizon.scenarios.railway import NEVER, Composition, Fork, Railway, Transition, Trip
from railhorizon.scenarios.schema.events import Defect
from railhorizon.sim.world.named_places import joining_by_name
from railhorizon.sim.world.orders import Orders
from railhorizon.solver.model.inventory import morning_places
from railhorizon.solver.model.shunting import Link, Move, ShuntingRule, free_after, link_into, moves

Consist = tuple[str, ...]  # the names of a train's units, front first


@dataclass(frozen=True)
class PlannedDuties:
    """The plan with names on its units."""

    consists: Mapping[str, Consist] = field(default_factory=dict)
    joins: Mapping[str, tuple[Trip, ...]] = field(
        default_factory=dict
    )  # by unit: the trips before which it joins a train


class Formation(NamedTuple):
    consist: Consist
    joining: Consist = ()  # those of its units that come from the inventory


class Units:
    """Uncoupling is settled as late as possible, because the shunting before a departure stays open until then."""

    def __init__(self, railway: Railway, duties: PlannedDuties) -> None:
        assert railway.plan
        self._railway, self.planned = railway, duties
        places = morning_places(railway)
        self.unit_type = {name: unit_type for name, (_, unit_type) in places.items()}
        self.home = {name: station for name, (station, _) in places.items()}  # where each starts the day
        self.consists: dict[str, Consist] = {}  # of the trips that have left
        self.ran: dict[str, Composition] = {}  # the same, as unit types
        self.last_trip: dict[str, Trip] = {}
        self.joins: dict[str, tuple[Trip, ...]] = {}
        self._left_at: dict[str, int] = {}  # of the trips that are under way
        self.failed: list[tuple[str, Defect]] = []
        self._standing: dict[str, dict[str, int]] = {name: {} for name in railway.stations}  # when each is free
        for name, station in self.home.items():
            self._standing[station][name] = 0

    def copy(self) -> "Units":
        other = copy(self)
        other.consists, other.ran, other.failed = dict(self.consists), dict(self.ran), list(self.failed)
        other.last_trip, other.joins, other._left_at = dict(self.last_trip), dict(self.joins), dict(self._left_at)
        other._standing = {station: dict(units) for station, units in self._standing.items()}
        return other

    def in_inventories(self, orders: Orders, now: int) -> Iterator[tuple[str, str, bool]]:
        """Each unit that stands in no train: its station, its name, and whether it could join one now."""
        for station, units in self._standing.items():
            for name, free in units.items():
                if not self._stays_in_its_train(name, orders):
                    yield station, name, free <= now and not self._has_failed(name, now)

    def going_on(self, trip: str, orders: Orders) -> Consist:
        """Of the units with which a trip has arrived, those that still stand there and are to go on in its train."""
        there = (name for name in self.consists[trip] if self.last_trip[name].id == trip)
        return tuple(name for name in there if self._stays_in_its_train(name, orders))

    def arrive(self, trip: Trip, now: int) -> None:
        free = free_after(self._left_at.pop(trip.id), now, self._railway.stations[trip.destination])
        self._standing[trip.destination].update(dict.fromkeys(self.consists[trip.id], free))

    def formed(self, trip: Trip, orders: Orders, now: int) -> Formation | None:
        """The train that the orders ask for; None if its units are not there."""
        if (before := orders.timetable.before.get(trip.id)) and self._goes_on_whole(before, orders):
            return Formation(self.consists[before.arriving][:: -1 if before.reverses else 1])
        link = link_into(orders.timetable, trip)
        if link.fork and link.fork.whole:
            return Formation(self._from_fork(link.fork, trip, orders))
        if (way := self._staying(link, orders)) is None:
            return None
        (staying, move), forward = way, -1 if link.reverses else 1
        names = joining_by_name(orders.named, link, staying, move) if orders.named else None
        if (taken := self._take(trip, now, move.coupled[::forward], orders, names)) is None:
            return None
        joining = taken[::forward]
        return Formation((joining + staying if move.couples_in_front else staying + joining)[::forward], joining)

    def as_it_stands(self, trip: Trip, orders: Orders, now: int) -> Formation:
        """For an order that cannot be carried out: the arriving train goes on as it is if it can, or else none does."""
        link = link_into(orders.timetable, trip)
        arrived = self.consists[link.arriving.id] if link.arriving else ()
        fit = all(name in self._standing[trip.origin] and not self._has_failed(name, now) for name in arrived)
        usable = fit and not self._railway.misfit(trip, self.types(arrived))
        return Formation(arrived[:: -1 if link.reverses else 1] if usable else ())

    def next_free(self, station: str, now: int) -> int:
        """When another of the units that stand there may have become usable."""
        times = [*self._standing[station].values(), *(defect.until or NEVER for _, defect in self.failed)]
        return min((time for time in times if time > now), default=NEVER)

    def depart(self, trip: Trip, train: Formation, now: int) -> None:
        self.consists[trip.id], self._left_at[trip.id] = train.consist, now
        self.ran[trip.id] = self.types(train.consist)
        for name in train.consist:
            del self._standing[trip.origin][name]
            self.last_trip[name] = trip
        for name in train.joining:
            self.joins[name] = (*self.joins.get(name, ()), trip)

    def cut_short(self, part: Trip, now: int) -> None:
        """A trip that is under way becomes its beginning, at whose end it may be standing already."""
        self.consists[part.id], self.ran[part.id] = self.consists.pop(part.part_of), self.ran.pop(part.part_of)
        self._left_at[part.id] = self._left_at.pop(part.part_of)
        self.last_trip |= dict.fromkeys(self.consists[part.id], part)
        if part.arrival < now:
            self.arrive(part, part.arrival)

    def types(self, consist: Consist) -> Composition:
        return tuple([self.unit_type[name] for name in consist])

    def taken_from(self, trip: str) -> set[str]:
        """The units of a trip that have since left on another."""
        return {name for name in self.consists[trip] if self.last_trip[name].id != trip}

    def _goes_on_whole(self, link: Transition, orders: Orders) -> bool:
        """The usual case, which needs no search for a shunting move."""
        if link.position or orders.named:
            return False
        return not link.shunting or (
            self.ran[link.arriving][:: -1 if link.reverses else 1] == orders.circulation.get(link.departing)
            and link.arriving not in orders.leaving
            and not self.taken_from(link.arriving)
        )

    def _from_fork(self, fork: Fork, trip: Trip, orders: Orders) -> Consist:
        if not fork.splits:
            return fork.joined_from(self.consists)
        arrived, place = self.consists[fork.joined.id], [part.id for part in fork.parts].index(trip.id)
        front = len(orders.circulation[fork.parts[0].id])
        return (arrived[front:] if place else arrived[:front])[:: -1 if fork.transitions[place].reverses else 1]

    def _staying(self, link: Link, orders: Orders) -> tuple[Consist, Move] | None:
        assert link.departing
        wanted = orders.circulation.get(link.departing.id, ())
        if link.arriving is None:
            return (), Move(coupled=wanted)
        arrived = self.consists[link.arriving.id]
        if not link.shunting:
            return arrived, Move()
        rule = ShuntingRule.at(self._railway.stations[link.station])
        unfit = self.taken_from(link.arriving.id).union(orders.leaving.get(link.arriving.id, ()))
        ways = [(move.rest_of(arrived), move) for move in moves(rule, link, self.ran[link.arriving.id], wanted)]
        if orders.named:
            ways = [way for way in ways if joining_by_name(orders.named, link, *way) is not None]
        planned = set(self.planned.consists.get(link.departing.planned_as, ()))
        return max(
            (way for way in ways if unfit.isdisjoint(way[0])),
            key=lambda way: len(planned.intersection(way[0])),
            default=None,
        )

    def _take(
        self, trip: Trip, now: int, wanted: Composition, orders: Orders, names: list[str] | None
    ) -> Consist | None:
        taken: list[str] = []
        planned = self.planned.consists.get(trip.planned_as, ())
        for place, unit_type in enumerate(wanted):
            free = [
                name
                for name, since in self._standing[trip.origin].items()
                if since <= now and self.unit_type[name] == unit_type and name not in taken
            ]
            if names:
                free = [name for name in free if names[place] == (name if name in orders.named else "")]
            if not (
                free := [
                    name for name in free if not (self._has_failed(name, now) or self._stays_in_its_train(name, orders))
                ]
            ):
                return None
            # Its own unit if that is here; else the one that this station's planned trains will miss last.
            own = [name for name in planned if name in free]
            taken.append(own[0] if own else max(free, key=lambda name: self._next_planned(name, trip.origin, now)))
        return tuple(taken)

    def _has_failed(self, name: str, now: int) -> bool:
        return any(unit == name and now < (defect.until or NEVER) for unit, defect in self.failed)

    def _stays_in_its_train(self, name: str, orders: Orders) -> bool:
        onward = orders.timetable.after.get(self.last_trip[name].id) if name in self.last_trip else None
        if onward and onward.position and orders.timetable.forks[onward].whole:
            return True  # it goes on with one part or the other
        if onward is None or onward.departing in self.consists:
            return False
        way = self._staying(link_into(orders.timetable, orders.timetable.trips[onward.departing]), orders)
        return way is not None and name in way[0]

    def _next_planned(self, name: str, station: str, now: int) -> int:
        later = (trip for trip in self.planned.joins.get(name, ()) if trip.departure >= now)
        return next((trip.departure for trip in later if trip.origin == station), NEVER)
