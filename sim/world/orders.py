"""What control tells the trains."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from railhorizon.scenarios.railway import Circulation, Railway, Timetable


@dataclass(frozen=True)
class Orders:
    """The trips to run from now on, and how. When they leave is up to the traffic, unless they are held."""

    planned: Timetable  # every trip that might run, at its planned times
    timetable: Timetable  # the trips that are to run, and their transitions
    circulation: Circulation
    not_before: Mapping[str, int] = field(default_factory=dict)
    arrive_not_before: Mapping[str, int] = field(default_factory=dict)
    leaving: Mapping[str, Set[str]] = field(default_factory=dict)  # by trip: failed units that must leave after it
    named: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # the duties of the units that have rules

    @classmethod
    def as_planned(cls, railway: Railway) -> "Orders":
        assert railway.plan
        return cls(railway.timetable, railway.timetable, railway.plan.circulation)
