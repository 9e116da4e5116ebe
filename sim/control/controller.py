"""The rolling-horizon controller. It has the announcements and the units as they stand, and never the truth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from time import perf_counter

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import Circulation, Composition, Railway
from railhorizon.scenarios.railway.clock import MINUTE, NEVER, format_time
from railhorizon.scenarios.railway.timetable import Timetable, Transition
from railhorizon.scenarios.schema.instructions import Turning
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.sim.control.departure_windows import departure_windows
from railhorizon.sim.control.fleet_state import FleetState, carrying_failures, fleet_state
from railhorizon.sim.control.hedging import cancellation_cost, chances, needs_more_units
from railhorizon.sim.control.horizon import Decision, last_arrival, window
from railhorizon.sim.control.named_units import fleet_of
from railhorizon.sim.control.outlooks import Outlook
from railhorizon.sim.passengers import Forecast, Offer, would_overflow
from railhorizon.sim.world.fleet import Orders, Units
from railhorizon.sim.world.trains import planned_duties
from railhorizon.solver.capabilities import weights_in_force
from railhorizon.solver.constraints.constrained_model import joinable
from railhorizon.solver.constraints.turning_options import open_turnings
from railhorizon.solver.fixing import fixing
from railhorizon.solver.problem import Limits, Problem, Solution, Solver
from railhorizon.solver.timetable import adjust
from railhorizon.solver.warm_up import load_compiled_code

Futures = Callable[[Announcement], Sequence[Sequence[Announcement]]]  # each as the announcements still to come


@dataclass(frozen=True)
class Intention:
    """What one moment's decisions came to."""

    time: int
    timetable: Timetable  # as announced
    circulation: Circulation
    loads: dict[str, float]


class Controller:
    def __init__(self, railway: Railway, scenario: Scenario, solver: Solver, units: Units, futures: Futures) -> None:
        assert railway.plan
        self._railway, self._scenario, self._solver = railway, scenario, solver
        self._units, self._futures = units, futures
        self.weights = weights_in_force(railway, scenario)
        if scenario.turning and scenario.control.policy_in_force == "hedge":
            raise InputError(f"{scenario.source}: the policy 'hedge' cannot weigh flexible turning; use another policy")
        self._retimes = bool(self.weights.get("late_passenger_minutes")) or scenario.control.solver == "unchanged"
        if self._retimes and (policy := scenario.control.policy_in_force) in ("hedge", "hindsight"):
            raise InputError(f"{scenario.source}: the policy {policy!r} cannot weigh passenger delay; use 'day'")
        self._forecast = Forecast(railway, scenario.passengers)
        self._known: Announcement | None = None
        self._settled = False  # the last decision holds for the rest of the day, unless there is news
        self._now, self._reason = 0, ""
        self.timetable = railway.timetable
        self.circulation: Circulation = railway.plan.circulation
        self.decisions: list[Decision] = []
        self.intentions: list[Intention] = []

    def decide(self, now: int, reason: str, known: Announcement, failure: bool = False) -> Orders | None:
        """New orders, or None if the last ones stand."""
        if self._settled and known is self._known and not failure:
            last = self.decisions[-1]
            kept = replace(last.solution, gains=())
            self.decisions.append(Decision(now, reason, last.window_end, kept, 0.0, kept=True))
            return None
        self._now, self._reason = now, reason
        if known is not self._known:
            self._known, self.timetable = known, adjust(self._railway, known, self.timetable, self.circulation)
        self.timetable = fleet_state(self._railway, self.timetable, self._units, now).timetable
        present = Outlook(((replace(known, time=now), self.timetable),))
        outlooks = [
            present.after(self._railway, later, self.circulation) for later in self._futures(present.steps[0][0])
        ]
        hedging = bool(outlooks) and self._scenario.control.policy_in_force == "hedge"
        outlook = outlooks[0] if outlooks and not hedging else present
        state, problem = self._problem(outlook)
        if hedging:
            problem = self._hedged(problem, outlooks)
        problem, solution = self._solve_for_full_trains(problem, outlook)
        self.circulation = {**self.circulation, **solution.circulation}
        parted = outlook.timetable.forks.keys() - problem.timetable.forks.keys()
        self.timetable = self.timetable.without(parted).turned(solution.turnings).retimed(solution.departures)
        self._settled = problem.window_end == NEVER and not hedging and solution.stop != "time limit"
        self._forecast.commit(now, self.timetable, known.crowds, self.offers(self.circulation))
        self.intentions.append(Intention(now, self.timetable, self.circulation, dict(problem.loads)))
        return Orders(solution.timetable_of(problem), self.circulation, state.leaving, solution.duties)

    def offers(self, circulation: Circulation) -> dict[str, Offer]:
        each: dict[Composition, Offer] = {
            composition: Offer(
                self._railway.seats(composition),
                self._railway.room(composition),
                self._railway.first_seats(composition),
            )
            for composition in set(circulation.values())
        }
        return {trip: each[composition] for trip, composition in circulation.items()}

    def _problem(self, outlook: Outlook) -> tuple[FleetState, Problem]:
        control = self._scenario.control
        state = fleet_state(self._railway, outlook.timetable, self._units, self._now)
        known = outlook.steps[0][0]
        # A unit's rules and a delay both reach beyond any window.
        end, share = (NEVER, 1.0) if known.unit_rules or self._retimes else window(control, state.timetable, self._now)
        problem = Problem(
            self._railway,
            state.timetable,
            outlook.loads(self._forecast),
            self.weights,
            fixed=dict(self._units.ran),
            choices=state.choices,
            withdrawals=tuple(each for arrival, each in state.withdrawals if arrival <= end),
            window_end=end,
            balance_share=share,
            intended=self.circulation,
            instructions=known.instructions,
            turnings=self._open_turnings(state.timetable) if self._scenario.turning else {},
            fleet=fleet_of(known.unit_rules, self._units, state) if known.unit_rules else None,
        )
        if self._retimes:
            planned = planned_duties(self._railway).consists
            problem = replace(
                problem, waiting=departure_windows(self._railway, known, state.timetable, self._units, planned)
            )
        problem = joinable(problem)
        if inertia := self._scenario.inertia_minutes:
            problem = fixing(problem, self.circulation, self._now + round(inertia * MINUTE))
        return state, problem

    def _open_turnings(self, timetable: Timetable) -> dict[Transition, Turning]:
        """Not those that only a later announcement brings, nor those of a train that has to lose a failed unit."""
        failing = carrying_failures(timetable, self._units, self._now)
        return {
            each: setting
            for each, setting in open_turnings(self._scenario.turning, timetable).items()
            if self.timetable.after.get(each.arriving) == each and each.arriving not in failing
        }

    def _solve_for_full_trains(self, problem: Problem, outlook: Outlook) -> tuple[Problem, Solution]:
        """Those whom a full or cancelled train leaves behind load other trains, which may then need other units."""
        solution = self._solve(problem, self._reason)
        for _ in range(self._scenario.passengers.capacity_rounds):
            offers = self.offers({**self.circulation, **solution.circulation})
            coming = {trip: offers[trip] for trip in solution.circulation.keys() - self._units.ran.keys()}
            if (
                not would_overflow(problem.loads, coming)
                or (loads := outlook.loads(self._forecast, offers)) == problem.loads
            ):
                break
            before, problem = solution, replace(problem, loads=loads, intended=solution.circulation)
            solution = self._solve(problem, "full or cancelled trains")
            if solution.circulation == before.circulation:
                break
        return problem, solution

    def _hedged(self, announced: Problem, outlooks: Sequence[Outlook]) -> Problem:
        """Weighs the loads of all futures, and makes sure that the trains that an end puts back would find units."""
        futures = [(each.timetable, each.loads(self._forecast)) for each in outlooks]
        problem = replace(announced, chances=tuple(chances(announced, futures)))
        next_decision = self._now + round(self._scenario.control.period_minutes * MINUTE)
        risky = [each for each in outlooks if needs_more_units(announced.timetable, each.timetable)]
        if not risky:
            return problem
        proposal = self._solve(problem, "weighing all ends")
        problem = replace(problem, intended=proposal.circulation)
        for outlook in reversed(risky):  # the later the news, the more trains have left by then
            until, reason = (
                min(outlook.steps[1][0].time, next_decision),
                f"weighing an end at {format_time(outlook.last_end)}",
            )
            future = replace(self._problem(outlook)[1], intended=proposal.circulation)
            held = fixing(future, proposal.circulation, until)
            if cancellation_cost(held) > proposal.cancellation_cost:
                lost, cautious = self._solve(held, reason).cancellation_cost, self._solve(future, reason)
                if cautious.cancellation_cost < lost:
                    return fixing(problem, cautious.circulation, until)
        return problem

    def _solve(self, problem: Problem, reason: str) -> Solution:
        load_compiled_code()
        started = perf_counter()
        solution = self._solver(problem, Limits(self._scenario.control, self._scenario.seed))
        end = min(problem.window_end, last_arrival(problem.timetable))
        self.decisions.append(Decision(self._now, reason, end, solution, perf_counter() - started))
        return solution
