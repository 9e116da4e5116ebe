"""When trips leave, once it is settled whose units each of them waits for."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from types import MappingProxyType

from railhorizon.scenarios.railway import Circulation, Timetable, Transition, Trip
from railhorizon.scenarios.railway.traffic import traffic_rules
from railhorizon.solver.model.shunting import free_at
from railhorizon.solver.model.unit_supply import units_in_turn
from railhorizon.solver.problem import Problem
from railhorizon.solver.timetable.look_ahead import LookAhead, Wait


class WaitingRules:
    def __init__(self, problem: Problem) -> None:
        assert problem.waiting
        self.problem, self.waiting, self.trips = problem, problem.waiting, problem.timetable.trips
        self._rules, planned = traffic_rules(problem.railway, moving=False), problem.railway.timetable
        self._planned = Timetable({**self.trips, **planned.trips}, planned.transitions)

    def earliest(self, trip: Trip) -> int:
        """Whatever its units do."""
        return self.waiting.earliest.get(trip.id, trip.departure)

    def has_left(self, trip: Trip) -> bool:
        return trip.departure < self.waiting.now

    def stop(self, transition: Transition) -> int:
        """The least time from the arrival to the departure."""
        least = self._rules.shortest_stop(self._planned, transition)
        in_force = self.problem.timetable.after.get(transition.arriving) == transition
        stop = self.trips[transition.departing].departure - self.trips[transition.arriving].arrival
        return min(least, stop) if in_force else least

    def along(self, transitions: Iterable[Transition]) -> list[Wait]:
        return [(each.arriving, each.departing, self.stop(each)) for each in transitions]

    def by_way_of_the_yard(self, freeing: str, taking: str) -> Wait:
        trip = self.trips[freeing]
        return freeing, taking, free_at(trip, self.problem.railway.stations[trip.destination]) - trip.arrival

    def soonest(self, waits: Iterable[Wait], at_least: Mapping[str, int] = MappingProxyType({})) -> dict[str, int]:
        """Each trip's departure."""
        expected = self._look_ahead.run(self.problem.timetable, at_least, stops=list(waits))
        return {name: trip.departure for name, trip in expected.trips.items()}

    @cached_property
    def _look_ahead(self) -> LookAhead:
        """Each trip keeps its running time, which is what the models assume."""
        earliest = {name: trip.leaving_at(self.earliest(trip)) for name, trip in self.trips.items()}
        left = {name: trip for name, trip in earliest.items() if self.has_left(trip)}
        return LookAhead(self._rules, Timetable(earliest, ()), left, self.waiting.now)

    def without_idle_waits(self, timetable: Timetable, circulation: Circulation) -> dict[str, int]:
        """The departures if the trains take their units in the order of this timetable, and wait for nothing else."""
        along, before = (
            self.along(timetable.transitions),
            {name: trip.departure for name, trip in timetable.trips.items()},
        )
        while True:
            waits, at_least = self._first_come_first_served(timetable.retimed(before), circulation)
            if (departures := self.soonest(along + waits, at_least)) == before:
                return departures
            before = departures

    def _first_come_first_served(
        self, timetable: Timetable, circulation: Circulation
    ) -> tuple[list[Wait], dict[str, int]]:
        waits, at_least = [], dict[str, int]()
        for taker, unit in units_in_turn(self.problem, timetable, circulation):
            if unit.trip:
                waits.append(self.by_way_of_the_yard(unit.trip, taker.trip))
            elif not self.has_left(self.trips[taker.trip]):
                at_least[taker.trip] = max(at_least.get(taker.trip, 0), unit.time)
        return waits, at_least
