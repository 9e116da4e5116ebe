"""How a delay spreads: along transitions, and through the inventories."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from railhorizon.scenarios.railway import MINUTE, Railway, Timetable, Transition, Trip
from railhorizon.solver.model.inventory import (
    Movement,
    exchanges,
    first_in_first_out,
    in_the_morning,
    in_time,
    movements,
)
from railhorizon.solver.timetable.propagation import propagate
from railhorizon.solver.timetable.state import TimetableState

SHORTEST_DWELL = 1 * MINUTE
LONGEST_WAIT = 20 * MINUTE  # beyond its planned departure, for units that are not the trip's own planned train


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

        def followers(name: str) -> list[tuple[str, int]]:
            trip = self.trips[name]
            return [
                (each.departing, trip.arrival + self._shortest_stop(each)) for each in after[name] if self._runs(trip)
            ]

        propagate(sorted(self.late, key=lambda name: self.state.planned.trips[name].departure), followers, self.hold)

    def spread_through_inventories(self, timetable: Timetable) -> None:
        """Holds each trip that is to take a unit which a late train has yet to free."""
        state, railway = self.state, self.state.railway
        if railway.plan is None:
            return
        stations = {self.trips[name].destination for name in self.late if name in timetable.trips}
        timed = Timetable({name: self.trips[name] for name in timetable.trips}, timetable.transitions)
        found = exchanges(timed, {name: state.composition(name) for name in timetable.trips})
        moved = movements(railway, (each for each in found if each.link.shunting and each.link.station in stations))

        def may_take(taker: Movement, unit: Movement) -> bool:
            if in_time(taker, unit) or taker.trip in state.left:
                return True
            due = taker.time - self.lateness(taker.trip)
            return unit.time - self.lateness(unit.trip) <= taker.time and unit.time <= due + LONGEST_WAIT

        by_lateness = sorted(moved, key=lambda each: 0 if each.takes else self.lateness(each.trip))
        for taker, unit in first_in_first_out([*in_the_morning(railway.plan.inventory), *by_lateness], may_take).served:
            if unit:
                self.hold(taker.trip, unit.time)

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
