"""From an announcement to the timetable that the trains are to run: holding, short-turning and the spread of delays."""

from railhorizon.solver.timetable.adjusting import adjust

__all__ = ["adjust"]
