"""How a delay spreads: along transitions, and through the inventories."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.railway.clock import MINUTE
from railhorizon.scenarios.railway.timetable import Timetable, Transition, Trip
from railhorizon.solver.timetable.state import TimetableState

SHORTEST_DWELL = 1 * MINUTE
LONGEST_WAIT = 20 * MINUTE  # beyond its planned departure, for units that are not the trip's own planned train

Store = tuple[str, str]  # a station and a unit type


class Times:
    """Every trip, removed or not, at its latest known times. They only ever move later."""

    def __init__(self, state: TimetableState) -> None:
        self.state = state
        self.trips = {**state.planned.trips, **state.left}
        self.late: dict[str, None] = {}  # in a fixed order
        self.moves = 0
        for name, trip in state.current.trips.items():
            if name in state.planned.trips and trip.departure > state.planned.trips[name].departure:
                self.late[name] = None
                self.hold(name, trip.departure)
        for name, seconds in state.known.delays.items():
            if name in state.planned.trips:
                self.hold(name, state.planned.trips[name].departure + seconds)

    def lateness(self, name: str) -> int:
        return self.trips[name].departure - self.state.planned.trips[name].departure if name in self.late else 0

    def hold(self, name: str, until: int) -> bool:
        """Lets a trip leave no earlier than `until`; true if that moved it."""
        trip = self.trips[name]
        if until <= trip.departure or name in self.state.left:
            return False
        self.trips[name] = replace(trip, departure=until, arrival=trip.arrival + until - trip.departure)
        self.late[name] = None
        self.moves += 1
        return True

    def spread_along(self, transitions: Iterable[Transition]) -> None:
        """Passes each delay on until slack absorbs it, or until a trip that cannot run."""
        after = defaultdict(list)
        for each in transitions:
            after[each.arriving].append(each)
        for name in sorted(self.late, key=lambda name: self.state.planned.trips[name].departure):
            late = [name]
            while late:
                trip = self.trips[late.pop()]
                for link in after[trip.id] if self._runs(trip) else ():
                    if self.hold(link.departing, trip.arrival + self._shortest_stop(link)):
                        late.append(link.departing)

    def spread_through_inventories(self, timetable: Timetable) -> None:
        """Holds each trip that is to take a unit which a late train has yet to free."""
        plan, trips = self.state.railway.plan, self.trips
        if plan is None:
            return
        stations = {trips[name].destination for name in self.late if name in timetable.trips}
        freed, taken = self._movements(timetable, stations)
        for store, takers in taken.items():
            shunting = self.state.railway.stations[store[0]].shunt_seconds
            units = [(0, 0)] * plan.inventory.get(store, 0)
            units += [(trips[name].arrival + shunting, self.lateness(name)) for name in freed[store]]
            units.sort(reverse=True)
            for name in sorted(takers, key=lambda name: trips[name].departure):
                if not units:
                    break
                (free, late), leaves = units[-1], trips[name].departure
                if free <= leaves or name in self.state.left:
                    units.pop()
                elif free - late <= leaves and free <= leaves - self.lateness(name) + LONGEST_WAIT:
                    self.hold(name, units.pop()[0])

    def _movements(
        self, timetable: Timetable, stations: set[str]
    ) -> tuple[dict[Store, list[str]], dict[Store, list[str]]]:
        """For each unit that enters or leaves these stations' inventories, the trip that brings or takes it."""
        freed: dict[Store, list[str]] = defaultdict(list)
        taken: dict[Store, list[str]] = defaultdict(list)
        for name, trip in timetable.trips.items():
            if trip.destination in stations:
                link = timetable.after.get(name)
                for unit in self._surplus(name, link.departing if link else None, link):
                    freed[trip.destination, unit].append(name)
            if trip.origin in stations:
                link = timetable.before.get(name)
                for unit in self._surplus(name, link.arriving if link else None, link):
                    taken[trip.origin, unit].append(name)
        return freed, taken

    def _surplus(self, name: str, other: str | None, link: Transition | None) -> list[str]:
        """The units of a trip that the one on the other side of its transition lacks."""
        if link and not link.shunting:
            return []
        units = list(self.state.composition(name))
        for unit in self.state.composition(other) if other else ():
            if unit in units:
                units.remove(unit)
        return units

    def _runs(self, trip: Trip) -> bool:
        return trip.id in self.state.left or not (self.state.missed(trip) or self.state.known.forbids(trip))

    def _shortest_stop(self, link: Transition) -> int:
        return shortest_stop(
            self.state.railway, self.state.planned, link, self.trips[link.arriving], self.trips[link.departing]
        )


def shortest_stop(railway: Railway, planned: Timetable, link: Transition, arriving: Trip, departing: Trip) -> int:
    turning = railway.stations[departing.origin].turn_seconds
    if link not in (planned.after.get(link.arriving), planned.before.get(link.departing)):
        return turning
    least = turning if link.reverses or (arriving.train != departing.train and not link.position) else SHORTEST_DWELL
    return min(least, planned.trips[departing.id].departure - planned.trips[arriving.id].arrival)
