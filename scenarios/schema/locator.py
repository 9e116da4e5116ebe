"""Finds the stations, trains and units that events name, or says why they are not there."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches
from itertools import pairwise
from typing import TYPE_CHECKING

from railhorizon.scenarios.errors import suggestion
from railhorizon.scenarios.railway import MINUTE, Railway, Section, Trip, format_time
from railhorizon.scenarios.railway.line_tracks import line_tracks
from railhorizon.scenarios.railway.track import known_track, network, sections_between, shortest_way
from railhorizon.scenarios.schema.events import Buses, Defect

if TYPE_CHECKING:
    import networkx as nx


class Misfit(Exception):
    """An event does not fit the railway. `key` is the one at fault within the event's table."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(f"{key}: {message}")
        self.problem = message


def expect_known(key: str, kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise Misfit(key, f"the railway has no {kind} {name!r}{suggestion(name, known)}")


class Locator:
    def __init__(self, railway: Railway) -> None:
        self.railway = railway

    @property
    def _network(self) -> "nx.Graph[str]":
        return network(self.railway.timetable)

    def station(self, key: str, name: str) -> None:
        stations = self.railway.stations
        if name not in stations:
            # A name that was cut short or misspelt is likelier than such an id.
            ids = {each.name: each.id for each in stations.values()}
            begun = [each for each in ids if each.casefold().startswith(name.casefold()) and len(name) > 2]
            near = get_close_matches(name, [*ids, *stations], n=1)
            meant = ids[min(begun, key=len)] if begun else ids.get(near[0], near[0]) if near else None
            hint = f"; did you mean {self._shown(meant)}?" if meant else ""
            raise Misfit(key, f"the railway has no station {name!r}{hint}")

    def _shown(self, station: str) -> str:
        name = self.railway.stations[station].name
        return repr(station) if name in ("", station) else f"{station!r} ({name})"

    def _listed(self, stations: Sequence[str]) -> str:
        return ", ".join(map(self.railway.station_name, stations))

    def sections(self, between: tuple[str, str], via: Sequence[str] = ()) -> frozenset[Section]:
        for key, names in ("between", between), ("via", via):
            for name in names:
                self.station(key, name)
        found = frozenset[Section]()
        for one, other in pairwise((between[0], *via, between[1])):
            if not (leg := sections_between(self._network, one, other)):
                ends = f"{self._shown(one)} and {self._shown(other)}"
                raise Misfit("via" if via else "between", f"no track that trains use joins {ends}")
            found |= leg
        return found

    def way(self, key: str, stations: Sequence[str]) -> list[list[str]]:
        """From each station to the next, the shortest way over track that trains use or sections.csv measures."""
        for name in stations:
            self.station(key, name)
        legs = []
        for one, other in pairwise(stations):
            if one == other or not (leg := shortest_way(known_track(self.railway), one, other)):
                hint = "list track that no train uses in sections.csv, with its km and minutes"
                raise Misfit(key, f"no known track leads from {one!r} to {other!r}; {hint}")
            legs.append(leg)
        return legs

    def seconds_by_bus(self, key: str, stations: Sequence[str], buses: Buses) -> tuple[int, ...]:
        """Of each leg, in whole minutes, by the distance along the track."""
        seconds = []
        for one, other in pairwise(stations):
            if not (sections := sections_between(self._network, one, other)):
                expected = "expected them to be given" if key == "minutes" else "expected stations along the railway"
                raise Misfit(key, f"{expected}, since no track joins {one!r} and {other!r}")
            km = sum(self._network.edges[section]["km"] for section in sorted(sections))
            seconds.append(max(round(60 * km / buses.speed_kmh), 1) * MINUTE)
        return tuple(seconds)

    def leaves_a_track(self, sections: Collection[Section], closed: int) -> bool:
        """On any of these sections, if each loses so many."""
        tracks = line_tracks(self.railway)
        narrowest = min(sorted(sections), key=tracks.__getitem__)
        if closed > tracks[narrowest]:
            expected = (
                f"expected at most the {tracks[narrowest]} that {self.railway.place_name(narrowest)} has, got {closed}"
            )
            hint = "; that number is assumed, so state the real one in sections.csv"
            raise Misfit("tracks", expected + hint if self.has_assumed_tracks(narrowest) else expected)
        return any(tracks[section] > closed for section in sections)

    def has_assumed_tracks(self, section: Section) -> bool:
        return section not in self.railway.sections or self.railway.sections[section].assumed

    def train(self, name: str) -> list[Trip]:
        if name not in self.railway.timetable.trains:
            expect_known("train", "train", name, self.railway.train_names.values())
        return self.railway.timetable.trains[name]

    def onward(self, train: str, key: str, station: str | None) -> list[Trip]:
        """A train's trips from its first departure at `station`, or all of them."""
        trips = self.train(train)
        if station is None:
            return trips
        self.station(key, station)
        origins = [trip.origin for trip in trips]
        if station not in origins:
            expected = f"a station that {self.railway.train_name(train)!r} leaves ({self._listed(origins)})"
            raise Misfit(key, f"expected {expected}, got {self._listed([station])!r}")
        return trips[origins.index(station) :]

    def part(self, train: str, origin: str | None, destination: str | None) -> list[Trip]:
        trips = self.onward(train, "origin", origin)
        if destination is None:
            return trips
        self.station("destination", destination)
        calls = [trip.destination for trip in trips]
        if destination not in calls:
            expected = f"a later call of {self.railway.train_name(train)!r} ({self._listed(calls)})"
            raise Misfit("destination", f"expected {expected}, got {self._listed([destination])!r}")
        return trips[: calls.index(destination) + 1]

    def defective_unit(self, defect: Defect) -> None:
        if defect.train is not None:
            trips = self.train(defect.train)
            # Only the start is certain: a late train is under way after its planned arrival.
            if defect.at < trips[0].departure:
                train, leaves = self.railway.train_name(defect.train), format_time(trips[0].departure)
                raise Misfit("at", f"expected a time when {train!r} is under way; it leaves at {leaves}")
            return
        unit_type, slash, number = str(defect.unit).rpartition("/")
        if not (slash and number.isascii() and number.isdecimal() and len(number) < 9 and int(number)):
            raise Misfit("unit", f'expected a type and a number from 01, such as "ICM-3/07", got {defect.unit!r}')
        expect_known("unit", "unit type", unit_type, self.railway.unit_types)
        if number != f"{int(number):02}":
            raise Misfit("unit", f"no unit {defect.unit!r}; did you mean '{unit_type}/{int(number):02}'?")
        if plan := self.railway.plan:
            units = sum(count for (_, each), count in plan.inventory.items() if each == unit_type)
            if int(number) > units:
                raise Misfit("unit", f"no unit {defect.unit!r}: the plan's inventory has {units} of {unit_type}")
