"""How much an outage stands in the way of the plan. It is known without playing the day, and goes with its cost."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.railway import HOUR, Railway, Section
from railhorizon.scenarios.railway.working_timetable import as_planned
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.sim.passengers.baseline import forecast_loads

TRAIN = 30  # passengers: a train's own minute of delay costs as much as theirs, by the usual weights
LONGEST_WAIT = 2 * HOUR  # by then people have found another way, or given up


class Exposure:
    def __init__(self, railway: Railway, passengers: Behaviour) -> None:
        self._planned, loads = as_planned(railway), forecast_loads(railway, passengers)
        self._loads: Floats = np.array([loads[name] for name in self._planned.table.ids.tolist()])
        self._trains_over = lru_cache(maxsize=None)(self._first_entries)

    def hours(self, sections: Collection[Section], start: int, end: int) -> float:
        """For which the trains and those aboard would wait for these sections to open."""
        due, loads = self._trains_over(frozenset(sections))
        waits = np.minimum(end - due, LONGEST_WAIT) * ((due >= start) & (due < end))
        return float(waits @ (loads + TRAIN)) / HOUR

    def _first_entries(self, sections: frozenset[Section]) -> tuple[Ints, Floats]:
        """For each train: when it sets out on its first trip over them, and its load there."""
        planned, table = self._planned, self._planned.table
        rows = np.flatnonzero(table.over(sections) & ~table["empty"])
        rows = rows[np.argsort(planned.departure[rows], kind="stable")]
        rows = rows[np.unique(table["train"][rows], return_index=True)[1]]
        return planned.departure[rows], self._loads[rows]
