"""The rolling-horizon controller. It has the announcements and the units as they stand, and never the truth."""

from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import NEVER, Circulation, Railway, Timetable, Trip
from railhorizon.sim.control.decision_point import DecisionPoint, Policy
from railhorizon.sim.control.fleet_state import fleet_state
from railhorizon.sim.control.horizon import Decision, Intention, last_arrival
from railhorizon.sim.control.orders import orders_for
from railhorizon.sim.control.outlooks import Outlook
from railhorizon.sim.control.settings import ControlSettings
from railhorizon.sim.control.situation import Deliberation, Dispatcher, Foresight, Situation
from railhorizon.sim.passengers import Forecast, Offer, would_overflow
from railhorizon.sim.passengers.offer import offers
from railhorizon.sim.world.fleet import Units
from railhorizon.sim.world.orders import Orders
from railhorizon.solver.problem import Problem, Solution, Solver
from railhorizon.solver.timetable import adjust
from railhorizon.solver.timetable.adjusting import turned_on_their_way
from railhorizon.solver.timetable.approaches import reopened
from railhorizon.solver.timetable.parts import cuts_in
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.warm_up import load_compiled_code


class Methods(NamedTuple):
    """How control decides."""

    dispatcher: Dispatcher | None  # which trains wait; None leaves that to a fixed rule
    orders_last: float  # seconds, while the same lines are closed and no other train meets them
    foresight: Foresight
    policy: Policy  # the problem for the units
    solver: Solver


class Controller:
    def __init__(self, railway: Railway, settings: ControlSettings, methods: Methods, units: Units) -> None:
        assert railway.plan
        self._railway, self.settings, self._units = railway, settings, units
        self._dispatcher, self._orders_last, self._foresight, self._policy, self._solver = methods
        self._forecast = Forecast(railway, settings.passengers)
        self._known: Announcement | None = None
        self._settled = False  # the last decision holds for the rest of the day, unless there is news
        self._doubts = False
        self._now, self._reason = 0, ""
        self.timetable = railway.timetable
        self.circulation: Circulation = railway.plan.circulation
        self.decisions: list[Decision] = []
        self.intentions: list[Intention] = []
        self.deliberations: list[Deliberation] = []

    def doubt_its_timetable(self) -> None:
        """Where trains lose time unannounced, they are never quite where control expected. That is news in itself."""
        self._doubts = True

    def _is_news(self, known: Announcement) -> bool:
        return self._doubts or known is not self._known

    def keeps_its_orders(self, now: int, reason: str, known: Announcement) -> bool:
        """Whether the last decision holds, because it reached the end of the day and there is no news."""
        if kept := self._settled and not self._is_news(known):
            last = self.decisions[-1]
            solution = replace(last.solution, gains=())
            self.decisions.append(Decision(now, reason, last.window_end, solution, 0.0, kept=True))
        return kept

    def observe(self, timetable: Timetable) -> None:
        """Takes in what the trains have done since the last decision."""
        self.timetable, self.circulation = timetable, {**self.circulation, **self._units.ran}
        if self._known:
            self._forecast.commit(self._now, timetable, self._known.crowds, self.offers(self.circulation))

    def dispatch(self, now: int, reason: str, news: Announcement) -> Deliberation | None:
        """On news, decides afresh which trains wait, turn or are cancelled. None if there is nothing to decide."""
        dispatching = self.settings.dispatching
        state = TimetableState(self._railway, replace(news, time=now), self.timetable, self.circulation, dispatching)
        state = reopened(state) if dispatching.actions else state
        self._situation = situation = Situation(state, self.settings, self._forecast, self._foresight)
        if self._dispatcher is None or not self._is_news(news) or self._orders_hold(situation, news):
            return None
        deliberation = situation.decided(self._dispatcher(situation), reason) if situation.trains else None
        actions = {**state.dispatching.actions, **(deliberation.chosen if deliberation else {})}
        self.settings = replace(self.settings, dispatching=replace(dispatching, actions=actions))
        if deliberation:
            self.deliberations.append(deliberation)
        return deliberation

    def _orders_hold(self, situation: Situation, news: Announcement) -> bool:
        if not (self._known and self.deliberations) or news.closed != self._known.closed:
            return False
        last = self.deliberations[-1]
        return situation.now < last.time + self._orders_last and all(
            self.settings.dispatching.actions.get(each.train) in each.actions for each in situation.trains
        )

    def turns_on_their_way(self, now: int, known: Announcement) -> list[Trip]:
        """The parts to which trains that are under way are to be cut short."""
        if not self.settings.dispatching.turns_at_via:
            return []
        parts, self.timetable = turned_on_their_way(
            self._railway, replace(known, time=now), self.timetable, self.circulation, self.settings.dispatching
        )
        return parts

    def decide(self, now: int, reason: str, news: Announcement) -> Orders:
        railway, dispatching, known = self._railway, self.settings.dispatching, replace(news, time=now)
        current, self.circulation = self.timetable, {**self.circulation, **self._units.ran}
        timetable = current
        if self._is_news(news) or not dispatching.publishes_times:
            timetable = adjust(railway, known, current, self.circulation, dispatching)
        self._now, self._reason, self._known, self._doubts = now, reason, news, False
        timetable = fleet_state(railway, timetable, self._units, now).timetable
        present = Outlook(((known, timetable),))
        point = DecisionPoint(
            railway,
            self.settings,
            present,
            self._with_parts(timetable),
            self._units,
            self._forecast,
            self._situation,
            self._solve,
        )
        problem, outlook, fleet, provisional = self._policy(point)
        problem, solution = self._solve_for_full_trains(problem, outlook)
        self.circulation = {**point.circulation, **solution.circulation}
        self._settled = problem.window_end == NEVER and not provisional and solution.stop != "time limit"
        foreseen = replace(outlook.steps[-1][0], time=now)
        state = TimetableState(
            railway, foreseen, current, self.circulation, dispatching, cuts_in(railway, problem.timetable.trips)
        )
        orders, self.timetable = orders_for(state, problem, solution, fleet)
        if outlook.timetable is not timetable:  # passengers hear only what has been announced
            parted = outlook.timetable.forks.keys() - problem.timetable.forks.keys()
            self.timetable = timetable.without(parted).turned(solution.turnings)
        self.intentions.append(Intention(now, self.timetable, self.circulation, dict(problem.loads)))
        return orders

    def _with_parts(self, timetable: Timetable) -> Circulation:
        """A part starts out with the composition of its trip."""
        parts = {name: self.circulation[trip.part_of] for name, trip in timetable.trips.items() if trip.part_of}
        return {**parts, **self.circulation} if parts else self.circulation

    def offers(self, circulation: Circulation) -> dict[str, Offer]:
        return offers(self._railway, circulation, self.settings.passengers.standing_per_seat)

    def _solve_for_full_trains(self, problem: Problem, outlook: Outlook) -> tuple[Problem, Solution]:
        """Those whom a full or cancelled train leaves behind load other trains, which may then need other units."""
        solution = self._solve(problem, self._reason)
        for _ in range(self.settings.passengers.capacity_rounds):
            offered = self.offers({**self.circulation, **solution.circulation})
            coming = {trip: offered[trip] for trip in solution.circulation.keys() - self._units.ran.keys()}
            if (
                not would_overflow(problem.loads, coming)
                or (loads := outlook.loads(self._forecast, offered)) == problem.loads
            ):
                break
            before, problem = solution, replace(problem, loads=loads, intended=solution.circulation)
            solution = self._solve(problem, "full or cancelled trains")
            if solution.circulation == before.circulation:
                break
        return problem, solution

    def _solve(self, problem: Problem, reason: str) -> Solution:
        load_compiled_code()
        started = perf_counter()
        solution = self._solver(problem, self.settings.limits)
        end = min(problem.window_end, last_arrival(problem.timetable))
        self.decisions.append(Decision(self._now, reason, end, solution, perf_counter() - started))
        return solution
