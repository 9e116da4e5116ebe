"""The day as it really goes, on SimPy's clock. It runs until control has to decide.

The processes keep nothing that is not in the state, and are started anew for each stretch. So a copy of the state is
another day.
"""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import simpy

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import NEVER, Timetable
from railhorizon.sim.world.breakdowns import Breakdowns, immobilise, located
from railhorizon.sim.world.clock import Moment, Phase, Process
from railhorizon.sim.world.defects import Defects
from railhorizon.sim.world.log import BREAKDOWN, LogEntry, track_changes
from railhorizon.sim.world.trains import Trains


class CallToControl(NamedTuple):
    known: Announcement
    news: list[str]  # what has just been announced
    surprises: list[str]  # failed units, and what the trains have reported

    @property
    def reason(self) -> str:
        return "; ".join(self.news + self.surprises)


class World:
    def __init__(self, trains: Trains) -> None:
        self.trains, self.defects, self.breakdowns = trains, Defects(), Breakdowns()
        self._truth = Announcement(0)
        self.news: Sequence[Announcement] = ()  # all that will be announced
        self.heard = 0  # how much of it has been
        self.now = 0
        self.open_from = 0  # an event may still be added at this time: now, unless control has been called now
        self._track_changes: list[LogEntry] = []
        self._timers: list[int] = []  # when control is called without any news

    def copy(self) -> "World":
        other = copy(self)
        other.trains, other.defects = self.trains.copy(), self.defects.copy()
        return other

    @property
    def is_over(self) -> bool:
        last_change = max((change.time for change in self._track_changes), default=-1)
        calls = [*self._next_calls, self.trains.report_due]
        return min(self.trains.next_time, *calls) >= NEVER and last_change < self.open_from

    def expect(self, news: Sequence[Announcement], truth: Announcement) -> None:
        """From now on. Only the world is handed the `truth`."""
        self.news, self._truth = news, truth
        self._apply_truth()

    def _apply_truth(self) -> None:
        truth = self.breakdowns.placed(self._truth)
        self._track_changes = track_changes(truth)
        self.trains.expect(truth, self.now)

    def play(self, until: int) -> bool:
        """Up to, not including, this time. True if it has stopped sooner, because control has to decide."""
        env = simpy.Environment(self.now)
        call = env.event()
        env.process(self._outages(env))
        env.process(self._traffic(env, until, call))
        for time in self._next_calls:
            env.process(_calling(env, time, call))
        while not call.triggered and env.peek() < until:
            env.step()
        if call.triggered:
            self.now, self.open_from = int(env.now), int(env.now) + 1
        elif until < NEVER:
            self.now, self.open_from = until, max(self.open_from, until)
        else:
            self.now = max(int(env.now), self.trains.last_time)
            self.open_from = self.now + 1
        return call.triggered

    def call_control(self, expected: Timetable) -> CallToControl:
        """Passes on what is announced now, what has failed, and what the trains have reported."""
        news, trains = [], self.trains
        if self.heard < len(self.news) and (told := self.news[self.heard]).time == self.now:
            news.append(told.reason)
            self.defects.hear(told.defects)
            self._strike(told)
            self.heard += 1
        surprises = self.defects.strike(trains.rules.railway, self.now, expected, trains.units) + trains.take_reports()
        known = self.breakdowns.placed(self.news[self.heard - 1] if self.heard else Announcement(0))
        immobilise(trains.units, known, self.now)
        return CallToControl(known, news, surprises)

    def _strike(self, told: Announcement) -> None:
        trains, units = self.trains, self.trains.units

        def is_there(trip: str) -> bool:
            return bool(units.consists[trip]) and not units.taken_from(trip)

        if new := [breakdown for breakdown in told.breakdowns if breakdown.start == self.now and not breakdown.trip]:
            struck = [located(trains.rules, breakdown, trains.as_run, is_there) for breakdown in new]
            self.breakdowns = Breakdowns((*self.breakdowns.struck, *struck))
            self._apply_truth()
            for failed in (breakdown for breakdown in struck if breakdown.towards):
                trains.log.waits(self.now, trains.orders.timetable.trips[failed.trip], failed.station, BREAKDOWN)

    def call_again(self, times: Sequence[int], expected: Timetable) -> None:
        """At these times, and when a defect that is known will strike."""
        self._timers = [*times, *self.defects.next_time(self.now, expected)]

    @property
    def _next_calls(self) -> list[int]:
        return [*self._timers, *(told.time for told in self.news[self.heard :][:1])]

    def _outages(self, env: simpy.Environment) -> Process:
        for change in self._track_changes:
            if change.time >= self.open_from:
                yield Moment(env, change.time, Phase.OUTAGE)
                self.trains.log.note_change(change)
                self.trains.note_sections(change.time)

    def _traffic(self, env: simpy.Environment, until: int, call: simpy.Event) -> Process:
        """One process moves all the trains, as far as the next event that concerns another."""
        trains = self.trains
        while trains.report_due == NEVER and trains.next_time < NEVER:
            yield Moment(env, trains.next_time, Phase.TRAFFIC)
            trains.advance(int(min(env.peek(), until)))
        if trains.report_due == NEVER:
            trains.note_standstill(int(env.now))
        if trains.report_due < NEVER:
            yield from _calling(env, trains.report_due, call)


def _calling(env: simpy.Environment, time: int, call: simpy.Event) -> Process:
    yield Moment(env, time, Phase.DECISION)
    call.succeed()
