"""The forward scan for a series of similar options, each at the cost of what it changes.

The first option is run in full. Of a later one, only the passengers who fare otherwise than in the most similar earlier
option are run: once in that reference, to take them out of its ledger, and once in their own option, among the others.

An option that reaches more than 22 % of the demand's streams is run in full, which is then quicker. With several
announcements, everybody is run up to the last of them, and those who are under way then are all reached.

A rehearsal can differ from a scan of everybody in two ways. Neither touches the loads that the solver gets, or any
realised figure.

- Passengers who are all late, or all early, are given their mean lateness if it is within a factor 4.
- An option is not run again for another full trip if few passengers wrongly keep their place in it: at most one for
  each 2,000 hours of lateness.
"""

from dataclasses import replace
from functools import cached_property
from random import Random
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Records, copied
from railhorizon.scenarios.railway import HOUR
from railhorizon.sim.passengers.flow import Flow, Public
from railhorizon.sim.passengers.metrics import losses_under_way
from railhorizon.sim.passengers.network import ServiceNetwork
from railhorizon.sim.passengers.network_loading import ENTRY
from railhorizon.sim.passengers.offer import ROUNDING
from railhorizon.sim.passengers.reach import Fingerprints, Groups

REFERENCES = 2  # the last option and its own reference; more are hardly nearer
MOST_REACHED = 0.22  # of the streams. Beyond it, one run of all is quicker than two of these, who go far and are late.
# Passengers who may wrongly keep their place in a full train, for each hour of all lateness. Were they all to be
# stranded, which counts as five hours, that would be 0.25 % of it.
MOST_SPARED = 0.0005
LATENESS_RATIO = 3.0  # with no more news to come, those who are clearly late or early stay so, and their mean will do
_COLUMNS = len(ENTRY.names or ())


class Tally(NamedTuple):
    """What the passengers have gone through by the end of the hours."""

    ledger: Records
    under_way: Floats  # the losses of those who have not arrived


class _Option(NamedTuple):
    flow: Flow
    added: list[str]
    same_parcels: bool
    fingerprints: Fingerprints


class IncrementalLoading:
    """Runs flows of one `public` from `time` to `until`."""

    def __init__(self, plan: ServiceNetwork, public: Public, time: int, until: int) -> None:
        self._plan, self.public, self.time, self._until = plan, public, time, until
        self._references: list[tuple[_Option, Tally]] = []  # the latest to be of use comes first
        self._random = np.random.default_rng(0)
        self._planned_marks = self._random.random(len(plan))

    def tally(self, flow: Flow, added: list[str], *, same_parcels: bool) -> Tally:
        """`added` are the trips that its ledger has after the planned ones.

        Flows with the `same_parcels` come from one flow and one announcement, so their parcels correspond.
        """
        flow = replace(flow, rules=flow.rules._replace(lateness_ratio=LATENESS_RATIO))
        if self.time >= self._until:
            return self._run(flow)
        crowded = self._crowded(flow, added)
        while True:
            fingerprints = self._groups.fingerprints(flow, self._marks(flow, added, crowded))
            option = _Option(flow, added, same_parcels, fingerprints)
            tally, others = self._from_nearest(option) or (self._run(flow), flow.trains["others"])
            entries = tally.ledger.take(flow.picture.numbers)
            # On a trip that turns out to be full, those who were not followed have all kept their place.
            spared = (entries["wanted"] - entries["load"]) * others / np.maximum(entries["flow"], ROUNDING) * ~crowded
            late_hours = (tally.ledger["late"].sum() + tally.under_way[0]) / HOUR
            if spared.sum() <= max(MOST_SPARED * late_hours, ROUNDING):
                self._references.insert(0, (option, tally))
                return tally
            crowded |= spared > 0

    @cached_property
    def _groups(self) -> Groups:
        return Groups(self._plan, self.public, self.time, self._until)

    def _crowded(self, flow: Flow, added: list[str]) -> Flags:
        """The trips that are cancelled, or that a reference filled."""
        crowded = flow.trains["room"] <= 0
        for reference, tally in self._references:
            ledger = _renumbered(tally.ledger, reference.added, added)
            crowded |= (ledger["wanted"] > ledger["load"] + ROUNDING)[flow.picture.numbers]
        return crowded

    def _marks(self, flow: Flow, added: list[str], crowded: Flags) -> Floats:
        """A trip has the same mark in every option, unless it is `crowded`: then all who want it are followed."""
        marks = np.append(self._planned_marks, [Random(trip).random() for trip in added])[flow.picture.numbers]
        marks[crowded] += 1 + self._random.random(crowded.sum())
        return marks

    def _from_nearest(self, option: _Option) -> tuple[Tally, Floats] | None:
        """Its tally, and on each trip the flow of those who were not followed. None if no reference is near enough."""
        flow, references = option.flow, self._references
        if not references:
            return None
        unlike = [option.fingerprints.groups_unlike(other.fingerprints) for other, _ in references]
        nearest = int(np.argmin([np.count_nonzero(groups) for groups in unlike]))
        references[:] = [references.pop(nearest), *references][: REFERENCES - 1]
        (reference, whole), streams = references[0], self._groups.streams_of(unlike[nearest])
        if self._groups.share_in(streams) > MOST_REACHED:
            return None
        correspond = option.same_parcels and reference.same_parcels
        parcels = option.fingerprints.parcels_unlike(reference.fingerprints) if correspond else None
        before = self._run(_only(reference.flow, streams, parcels))
        others = _renumbered(_entries(_table(whole.ledger) - _table(before.ledger)), reference.added, option.added)
        others["wanted"] = others["load"] = 0.0  # these are not sums over passengers, and the run gives them for all
        trains = copied(flow.trains)
        trains["others"] = np.maximum(others["flow"][flow.picture.numbers], 0)
        after = self._run(replace(_only(flow, streams, parcels), trains=trains))
        ledger = _entries(_table(after.ledger) + _table(others))
        return Tally(ledger, whole.under_way - before.under_way + after.under_way), trains["others"]

    def _run(self, flow: Flow) -> Tally:
        flow = flow.until(self._until)
        return Tally(flow.ledger, losses_under_way(flow))


def _only(flow: Flow, streams: Records, chosen: Flags | None) -> Flow:
    """With these streams, and the `chosen` parcels or else all."""
    parcels = flow.parcels if chosen is None else flow.parcels.compress(chosen)
    return replace(flow, public=flow.public._replace(streams=streams), parcels=parcels)


def _renumbered(ledger: Records, added: list[str], other: list[str]) -> Records:
    """For an option that has `other` trips after the planned ones."""
    if added == other:
        return ledger
    planned, places = len(ledger) - len(added), {trip: place for place, trip in enumerate(added)}
    table = np.zeros((planned + len(other), _COLUMNS))
    table[:planned] = _table(ledger)[:planned]
    for place, trip in enumerate(other):
        if trip in places:
            table[planned + place] = _table(ledger)[planned + places[trip]]
    return _entries(table)


def _table(ledger: Records) -> Floats:
    return ledger.view(np.float64).reshape(len(ledger), _COLUMNS)


def _entries(table: Floats) -> Records:
    return table.reshape(-1).view(ENTRY)
