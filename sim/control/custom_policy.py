"""A user's own policy: it is shown the problem of the whole day, and poses the one that is to be solved.

A refusal names the rule that the answer breaks.

- a policy poses a problem: It returns a `Problem`.
- the facts stay as they are: It changes only `loads`, `weights`, `window_end` and `balance_share`.
- every load and weight is given: Their keys stay the same.
- no negative amounts: Loads and weights are 0 or more, and `balance_share` is from 0 to 1.
- no train without orders: The window reaches the next decision, `period_minutes` later.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from math import inf
from numbers import Real

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import MINUTE, NEVER, format_time
from railhorizon.sim.control.decision_point import DecisionPoint, Policy, PosedProblem
from railhorizon.sim.control.horizon import last_arrival
from railhorizon.sim.control.situation import Situation
from railhorizon.solver.objective.passenger_delay import DELAY_TERM
from railhorizon.solver.problem import Problem

CustomPolicy = Callable[[Situation, Problem], Problem]
OPEN_FIELDS = "loads", "weights", "window_end", "balance_share"


def checked_policy(policy: CustomPolicy) -> Policy:
    def pose(point: DecisionPoint) -> PosedProblem:
        standard = point.frame(point.present)
        given = standard.problem
        posed = policy(point.situation, replace(given, loads=dict(given.loads), weights=dict(given.weights)))
        if broken := _broken_rule(point, given, posed):
            raise InputError(f"at {format_time(point.now)} the policy breaks the rule {broken[0]!r}: {broken[1]}")
        if posed.window_end < last_arrival(given.timetable):
            standard = point.frame(point.present, int(posed.window_end), posed.balance_share)
        return standard._replace(
            problem=replace(standard.problem, loads=posed.loads, weights=posed.weights), provisional=True
        )

    return pose


def _broken_rule(point: DecisionPoint, given: Problem, posed: object) -> tuple[str, str] | None:
    if not isinstance(posed, Problem):
        return "a policy poses a problem", f"expected a Problem, got {posed!r:.40}"
    for name in (field.name for field in fields(Problem) if field.name not in OPEN_FIELDS):
        if getattr(posed, name) != getattr(given, name):
            return "the facts stay as they are", f"expected a change only to {', '.join(OPEN_FIELDS)}, not to {name}"
    for name in ("loads", "weights"):
        amounts, keys = getattr(posed, name), getattr(given, name).keys()
        if not isinstance(amounts, Mapping) or amounts.keys() != keys:
            return "every load and weight is given", f"expected {name} with the same keys as before"
        if wrong := [key for key, amount in amounts.items() if not _within(amount, 0, inf)]:
            return "no negative amounts", f"expected a number of 0 or more in {name}[{wrong[0]!r}]"
    if bool(posed.weights.get(DELAY_TERM)) != bool(given.weights.get(DELAY_TERM)):
        return "the facts stay as they are", f"only the scenario switches {DELAY_TERM} on or off"
    next_decision = point.now + round(point.settings.control.period_minutes * MINUTE)
    if not _within(posed.window_end, min(next_decision, NEVER), inf):
        return "no train without orders", f"expected a window_end of {next_decision} or later, the next decision"
    if not (_within(posed.balance_share, 0, inf) and posed.balance_share <= 1):
        return "no negative amounts", "expected a balance_share from 0 to 1"
    return None


def _within(amount: object, lowest: float, beyond: float) -> bool:
    return isinstance(amount, Real) and lowest <= float(amount) < beyond
