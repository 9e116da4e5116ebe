"""The trains, as one SimPy process for each chain of trips. Delay is what comes of their waiting."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from types import MappingProxyType

import simpy

from railhorizon.scenarios.railway import MINUTE, Transition, Trip
from railhorizon.scenarios.railway.traffic import NO_SLOT, Stand, TrafficRules, ranks, stand_after
from railhorizon.scenarios.records.time_losses import Loss
from railhorizon.sim.world.clock import Moment, Phase, Process
from railhorizon.sim.world.fleet import Formation, Units
from railhorizon.sim.world.infrastructure import Exit, Exits, Sections, Tracks
from railhorizon.sim.world.log import CLOSED_SECTION, DELAY, INCOMING_TRAIN, ORDER, UNITS, EventLog, LogEntry
from railhorizon.sim.world.orders import Orders
from railhorizon.sim.world.time_losses import Movement, TimeLosses

PATIENCE = 60 * MINUTE  # for units that the orders promise and that do not come; it rules out a deadlock


class Trains:
    def __init__(
        self,
        env: simpy.Environment,
        rules: TrafficRules,
        units: Units,
        log: EventLog,
        call_control: Callable[[str], None] = lambda news: None,
        losses: Mapping[Movement, Loss] = MappingProxyType({}),
    ) -> None:
        self._env, self._rules, self._units, self._log = env, rules, units, log
        self.sections = Sections(env, log)
        self._exits = Exits(env, rules, self.sections, log)
        self.delays: Mapping[str, int] = {}  # the true ones, in seconds, by the trip at which each arises
        self.times: dict[str, list[int]] = {}  # of the trips that have left: at each of their stations so far
        self.made: dict[str, list[Transition]] = {}  # the transitions into those trips
        self._call_control = call_control
        self.losses = TimeLosses(env, log, losses, call_control)
        self._loses_time = bool(self.losses)
        self._processes: list[simpy.Process] = []

    def follow(self, orders: Orders) -> None:
        """Every train goes on from where it is. Those that stand keep their tracks, and queues form again in order."""
        env, self.orders = self._env, orders
        for process in self._processes:
            if process.is_alive:
                process.interrupt()
        for name in [name for name in self._log.waiting if name not in orders.timetable.trips]:
            self._log.stops_waiting(self._now, name)
        self._ranks, self._arrival_ranks = ranks(orders.planned)
        self._tracks = Tracks(env, self._rules, self._log)
        self._exits.disband_queues()
        self._arrivals: dict[str, simpy.Event] = {}  # by station: the next one there
        self._processes = []
        for chain in orders.timetable.chains:
            if coming := [orders.planned.trips[trip.id] for trip in chain if not self._has_arrived(trip)]:
                self._processes.append(env.process(self._run(coming)))
        for link in orders.timetable.transitions:
            arriving = orders.planned.trips[link.arriving]
            if (
                link.departing not in self.times
                and self._has_arrived(arriving)
                and (stand := self._stand_after(arriving))
            ):
                self._tracks.claim(arriving.destination, stand)

    def cut_short(self, part: Trip) -> None:
        """A trip that is under way ends at a station that it was to pass."""
        self.times[part.id] = self.times.pop(part.part_of)
        self.made[part.id] = [replace(each, departing=part.id) for each in self.made.pop(part.part_of)]
        self._units.cut_short(part)
        self._log.rename(part.part_of, part.id)

    def _run(self, trips: list[Trip]) -> Process:
        runs_through = False
        try:
            for trip in trips:
                if trip.id not in self.times:
                    yield from self._depart(trip, runs_through)
                yield from self._travel(trip)
                stand = self._stand_after(trip)
                runs_through = (
                    bool(stand) and self._tracks.are_taken(trip.destination, stand) and self._can_run_through(trip)
                )
                if stand and not runs_through:
                    yield from self._tracks.enter(trip, trip.destination, stand)
                self._arrive(trip)
        except simpy.Interrupt:
            return  # a process with the new orders takes over

    def _depart(self, trip: Trip, at_once: bool) -> Process:
        links = self._links_into(trip)
        due = trip.departure
        for link in links:
            while not self._has_arrived(self.orders.planned.trips[link.arriving]):
                yield self._next_arrival(trip.origin)
            due = max(due, self._ready_after(link))
        able = due
        if self._loses_time and (trip.id, False) in self.losses and self._runs(trip.id):
            able = yield from self.losses.over((trip.id, False), due, self._is_to_run)
        ready, rank = max(able, self._held_until(trip)), self._ranks[trip.id]
        if ready > able and ready > self._now:
            yield from self._wait_while_held(trip, able)
        if not at_once:
            yield Moment(self._env, ready, Phase.DEPARTURE, rank)
        if (train := self._formed(trip)) is None:
            yield from self._wait_for_units(trip, ready)
            train = self._formed(trip) or self._improvise(trip)
        way, slot = (trip.origin, trip.via[0] if trip.via else trip.destination), self._rules.slot(trip)
        if train.consist and not self._exits.is_clear(way, slot):
            yield from self._exits.wait_until_clear(trip, way, slot, ready, rank)
            train = self._formed(trip) or self._improvise(trip)
        self._units.depart(trip, train)
        self.times[trip.id], self.made[trip.id] = [], links
        if (
            train.consist
            and links
            and (links[0].position or self.orders.planned.trips[links[0].arriving].train != trip.train)
        ):
            self._note_stock(trip, links, due)
        self._leave(trip, way, slot, trip.departure, "departure")

    def _note_stock(self, trip: Trip, links: list[Transition], due: int) -> None:
        """Logs how long a trip has waited for another train's units, and a turn that was not planned."""
        planned, where = self.orders.planned, (trip.train, trip.id, trip.origin)
        others = [each for each in links if planned.trips[each.arriving].train != trip.train]
        if others and due > trip.departure:
            self._log.note(LogEntry(trip.departure, "wait", *where, due - trip.departure, INCOMING_TRAIN))
        for link in others:
            if not planned.has(link):
                self._log.note(
                    LogEntry(self._now, "turn", *where, cause=f"units of {planned.trips[link.arriving].train}")
                )

    def _travel(self, trip: Trip) -> Process:
        """Up to the entrance of its destination."""
        times = self.times[trip.id]
        planned, runs = self._rules.times(trip) if trip.via else (), self._rules.shortest_runs(trip)
        for place in range(len(times), len(planned) - 1):
            reached = max(planned[place], times[-1] + runs[place - 1])
            yield Moment(self._env, reached, Phase.ARRIVAL, self._arrival_ranks[trip.id])
            way = trip.stations[place], trip.stations[place + 1]
            if reached == self._now and not (self._runs(trip.id) and self.sections.is_closed(way)):
                self._record(trip, way[0], planned[place], "passing")
                continue
            yield from self._tracks.enter(trip, way[0], (trip.id,))
            yield Moment(self._env, reached, Phase.DEPARTURE, self._ranks[trip.id])
            yield from self._exits.wait_until_clear(trip, way, NO_SLOT, reached, self._ranks[trip.id])
            self._leave(trip, way, NO_SLOT, planned[place], "passing")
        reached = max(trip.arrival, times[-1] + runs[-1])
        if self._loses_time and (trip.id, True) in self.losses and self._runs(trip.id):
            reached = yield from self.losses.over((trip.id, True), reached, self._is_to_run)
        reached = max(reached, self.orders.arrive_not_before.get(trip.id, 0))
        yield Moment(self._env, reached, Phase.ARRIVAL, self._arrival_ranks[trip.id])

    def _leave(self, trip: Trip, way: Exit, slot: int, planned: int, event: str) -> None:
        if self._runs(trip.id):
            self._exits.note_departure(way, slot)
        self._tracks.leave(way[0], trip.id)
        self._record(trip, way[0], planned, event)

    def _arrive(self, trip: Trip) -> None:
        self._units.arrive(trip, self.times[trip.id][0], self._now)
        self._record(trip, trip.destination, trip.arrival, "arrival")
        if arrival := self._arrivals.pop(trip.destination, None):
            arrival.succeed()

    def _record(self, trip: Trip, station: str, planned: int, event: str) -> None:
        now = self._now
        self.times[trip.id].append(now)
        if trip.id in self._log.waiting:
            self._log.stops_waiting(now, trip.id)
        if self._runs(trip.id):
            self._log.note(LogEntry(now, event, trip.train, trip.id, station, now - planned))
            if self._loses_time and event != "passing":
                self.losses.note(trip, running=event == "arrival")
        elif event == "departure" and not trip.empty:
            self._log.note(LogEntry(now, "cancellation", trip.train, trip.id, station, cause="no units"))

    def _wait_while_held(self, trip: Trip, due: int) -> Process:
        """Only for the log, which names an order as the cause where nothing else stands in the way."""
        yield Moment(self._env, due, Phase.DEPARTURE)
        if (delayed := trip.departure + self.delays.get(trip.id, 0)) > self._now:
            self._waits(trip, DELAY)
            yield Moment(self._env, delayed, Phase.ARRIVAL)
        if self._held_until(trip) > self._now:
            closed = self.sections.is_closed((trip.origin, trip.stations[1]))
            self._waits(trip, UNITS if self._formed(trip) is None else CLOSED_SECTION if closed else ORDER)

    def _wait_for_units(self, trip: Trip, ready: int) -> Process:
        self._waits(trip, UNITS)
        gives_up = self._now + PATIENCE
        while self._formed(trip) is None and self._now < gives_up:
            free = min(self._units.next_free(trip.origin, self._now), gives_up)
            yield Moment(self._env, free, Phase.ARRIVAL) | self._next_arrival(trip.origin)
            yield Moment(self._env, ready, Phase.DEPARTURE, self._ranks[trip.id])

    def _improvise(self, trip: Trip) -> Formation:
        self._call_control(f"trip {trip.id} did not get its units")
        return self._units.as_it_stands(trip, self.orders, self._now)

    def _can_run_through(self, trip: Trip) -> bool:
        """A stop of no length takes no track, if the train can really go on in the same second."""
        link = self.orders.timetable.after[trip.id]
        onward = self.orders.planned.trips[link.departing]
        return (
            not link.position
            and (onward.id, False) not in self.losses
            and self._rules.shortest_stop(self.orders.planned, link) == 0
            and max(onward.departure, self._held_until(onward)) <= self._now
            and self._exits.is_clear((onward.origin, onward.stations[1]), self._rules.slot(onward))
        )

    def _links_into(self, trip: Trip) -> list[Transition]:
        timetable = self.orders.timetable
        if (link := timetable.before.get(trip.id)) is None:
            return []
        return list(timetable.forks[link].transitions) if link.fork == "combined" else [link]

    def _ready_after(self, link: Transition) -> int:
        return self.times[link.arriving][-1] + self._rules.shortest_stop(self.orders.planned, link)

    def _held_until(self, trip: Trip) -> int:
        return max(trip.departure + self.delays.get(trip.id, 0), self.orders.not_before.get(trip.id, 0))

    def _stand_after(self, trip: Trip) -> Stand:
        if trip.destination not in self._rules.tracks:
            return ()
        return tuple(
            [name for name in stand_after(self.orders.timetable, trip.id, self._runs) if name not in self.times]
        )

    def _formed(self, trip: Trip) -> Formation | None:
        return self._units.formed(trip, self.orders, self._now)

    def _runs(self, trip: str) -> bool:
        ran = self._units.ran
        return bool(ran[trip] if trip in ran else self.orders.circulation.get(trip, True))

    def _is_to_run(self, trip: str) -> bool:
        return trip in self.orders.timetable.trips and self._runs(trip)

    def _has_arrived(self, trip: Trip) -> bool:
        return len(self.times.get(trip.id, ())) == len(trip.via) + 2

    def _next_arrival(self, station: str) -> simpy.Event:
        return self._arrivals.setdefault(station, self._env.event())

    def _waits(self, trip: Trip, cause: str) -> None:
        if self._runs(trip.id):
            self._log.waits(self._now, trip, trip.origin, cause)

    @property
    def _now(self) -> int:
        return int(self._env.now)
