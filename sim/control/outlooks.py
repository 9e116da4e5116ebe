"""Ways in which the day may go on, as later announcements would shape it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from railhorizon.scenarios.durations.model import Durations
from railhorizon.scenarios.information.knowledge import Announcement, KnownClosure, KnownTrack
from railhorizon.scenarios.railway import MINUTE, Circulation, Railway, Timetable
from railhorizon.sim.passengers import Forecast
from railhorizon.sim.passengers.offer import Offers
from railhorizon.solver.timetable import adjust
from railhorizon.solver.timetable.dispatching import Dispatching

OutageT = TypeVar("OutageT", KnownTrack, KnownClosure)
OutageEnds = dict[KnownTrack | KnownClosure, int]  # for outages as they are known now


@dataclass(frozen=True)
class Outlook:
    """The announcements from now on, each with the timetable that it brings. The first is the present one."""

    steps: tuple[tuple[Announcement, Timetable], ...]

    @property
    def timetable(self) -> Timetable:
        return self.steps[-1][1]

    @property
    def last_end(self) -> int:
        return max(each.end for each in _outages(self.steps[-1][0]))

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
        told = {replace(each, end=0): each.end for each in _outages(announcement)}
        if announcement.time > known.time:
            ends: OutageEnds = {each: told[replace(each, end=0)] for each in _outages(known)}
            revised = _revised(known, announcement.time, ends)
            later += [revised] if _outages(revised) != _outages(later[-1]) else []
    return later[1:]


def possible(known: Announcement, durations: Durations, count: int) -> list[list[Announcement]]:
    """Equally likely futures: in each, every outage under way ends at the same quantile of its remaining duration."""
    now = known.time
    shares = [(number + 0.5) / count for number in range(count)]
    remaining = {
        each: durations.remaining(each.cause, (now - each.start) / MINUTE, shares)
        for each in _outages(known)
        if each.start <= now < each.end
    }
    futures = []
    for number in range(count if remaining else 0):
        ends = {each: now + max(round(minutes[number]), 1) * MINUTE for each, minutes in remaining.items()}
        # The truth comes out when the line opens early, or when the estimate runs out.
        told_at = {each: min(end, each.end) for each, end in ends.items()}
        futures.append(
            [
                _revised(known, time, {each: end for each, end in ends.items() if told_at[each] <= time})
                for time in sorted(set(told_at.values()))
            ]
        )
    return futures


def _outages(known: Announcement) -> tuple[KnownTrack | KnownClosure, ...]:
    return (*known.blockages, *known.reductions, *known.closures)


def _revised(known: Announcement, time: int, ends: OutageEnds) -> Announcement:
    def ending(outages: tuple[OutageT, ...]) -> tuple[OutageT, ...]:
        return tuple(replace(each, end=ends.get(each, each.end)) for each in outages)

    return replace(
        known,
        time=time,
        blockages=ending(known.blockages),
        reductions=ending(known.reductions),
        closures=ending(known.closures),
    )
