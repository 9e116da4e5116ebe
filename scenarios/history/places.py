"""From the stations and sections that a log names to stretches of the railway's track.

A row lists places, joined by `|`. `Gvc-Gd`, `Gvc to Gd` or `Gvc/Gd` is the shortest way between two stations, and
`Gvc-Gd-Ut` goes on from there. Single stations give the sections among them, and one station alone gives all its
sections. Use ids or names, in any letter case.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from railhorizon.scenarios.io.station_names import StationNames
from railhorizon.scenarios.railway import Railway, Section
from railhorizon.scenarios.railway.track import network, sections_between

_JOIN = re.compile(r"<?[-\u2010-\u2015\u2212]+>?|<?>|[/\u2192\u2194]| to | and ", re.IGNORECASE)
MOST_JOINS = 40  # in one place


class Places:
    def __init__(self, railway: Railway) -> None:
        self.track = network(railway.timetable)
        self._stations, self.names = railway.stations, StationNames(railway.stations)

    def station(self, text: str) -> str | None:
        """The one station with this id or name. `Aa-Bb` is a stretch, even if some station is called `AaBb`."""
        found = self.names.station(text := text.strip())
        if found and _JOIN.search(text) and not any(map(_JOIN.search, (found, self._stations[found].name))):
            return None if all(map(self.names.station, map(str.strip, _JOIN.split(text)))) else found
        return found

    def namesakes(self, place: str) -> str:
        """The message for a name in it that several stations have; else empty."""
        parts = (part.strip() for part in (place, *_JOIN.split(place)))
        return next((self.names.problem(part) for part in parts if len(self.names.options(part)) > 1), "")

    def around(self, station: str) -> set[Section]:
        return {Section.between(station, other) for other in self.track.adj.get(station, ())}

    def hit(self, places: Sequence[str]) -> tuple[set[Section], list[str]]:
        """The sections between each pair and among the single stations, and the places that the railway lacks."""
        stations, sections, unknown = set(), set[Section](), []
        for place in places:
            if station := self.station(place):
                stations.add(station)
            elif found := self._between(place):
                sections |= found
            else:
                unknown.append(place)
        return sections | {Section.between(*pair) for pair in self.track.subgraph(stations).edges}, unknown

    def _between(self, place: str) -> frozenset[Section]:
        ways = [sections_between(self.track, *pair) for pair in pairwise(self._route(place))]
        return frozenset().union(*ways) if all(ways) else frozenset()

    def _route(self, place: str) -> list[str]:
        """The stations of `A-B` or `A - B - C`; none if one is unknown."""
        if station := self.station(place):
            return [station]
        joins = list(_JOIN.finditer(place))
        for join in joins if len(joins) <= MOST_JOINS else ():  # a name may hold a hyphen itself
            if (first := self.station(place[: join.start()])) and (rest := self._route(place[join.end() :])):
                return [first, *rest]
        return []

    def stretches(self, sections: set[Section]) -> Iterator[tuple[str, str]]:
        """Pairs of stations, each a scenario's `between`, that together cover exactly these sections, once each."""
        left = set(sections)
        while left:
            one, other = min(sorted(section) for section in left)
            covered = {Section.between(one, other)}
            for _ in range(2):
                while further := self._further(one, other, covered, left - covered):
                    covered.add(Section.between(other, further))
                    other = further
                one, other = other, one
            left -= covered
            yield one, other

    def _further(self, one: str, other: str, covered: set[Section], left: set[Section]) -> str | None:
        for station in sorted(self.track[other]):
            step = Section.between(other, station)
            ways = (one, station), (station, one)  # both, because two ways may be equally long
            if step in left and all(sections_between(self.track, *way) == covered | {step} for way in ways):
                return station
        return None
