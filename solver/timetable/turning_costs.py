"""The rule's preferences, as costs. Each is larger than any likely sum of those before it."""

from collections.abc import Iterable
from math import inf

from railhorizon.scenarios.arrays import NONE
from railhorizon.scenarios.railway import Trip
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable
from railhorizon.solver.timetable.dispatching import LONGEST_TURN, LONGEST_WAIT
from railhorizon.solver.timetable.loose_ends import TurningPoint
from railhorizon.solver.timetable.times import Times

# A turn costs the square of its share of LONGEST_TURN, so that the first train in is the first out.
CHANGED_TURN = 0.25  # not the turn that was announced before
OTHER_LINE = 4.0
HELD = 6.0  # the departure waits for a late train
IN_YARD = 8.0  # ends in, or starts from, a yard
DROPPED_TRIP = 50.0
AGAINST_PLAN = 1_500.0  # not where the line's contingency plan says
CANNOT_TURN = 5_000.0  # ends or starts where trains are not to be turned
PARKED = 10_000.0  # waits where there is no yard, until another train takes its units
STRANDED = 20_000.0
EMPTY_YARD = 100_000.0
NO_UNITS = 200_000.0  # for each trip up to the next chance to take some


class TurningCosts:
    def __init__(self, times: Times, rest: WorkingTimetable) -> None:
        self.state, self.rest, self.stations = times.state, rest, times.state.railway.stations
        self._lateness, self._arrival_lateness = times.lateness, times.arrival_lateness
        self._stages: dict[int, list[int]] = {}
        self._limiting: dict[int, Iterable[Trip]] = {}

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
        return self.departing(place) + NO_UNITS * len(self._until_shunting(place.row))

    def dropping(self, place: TurningPoint) -> float:
        return DROPPED_TRIP * len(place.dropped) + AGAINST_PLAN * place.against_plan

    def arriving(self, place: TurningPoint) -> float:
        assert place.trip
        terminus = self._changes_train(place.row, self.state.planned.following[place.row])
        return self.dropping(place) + (0 if terminus else self._unsuitable(place.trip.destination, place.trip.arrival))

    def departing(self, place: TurningPoint) -> float:
        assert place.trip
        terminus = self._changes_train(place.row, self.state.planned.previous[place.row])
        return self.dropping(place) + (0 if terminus else self._unsuitable(place.trip.origin, place.trip.departure))

    def handing_over(self, end: TurningPoint, start: TurningPoint) -> tuple[float, bool]:
        """The cost of one train's units going on with the other, and whether they do so by a transition."""
        arriving, departing = end.trip, start.trip
        assert arriving and departing
        station = self.stations[departing.origin]
        stop = departing.departure - arriving.arrival
        if stop <= LONGEST_TURN and (cost := self._turning(end, start)) < inf and not self.state.stabled[end.row]:
            return cost, True
        if not station.yard and stop >= station.shunt_seconds and departing.departure > arriving.departure:
            return PARKED + min(stop / LONGEST_TURN, OTHER_LINE), False
        return inf, False

    def _turning(self, end: TurningPoint, start: TurningPoint) -> float:
        arriving, departing = end.trip, start.trip
        assert arriving and departing
        station = self.stations[departing.origin]
        ready = arriving.arrival + station.turn_seconds
        # Leaving strictly after the arriving trip did rules out a ring of trips that take no time.
        if not station.turning or max(ready, departing.departure) <= arriving.departure:
            return inf
        if ready > departing.departure:  # it waits only for a train that would have made the turn but for its delay
            due = departing.departure - self._lateness[start.row]
            if ready > due + LONGEST_WAIT or ready - self._arrival_lateness[end.row] > due:
                return inf
        if arriving.line != departing.line and not self._suits(end.row, start.row):
            return inf
        return (
            ((departing.departure - ready) / LONGEST_TURN) ** 2
            + CHANGED_TURN * bool(self.state.following_in_force[end.row] != start.row)
            + OTHER_LINE * (arriving.line != departing.line)
            + HELD * (ready > departing.departure)
        )

    def _suits(self, arriving: int, departing: int) -> bool:
        state, trips = self.state, self.state.table.trips
        if len({state.family(arriving), state.family(departing)} - {None}) > 1:
            return False
        if not (units := state.composition(arriving)):
            return all(trips[arriving].max_carriages <= trip.max_carriages for trip in self._limits(departing))
        return not any(state.railway.misfit(trip, units) for trip in self._limits(departing))

    def _limits(self, row: int) -> Iterable[Trip]:
        """Of the trips until the next chance to shunt, one for each set of limits on their train."""
        if row not in self._limiting:
            trips = self.state.table.trips[self._until_shunting(row)]
            self._limiting[row] = {(trip.line, trip.max_carriages, trip.max_length_m): trip for trip in trips}.values()
        return self._limiting[row]

    def _changes_train(self, row: int, neighbour: int) -> bool:
        trains = self.state.table["train"]
        return bool(neighbour == NONE or trains[neighbour] != trains[row])

    def _unsuitable(self, station: str, time: int) -> float:
        closed = any(closure.covers(station, time) for closure in self.state.known.closures)
        return CANNOT_TURN if closed or not self.stations[station].turning else 0.0

    def _until_shunting(self, row: int) -> list[int]:
        """The trips from this one on that its train must make as it is."""
        if (rows := self._stages.get(row)) is None:
            rows, links = self._stages.setdefault(row, [row]), self.rest.transitions
            while (link := self.rest.after[rows[-1]]) != NONE and not (links.shunting[link] or links.position[link]):
                rows.append(links.departing[link])
        return rows
