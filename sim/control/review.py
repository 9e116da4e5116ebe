"""What has changed since control last searched, and so which orders and measures need a fresh look.

Whenever a line closes or opens, or its expected end changes or passes, `best` gives a new order to every train that
would meet a closed section. It does so on other news too, if a further train meets the section or the orders are
`redispatch_minutes` (30) old. A user's dispatcher is asked at all news.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.information.knowledge import Announcement, ClosedTrack
from railhorizon.scenarios.railway import MINUTE, NEVER, Section
from railhorizon.solver.measures.prospect import LATE
from railhorizon.solver.movement.outage_table import NOTHING, closing
from railhorizon.solver.timetable.approaches import Approach
from railhorizon.solver.timetable.dispatching import Action
from railhorizon.solver.timetable.reductions import permitted
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.timetable.times import Times

NOTICED = 5 * MINUTE  # a smaller change in a train's delay is no news


class LateTrain(NamedTuple):
    train: str
    line: str
    station: str  # the first that it is still to leave
    delay: int  # seconds: the most that it is expected to have from there on, if control does nothing about it


class Incident(NamedTuple):
    """Outages that share lines, directly or not. Those of different incidents are searched apart."""

    outages: frozenset[ClosedTrack]
    lines: frozenset[str]
    trains: tuple[Approach, ...] = ()


@dataclass(frozen=True)
class LastSearch:
    known: Announcement = NOTHING
    late: Mapping[str, LateTrain] = field(default_factory=dict)
    times: Mapping[ClosedTrack, int] = field(default_factory=dict)  # when each outage's trains got their orders


@dataclass(frozen=True)
class Review:
    state: TimetableState
    trains: Sequence[Approach]
    actions: Mapping[str, Action]  # in force
    last: LastSearch
    orders_last: float  # seconds, while the same lines are closed and no other train meets them

    @cached_property
    def incidents(self) -> list[Incident]:
        """Those whose trains need new orders."""
        return [incident for incident in self._incidents if not self._stands(incident)]

    @property
    def standing(self) -> dict[str, Action]:
        """The orders of the other incidents."""
        stood = (incident for incident in self._incidents if self._stands(incident))
        return {approach.train: self.actions[approach.train] for incident in stood for approach in incident.trains}

    @cached_property
    def late(self) -> dict[str, LateTrain]:
        state, times, found = self.state, Times(self.state), dict[str, LateTrain]()
        coming = ~(state.left | times.refused | times.withdrawn | state.table["empty"])
        delays = times.arrival_lateness
        rows = np.flatnonzero(coming & np.isin(state.table["train"], state.table["train"][coming & (delays >= LATE)]))
        for row in rows[np.argsort(times.expected.departure[rows], kind="stable")].tolist():
            trip = state.table.trips[row]
            train = found.get(trip.train) or LateTrain(trip.train, trip.line, trip.origin, 0)
            found[trip.train] = train._replace(delay=max(train.delay, int(delays[row])))
        return found

    @cached_property
    def lines(self) -> frozenset[str]:
        """Those on which measures need a fresh look."""
        known, before, table = self.state.known, self.last.known, self.state.table
        lines = {line for incident in self.incidents for line in incident.lines}
        lines |= {train.line for train in self.late.values() if self._has_changed(train)}
        if known.delays != before.delays or known.outages != before.outages:
            lines |= {train.line for name, train in self.last.late.items() if name not in self.late}
        planned = self.state.railway.timetable.trips
        lines |= {planned[name].line for name in known.cancelled - before.cancelled if name in planned}
        for crowd in (crowd for crowd in known.crowds if crowd not in before.crowds):
            calling = table["origin"] == table.infrastructure.stations[crowd.origin]
            lines |= self._names(table["line"][calling])
        return frozenset(lines)

    def done(self, known: Announcement, *, with_measures: bool) -> LastSearch:
        """Once the search has been made. `known` has the measures that it chose."""
        searched = {outage: self.state.now for incident in self.incidents for outage in incident.outages}
        late = self.last.late
        if with_measures:
            late = {
                name: train if train.line in self.lines else late.get(name, train) for name, train in self.late.items()
            }
        return LastSearch(known, late, {**self.last.times, **searched})

    def _has_changed(self, train: LateTrain) -> bool:
        """A delay that only dwindles is no news, unless something has been announced."""
        known, before = self.state.known, self.last
        change = train.delay - (before.late[train.train].delay if train.train in before.late else 0)
        return change >= NOTICED or (-change >= NOTICED and known.outages != before.known.outages)

    def _stands(self, incident: Incident) -> bool:
        searched = min((self.last.times.get(outage, -NEVER) for outage in incident.outages), default=-NEVER)
        if self.state.now >= searched + self.orders_last:
            return False
        if any(self.actions.get(approach.train) not in approach.actions for approach in incident.trains):
            return False
        # A late train may have taken a place in a reduction since the permits were given.
        passing = [approach.train for approach in incident.trains if self.actions[approach.train] == "pass"]
        return not passing or permitted(self.state, passing) == passing

    @cached_property
    def _incidents(self) -> list[Incident]:
        state, incidents = self.state, list[Incident]()
        for outage, sections in zip(state.known.closed, closing(state.outages), strict=False):
            met = (each for each in self.trains if outage.closes(Section.between(each.station, each.towards)))
            if outage.end > state.now or outage not in self.last.times or any(met):
                lines = self._names(state.table["line"][state.table.crossing(sections)])
                sharing = [other for other in incidents if other.lines & lines]
                outages = frozenset([outage]).union(*(other.outages for other in sharing))
                joined = Incident(outages, lines.union(*(other.lines for other in sharing)))
                incidents = [*(other for other in incidents if other not in sharing), joined]
        # A train that was to turn may still stand in front of a line that has long been open.
        others = frozenset(approach.line for approach in self.trains).difference(*(each.lines for each in incidents))
        return [
            incident._replace(trains=tuple(approach for approach in self.trains if approach.line in incident.lines))
            for incident in incidents + [Incident(frozenset(), others)] * bool(others)
        ]

    def _names(self, numbers: np.ndarray) -> frozenset[str]:
        names = list(self.state.table.line_numbers)
        return frozenset(names[number] for number in np.unique(numbers).tolist())
