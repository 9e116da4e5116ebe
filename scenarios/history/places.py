"""From the stations and sections that a log names to stretches of the railway's track."""

from collections.abc import Iterator, Sequence

from railhorizon.scenarios.railway import Railway, Section
from railhorizon.scenarios.railway.track import network, sections_between


class Places:
    def __init__(self, railway: Railway) -> None:
        self.track = network(railway.timetable)
        stations = railway.stations.values()
        self.ids = {each.name.casefold(): each.id for each in stations} | {e.id.casefold(): e.id for e in stations}
        self.exact = set(railway.stations)

    def station(self, text: str) -> str | None:
        """The station with this id or name, in any letter case."""
        text = text.strip()
        return text if text in self.exact else self.ids.get(text.casefold())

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
        return sections | {frozenset(pair) for pair in self.track.subgraph(stations).edges}, unknown

    def _between(self, place: str) -> frozenset[Section]:
        for index, letter in enumerate(place):  # an id may hold a hyphen itself
            if letter in "-\u2013":
                one, other = self.station(place[:index]), self.station(place[index + 1 :])
                if one and other:
                    return sections_between(self.track, one, other)
        return frozenset()

    def stretches(self, sections: set[Section]) -> Iterator[tuple[str, str]]:
        """Pairs of stations, each a scenario's `between`, that together cover exactly these sections, once each."""
        left = set(sections)
        while left:
            one, other = min(sorted(section) for section in left)
            covered = {frozenset((one, other))}
            for _ in range(2):
                while further := self._further(one, other, covered, left - covered):
                    covered.add(frozenset((other, further)))
                    other = further
                one, other = other, one
            left -= covered
            yield one, other

    def _further(self, one: str, other: str, covered: set[Section], left: set[Section]) -> str | None:
        for station in sorted(self.track[other]):
            step = frozenset((other, station))
            ways = (one, station), (station, one)  # both, because two ways may be equally long
            if step in left and all(sections_between(self.track, *way) == covered | {step} for way in ways):
                return station
        return None
