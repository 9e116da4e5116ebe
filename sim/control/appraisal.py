"""What a dispatcher's option would cost if the day went on in a given way: a quick rehearsal of the coming hours."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import HOUR, MINUTE, NEVER, Circulation, Timetable
from railhorizon.sim.control.excerpt import excerpt
from railhorizon.sim.control.settings import ControlSettings
from railhorizon.sim.passengers.forecast import Forecast
from railhorizon.sim.passengers.metrics import LOSSES, Travelled
from railhorizon.sim.passengers.offer import Offer, Offers, offers
from railhorizon.solver.building import build_network, without_trains
from railhorizon.solver.fixing import joinable
from railhorizon.solver.greedy import greedy
from railhorizon.solver.objective.score import figures
from railhorizon.solver.objective.service import ServiceDelivered
from railhorizon.solver.problem import Problem
from railhorizon.solver.timetable.adjusting import adjust, turned_on_their_way
from railhorizon.solver.timetable.approaches import approaches, by_threshold
from railhorizon.solver.timetable.dispatching import Action
from railhorizon.solver.timetable.stabling import LONGEST_TURN
from railhorizon.solver.timetable.state import TimetableState

LOOK_BACK = 1 * HOUR  # before an outage starts: trains that have arrived by then may still be turned
RECOVERY = 3 * HOUR  # after the last end, for which its consequences are followed
LONGEST_RESUMED = 20 * MINUTE  # in a later repair, a train that was to turn goes on if it is no later
NO_TRAIN = Offer(0, 0)

Future = Sequence[Announcement]  # what will be announced about the outages that are known


class _Step(NamedTuple):
    known: Announcement
    timetable: Timetable
    circulation: Circulation


class Appraisal:
    """Trains move as control foresees them, passengers choose as it expects, and a greedy schedule finds the units."""

    def __init__(
        self,
        state: TimetableState,
        settings: ControlSettings,
        forecast: Forecast,
        usual: Travelled,
        futures: Sequence[Future],
    ) -> None:
        self._state, self._settings, self._futures = state, settings, futures
        self._forecast, self._usual = forecast, usual
        railway, known, now = state.railway, state.known, state.known.time
        forecast.advance(now)
        told = [each for news in (known, *(later[-1] for later in futures if later)) for each in news.closed]
        recent = [each for each in told if each.end >= now - LONGEST_TURN]
        since = min([now, *(each.start for each in recent)]) - LOOK_BACK
        until = min(max([now, *(each.end for each in recent)]) + RECOVERY, NEVER)
        self._hours = excerpt(railway, state.current, state.circulation, now, since, until)
        intended = {name: state.composition(name) for name in state.planned.trips}
        intended = {name: train for name, train in intended.items() if train or name in state.left}
        self._offers = offers(railway, intended, settings.passengers.standing_per_seat)
        self._weights = dict(settings.cost_weights)
        if railway.demand is None:  # nobody is followed off a train, so losing a full one would seem to end standing
            self._weights["standing_hours"] = 0.0

    def extra_costs(self, actions: Mapping[str, Action]) -> list[float]:
        """For each future, against the same hours of the day without events."""
        first = self._step(_Step(self._state.known, self._hours.current, self._state.circulation), actions)
        told = self._told(self._forecast, [first], self._offers)
        return [self._cost(told, self._repaired(first, later)) - self._usual_cost for later in self._futures]

    def _step(self, before: _Step, actions: Mapping[str, Action]) -> _Step:
        railway, (known, current, circulation) = self._hours.railway, before
        dispatching = replace(self._state.dispatching, actions={**self._state.dispatching.actions, **actions})
        parts, current = turned_on_their_way(railway, known, current, circulation, dispatching)
        circulation = {**circulation, **{part.id: circulation[part.part_of] for part in parts}}
        return _Step(known, adjust(railway, known, current, circulation, dispatching), circulation)

    def _repaired(self, first: _Step, later: Future) -> list[_Step]:
        """The second stage: at each later announcement, trains wait or turn by a threshold on this future's end."""
        steps, dispatching = [first], self._state.dispatching
        for news in later:
            step, final = steps[-1]._replace(known=news), replace(later[-1], time=news.time)
            state = TimetableState(self._hours.railway, final, step.timetable, step.circulation, dispatching)
            steps.append(self._step(step, by_threshold(approaches(state), dispatching.longest_hold, LONGEST_RESUMED)))
        return steps

    def _told(self, forecast: Forecast, steps: Sequence[_Step], trains: Offers) -> Forecast:
        forecast = forecast.fork()
        for known, timetable, _ in steps:
            forecast.commit(known.time, self._hours.whole_day(timetable), known.crowds, trains)
        return forecast

    def _cost(self, told: Forecast, steps: Sequence[_Step]) -> float:
        hours, timetable = self._hours, steps[-1].timetable
        loads, losses = self._told(told, steps[1:], self._offers).outcome(hours.since, hours.until, self._offers)
        usual = self._usual.loads
        loads = {name: loads.get(name, usual.get(trip.part_of or name, 0.0)) for name, trip in timetable.trips.items()}
        timetable, circulation = self._circulation(steps[-1], loads)
        now = self._state.known.time
        coming = (name for name, trip in timetable.trips.items() if trip.departure >= now and not trip.empty)
        if without_units := {name: NO_TRAIN for name in coming if not circulation[name]}:
            trains = {**self._offers, **without_units}
            _, losses = self._told(self._forecast, steps, trains).outcome(hours.since, hours.until, trains)
        return self._total(timetable, circulation, loads, losses)

    def _circulation(self, step: _Step, loads: Mapping[str, float]) -> tuple[Timetable, Circulation]:
        railway, now = self._hours.railway, self._state.known.time
        ran = {name: step.circulation[name] for name, trip in step.timetable.trips.items() if trip.departure < now}
        # One that ran on with too long a train may be longer than any trip of these hours allows.
        fixed = {name: train for name, train in ran.items() if not railway.misfit(step.timetable.trips[name], train)}
        problem = joinable(Problem(railway, step.timetable, loads, self._settings.weights, fixed))
        if without_trains(problem):
            return problem.timetable, {}
        network = build_network(problem)
        return problem.timetable, network.circulation(greedy(network, network.graph.cost))

    def _total(
        self, timetable: Timetable, circulation: Circulation, loads: Mapping[str, float], losses: Mapping[str, float]
    ) -> float:
        railway = self._hours.railway
        service = ServiceDelivered(
            railway.timetable, (trip for trip in timetable.trips.values() if circulation[trip.id])
        )
        terms = {**figures(railway, timetable, circulation, loads), **service.terms, **losses}
        return sum(weight * terms.get(name, 0.0) for name, weight in self._weights.items())

    @cached_property
    def _usual_cost(self) -> float:
        hours, trips = self._hours, self._usual.trips
        assert hours.railway.plan
        within = trips[(trips["arrival"] >= hours.since) & (trips["departure"] < hours.until)]
        losses = {name: float(within[name].sum()) for name in LOSSES}
        return self._total(hours.railway.timetable, hours.railway.plan.circulation, self._usual.loads, losses)
