"""Ways in which the day may go on, as later announcements would shape it.

With `dispatch_ends = 3` or more, each option is weighed over that many equally likely ends, in two stages. The orders
are the same for all ends, until the line opens early or the estimate runs out. Each end then gets its own repair, in
which the threshold decides on that end. The option with the lowest mean cost is taken.

The ends follow the fitted durations for the outage's cause and age. They are stretched so that the announced end is
their `durations.quantile`, because an announcement says more about this outage than its cause does. Outages that
overlap end at the same quantile.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from railhorizon.scenarios.durations.model import Durations
from railhorizon.scenarios.information.knowledge import (
    Announcement,
    KnownBreakdown,
    KnownClosure,
    KnownOutage,
    KnownTrack,
)
from railhorizon.scenarios.railway import MINUTE, NEVER, Circulation, Railway, Timetable
from railhorizon.sim.passengers import Forecast
from railhorizon.sim.passengers.offer import Offers
from railhorizon.solver.timetable import adjust
from railhorizon.solver.timetable.dispatching import Dispatching

OutageT = TypeVar("OutageT", KnownTrack, KnownClosure, KnownBreakdown)
OutageEnds = dict[KnownOutage, int]  # for outages as they are known now


@dataclass(frozen=True)
class Outlook:
    """The announcements from now on, each with the timetable that it brings. The first is the present one."""

    steps: tuple[tuple[Announcement, Timetable], ...]

    @property
    def timetable(self) -> Timetable:
        return self.steps[-1][1]

    @property
    def last_end(self) -> int:
        return max(outage.end for outage in self.steps[-1][0].outages)

    def after(
        self, railway: Railway, later: Sequence[Announcement], circulation: Circulation, dispatching: Dispatching
    ) -> "Outlook":
        steps = list(self.steps)
        for announcement in later:
            steps.append((announcement, adjust(railway, announcement, steps[-1][1], circulation, dispatching)))
        return Outlook(tuple(steps))

    def loads(self, forecast: Forecast, trains: Offers | None = None) -> dict[str, float]:
        """Passengers learn each step only at its time."""
        *earlier, (last, timetable) = self.steps
        forecast = forecast.fork() if earlier else forecast
        for known, before in earlier:
            forecast.commit(known.time, before, known.crowds, trains)
        return forecast.loads(last.time, timetable, last.crowds, trains)


def foreseen(known: Announcement, truth: Sequence[Announcement]) -> list[Announcement]:
    """What will be announced about the outages that are known already; later disruptions stay unknown."""
    later = [known]
    for announcement in truth:
        told = {replace(outage, end=0): outage.end for outage in announcement.outages}
        if announcement.time > known.time:
            ends: OutageEnds = {outage: told[replace(outage, end=0)] for outage in known.outages}
            revised = _revised(known, announcement.time, ends)
            later += [revised] if revised.outages != later[-1].outages else []
    return later[1:]


def possible(known: Announcement, durations: Durations, count: int) -> list[list[Announcement]]:
    """Equally likely futures: in each, every outage under way ends at the same quantile of its remaining duration."""
    remaining = {outage: _remaining(known, outage, durations, _levels(count)) for outage in _under_way(known)}
    return [_told(known, _ends(known, remaining, number)) for number in range(count if remaining else 0)]


def around_the_announced(
    known: Announcement, durations: Durations, count: int, quantile: float
) -> list[list[Announcement]]:
    """Like `possible`, but stretched so that each announced end is this quantile. There is always a future.

    An announcement says more about this outage than its cause does, so the model gives only the spread.
    """
    remaining = {}
    for outage in _under_way(known):
        *minutes, announced = _remaining(known, outage, durations, [*_levels(count), quantile])
        remaining[outage] = [(outage.end - known.time) / MINUTE * some / max(announced, 1e-9) for some in minutes]
    ends = (_ends(known, remaining, number) for number in range(count if remaining else 1))
    return [
        _told(known, {outage: end for outage, end in some.items() if abs(end - outage.end) >= MINUTE}) for some in ends
    ]


def _levels(count: int) -> list[float]:
    return [(number + 0.5) / count for number in range(count)]


def _under_way(known: Announcement) -> list[KnownOutage]:
    return [outage for outage in known.outages if outage.start <= known.time < outage.end]


def _remaining(known: Announcement, outage: KnownOutage, durations: Durations, levels: Sequence[float]) -> list[float]:
    return durations.remaining(outage.cause, (known.time - outage.start) / MINUTE, levels)


def _ends(known: Announcement, remaining: Mapping[KnownOutage, Sequence[float]], number: int) -> OutageEnds:
    return {
        outage: min(known.time + max(round(minutes[number]), 1) * MINUTE, NEVER)
        for outage, minutes in remaining.items()
    }


def _told(known: Announcement, ends: OutageEnds) -> list[Announcement]:
    """The truth comes out when the line opens early, or when the estimate runs out."""
    told_at = {outage: min(end, outage.end) for outage, end in ends.items()}
    return [
        _revised(known, time, {outage: end for outage, end in ends.items() if told_at[outage] <= time})
        for time in sorted(set(told_at.values()))
    ]


def _revised(known: Announcement, time: int, ends: OutageEnds) -> Announcement:
    def ending(outages: tuple[OutageT, ...]) -> tuple[OutageT, ...]:
        return tuple(replace(outage, end=ends.get(outage, outage.end)) for outage in outages)

    return replace(
        known,
        time=time,
        blockages=ending(known.blockages),
        reductions=ending(known.reductions),
        closures=ending(known.closures),
        slowdowns=ending(known.slowdowns),
        breakdowns=ending(known.breakdowns),
    )
