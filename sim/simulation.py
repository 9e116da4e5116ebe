"""One day in SimPy: the trains run, news comes in, and the controller answers it."""

from collections.abc import Sequence

import simpy

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.progress import Progress
from railhorizon.scenarios.railway import Railway, format_time
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.sim.control.controller import Controller
from railhorizon.sim.control.horizon import last_arrival
from railhorizon.sim.control.policies import policy_of
from railhorizon.sim.control.settings import ControlSettings
from railhorizon.sim.passengers import Travellers, with_forecast
from railhorizon.sim.results.record import DayRecord
from railhorizon.sim.world.defects import Defects
from railhorizon.sim.world.fleet import Orders, Units
from railhorizon.sim.world.trains import Moment, Phase, Process, Trains, planned_duties
from railhorizon.solver.problem import Solver


class Simulation:
    """`period` is the longest time between two decisions, in seconds; None decides only on news."""

    def __init__(
        self,
        railway: Railway,
        scenario: Scenario,
        news: Sequence[Announcement],
        solver: Solver,
        period: int | None,
    ) -> None:
        self.railway, self.scenario, self.news, self._period = railway, scenario, news, period
        self.duties = planned_duties(railway)
        trips = with_forecast(railway, scenario.passengers).timetable.trips
        self.forecast = {name: trip.passengers or 0.0 for name, trip in trips.items()}  # of an undisrupted day
        self.units = Units(railway, self.duties)
        self.failures = Defects(self.units)
        self.controller = Controller(
            railway, ControlSettings.of(railway, scenario), policy_of(scenario, lambda: news), solver, self.units
        )
        self.travellers = Travellers(railway, scenario.passengers, scenario.crowd, scenario.seed)
        self._env = simpy.Environment()
        self._trains = Trains(self._env, self.units, Orders(railway.timetable, self.controller.circulation))

    def run(self, progress: Progress) -> "Simulation":
        self._tell_passengers(0)
        if self.news:
            self._env.process(self._control(progress))
        self._env.run()
        return self

    @property
    def record(self) -> DayRecord:
        control = self.controller
        return DayRecord(
            self.railway,
            self.scenario,
            self.news,
            control.timetable,
            self.units,
            self.forecast,
            control.settings.weights,
            control.decisions,
            control.intentions,
            self.failures.missed,
        )

    def _control(self, progress: Progress) -> Process:
        coming, known = list(self.news), self.news[0]
        first, last = known.time, last_arrival(self.railway.timetable)
        due = [first]
        while due:
            now = min(due)
            yield Moment(self._env, now, Phase.DECISION)
            reasons = []
            if coming and coming[0].time == now:
                known = coming.pop(0)
                reasons.append(known.reason)
                self.failures.hear(known.defects)
            failed = self.failures.strike(now, self.controller.timetable)
            reason = "; ".join(reasons + failed) or "period"
            progress(min((now - first) / max(last - first, 1), 1), f"{format_time(now)} {reason}")
            if orders := self.controller.decide(now, reason, known, bool(failed)):
                self._trains.follow(orders)
                self._tell_passengers(now)
            timetable = self.controller.timetable
            due = [each.time for each in coming[:1]] + self.failures.next_time(now, timetable)
            if self._period and any(trip.departure >= now + self._period for trip in timetable.trips.values()):
                due.append(now + self._period)

    def _tell_passengers(self, now: int) -> None:
        controller = self.controller
        self.travellers.hear(now, controller.timetable, controller.offers(controller.circulation))
