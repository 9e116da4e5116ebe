"""The rule's preferences, as costs. Each is larger than any likely sum of those before it."""

from math import inf

from railhorizon.scenarios.railway import Timetable, Trip
from railhorizon.solver.timetable.dispatching import LONGEST_WAIT
from railhorizon.solver.timetable.loose_ends import TurningPoint
from railhorizon.solver.timetable.stabling import LONGEST_TURN
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.timetable.times import Times
from railhorizon.solver.timetable.transitions import Turns

# A turn costs the square of its share of LONGEST_TURN, so that the first train in is the first out.
CHANGED_TURN = 0.25  # not the turn that was announced before
OTHER_LINE = 4.0
HELD = 6.0  # the departure waits for a late train
IN_YARD = 8.0  # ends in, or starts from, a yard
DROPPED_TRIP = 50.0
CANNOT_TURN = 5_000.0  # ends or starts where trains are not to be turned
PARKED = 10_000.0  # waits where there is no yard, until another train takes its units
STRANDED = 20_000.0
EMPTY_YARD = 100_000.0
NO_UNITS = 200_000.0  # for each trip up to the next chance to take some


class TurningCosts:
    def __init__(self, state: TimetableState, times: Times, rest: Timetable) -> None:
        self.state, self.times, self.rest = state, times, rest
        self.stations = state.railway.stations
        self.turns = Turns(state.railway)

    def ending(self, place: TurningPoint) -> float:
        """Of the units going into the inventory."""
        if place.trip is None:
            return self.dropping(place)
        return self.arriving(place) + (IN_YARD if self.stations[place.trip.destination].yard else STRANDED)

    def starting(self, place: TurningPoint, *, empty: bool) -> float:
        """Of the units coming from the inventory."""
        if place.trip is None:
            return self.dropping(place)
        if self.stations[place.trip.origin].yard:
            return self.departing(place) + (EMPTY_YARD if empty else IN_YARD)
        return self.departing(place) + NO_UNITS * len(self._until_shunting(place.trip))

    def dropping(self, place: TurningPoint) -> float:
        return DROPPED_TRIP * len(place.dropped)

    def arriving(self, place: TurningPoint) -> float:
        assert place.trip
        trip, onward = place.trip, self.state.planned.after.get(place.trip.id)
        terminus = onward is None or self.state.planned.trips[onward.departing].train != trip.train
        return self.dropping(place) + (0 if terminus else self._unsuitable(trip.destination, trip.arrival))

    def departing(self, place: TurningPoint) -> float:
        assert place.trip
        trip, before = place.trip, self.state.planned.before.get(place.trip.id)
        terminus = before is None or self.state.planned.trips[before.arriving].train != trip.train
        return self.dropping(place) + (0 if terminus else self._unsuitable(trip.origin, trip.departure))

    def handing_over(self, arriving: Trip, departing: Trip) -> tuple[float, bool]:
        """The cost of one train's units going on with the other, and whether they do so by a transition."""
        station = self.stations[departing.origin]
        stop = departing.departure - arriving.arrival
        if (
            stop <= LONGEST_TURN
            and arriving.id not in self.state.stabled
            and (cost := self._turning(arriving, departing)) < inf
        ):
            return cost, True
        if not station.yard and stop >= station.shunt_seconds and departing.departure > arriving.departure:
            return PARKED + min(stop / LONGEST_TURN, OTHER_LINE), False
        return inf, False

    def _turning(self, arriving: Trip, departing: Trip) -> float:
        station = self.stations[departing.origin]
        ready = arriving.arrival + station.turn_seconds
        # Leaving strictly after the arriving trip did rules out a ring of trips that take no time.
        if not station.turning or max(ready, departing.departure) <= arriving.departure:
            return inf
        if ready > departing.departure and not self._may_wait(arriving, departing, ready):
            return inf
        if arriving.line != departing.line and not self._suits(arriving, departing):
            return inf
        announced = self.state.current.after.get(arriving.id)
        return (
            ((departing.departure - ready) / LONGEST_TURN) ** 2
            + CHANGED_TURN * (announced is None or announced.departing != departing.id)
            + OTHER_LINE * (arriving.line != departing.line)
            + HELD * (ready > departing.departure)
        )

    def _may_wait(self, arriving: Trip, departing: Trip, ready: int) -> bool:
        """Only for a train that would have made the turn but for its delay."""
        due = departing.departure - self.times.lateness(departing.id)
        return ready - self.times.arrival_lateness(arriving.id) <= due and ready <= due + LONGEST_WAIT

    def _suits(self, arriving: Trip, departing: Trip) -> bool:
        families = {self.state.family(arriving), self.state.family(departing)} - {None}
        units = self.state.composition(arriving.id)
        return len(families) <= 1 and all(
            not self.state.railway.misfit(trip, units) if units else arriving.max_carriages <= trip.max_carriages
            for trip in self._until_shunting(departing)
        )

    def _unsuitable(self, station: str, time: int) -> float:
        closed = any(closure.covers(station, time) for closure in self.state.known.closures)
        return CANNOT_TURN if closed or not self.stations[station].turning else 0.0

    def _until_shunting(self, trip: Trip) -> list[Trip]:
        return [trip, *(self.rest.trips[each.departing] for each in self.rest.until_shunting(trip.id))]
