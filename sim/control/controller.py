"""The rolling-horizon controller. It has the announcements and the units as they stand, and never the truth."""

from dataclasses import replace
from time import perf_counter

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import NEVER, Circulation, Composition, Railway
from railhorizon.sim.control.decision_point import DecisionPoint, Policy
from railhorizon.sim.control.fleet_state import fleet_state
from railhorizon.sim.control.horizon import Decision, Intention, last_arrival
from railhorizon.sim.control.outlooks import Outlook
from railhorizon.sim.control.settings import ControlSettings
from railhorizon.sim.passengers import Forecast, Offer, would_overflow
from railhorizon.sim.world.fleet import Orders, Units
from railhorizon.solver.problem import Problem, Solution, Solver
from railhorizon.solver.timetable import adjust
from railhorizon.solver.warm_up import load_compiled_code


class Controller:
    def __init__(
        self, railway: Railway, settings: ControlSettings, policy: Policy, solver: Solver, units: Units
    ) -> None:
        assert railway.plan
        self._railway, self.settings, self._policy, self._solver, self._units = railway, settings, policy, solver, units
        self._forecast = Forecast(railway, settings.passengers)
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
        point = DecisionPoint(
            self._railway, self.settings, present, self.circulation, self._units, self._forecast, self._solve
        )
        problem, outlook, state, provisional = self._policy(point)
        problem, solution = self._solve_for_full_trains(problem, outlook)
        self.circulation = {**self.circulation, **solution.circulation}
        parted = outlook.timetable.forks.keys() - problem.timetable.forks.keys()
        self.timetable = self.timetable.without(parted).turned(solution.turnings).retimed(solution.departures)
        self._settled = problem.window_end == NEVER and not provisional and solution.stop != "time limit"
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

    def _solve_for_full_trains(self, problem: Problem, outlook: Outlook) -> tuple[Problem, Solution]:
        """Those whom a full or cancelled train leaves behind load other trains, which may then need other units."""
        solution = self._solve(problem, self._reason)
        for _ in range(self.settings.passengers.capacity_rounds):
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

    def _solve(self, problem: Problem, reason: str) -> Solution:
        load_compiled_code()
        started = perf_counter()
        solution = self._solver(problem, self.settings.limits)
        end = min(problem.window_end, last_arrival(problem.timetable))
        self.decisions.append(Decision(self._now, reason, end, solution, perf_counter() - started))
        return solution
