"""The record of control's decisions, and the end of the window over which it looks.

The policy `window` cannot see the night's off-balances. In their place it counts how far the inventories at its end are
from the plan's at that time. Their weight rises along a logistic curve from none at `balance_from` to the full
off-balance weight at `balance_full`. Nielsen et al. (2012) give no steepness; ours passes 5 % at a quarter of the way.
A window that reaches the last arrival sees the real night, and takes the full weight.
"""

from dataclasses import dataclass
from math import tanh

from railhorizon.scenarios.railway import Circulation, Timetable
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


@dataclass(frozen=True)
class Intention:
    """What one moment's decisions came to."""

    time: int
    timetable: Timetable  # as announced
    circulation: Circulation
    loads: dict[str, float]


def last_arrival(timetable: Timetable) -> int:
    return max((trip.arrival for trip in timetable.trips.values()), default=0)


def balance_share(control: Control, now: int) -> float:
    """The share of the off-balance weight at a window's end: a logistic curve from 0 at `balance_from` to 1."""
    if not control.balance_from < now < control.balance_full:
        return float(now >= control.balance_full)
    along = (now - control.balance_from) / (control.balance_full - control.balance_from)
    return 0.5 + tanh(STEEPNESS * (2 * along - 1)) / (2 * tanh(STEEPNESS))
