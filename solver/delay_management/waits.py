"""When trips leave, once it is settled whose units each of them waits for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from railhorizon.scenarios.railway import Circulation, Railway
from railhorizon.scenarios.railway.clock import MINUTE, NEVER
from railhorizon.scenarios.railway.timetable import Timetable, Transition, Trip
from railhorizon.solver.model.planned import exchanges
from railhorizon.solver.model.shunting import free_at
from railhorizon.solver.problem import Problem
from railhorizon.solver.timetable.times import shortest_stop

TERM = "late_passenger_minutes"

Wait = tuple[str, str, int]  # the second trip leaves at least so many seconds after the first has left


def late_passenger_minutes(railway: Railway, trips: Iterable[Trip], loads: Mapping[str, float]) -> float:
    """The passengers on each trip, times the minutes by which it arrives later than planned."""
    planned = railway.timetable.trips
    late = ((trip, trip.arrival - planned.get(trip.id, trip).arrival) for trip in trips)
    return sum((loads[trip.id] + trip.first_passengers) * seconds for trip, seconds in late if seconds) / MINUTE


class Waits:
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
        moved = sorted(following, key=departures.__getitem__)
        for name in moved:  # grows as it is read
            for other, seconds in following.get(name, ()):
                if departures[name] + seconds > departures[other]:
                    departures[other] = departures[name] + seconds
                    moved.append(other)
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
        freed = defaultdict(list, {store: [(0, "")] * units for store, units in railway.plan.inventory.items()})
        taken: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)
        for link, unit_type, units in exchanges(timetable, circulation):
            if link.arriving and units > 0:
                freed[link.station, unit_type] += [
                    (link.freed_at(railway.stations[link.station]), link.arriving.id)
                ] * units
            elif link.departing:
                taken[link.station, unit_type] += [(link.departing.departure, link.departing.id)] * -units
        for station, unit_type, start, end in self.problem.withdrawals:
            taken[station, unit_type].append((start, ""))
            freed[station, unit_type].append((min(end, NEVER), ""))
        waits, at_least = [], dict[str, int]()
        for store, takers in taken.items():
            for (free, freeing), (_, taking) in zip(sorted(freed[store]), sorted(takers), strict=False):
                if taking and freeing:
                    waits.append(self.by_way_of_the_yard(freeing, taking))
                elif taking and not self.has_left(self.trips[taking]):
                    at_least[taking] = max(at_least.get(taking, 0), free)
        return waits, at_least
