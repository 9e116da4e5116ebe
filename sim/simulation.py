"""One day in SimPy: the trains run, news comes in, and the controller answers it."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
import simpy

from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.information.announcements import announcements, revealed
from railhorizon.scenarios.information.knowledge import Announcement, ClosedTrack
from railhorizon.scenarios.information.true_losses import true_losses
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import MINUTE, NEVER, Railway, Timetable, format_time, parse_time
from railhorizon.scenarios.schema.scenario import EVENT_TABLES, Scenario
from railhorizon.scenarios.schema.scenario_file import changed, merged
from railhorizon.sim.control.controller import Controller, Methods
from railhorizon.sim.control.custom_policy import CustomPolicy, checked_policy
from railhorizon.sim.control.dispatchers import by_total_cost
from railhorizon.sim.control.explanation import log_entries
from railhorizon.sim.control.horizon import last_arrival
from railhorizon.sim.control.named_units import as_told
from railhorizon.sim.control.policies import foresight_of, policy_of
from railhorizon.sim.control.settings import ControlSettings
from railhorizon.sim.control.situation import Dispatcher
from railhorizon.sim.passengers.baseline import with_forecast
from railhorizon.sim.passengers.metrics import Travelled
from railhorizon.sim.passengers.travellers import Travellers, undisrupted
from railhorizon.sim.results.assembly import result_of
from railhorizon.sim.results.events import event_table
from railhorizon.sim.results.positions import train_table
from railhorizon.sim.results.record import DayRecord
from railhorizon.sim.results.result import Result
from railhorizon.sim.world.clock import Moment, Phase, Process
from railhorizon.sim.world.defects import Defects
from railhorizon.sim.world.duties import planned_duties
from railhorizon.sim.world.fleet import Units
from railhorizon.sim.world.log import EventLog, LogEntry
from railhorizon.sim.world.observation import observed
from railhorizon.sim.world.orders import Orders
from railhorizon.sim.world.trains import Trains
from railhorizon.solver.api import CustomSolver, checked, solve
from railhorizon.solver.timetable.dispatching import Dispatching


class Simulation:
    """A day that can be played step by step, and looked at and added to in between."""

    def __init__(
        self,
        railway: Railway,
        scenario: Scenario,
        *,
        solver: CustomSolver | None = None,
        dispatcher: Dispatcher | None = None,
        policy: CustomPolicy | None = None,
        progress: Progress = unwatched,
    ) -> None:
        """`solver`, `dispatcher` and `policy` take the place of those that the scenario names."""
        if dispatcher and scenario.control.dispatching != "best":
            scenario = changed(scenario, {"control.dispatching": "best"})
        self._railway, self._scenario, self._progress = railway, drawn(scenario), progress
        self._dispatching = self._dispatching_of(scenario)
        self._losses = true_losses(railway, scenario) if self._dispatching.rules.moving else {}
        self._news = self._news_of(self._scenario)
        own = {"solver": solver, "dispatching": dispatcher, "policy": policy}
        self._own = {key: getattr(each, "__name__", "own") for key, each in own.items() if each}
        self._env, self._log = simpy.Environment(), EventLog()
        self._units = Units(railway, planned_duties(railway))
        self._defects = Defects(self._units)
        methods = Methods(
            dispatcher or self._dispatcher_of(scenario),
            0 if dispatcher else scenario.control.redispatch_minutes * MINUTE,
            foresight_of(self._scenario, lambda: self._news),
            checked_policy(policy) if policy else policy_of(self._scenario, lambda: self._news),
            checked(solver) if solver else solve,
        )
        settings = ControlSettings.of(railway, self._scenario, self._dispatching)
        self._controller = Controller(railway, settings, methods, self._units)
        self._passengers = Travellers(railway, scenario.passengers, scenario.crowd, scenario.seed)
        self._trains = Trains(
            self._env, self._dispatching.rules, self._units, self._log, self._call_control, self._losses
        )
        self._trains.follow(Orders.as_planned(railway))
        self._outages: Counter[ClosedTrack] = Counter()
        self._heard, self._told_at = 0, 0  # how many announcements have come, and when the timetable was last told
        self._due: list[int] = []  # the next decisions, apart from those on news
        self._reports: list[str] = []  # from the trains, since the last decision
        self._result: Result | None = None
        self._set_the_truth()
        self._control = self._env.process(self._decide_all_day())

    @property
    def now(self) -> str:
        """Everything before this time has happened."""
        return format_time(self._now)

    @property
    def trains(self) -> pd.DataFrame:
        """Where each train is now."""
        return train_table(self._dispatching.rules, self._observed(self._now), self._units, self._log, self._now)

    @property
    def events(self) -> pd.DataFrame:
        """The log so far."""
        return event_table(self._log.entries(self._now))

    def run(self, until: str | datetime.time | None = None) -> "Simulation":
        """Plays the day up to, not including, this time; without one, to its end."""
        if until is None:
            self._env.run()
            return self
        try:
            time = parse_time(str(until))
        except ValueError as error:
            raise InputError(f"until: {error}") from None
        if time < self._now:
            raise InputError(
                f"until: expected {self.now} or later, since the day has been played that far; got {until}"
            )
        if time > self._now:
            self._env.run(time)
        return self

    def add(self, **tables: Sequence[Mapping[str, Any]] | pd.DataFrame) -> None:
        """Adds events, as a scenario's tables state them. Nobody may know of one before now."""
        if self._result is not None:
            raise InputError("the day has been finished; expected events to be added before that")
        for name, given in tables.items():
            if name not in EVENT_TABLES:
                raise InputError(f"add: expected a kind of event ({', '.join(EVENT_TABLES)}), got {name!r}")
            if not isinstance(given, list | tuple | pd.DataFrame):
                raise InputError(f"add: expected {name} to be a list of events, got {given!r:.60}")
        scenario = drawn(merged(self._scenario, tables))
        news, crowds = self._news_of(scenario), scenario.crowd[len(self._scenario.crowd) :]
        past = [each for each in news if each.time < self._now]
        if past != self._news[: self._heard] or any(crowd.start < self._now for crowd in crowds):
            raise InputError(f"add: expected events that start and are known at {self.now} or later")
        self._scenario, self._news = scenario, news
        self._set_the_truth()
        if crowds:
            history, self._passengers = (
                self._passengers.history,
                Travellers(self._railway, scenario.passengers, scenario.crowd, scenario.seed),
            )
            for told in history:
                self._passengers.hear(*told)
        self._reschedule_decisions()

    def finish(self) -> Result:
        """Plays the rest of the day, and counts how it went."""
        if self._result is None:
            self.run()
            self._take_stock(self._now + 1)
            controller, travelled = self._controller, self._passengers.finish()
            trips = with_forecast(self._railway, self._scenario.passengers).timetable.trips
            record = DayRecord(
                self._railway,
                self._scenario,
                self._news,
                self._dispatching.rules,
                controller.timetable,
                self._units,
                self._log.entries(self._now),
                {name: trip.passengers or 0.0 for name, trip in trips.items()},
                undisrupted(self._railway, self._scenario.passengers, self._scenario.seed),
                controller.settings.weights,
                controller.settings.cost_weights,
                controller.deliberations,
                controller.decisions,
                controller.intentions,
                self._defects.missed,
            )
            self._result = self._result_of(record, travelled)
        return self._result

    def _news_of(self, scenario: Scenario) -> list[Announcement]:
        news, trips = announcements(self._railway, as_told(self._railway, scenario)), self._railway.timetable.trips
        first_loss = min((trips[name].departure for name, _ in self._losses), default=NEVER)
        if first_loss < (news[0].time if news else NEVER):
            return [Announcement(first_loss, "control begins to watch the trains"), *news]
        return news

    def _dispatching_of(self, scenario: Scenario) -> Dispatching:
        return Dispatching.of(self._railway, scenario)

    def _dispatcher_of(self, scenario: Scenario) -> Dispatcher | None:
        weighs = scenario.control.dispatching_in_force == "best" and self._dispatching.rules.moving
        return by_total_cost(scenario.control.dispatch_options) if weighs else None

    def _next_period(self, now: int) -> list[int]:
        time = now + round(self._scenario.control.period_minutes * MINUTE)
        return [time] if any(trip.departure >= time for trip in self._controller.timetable.trips.values()) else []

    def _result_of(self, record: DayRecord, travelled: Travelled) -> Result:
        return result_of(record, travelled.loads, travelled, "simulate", self._own)

    def _set_the_truth(self) -> None:
        """The last word on each event is its truth. Only the world is handed that."""
        if self._news and self._dispatching.rules.moving:
            self._trains.delays, outages = self._news[-1].delays, Counter(self._news[-1].closed)
            for outage in (outages - self._outages).elements():
                self._trains.sections.expect(outage)
            self._outages = outages

    def _call_control(self, news: str) -> None:
        self._reports.append(news)
        self._due.append(self._now + 1)
        self._reschedule_decisions()

    def _reschedule_decisions(self) -> None:
        if self._control.is_alive:
            self._control.interrupt()
        self._control = self._env.process(self._decide_all_day())

    def _decide_all_day(self) -> Process:
        with suppress(simpy.Interrupt):  # the next decision has moved, and a new process takes over
            while due := [*self._due, *(each.time for each in self._news[self._heard :][:1])]:
                yield Moment(self._env, min(due), Phase.DECISION)
                self._decide(self._now)

    def _decide(self, now: int) -> None:
        controller, reasons = self._controller, []
        if self._heard < len(self._news) and self._news[self._heard].time == now:
            reasons.append(self._news[self._heard].reason)
            self._defects.hear(self._news[self._heard].defects)
            self._heard += 1
        known = self._news[self._heard - 1]
        if self._losses:
            controller.doubt_its_timetable()
        surprises = self._defects.strike(now, controller.timetable) + self._reports
        news, self._reports = "; ".join(reasons + surprises), []
        reason, doing = news or "period", news or "routine decision"
        first, last = self._news[0].time, last_arrival(self._railway.timetable)
        self._progress(min((now - first) / max(last - first, 1), 1), f"{format_time(now)} {doing}")
        if surprises or not controller.keeps_its_orders(now, reason, known):
            self._log.note(LogEntry(now, "decision", cause=reason))
            self._take_stock(now)
            if deliberation := controller.dispatch(now, reason, known):
                for entry in log_entries(deliberation):
                    self._log.note(entry)
            for part in controller.turns_on_their_way(now, known):
                self._trains.cut_short(part)
            self._trains.follow(controller.decide(now, reason, known))
        self._due = self._defects.next_time(now, controller.timetable) + self._next_period(now)

    def _take_stock(self, now: int) -> None:
        """Control and the passengers catch up: what was last told holds, except where the trains did otherwise."""
        controller = self._controller
        controller.observe(self._observed(now))
        self._passengers.hear(self._told_at, controller.timetable, controller.offers(controller.circulation))
        self._told_at = now

    def _observed(self, now: int) -> Timetable:
        return observed(self._trains, self._dispatching.rules, self._controller.timetable, now)

    @property
    def _now(self) -> int:
        return int(self._env.now)


class Rescheduling(Simulation):
    """The papers' problem: one decision with the truth known, on the timetable that the short-turning rule gives."""

    def _news_of(self, scenario: Scenario) -> list[Announcement]:
        truth = revealed(self._railway, as_told(self._railway, scenario, truth_known=True))
        return [truth] if truth else []

    def _dispatching_of(self, scenario: Scenario) -> Dispatching:
        return Dispatching.on_paper(self._railway)

    def _next_period(self, now: int) -> list[int]:
        return []

    def _result_of(self, record: DayRecord, travelled: Travelled) -> Result:
        """With the loads that the solver was given, so that its bound holds for the result."""
        loads = record.intentions[-1].loads if record.intentions else travelled.loads
        return result_of(record, loads, travelled, "reschedule", self._own)
