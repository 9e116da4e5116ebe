"""One call of a solver, and the window over which it looks."""

from dataclasses import dataclass
from math import tanh

from railhorizon.scenarios.railway.clock import MINUTE, NEVER
from railhorizon.scenarios.railway.timetable import Timetable
from railhorizon.scenarios.schema.control import Control
from railhorizon.solver.problem import Solution

STEEPNESS = 3.0  # of the logistic curve, which Nielsen et al. (2012) draw but do not state


@dataclass(frozen=True)
class Decision:
    time: int
    reason: str
    window_end: int
    solution: Solution
    seconds: float
    kept: bool = False  # nothing was new, and the last solution already reached the end of the day


def last_arrival(timetable: Timetable) -> int:
    return max((trip.arrival for trip in timetable.trips.values()), default=0)


def window(control: Control, timetable: Timetable, now: int) -> tuple[int, float]:
    """Where the window ends, and the share of the off-balance weight on the inventories there."""
    end = now + round(control.horizon_minutes * MINUTE)
    if control.policy_in_force != "window" or end >= last_arrival(timetable):
        return NEVER, 1.0  # the inventories are those of the night
    return end, balance_share(control, now)


def balance_share(control: Control, now: int) -> float:
    """A logistic curve from 0 at `balance_from` to 1 at `balance_full`."""
    if not control.balance_from < now < control.balance_full:
        return float(now >= control.balance_full)
    along = (now - control.balance_from) / (control.balance_full - control.balance_from)
    return 0.5 + tanh(STEEPNESS * (2 * along - 1)) / (2 * tanh(STEEPNESS))
