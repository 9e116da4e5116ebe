"""The rolling-horizon controller. It has the announcements and a copy of the units, and never the truth."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import NEVER, Circulation, Railway, Timetable
from railhorizon.scenarios.railway.working_timetable import numbered
from railhorizon.sim.control.appraisal import Knowledge
from railhorizon.sim.control.horizon import Decision, Intention
from railhorizon.sim.control.measure_book import MeasureBook, OrderedMeasure
from railhorizon.sim.control.methods import Methods
from railhorizon.sim.control.missing_units import with_units_found
from railhorizon.sim.control.order_book import Order, entered, failure_report, orders_at_crossings, orders_at_outages
from railhorizon.sim.control.orders import orders_for
from railhorizon.sim.control.response import Actions, Reason, Response
from railhorizon.sim.control.review import LastSearch, Review
from railhorizon.sim.control.scheduling import DraftSchedule, Scheduler, parts_in
from railhorizon.sim.control.settings import ControlSettings
from railhorizon.sim.control.situation import Deliberation, Situation, Standing
from railhorizon.sim.passengers import Forecast, Offer
from railhorizon.sim.passengers.offer import offers
from railhorizon.sim.passengers.services import Services, services_of
from railhorizon.sim.world.fleet import Units
from railhorizon.sim.world.orders import Orders
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.measures.edit import with_edits
from railhorizon.solver.timetable.approaches import reopened
from railhorizon.solver.timetable.parts import cuts_of
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.warm_up import load_compiled_code


class _Question(NamedTuple):
    """A decision that has been opened, and is still to be taken."""

    reason: str
    news: Announcement
    is_news: bool
    state: TimetableState  # with every order open to change, and only the measures that are settled


class Controller:
    """A decision has three steps: `observe`, `open_decision` and `decide`."""

    def __init__(self, railway: Railway, settings: ControlSettings, methods: Methods, units: Units) -> None:
        assert railway.plan
        self._railway, self.settings, self.methods, self._units = railway, settings, methods, units
        self._forecast = Forecast(railway, settings.passengers)
        self._known: Announcement | None = None
        self._settled = False  # the last decision holds for the rest of the day, unless there is news
        self._now, self._last_search = 0, LastSearch()
        self._question: _Question | None = None
        self.situation: Situation | None = None  # while a decision is open
        self.timetable = railway.timetable
        self.circulation: Circulation = railway.plan.circulation
        self.decisions: list[Decision] = []
        self.intentions: list[Intention] = []
        self.deliberations: list[Deliberation] = []
        self.orders: Sequence[Order] = ()
        self.measures = MeasureBook()
        self.out_of_time = False  # the time limit has cut some search short
        self._unable: Sequence[str] = ()  # trains that could not turn, since the last news
        self._has_failed = False  # an order of the last decision
        self._is_its_own = methods.is_built_in  # the last answer was the built-in dispatcher's

    def copy(self) -> "Controller":
        other = copy(self)
        other._units, other._forecast = self._units.copy(), self._forecast.copy()
        other.decisions, other.intentions = list(self.decisions), list(self.intentions)
        other.deliberations = list(self.deliberations)
        if self.situation:
            other.situation = other._new_situation()
            other.situation.weighing.options.update(self.situation.weighing.options)
        return other

    def reconfigure(self, settings: ControlSettings, methods: Methods) -> None:
        """For a scenario that has changed. The orders that have been given stay."""
        settings = settings.pricing_empty_runs() if "empty_runs" in self.settings.weights else settings
        self.settings, self.methods = replace(settings, dispatching=self.settings.dispatching), methods
        self.situation = self.situation and self._new_situation()

    def keeps_its_orders(self, now: int, reason: str, news: Announcement) -> bool:
        """Whether the last decision holds, because it reached the end of the day and there is no news."""
        if kept := self._settled and not self._is_news(news):
            last = self.decisions[-1]
            solution = replace(last.solution, gains=())
            self.decisions.append(Decision(now, reason, last.window_end, solution, 0.0, kept=True))
        return kept

    def observe(self, timetable: Timetable, units: Units) -> None:
        """Takes in what the trains have done since the last decision. The `units` become its own."""
        self.timetable, self._units, self.circulation = timetable, units, {**self.circulation, **units.ran}
        if self._known:
            self._forecast.commit(self._now, timetable, self._known.crowds, self.offers(self.circulation))

    def open_decision(self, now: int, reason: str, news: Announcement) -> None:
        self._unable = self._unable if self._has_failed else ()
        self._pose(now, reason, news)

    @property
    def needs_a_dispatcher(self) -> bool:
        """Whether the open decision is on news, and has trains that need an order or measures to consider."""
        if not (self._question and self._question.is_news and (situation := self.situation)):
            return False
        if situation.trains or not (self.methods.orders_measures and situation.review.lines):
            return bool(situation.trains)
        return bool(situation.late_trains or situation.measures_in_force or situation.measures)

    def decide(self, answer: Actions | Response | None = None) -> tuple[Deliberation | None, Orders]:
        """Without an `answer`, its own dispatcher or rule gives one. There is no deliberation if nothing needed one."""
        if self.settings.control.time_limit:
            load_compiled_code()
        deadline = Deadline(self.settings.control.time_limit)
        deliberation = self._dispatch(answer)
        assert self._question and self.situation
        reason, news, is_news, state = self._question
        self.situation.weighing.forget_rehearsals()  # before the solver needs the memory
        told = replace(news, time=state.now)
        scheduler = Scheduler(self.situation, told, self.settings, self.methods, reason, is_news, deadline)
        draft = scheduler.draft(self.measures.edits)
        if self._is_its_own:
            self.measures, draft = with_units_found(scheduler, self.measures, draft)
        # The last call of the solver answers for the trains that leave next.
        self.decisions += sorted(scheduler.solves, key=lambda solve: any(solve is used for used in draft.solves))
        self.out_of_time |= self.situation.out_of_time or scheduler.out_of_time
        return deliberation, self._carried_out(draft)

    def _pose(self, now: int, reason: str, news: Announcement) -> None:
        current, known = numbered(self._railway, self.timetable), replace(news, time=now)
        state = TimetableState(self._railway, known, current, self.circulation, self.settings.dispatching)
        self.measures = self.measures.with_plans(state, self.settings.resources)
        state = reopened(self.measures.settled(state), self._unable)
        self._question = _Question(reason, news, self._is_news(news), state)
        self.situation = self._new_situation()

    def _dispatch(self, answer: Actions | Response | None) -> Deliberation | None:
        """On news, decides afresh on the trains and the measures. Only the built-in dispatcher is shown reductions."""
        assert self._question and self.situation
        (reason, news, is_news, state), methods = self._question, self.methods
        if answer is not None:
            self._is_its_own = False
            return self._in_force(self.situation.decided(answer, reason))
        if news.reductions and (methods.is_built_in if is_news else self._known and self._known.by_permit):
            self._pose(state.now, reason, replace(news, by_permit=True))
        elif self.situation.options:  # what somebody else has weighed must not change the dispatcher's search
            self.situation = self._new_situation()
        situation, review = self.situation, self.situation.review
        possible = situation.measures_in_force
        overtaken = [
            entry for entry in situation.standing.measures if not (entry.measure in possible or entry.edit.buses)
        ]
        self.measures = self.measures.without(overtaken, state.now)
        if not is_news:
            return None
        if methods.dispatcher and situation.trains and not (review.incidents or self._reviews_measures(review)):
            return None
        is_asked = (
            situation.trains or self._reviews_measures(review) if methods.is_built_in else self.needs_a_dispatcher
        )
        if not (methods.dispatcher and is_asked):
            return self._in_force(None)
        self._is_its_own = methods.is_built_in
        return self._in_force(situation.decided(methods.dispatcher(situation), reason))

    def _reviews_measures(self, review: Review) -> bool:
        return self.methods.orders_measures and bool(review.lines)

    def _in_force(self, deliberation: Deliberation | None) -> Deliberation | None:
        """Its orders and measures take the place of all that were open to change."""
        assert self._question and self.situation
        situation, (_, news, _, state) = self.situation, self._question
        dispatching = state.dispatching
        if deliberation:
            chosen, edit = deliberation.chosen, situation.rulebook.edit
            dispatching = replace(dispatching, actions={**dispatching.actions, **chosen.actions})
            given = [OrderedMeasure(state.now, m, edit(m), chosen.reasons.get(m, Reason())) for m in chosen.measures]
            self.measures = self.measures.revised(situation.standing.measures, given, state.now)
        if self.methods.dispatcher:
            known = with_edits(news, self.measures.edits)
            self._last_search = situation.review.done(known, with_measures=self.methods.orders_measures)
        self.settings = replace(self.settings, dispatching=dispatching)
        if deliberation and deliberation.is_noteworthy:
            self.deliberations.append(deliberation)
            return deliberation
        return None

    def _carried_out(self, draft: DraftSchedule) -> Orders:
        assert self._question and self.situation
        railway, (_, news, is_news, _), solution = self._railway, self._question, draft.solution
        (adjusted, cut_short, state), (problem, outlook, fleet, provisional) = draft.adjusted, draft.posed
        self._now, self._known = state.now, with_edits(news, self.measures.edits)
        self.settings, self._units, self.circulation = draft.point.settings, draft.point.units, draft.circulation
        measured = {railway.timetable.trips[name].train for edit in self.measures.edits for name in edit.plan.removed}
        meeting = [approach for approach in self.situation.trains if approach.train not in measured] if is_news else []
        given = orders_at_outages(draft.ordered, meeting, adjusted) if is_news else []
        failed = self._book([*given, *orders_at_crossings(state)], is_news)
        self._settled = problem.window_end == NEVER and not provisional and solution.stop != "time limit"
        foreseen, cuts = (
            replace(outlook.steps[-1][0], time=state.now),
            cuts_of(railway, parts_in(railway, problem.timetable)),
        )
        state = replace(state, known=foreseen, circulation=self.circulation, cuts=cuts)
        orders, self.timetable = orders_for(state, problem, solution, fleet)
        if outlook.timetable is not (announced := draft.point.present.timetable):  # passengers hear only that
            parted = outlook.timetable.forks.keys() - problem.timetable.forks.keys()
            self.timetable = announced.without(parted).turned(solution.turnings)
        self.intentions.append(Intention(state.now, self.timetable, self.circulation, dict(problem.loads)))
        self._question = self.situation = None
        return replace(orders, cut_short=cut_short, failures=[failure_report(railway, order) for order in failed])

    def _book(self, given: Sequence[Order], is_news: bool) -> list[Order]:
        """Gives those that have failed."""
        self.orders = entered(self.orders, given, self._now, crossings_only=not is_news)
        failed = [order for order in given if order.failed]
        self._unable, self._has_failed = [*self._unable, *(order.train for order in failed)], bool(failed)
        return failed

    def _is_news(self, news: Announcement) -> bool:
        # Where trains lose time unannounced, they are never quite where control expected. That is news in itself.
        if self._has_failed:
            return True
        return self.settings.trains_lose_time or self._known is None or news.time != self._known.time

    def _new_situation(self) -> Situation:
        assert self._question
        state, orders_last = self._question.state, 0 if self._has_failed else self.methods.orders_last
        actions, measures = self.settings.dispatching.actions, self.measures.open_to_change(state)
        return Situation(
            Knowledge(state, self.settings, self._forecast, self._units),
            self.methods.foresight,
            Standing(actions, measures, self._last_search, orders_last),
        )

    @property
    def known(self) -> Announcement | None:
        """At its last decision, with its measures."""
        return self._known

    @property
    def services(self) -> Services:
        """The links and buses that went with its last timetable."""
        return services_of(self._railway, self.settings.passengers.transfer_minutes, self._known)

    def offers(self, circulation: Circulation) -> dict[str, Offer]:
        return offers(self._railway, circulation, self.settings.passengers.standing_per_seat)
