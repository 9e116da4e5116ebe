"""How much an outage stands in the way of the plan. It is known without playing the day, and goes with its cost."""

from collections.abc import Collection
from functools import cache

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.railway import HOUR, Railway, Section
from railhorizon.scenarios.railway.working_timetable import as_planned
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.sim.passengers.baseline import forecast_loads

TRAIN = 30  # passengers: a train's own minute of delay costs as much as theirs, by the usual weights
LONGEST_WAIT = 2 * HOUR  # by then people have found another way, or given up


class TrafficExposure:
    def __init__(self, railway: Railway, passengers: Behaviour) -> None:
        self._planned, loads = as_planned(railway), forecast_loads(railway, passengers)
        self._loads: Floats = np.array([loads[name] for name in self._planned.table.ids.tolist()])
        self._trips_over = cache(self._in_order)

    def hours(self, sections: Collection[Section], start: int, end: int) -> float:
        """For which the trains and those aboard would wait for these sections to open."""
        planned, rows = self._planned, self._trips_over(frozenset(sections))
        rows = rows[(planned.departure[rows] >= start) & (planned.departure[rows] < end)]
        rows = rows[np.unique(planned.table["train"][rows], return_index=True)[1]]  # a train waits only once
        return float(np.minimum(end - planned.departure[rows], LONGEST_WAIT) @ (self._loads[rows] + TRAIN)) / HOUR

    def _in_order(self, sections: frozenset[Section]) -> Ints:
        rows = np.flatnonzero(self._planned.table.over(sections) & ~self._planned.table["empty"])
        return rows[np.argsort(self._planned.departure[rows], kind="stable")]
