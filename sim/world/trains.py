"""The trains as SimPy processes, one for each chain of trips."""

from collections.abc import Generator
from enum import IntEnum

import simpy
from simpy.events import EventPriority

from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import Railway, Timetable, Trip
from railhorizon.sim.world.fleet import Orders, PlannedDuties, Units
from railhorizon.solver.faults import plan_faults

Process = Generator[simpy.Event, None, None]


class Phase(IntEnum):
    """The order of things that happen in the same second. SimPy's own events come before all three."""

    DECISION = 2
    ARRIVAL = 3
    DEPARTURE = 4


class Moment(simpy.Event):
    """A timeout at a time of day, which waits its turn."""

    def __init__(self, env: simpy.Environment, time: int, turn: Phase) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(turn), time - env.now)


class Trains:
    def __init__(self, env: simpy.Environment, units: Units, orders: Orders) -> None:
        self._env, self._units, self.orders = env, units, orders
        self._arrived: set[str] = set()
        self._start(orders.timetable)

    def follow(self, orders: Orders) -> None:
        before, self.orders = self.orders, orders
        if orders.timetable is not before.timetable:
            for process in self._processes:
                if process.is_alive:
                    process.interrupt()
            self._start(orders.timetable)

    def _start(self, timetable: Timetable) -> None:
        rests = ([trip for trip in chain if trip.id not in self._arrived] for chain in timetable.chains)
        self._processes = [self._env.process(self._run(trips)) for trips in rests if trips]

    def _run(self, trips: list[Trip]) -> Process:
        try:
            for trip in trips:
                if trip.id not in self._units.consists:
                    yield Moment(self._env, trip.departure, Phase.DEPARTURE)
                    self._units.depart(trip, self.orders)
                if self._units.consists[trip.id]:  # no train waits for one that was cancelled
                    yield Moment(self._env, trip.arrival, Phase.ARRIVAL)
                    self._units.arrive(trip)
                self._arrived.add(trip.id)
        except simpy.Interrupt:
            return  # a process for the new timetable takes over


@once_for_each
def planned_duties(railway: Railway) -> PlannedDuties:
    """Found by running the plan."""
    if railway.plan is None:
        raise InputError("the railway has no plan (circulation.csv and inventory.csv); run `railhorizon plan` first")
    if faults := plan_faults(railway):
        raise InputError(*faults)
    env, units = simpy.Environment(), Units(railway, PlannedDuties())
    Trains(env, units, Orders(railway.timetable, railway.plan.circulation))
    env.run()
    return PlannedDuties(units.consists, units.joins)
