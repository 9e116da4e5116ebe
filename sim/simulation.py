"""One day: the world plays until control has to decide, control answers with orders, and so on to the night."""

import datetime
import pickle
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import groupby
from typing import Self

import pandas as pd

from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.information.announcements import announcements, told_to_passengers
from railhorizon.scenarios.information.knowledge import Announcement, KnownOutage
from railhorizon.scenarios.information.true_losses import true_losses
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import MINUTE, NEVER, Circulation, Railway, Timetable, format_time, parse_time
from railhorizon.scenarios.railway.working_timetable import as_planned, numbered
from railhorizon.scenarios.schema.naming import by_ids
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.scenarios.schema.spares import with_spares
from railhorizon.sim.beliefs import believed_timetables
from railhorizon.sim.control.controller import Controller
from railhorizon.sim.control.custom_policy import CustomPolicy
from railhorizon.sim.control.explanation import log_entries
from railhorizon.sim.control.lateness_costs import lateness_costs
from railhorizon.sim.control.measure_book import expect_possible_measures
from railhorizon.sim.control.methods import Methods, OwnMethods, methods_of
from railhorizon.sim.control.named_units import as_told
from railhorizon.sim.control.response import Actions, Response
from railhorizon.sim.control.settings import ControlSettings
from railhorizon.sim.control.situation import Dispatcher, Situation
from railhorizon.sim.passengers.baseline import forecast_loads
from railhorizon.sim.passengers.metrics import Travelled
from railhorizon.sim.passengers.travellers import Travellers, undisrupted
from railhorizon.sim.passengers.unserved import wanted_loads
from railhorizon.sim.results.assembly import result_of
from railhorizon.sim.results.events import event_table
from railhorizon.sim.results.record import DayRecord
from railhorizon.sim.results.result import Result
from railhorizon.sim.results.so_far import DaySoFar, inventory_table
from railhorizon.sim.revision import Events, with_events, with_known_instructions, with_revision
from railhorizon.sim.world.day import World
from railhorizon.sim.world.duties import planned_duties
from railhorizon.sim.world.fleet import Units
from railhorizon.sim.world.log import LogEntry
from railhorizon.sim.world.observation import observed
from railhorizon.sim.world.trains import Trains
from railhorizon.sim.world.truth import Losses
from railhorizon.solver.api import CustomSolver
from railhorizon.solver.timetable.dispatching import Dispatching


class Simulation:
    """A day that can be played step by step, and looked at, changed and copied in between."""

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
        scenario = by_ids(railway, scenario)
        railway = with_spares(railway, scenario.spare, scenario.source)
        self._railway, self._scenario, self._progress = railway, drawn(scenario), progress
        self._stated = scenario  # before anything is drawn, so that a revision can draw again
        self._own = OwnMethods(solver, dispatcher, policy)
        self._own_names = self._own.names
        self._losses = self._losses_of(scenario)
        news, units = self._news_of(self._scenario), Units(railway, planned_duties(railway))
        settings = self._settings_of(self._scenario)
        self._controller = Controller(railway, settings, self._methods_of(self._scenario, news), units.copy())
        self._passengers = Travellers(railway, scenario.passengers, scenario.crowd, scenario.seed)
        self._world = World(Trains(settings.dispatching.rules, units, self._losses))
        self._world.expect(news, self._truth_of(news))
        self._passenger_news = self._passenger_news_of(self._scenario)
        self._told_at = 0  # when the passengers were last given a timetable
        self._result: Result | None = None

    @property
    def now(self) -> str:
        """Everything before this time has happened."""
        return format_time(self._world.now)

    @property
    def trains(self) -> pd.DataFrame:
        """Where each train is now, and how many are aboard."""
        return self._so_far().train_table()

    @property
    def inventories(self) -> pd.DataFrame:
        """The units that stand at each station and are in no train."""
        return inventory_table(self._world.trains, self._world.now)

    @property
    def events(self) -> pd.DataFrame:
        """The log so far."""
        return event_table(self._world.trains.log.entries(self._world.now))

    @property
    def costs(self) -> dict[str, float]:
        """Each term of the total cost so far, in its own unit, and their weighted sum as `total_cost`."""
        weights = self._controller.settings.cost_weights
        if self._world.is_over and not self._controller.situation:
            summary = (self._result or self.fork().finish()).summary
            return {term: float(summary[term]) for term in (*weights, "total_cost")}
        usual = undisrupted(self._railway, self._scenario.passengers, self._scenario.seed)
        wanted = wanted_loads(self._railway, usual) if self._controller.settings.counts_unserved else None
        return self._so_far().costs(weights, wanted)

    def run(self, until: str | datetime.time | None = None) -> Self:
        """Plays the day up to, not including, this time; without one, to its end."""
        try:
            end = NEVER if until is None else parse_time(str(until))
        except ValueError as error:
            raise InputError(f"until: {error}") from None
        if end < self._world.now:
            raise InputError(
                f"until: expected {self.now} or later, since the day has been played that far; got {until}"
            )
        while self._world.now < end and self._play_to_a_decision(end):
            self.decide()
        return self

    def run_to_decision(self) -> Situation | None:
        """Plays until a dispatcher would be asked, and gives what it would be shown. None at the end of the day."""
        while self._play_to_a_decision(NEVER):
            if self._controller.needs_a_dispatcher:
                return self._controller.situation
            self.decide()
        return None

    def decide(self, orders: Actions | Response | None = None) -> None:
        """Answers the decision at which the day has stopped. Without `orders`, its own dispatcher or rule does."""
        controller, world = self._controller, self._world
        if controller.situation is None:
            raise InputError(f"decide: nothing is to be decided at {self.now}; expected run_to_decision() first")
        undecided = controller.copy()
        try:
            deliberation, given = controller.decide(orders)
        except BaseException:  # of a user's dispatcher or solver, or Ctrl-C: the decision stays open
            self._controller = undecided
            raise
        if orders is not None:
            self._own_names = {"dispatching": "own"} | self._own_names
        for entry in log_entries(deliberation) if deliberation else ():
            world.trains.log.note(entry)
        world.trains.follow(given, world.now)
        world.call_again(self._next_period(), controller.timetable)

    def add(self, **tables: Events) -> None:
        """Adds events, as a scenario's tables state them. Nobody may know of one before now."""
        since, stated = format_time(self._world.open_from), self._stated_so_far()
        self._go_on_with(
            with_events(stated, tables), f"add: expected events that start and are known at {since} or later"
        )

    def revise(self, kind: str, number: int, /, **keys: object) -> None:
        """Gives an event other values, where nothing has happened or been announced yet. Events count from 1."""
        since = self._world.open_from
        self._go_on_with(
            with_revision(self._stated_so_far(), kind, number, keys, since),
            f"revise: expected {kind} {number} to stay as it was before {format_time(since)}; "
            "of an event that has been announced, only an outage's end and estimates can change, and only from then on",
        )

    def fork(self) -> Self:
        """An independent day that has gone as this one so far. It reports no progress."""
        twin = object.__new__(type(self))
        # A user's method may be an object that remembers, and may hold this very day.
        own, result = deepcopy((self._own, self._result), {id(self): twin, id(self._railway): self._railway})
        vars(twin).update(vars(self), _progress=unwatched, _own=own, _result=result)
        twin._world, twin._passengers = self._world.copy(), self._passengers.fork()
        twin._controller = self._controller.copy()
        twin._controller.methods = twin._methods_of(self._scenario, self._world.news)
        return twin

    def finish(self) -> Result:
        """Plays the rest of the day, and counts how it went."""
        if self._result is None:
            self.run()
            world, controller = self._world, self._controller
            self._take_stock(world.now + 1)
            record = DayRecord(
                railway=self._railway,
                scenario=self._scenario,
                news=world.news,
                truth=world.breakdowns.placed(world.news[-1]) if world.news else Announcement(0),
                losses=self._losses,
                rules=world.trains.rules,
                timetable=controller.timetable,
                units=world.trains.units,
                log=world.trains.log.entries(world.now),
                forecast=forecast_loads(self._railway, self._scenario.passengers),
                undisrupted=undisrupted(self._railway, self._scenario.passengers, self._scenario.seed),
                weights=controller.settings.weights,
                cost_weights=controller.settings.cost_weights,
                counts_unserved=controller.settings.counts_unserved,
                deliberations=controller.deliberations,
                orders=controller.orders,
                measures=controller.measures.entries,
                out_of_time=controller.out_of_time,
                decisions=controller.decisions,
                intentions=controller.intentions,
                notes=world.defects.missed(self._railway) + world.breakdowns.missed(self._railway),
            )
            self._result = self._result_of(record, self._passengers.finish())
        return self._result

    def __repr__(self) -> str:
        state = "finished" if self._result else "awaiting a decision" if self._controller.situation else "stopped"
        return f"<Simulation of {self._scenario.name or self._scenario.source!r}, {state} at {self.now}>"

    def __copy__(self) -> Self:
        return self.fork()

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self.fork()

    def __getstate__(self) -> bytes:
        import cloudpickle  # for the functions that a user has brought

        return bytes(cloudpickle.dumps(vars(self.fork())))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    def _play_to_a_decision(self, until: int) -> bool:
        """False if none is open before that time."""
        world, controller = self._world, self._controller
        while not controller.situation and world.play(until):
            call = world.call_control(controller.timetable)
            first, last = world.news[0].time, int(as_planned(self._railway).arrival.max(initial=0))
            share = min((world.now - first) / max(last - first, 1), 1)
            reason = call.reason or "period"
            if call.surprises or not controller.keeps_its_orders(world.now, reason, call.known):
                world.trains.log.note(LogEntry(world.now, "decision", cause=reason))
                self._take_stock(world.now)
                controller.open_decision(world.now, reason, call.known)
            else:
                world.call_again(self._next_period(), controller.timetable)
            self._progress(share, f"{self.now} {call.reason or 'routine decision'}")
        return controller.situation is not None

    def _take_stock(self, now: int) -> None:
        """Control and the passengers catch up: what was last told holds, except where the trains did otherwise."""
        controller, trains = self._controller, self._world.trains
        controller.observe(observed(trains, controller.timetable, now), trains.units.copy())
        self._tell(self._passengers, controller.timetable, controller.circulation, now)
        self._told_at = now

    def _tell(self, passengers: Travellers, timetable: Timetable, circulation: Circulation, now: int) -> None:
        """What they have heard since they were last told."""
        controller, told = self._controller, list(map(self._world.breakdowns.placed, self._passenger_news))
        on_offer, dispatching = controller.offers(circulation), controller.settings.dispatching
        for time, believed in believed_timetables(
            self._railway, told, controller.known, (self._told_at, now), timetable, circulation, dispatching
        ):
            passengers.hear(time, believed, on_offer, controller.services)

    def _so_far(self) -> DaySoFar:
        """Takes stock on a copy, so that looking at a day does not change it."""
        trains, now = self._world.trains, self._world.now + self._world.is_over
        timetable = observed(trains, self._controller.timetable, now)
        circulation, passengers = {**self._controller.circulation, **trains.units.ran}, self._passengers.fork()
        if self._result is None:
            self._tell(passengers, timetable, circulation, now)
        return DaySoFar(trains, timetable, circulation, passengers.so_far(NEVER if self._result else now), now)

    def _stated_so_far(self) -> Scenario:
        """An instruction that was known before the day started stays so, whichever event comes first."""
        return with_known_instructions(self._stated, self._world.news[: self._world.heard])

    def _go_on_with(self, stated: Scenario, refusal: str) -> None:
        """Under a scenario whose past is the same. Anything else is refused, and leaves the day as it was."""
        if self._result is not None:
            raise InputError("the day has been finished; expected events to be added or revised before that")
        stated = by_ids(self._railway, stated)
        world, scenario = self._world, drawn(stated)
        news, heard = self._news_of(scenario), self._news_of(drawn(self._stated_so_far()))[: world.heard]
        begun = [
            [crowd for crowd in version.crowd if crowd.start < world.now] for version in (scenario, self._scenario)
        ]
        if [told for told in news if told.time < world.open_from] != heard or begun[0] != begun[1]:
            raise InputError(refusal)
        passenger_news = self._passenger_news_of(scenario)
        if _ends_told(self._passenger_news or world.news, world.open_from) != _ends_told(
            passenger_news or news, world.open_from
        ):
            raise InputError(refusal)
        self._passenger_news = passenger_news
        self._controller.reconfigure(self._settings_of(scenario), self._methods_of(scenario, news))
        if scenario.crowd != self._scenario.crowd:
            history = self._passengers.history
            self._passengers = Travellers(self._railway, scenario.passengers, scenario.crowd, scenario.seed)
            for told in history:
                self._passengers.hear(*told)
        self._stated, self._scenario = stated, scenario
        world.expect(news, self._truth_of(news))

    # What follows is all that `Rescheduling` does otherwise.

    def _dispatching_of(self, scenario: Scenario) -> Dispatching:
        dispatching = Dispatching.of(self._railway, scenario)
        if scenario.control.dispatching_in_force not in ("best", "plan"):
            return dispatching
        weights = scenario.weights.total_cost(True)
        return replace(dispatching, lateness=lateness_costs(self._railway, scenario.passengers, weights))

    def _settings_of(self, scenario: Scenario) -> ControlSettings:
        dispatching = self._dispatching_of(scenario)
        settings = ControlSettings.of(self._railway, scenario, dispatching, trains_lose_time=bool(self._losses))
        expect_possible_measures(scenario, settings.resources)
        return settings

    def _methods_of(self, scenario: Scenario, news: Sequence[Announcement]) -> Methods:
        return methods_of(scenario, news, self._own)

    def _losses_of(self, scenario: Scenario) -> Losses:
        return true_losses(self._railway, scenario)

    def _news_of(self, scenario: Scenario) -> list[Announcement]:
        news, trips = announcements(self._railway, as_told(self._railway, scenario)), self._railway.timetable.trips
        first_loss = min((trips[name].departure for name, _ in self._losses), default=NEVER)
        if first_loss < (news[0].time if news else NEVER):
            return [Announcement(first_loss, "control begins to watch the trains"), *news]
        return news

    def _passenger_news_of(self, scenario: Scenario) -> list[Announcement]:
        return told_to_passengers(self._railway, as_told(self._railway, scenario))

    def _truth_of(self, news: Sequence[Announcement]) -> Announcement:
        """The last word on each event is its truth."""
        return news[-1] if news else Announcement(0)

    def _next_period(self) -> list[int]:
        time = self._world.now + round(self._scenario.control.period_minutes * MINUTE)
        expected = numbered(self._railway, self._controller.timetable)
        return [time] if (expected.present & (expected.departure >= time)).any() else []

    def _result_of(self, record: DayRecord, travelled: Travelled) -> Result:
        return result_of(record, travelled.loads, travelled, "simulate", self._own_names)


def _ends_told(news: Sequence[Announcement], until: int) -> list[tuple[KnownOutage, ...]]:
    """Each change in what was said about the outages before this time."""
    return [outages for outages, _ in groupby(told.outages for told in news if told.time < until) if outages]
