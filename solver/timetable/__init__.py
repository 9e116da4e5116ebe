"""From an announcement to the timetable that the trains then run."""

from railhorizon.solver.timetable.adjusting import adjust

__all__ = ["adjust"]
