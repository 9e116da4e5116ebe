"""The trains as they really run: the rules of movement with the truth, and the units that each train takes."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from railhorizon.scenarios.arrays import NONE
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import MINUTE, NEVER, Trip
from railhorizon.scenarios.railway.traffic import TrafficRules
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable
from railhorizon.sim.world.fleet import Formation, Units
from railhorizon.sim.world.log import (
    BREAKDOWN,
    CLOSED_SECTION,
    DELAY,
    HEADWAY,
    INCOMING_TRAIN,
    NEXT_TRAIN,
    ORDER,
    SINGLE_TRACK,
    TRACK,
    TRAIN_AHEAD,
    UNITS,
    EventLog,
    LogEntry,
)
from railhorizon.sim.world.orders import Orders
from railhorizon.sim.world.truth import Losses, Truth, traffic_under, true_outages
from railhorizon.solver.movement.outage_table import NOTHING
from railhorizon.solver.movement.outages import open_from
from railhorizon.solver.movement.paths import Facts, with_outages
from railhorizon.solver.movement.propagation import advance, look_again, try_again
from railhorizon.solver.movement.single_track import resume_routes
from railhorizon.solver.movement.state import (
    ABSENT,
    FORMED,
    IDLE,
    IS_HELD,
    MOVED,
    NEEDS_UNITS,
    RUNS,
    TO_FORM,
    WAITS_BEHIND,
    WAITS_FOR_LINE,
    WAITS_FOR_TRACK,
    WAITS_OUTSIDE,
    TrafficState,
)
from railhorizon.solver.movement.time_losses import REPORTED

PATIENCE = 60 * MINUTE  # for units that the orders promise and that do not come; it rules out a deadlock


class Trains:
    """They start out with the plan as their orders. The propagation moves them, and this follows its journal."""

    traffic: TrafficState

    def __init__(self, rules: TrafficRules, units: Units, losses: Losses = MappingProxyType({})) -> None:
        self.rules, self.units, self.log, self._truth = rules, units, EventLog(), Truth(NOTHING, dict(losses))
        self._reports: list[str] = []  # for control, which hears them at `report_due`
        self.report_due = NEVER
        self._stalled_with = NONE  # so many steps had been made when the traffic last came to a standstill
        orders = Orders.as_planned(rules.railway)
        self._start(orders, Facts.none(len(orders.planned.times)), 0)

    def copy(self) -> "Trains":
        other = copy(self)
        other.units, other.log, other.traffic = self.units.copy(), self.log.copy(), self.traffic.copy()
        other._reports, other._formed, other._at_exit = list(self._reports), dict(self._formed), dict(self._at_exit)
        other._gives_up, other._next_try = dict(self._gives_up), dict(self._next_try)
        return other

    @property
    def next_time(self) -> int:
        """Of anything that a train does; NEVER once all have finished."""
        coming = self.traffic.events[1]["time"] if self.traffic.progress[0]["events"] else NEVER
        return int(min([coming, *self._next_try.values()]))

    @property
    def last_time(self) -> int:
        return int(self.traffic.progress[0]["time"])

    @property
    def facts(self) -> Facts:
        steps, first = self.traffic.steps, self.traffic.trips["first"]
        facts = Facts(steps["reached"].copy(), steps["time"].copy())
        facts.reached[first] = facts.left[first]
        return facts

    @property
    def as_run(self) -> WorkingTimetable:
        """Every time that is still to come is NEVER."""
        reached, left = self.facts
        return replace(self.orders.to_run, times=left, stood=left - reached)

    def expect(self, events: Announcement, now: int) -> None:
        """From now on, these are the true ones."""
        before, self._truth = self._truth.events, self._truth._replace(events=events)
        # A further delay comes with new orders of its own, and so does a breakdown.
        if now and before.delays.items() <= events.delays.items():
            claims, self.traffic = (
                self.traffic.claims,
                with_outages(self.traffic, true_outages(self.rules, self._truth, self.orders)),
            )
            if len(self.traffic.claims) and self.traffic.claims is not claims:
                resume_routes(self.traffic, now)
            look_again(self.traffic, now)
        else:
            self._start(self.orders, self.facts, now)

    def follow(self, orders: Orders, now: int) -> None:
        """Every train goes on from where it is."""
        old, new, facts = self._table, orders.planned.table, Facts.none(len(orders.planned.times))
        rows = new.rows_of(old)
        for part in orders.cut_short:
            rows[old.row(part.part_of)] = new.row(part.id)
            self.units.cut_short(part, now)
            self.log.rename(part.part_of, part.id)
        for times, kept in zip(self.facts, facts, strict=True):
            made = np.flatnonzero(times < NEVER)
            kept[made + (new.first[rows] - old.first[:-1])[old.step_rows[made]]] = times[made]
        for part in (part for part in orders.cut_short if part.arrival < now):
            facts.left[last := new.first[new.row(part.id) + 1] - 1] = part.arrival
            late = part.arrival - int(orders.planned.times[last])
            self.log.note(LogEntry(part.arrival, "arrival", part.train, part.id, part.destination, late))
            self.log.waiting.pop(part.id, None)  # the stand is that of the trip with which it goes on
        for name in [name for name in self.log.waiting if name not in orders.timetable.trips]:
            self.log.stops_waiting(now, name)
        self._start(orders, facts, now)
        for failure in orders.failures:
            self._report(now, failure)

    def advance(self, until: int) -> None:
        """Up to, not including, this time; or to the end of the second in which a train has something to report."""
        traffic = self.traffic
        while True:
            end = min(until, self.report_due)
            stop = min([end, *self._next_try.values()])
            advance(traffic, stop)
            self._read(traffic.journal[: traffic.progress[0]["notes"]].tolist())
            if not traffic.progress[0]["interrupted"]:
                if stop == end:
                    return
                self._try_again([row for row, time in self._next_try.items() if time == stop], stop)

    def note_standstill(self, now: int) -> None:
        """Nothing moves any more. If trains are left, they wait for each other, and only control can part them."""
        trips, times = self.traffic.trips, self.traffic.steps["time"]
        if len(stuck := np.flatnonzero((trips["role"] != ABSENT) & (times[trips["last"]] == NEVER))):
            first = self._trips[stuck[np.argmin(self.orders.planned.departure[stuck])]]
            if self._stalled_with == (made := int((times < NEVER).sum())):
                raise RuntimeError(f"control found no way out of the deadlock around trip {first.id}")
            self._stalled_with = made
            self._report(
                max(now, self.last_time), f"{self.rules.railway.train_name(first.train)} and others wait for each other"
            )

    def take_reports(self) -> list[str]:
        reports, self._reports, self.report_due = self._reports, [], NEVER
        return reports

    def note_sections(self, now: int) -> None:
        """A section has closed or opened, which changes what the trains in front of it wait for."""
        for row, (step, _) in self._at_exit.items():
            self._waits(now, row, step, self._in_the_way(row, step, now))

    def _start(self, orders: Orders, facts: Facts, now: int) -> None:
        self.orders, self._table = orders, orders.planned.table
        self.traffic = traffic_under(self.rules, self._truth, orders, facts, now)
        self._formed: dict[int, Formation] = {}  # by row, as are the next three
        self._at_exit: dict[int, tuple[int, str]] = {}  # the step at which each waits for its way out, and for what
        self._gives_up: dict[int, int] = {}  # on its units
        self._next_try: dict[int, int] = {}
        to_run, train = orders.to_run, self._table["train"]
        forked = np.append(to_run.transitions.position > 0, False)[to_run.before]
        self._takes_over: list[bool] = ((to_run.before != NONE) & (forked | (train[to_run.previous] != train))).tolist()
        self._trips: list[Trip] = self._table.trips.tolist()
        self._first: list[int] = self._table.first.tolist()
        self._planned: list[int] = orders.planned.times.tolist()

    def _read(self, journal: Sequence[tuple[int, int, int, int]]) -> None:
        for time, what, row, step in journal:
            if what == MOVED:
                self._moved(time, row, step)
            elif what == NEEDS_UNITS:
                self._form(time, row)
            elif what == IS_HELD:
                self._held(time, row, step)
            elif what in (WAITS_FOR_TRACK, WAITS_OUTSIDE, WAITS_BEHIND):
                self._waits(time, row, step, TRAIN_AHEAD if what == WAITS_BEHIND else TRACK)
            else:
                self._at_exit[row] = step, SINGLE_TRACK if what == WAITS_FOR_LINE else HEADWAY
                self._waits(time, row, step, self._in_the_way(row, step, time))

    def _moved(self, now: int, row: int, step: int) -> None:
        trip, log, place = self._trips[row], self.log, step - self._first[row]
        if not place:
            event, station = "departure", trip.origin
            self._depart(now, row, trip)
        elif place <= len(trip.via):
            event, station = "passing", trip.via[place - 1]
        else:
            event, station = "arrival", trip.destination
            self._arrive(now, trip)
        if trip.id in log.waiting:
            log.stops_waiting(now, trip.id)
            self._at_exit.pop(row, None)
        if self.units.ran[trip.id]:
            log.note((now, event, trip.train, trip.id, station, now - self._planned[step], ""))
            if not place and (now > self._planned[step] or self._takes_over[row]):
                self._note_stand(now, row, trip)
            if self._truth.losses and event != "passing":
                self._note_loss(now, row, station, running=event == "arrival")
        elif not place and not trip.empty:
            log.note(LogEntry(now, "cancellation", trip.train, trip.id, station, cause="no units"))

    def _depart(self, now: int, row: int, trip: Trip) -> None:
        train = self._formed.pop(row, None) or self.units.formed(trip, self.orders, now)
        assert train, "a train that goes on whole has its units"
        self.units.depart(trip, train, now)
        if train.consist and self._takes_over[row]:
            self._note_stock(now, row, trip)

    def _arrive(self, now: int, trip: Trip) -> None:
        self.units.arrive(trip, now)
        if self._next_try:
            self._try_again([row for row in self._next_try if self._trips[row].origin == trip.destination], now)

    def _form(self, now: int, row: int) -> None:
        """A train waits for its units once. After that, or if they are gone when its way is clear, it improvises."""
        trip, trains = self._trips[row], self.traffic.trips
        if (train := self.units.formed(trip, self.orders, now)) is None:
            if row not in self._at_exit and now < self._gives_up.setdefault(row, now + PATIENCE):
                self._waits(now, row, self._first[row], UNITS)
                self._next_try[row] = min(self.units.next_free(trip.origin, now), self._gives_up[row])
                self.traffic.stations[self._table["origin"][row]]["watched"] += 1
                return
            name, station = self.rules.railway.train_name(trip.train), self.rules.railway.station_name(trip.origin)
            self._report(now, f"{name} did not get its units at {station}")
            train = self.units.as_it_stands(trip, self.orders, now)
        if self.units.types(train.consist) != self.orders.circulation.get(trip.id):
            # No later train can be taken to go on whole, as the orders have it.
            trains["units"][self.traffic.steps["time"][trains["first"]] == NEVER] = TO_FORM
        self._formed[row], entry = train, trains[row]
        entry["units"], entry["role"] = FORMED, RUNS if train.consist else IDLE
        try_again(self.traffic, row, now, True)

    def _try_again(self, rows: Sequence[int], now: int) -> None:
        for row in rows:
            del self._next_try[row]
            self.traffic.stations[self._table["origin"][row]]["watched"] -= 1
            try_again(self.traffic, row, now, False)

    def _held(self, now: int, row: int, step: int) -> None:
        """The log names an order as the cause only where nothing else stands in the way."""
        train = self.traffic.trips[row]
        if train["delayed_until"] > now:
            self._waits(now, row, step, DELAY)
        elif train["not_before"] > now:
            lacks_units = self.units.formed(self._trips[row], self.orders, now) is None
            in_the_way = self._in_the_way(row, step, now)
            self._waits(now, row, step, UNITS if lacks_units and in_the_way != BREAKDOWN else in_the_way)

    def _waits(self, now: int, row: int, step: int, cause: str) -> None:
        if self.traffic.trips[row]["role"] != IDLE:
            trip = self._trips[row]
            self.log.waits(now, trip, trip.stations[step - self._first[row]], cause)

    def _in_the_way(self, row: int, step: int, now: int) -> str:
        """Of a train that cannot leave a station."""
        train, here, periods = self.traffic.trips[row], self.traffic.steps[step], self.traffic.outages.periods
        if (
            max(here["not_before"], train["not_before"])
            in periods["end"][(periods["failed_at"] != NONE) & (periods["end"] > now)]
        ):
            return BREAKDOWN
        if open_from(self.traffic.outages, here["section"], now, train["access"]) > now:
            return CLOSED_SECTION
        return self._at_exit[row][1] if row in self._at_exit and here["not_before"] <= now else ORDER

    def _note_stand(self, now: int, row: int, trip: Trip) -> None:
        """Such as that of a train which was to turn and goes on after all, or which has waited to go on as another."""
        since, came = int(self.traffic.trips[row]["due"]), int(self.traffic.steps[self._first[row]]["reached"])
        if self._truth.losses and (loss := self.traffic.losses[2 * row])["until"] > loss["since"]:
            since += int(loss["until"] - loss["since"])
        is_turned = self._takes_over[row] and not self.orders.new_turns.isdisjoint(
            self.orders.timetable.links_into(trip.id)
        )
        if is_turned and since == trip.departure:  # otherwise it has waited for its incoming train
            self.log.has_stood(came, now, trip, NEXT_TRAIN)
        else:
            self.log.has_stood(since, now, trip, ORDER)

    def _note_stock(self, now: int, row: int, trip: Trip) -> None:
        """Logs how long a trip has waited for another train's units, and a turn that was not planned."""
        timetable, where = self.orders.timetable, (trip.train, trip.id, trip.origin)
        others = [link for link in timetable.links_into(trip.id) if timetable.trips[link.arriving].train != trip.train]
        if others and (waited := int(self.traffic.trips[row]["due"]) - trip.departure) > 0:
            self.log.note(LogEntry(trip.departure, "wait", *where, waited, INCOMING_TRAIN))
        for link in others:
            if link in self.orders.new_turns:
                self.log.note(LogEntry(now, "turn", *where, cause=f"units of {timetable.trips[link.arriving].train}"))

    def _note_loss(self, now: int, row: int, station: str, *, running: bool) -> None:
        trip, loss = self._trips[row], self.traffic.losses[2 * row + running]
        if (seconds := int(loss["until"] - loss["since"])) > 0:
            behind = self._truth.losses[trip.id, running].behind
            cause = f"behind {behind}" if behind else "running" if running else "stop"
            self.log.note(LogEntry(int(loss["since"]), "time loss", trip.train, trip.id, station, seconds, cause))
            if seconds >= REPORTED:
                train, place = self.rules.railway.train_name(trip.train), self.rules.railway.station_name(station)
                self._report(
                    now, f"{train} has lost {seconds / MINUTE:.0f} min {'before' if running else 'at'} {place}"
                )

    def _report(self, now: int, news: str) -> None:
        self._reports.append(news)
        self.report_due = now + 1
