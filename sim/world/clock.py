"""The order of things that happen in the same second, so that a run repeats exactly."""

from collections.abc import Generator
from enum import IntEnum

import simpy
from simpy.events import EventPriority

from railhorizon.scenarios.railway import NEVER

Process = Generator[simpy.Event, object, None]


class Phase(IntEnum):
    """SimPy's own events come before all of these."""

    OUTAGE = 2
    DECISION = 3
    ARRIVAL = 4
    DEPARTURE = 5


class Moment(simpy.Event):
    """A timeout at a time of day, or now if that has passed. Within its phase, whoever was due first goes first."""

    def __init__(self, env: simpy.Environment, due: int, phase: Phase, rank: int = 0, not_before: int = 0) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        delay = max(due, not_before) - env.now
        env.schedule(self, EventPriority((phase * NEVER + due) * NEVER + rank), delay if delay > 0 else 0)
