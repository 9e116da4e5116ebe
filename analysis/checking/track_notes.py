"""Where a railway's own plan does not fit its tracks. That is no fault, as a day may always do what was planned.

Under `--json`, the conflicts are `plan_conflicts`. Each entry has a `rule`, the `stations` of the place, a `count` and
an `example`. The rule is `overtaking` on fewer than four tracks, `opposing trains` on one track, or `no loop` where
trains cross or overtake.
"""

from collections import defaultdict
from dataclasses import dataclass

from railhorizon.analysis.checking.open_line import TRACK_RULES, LineInUse, TrackConflict
from railhorizon.analysis.checking.passages import planned_passages
from railhorizon.analysis.checking.tracks_left import TracksLeft
from railhorizon.scenarios import Railway


@dataclass(frozen=True)
class ConflictsAtPlace:
    rule: str
    stations: tuple[str, ...]  # the two ends of a section, or one station
    count: int  # of pairs of trains
    example: str


@dataclass(frozen=True)
class TrackNotes:
    sections: int
    assumed_sections: int  # not listed, or listed by an import that did not know their tracks
    plan_conflicts: list[ConflictsAtPlace]  # the most frequent first

    def sentences(self) -> list[str]:
        told = [
            f"the plan does not fit the tracks at {' - '.join(place.stations)} "
            f"({place.rule}, {place.count:,} pair{'s' * (place.count > 1)}): {place.example}"
            for place in self.plan_conflicts
        ]
        if self.assumed_sections:
            told.append(
                f"the number of tracks is assumed for {self.assumed_sections:,} of {self.sections:,} "
                f"section{'s' * (self.sections > 1)}; sections.csv can state it"
            )
        return told


def track_notes(railway: Railway) -> TrackNotes:
    line = LineInUse(railway, planned_passages(railway), TracksLeft(railway), plan_excuses=False)
    by_place: dict[tuple[str, tuple[str, ...]], list[TrackConflict]] = defaultdict(list)
    for rule in TRACK_RULES:
        for conflict in rule(line):
            by_place[conflict.rule, tuple(conflict.stations)].append(conflict)
    places = [ConflictsAtPlace(*place, len(found), _example(found)) for place, found in by_place.items()]
    places.sort(key=lambda place: (-place.count, place.stations))
    sections = set(railway.sections).union(*(trip.sections for trip in railway.timetable.trips.values()))
    stated = sum(not listed.assumed for listed in railway.sections.values())
    return TrackNotes(len(sections), len(sections) - stated, places)


def _example(conflicts: list[TrackConflict]) -> str:
    """The first that rests on stated times alone, if there is one."""
    for conflict in conflicts:
        if all(passage.trip.via_times or not passage.trip.via for passage in conflict.passages):
            return conflict.text
    return f"{conflicts[0].text}, by passing times that are worked out from the distances"
