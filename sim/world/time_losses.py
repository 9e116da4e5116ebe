"""Trains that lose time at a stop or on their way, by themselves or behind a late train."""

from collections.abc import Callable, Generator, Mapping

import simpy

from railhorizon.scenarios.railway import MINUTE, Trip
from railhorizon.scenarios.records.time_losses import Loss
from railhorizon.sim.world.clock import Moment, Phase
from railhorizon.sim.world.log import EventLog, LogEntry

REPORTED = 10 * MINUTE  # control hears of so long a loss when it is over, and of others at its next decision

Movement = tuple[str, bool]  # a trip's departure, or with True its arrival


class TimeLosses:
    def __init__(
        self,
        env: simpy.Environment,
        log: EventLog,
        losses: Mapping[Movement, Loss],
        report: Callable[[str], None] = lambda news: None,
    ) -> None:
        self._env, self._log, self._losses, self._report = env, log, losses, report
        self._made: dict[Movement, int] = {}
        self._awaited: dict[Movement, simpy.Event] = {}
        self._lost: dict[Movement, tuple[int, int]] = {}  # since when and until when

    def __bool__(self) -> bool:
        return bool(self._losses)

    def __contains__(self, movement: Movement) -> bool:
        return movement in self._losses

    def over(self, movement: Movement, since: int, runs: Callable[[str], bool]) -> Generator[simpy.Event, object, int]:
        """When the loss of a movement that could have been made at `since` is over. It waits only to find that out."""
        loss = self._losses[movement]
        until, ahead = since + loss.seconds, (loss.behind, loss.running)
        if loss.behind and not runs(loss.behind):
            until = since
        elif loss.behind:
            if ahead not in self._made:
                yield Moment(self._env, until, Phase.ARRIVAL) | self._awaited.setdefault(ahead, self._env.event())
            until = min(until, max(since, self._made.get(ahead, until) + loss.headway))
        self._lost[movement] = since, until
        return until

    def note(self, trip: Trip, running: bool) -> None:
        """The trip has left, or arrived."""
        movement = trip.id, running
        self._made[movement] = int(self._env.now)
        if awaited := self._awaited.pop(movement, None):
            awaited.succeed()
        since, until = self._lost.pop(movement, (0, 0))
        if until > since:
            behind, station = self._losses[movement].behind, trip.destination if running else trip.origin
            cause = f"behind {behind}" if behind else "running" if running else "stop"
            self._log.note(LogEntry(since, "time loss", trip.train, trip.id, station, until - since, cause))
            if until - since >= REPORTED:
                place = f"{'before' if running else 'at'} {station}"
                self._report(f"{trip.train} has lost {(until - since) / MINUTE:.0f} min {place}")
