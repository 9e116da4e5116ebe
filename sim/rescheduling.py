"""A day with a single decision, as the papers pose it."""

from collections.abc import Sequence
from dataclasses import replace

from railhorizon.scenarios.information.announcements import revealed
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway.traffic import traffic_rules
from railhorizon.scenarios.railway.working_timetable import numbered
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.sim.control.methods import Methods
from railhorizon.sim.control.named_units import as_told
from railhorizon.sim.passengers.metrics import Travelled
from railhorizon.sim.results.assembly import result_of
from railhorizon.sim.results.record import DayRecord
from railhorizon.sim.results.result import Result
from railhorizon.sim.simulation import Simulation
from railhorizon.sim.world.breakdowns import located
from railhorizon.sim.world.truth import Losses
from railhorizon.solver.timetable import adjust
from railhorizon.solver.timetable.dispatching import Dispatching


class Rescheduling(Simulation):
    """The papers' problem: one decision with the truth known, on the timetable that the short-turning rule gives."""

    def _dispatching_of(self, scenario: Scenario) -> Dispatching:
        return Dispatching.on_paper(self._railway)

    def _methods_of(self, scenario: Scenario, news: Sequence[Announcement]) -> Methods:
        return super()._methods_of(scenario, news)._replace(dispatcher=None, is_built_in=False, orders_measures=False)

    def _losses_of(self, scenario: Scenario) -> Losses:
        return {}

    def _news_of(self, scenario: Scenario) -> list[Announcement]:
        truth = revealed(self._railway, as_told(self._railway, scenario, truth_known=True))
        if truth and truth.breakdowns:  # each finds its train where the other events would have it
            railway, others = self._railway, replace(truth, breakdowns=())
            assert railway.plan
            expected = numbered(railway, adjust(railway, others, railway.timetable, railway.plan.circulation))
            has_units = railway.plan.circulation.get
            struck = tuple(
                located(traffic_rules(railway), each, expected, lambda trip: has_units(trip) != ())
                for each in truth.breakdowns
            )
            truth = replace(truth, breakdowns=struck)
        return [truth] if truth else []

    def _passenger_news_of(self, scenario: Scenario) -> list[Announcement]:
        return []

    def _truth_of(self, news: Sequence[Announcement]) -> Announcement:
        """No closed line holds a train up, but only its orders."""
        return Announcement(0, slowdowns=news[0].slowdowns, breakdowns=news[0].breakdowns) if news else Announcement(0)

    def _next_period(self) -> list[int]:
        return []

    def _result_of(self, record: DayRecord, travelled: Travelled) -> Result:
        """With the loads that the solver was given, so that its bound holds for the result."""
        loads = record.intentions[-1].loads if record.intentions else travelled.loads
        return result_of(record, loads, travelled, "reschedule", self._own_names)
