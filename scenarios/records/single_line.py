"""Finds where recorded trains took turns on one track of a double line.

On a double track between two calls, three or more trains wait at both ends, and each leaves just after an opposing one
has come. Trains do meet there at other times.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.railway import HOUR, MINUTE, Railway, Section
from railhorizon.scenarios.railway.line_tracks import DOUBLE_TRACK, line_tracks
from railhorizon.scenarios.records.recorded_day import ARRIVAL, DEPARTURE, RecordedDay

WAITED, PROMPTLY = 3 * MINUTE, 2 * MINUTE  # it lost so long at the entrance, and left so soon after an opposing train
FEWEST_WAITS, LONGEST_PAUSE = 3, HOUR


class SingleLineWorking(NamedTuple):
    section: Section
    start: int
    end: int
    waited: frozenset[str]  # trips


class _Run(NamedTuple):
    enters: int
    leaves: int
    origin: str
    trip: str
    lost: int  # at its origin


def single_line_working(railway: Railway, day: RecordedDay) -> list[SingleLineWorking]:
    """Only on a section between two calls, and only if trains did meet there at other times of the day."""
    runs, lateness, by_section = day.runs, day.lateness.clip(min=0), defaultdict(list)
    lost = lateness[:, DEPARTURE] - np.where(runs.starts, 0, np.nan_to_num(np.roll(lateness[:, ARRIVAL], 1)))
    for number in np.flatnonzero(~np.isnan(day.times).any(axis=1)).tolist():
        if not (trip := runs.trips[number]).via:
            enters, leaves = day.times[number].round().astype(int).tolist()
            by_section[Section.between(*trip.stations)].append(
                _Run(enters, leaves, trip.origin, trip.id, round(lost[number]))
            )
    tracks = line_tracks(railway)
    found = (
        spell
        for section, own in by_section.items()
        if tracks[section] == DOUBLE_TRACK
        for spell in _spells(section, sorted(own))
    )
    return sorted(found, key=lambda spell: spell.start)


def _spells(section: Section, runs: Sequence[_Run]) -> Iterator[SingleLineWorking]:
    waits = [
        (ahead, run)
        for ahead, run in pairwise(runs)
        if run.lost >= WAITED and ahead.origin != run.origin and 0 <= run.enters - ahead.leaves <= PROMPTLY
    ]
    if len(waits) < FEWEST_WAITS:
        return
    meetings = [
        other.enters for one, other in combinations(runs, 2) if one.origin != other.origin and other.enters < one.leaves
    ]
    spells = [waits[:1]]
    for (_, earlier), (ahead, run) in pairwise(waits):
        if run.enters - earlier.enters > LONGEST_PAUSE or any(
            earlier.enters <= time <= run.enters for time in meetings
        ):
            spells.append([])
        spells[-1].append((ahead, run))
    for spell in spells if meetings else ():
        if len(spell) >= FEWEST_WAITS and len({run.origin for _, run in spell}) > 1:  # trains waited at both ends
            start, end = spell[0][0].enters // MINUTE * MINUTE, spell[-1][1].enters + MINUTE
            yield SingleLineWorking(section, start, end, frozenset(run.trip for _, run in spell))
