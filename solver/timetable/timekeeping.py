"""How control treats the times that it has worked out. This is all that sets the papers' setting apart.

In `reschedule` and in the papers' setting, a late trip keeps its running time, tracks and headways do not count, and a
departure that has been delayed is not brought forward again.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints
from railhorizon.scenarios.railway import NEVER
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable


@dataclass(frozen=True)
class Timekeeping:
    """Times stay open: trains queue, make up time, and leave as soon as the traffic lets them."""

    recovery: ClassVar[bool] = True  # a late train runs faster
    stops_trains: ClassVar[bool] = True  # in front of a closed section
    binding: ClassVar[bool] = False  # trains are held to the solver's times, which then change only on news
    most_rounds: ClassVar[int] = 12  # of holding trains for their units; where they also queue, that need not settle

    def holds_in_force(self, planned: WorkingTimetable, past: WorkingTimetable, announced: Ints) -> Ints | int:
        """By row: the time before which a trip may not leave, because of the departures that were last `announced`."""
        return 0

    def holds_after(self, expected: WorkingTimetable, late: Flags) -> Ints | int:
        """The same, once these times have been worked out."""
        return 0

    def may_lose_more_from(self, outage_start: Ints, removed: Flags) -> Ints:
        """By row: from when its train may give up further trips. Notice of an outage costs none before it starts."""
        return np.where(removed & (outage_start == NEVER), 0, outage_start)

    def staying_removed(self, removed: Flags) -> Flags:
        """Of the trips that one round of adjusting removed, those that the next may not put back."""
        return removed

    def has_settled(self, before: WorkingTimetable, after: WorkingTimetable) -> bool:
        """Whether the turns that were chosen on the times `before` can stay."""
        return True


@dataclass(frozen=True)
class PublishedTimes(Timekeeping):
    """The papers' setting: a trip keeps its running time, and a departure that has been delayed stays delayed."""

    recovery = False
    binding = True
    most_rounds = NEVER

    def holds_in_force(self, planned: WorkingTimetable, past: WorkingTimetable, announced: Ints) -> Ints | int:
        # Once a train has lost time on its way, the published times may rest on an estimate that no longer holds.
        slower = past.arrival - past.departure > planned.arrival - planned.departure
        return 0 if slower.any() else announced

    def holds_after(self, expected: WorkingTimetable, late: Flags) -> Ints | int:
        return np.where(late, expected.departure, 0)

    def may_lose_more_from(self, outage_start: Ints, removed: Flags) -> Ints:
        return np.where(removed, 0, NEVER)

    def staying_removed(self, removed: Flags) -> Flags:
        return np.zeros_like(removed)

    def has_settled(self, before: WorkingTimetable, after: WorkingTimetable) -> bool:
        return not after.present[after.table.step_rows[before.times != after.times]].any()


@dataclass(frozen=True)
class TimesOnPaper(PublishedTimes):
    """The papers' problem, in which the timetable is only cut and shifted, and no train waits at a closed section."""

    stops_trains = False
