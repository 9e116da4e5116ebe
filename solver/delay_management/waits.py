"""When trips leave, once it is settled whose units each of them waits for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from railhorizon.scenarios.railway import Circulation, Timetable, Transition, Trip
from railhorizon.solver.model.inventory import Movement, exchanges, first_in_first_out, in_the_morning, movements
from railhorizon.solver.model.shunting import free_at
from railhorizon.solver.problem import Problem
from railhorizon.solver.timetable.propagation import propagate
from railhorizon.solver.timetable.times import shortest_stop

Wait = tuple[str, str, int]  # the second trip leaves at least so many seconds after the first has left


class WaitingRules:
    def __init__(self, problem: Problem) -> None:
        assert problem.waiting
        self.problem, self.waiting, self.trips = problem, problem.waiting, problem.timetable.trips

    def earliest(self, trip: Trip) -> int:
        """Whatever its units do."""
        return self.waiting.earliest.get(trip.id, trip.departure)

    def has_left(self, trip: Trip) -> bool:
        return trip.departure < self.waiting.now

    def stop(self, transition: Transition) -> int:
        """The least time from the arrival to the departure."""
        railway, arriving, departing = (
            self.problem.railway,
            self.trips[transition.arriving],
            self.trips[transition.departing],
        )
        least = shortest_stop(railway, railway.timetable, transition, arriving, departing)
        in_force = self.problem.timetable.after.get(transition.arriving) == transition
        return min(least, departing.departure - arriving.arrival) if in_force else least

    def along(self, transitions: Iterable[Transition]) -> list[Wait]:
        trips = self.trips
        return [
            (
                each.arriving,
                each.departing,
                trips[each.arriving].arrival - trips[each.arriving].departure + self.stop(each),
            )
            for each in transitions
        ]

    def by_way_of_the_yard(self, freeing: str, taking: str) -> Wait:
        trip = self.trips[freeing]
        return freeing, taking, free_at(trip, self.problem.railway.stations[trip.destination]) - trip.departure

    def soonest(self, waits: Iterable[Wait], at_least: Mapping[str, int] | None = None) -> dict[str, int]:
        """Each trip's departure."""
        departures = {
            name: max(self.earliest(trip), (at_least or {}).get(name, 0)) for name, trip in self.trips.items()
        }
        following = defaultdict(list)
        for one, other, seconds in waits:
            if not self.has_left(self.trips[other]):
                following[one].append((other, seconds))

        def followers(name: str) -> list[tuple[str, int]]:
            return [(other, departures[name] + seconds) for other, seconds in following.get(name, ())]

        def hold(name: str, until: int) -> bool:
            moves = until > departures[name]
            departures[name] = max(until, departures[name])
            return moves

        propagate(sorted(following, key=departures.__getitem__), followers, hold)
        return departures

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
        """Each taker gets the unit that has been free the longest. A mended unit comes from no trip."""
        railway = self.problem.railway
        assert railway.plan
        moved = [*in_the_morning(railway.plan.inventory), *movements(railway, exchanges(timetable, circulation))]
        for station, unit_type, start, end in self.problem.withdrawals:
            moved += [Movement(start, True, station, unit_type), Movement(end, False, station, unit_type)]
        waits, at_least = [], dict[str, int]()
        for taker, unit in first_in_first_out(sorted(moved), lambda taker, unit: True).served:
            if unit and taker.trip and unit.trip:
                waits.append(self.by_way_of_the_yard(unit.trip, taker.trip))
            elif unit and taker.trip and not self.has_left(self.trips[taker.trip]):
                at_least[taker.trip] = max(at_least.get(taker.trip, 0), unit.time)
        return waits, at_least
