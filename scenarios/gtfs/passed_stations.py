"""The stations that a train passes without a call, inferred from the trains that do call.

Links between stations are taken shortest first. One that the sections found so far already cover, by a way of about
its length that its trains could run in their time, passes the stations on that way. Any other is a new section.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise

import networkx as nx

from railhorizon.scenarios.gtfs.geometry import Points, angle, straight_km
from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.gtfs.trains import FeedTrain, Hop

TRACK_TOLERANCE = 0.05  # between two lengths measured along the track
DETOUR = 1.4  # a way by its stations over the straight line, if some train runs between its ends with calls
UNSEEN_DETOUR = 1.2  # if none does; the two other sides of a triangle of lines are longer
SLACK_KM = 0.2
CALL_SECONDS = 120  # what a call costs, in braking and starting
ROUNDING_SECONDS = 60
QUICKEST = 0.8  # a train that takes less than this share of a way's time has a faster line of its own
OPPOSITE = 150  # degrees; two stations this far apart, as seen from a third, lie on its two sides

StationPair = tuple[str, str]
NextCalls = dict[StationPair, set[str]]  # for a train from one station to another, its next calls


@dataclass
class _Link:
    km: float
    seconds: float  # of its quickest train
    measured: bool
    detour: float = UNSEEN_DETOUR


def with_passed_stations(trains: Sequence[FeedTrain], points: Points, notes: Notes) -> list[FeedTrain]:
    route = {}
    for mode in {train.mode for train in trains}:  # a train does not pass the stops of a tram beside it
        own = [train for train in trains if train.mode == mode]
        route[mode] = cache(partial(_routed, ways=_ways(_links(own, points), _beyond(own), points), points=points))
    routed = []
    for train in trains:
        stations = [call.station for call in train.calls]
        routed.append(replace(train, hops=tuple(map(route[train.mode], stations, stations[1:], train.hops))))
    if passing := sum(bool(hop.via) for train in routed for hop in train.hops):
        notes.assume(
            f"Stations passed without a call (via) are inferred from other trains: {counted(passing, 'trip')}."
        )
    return routed


def _routed(origin: str, destination: str, hop: Hop, ways: dict[StationPair, list[str]], points: Points) -> Hop:
    way = [origin]
    for link in pairwise((origin, *hop.via, destination)):
        for station in ways[link][1:]:
            if station in way:  # two links' ways overlap; no train doubles back without a call
                del way[way.index(station) :]
            way.append(station)
    by_stations = 0.0 if hop.measured else sum(straight_km(points, *pair) or 0 for pair in pairwise(way))
    return Hop(
        by_stations if hop.km < by_stations <= DETOUR * hop.km + SLACK_KM else hop.km, tuple(way[1:-1]), hop.measured
    )


def _links(trains: Sequence[FeedTrain], points: Points) -> dict[StationPair, _Link]:
    quickest: dict[tuple[str, str, Hop], int] = {}
    for train in trains:
        for (one, other), hop in zip(pairwise(train.calls), train.hops, strict=True):
            key, seconds = (one.station, other.station, hop), other.arrival - one.departure
            quickest[key] = min(seconds, quickest.get(key, seconds))
    links: dict[StationPair, _Link] = {}
    for (origin, destination, hop), seconds in quickest.items():
        for (start, end), share in _shares((origin, *hop.via, destination), points):
            part = _Link(hop.km * share, seconds * share, hop.measured)
            link = links.setdefault((min(start, end), max(start, end)), part)
            link.seconds = min(link.seconds, part.seconds)
            if (not part.measured, part.km) < (not link.measured, link.km):
                link.km, link.measured = part.km, part.measured
    for ends in _joined_with_calls(trains, links):
        links[ends].detour = DETOUR
    return links


def _patterns(trains: Sequence[FeedTrain]) -> Iterable[tuple[str, ...]]:
    return dict.fromkeys(tuple(call.station for call in train.calls) for train in trains)


def _beyond(trains: Sequence[FeedTrain]) -> NextCalls:
    beyond: NextCalls = defaultdict(set)
    for stations in _patterns(trains):
        for (one, middle), (_, other) in pairwise(pairwise(stations)):
            beyond[one, middle].add(other)
            beyond[other, middle].add(one)
    return beyond


def _doubles_back(way: Sequence[str], beyond: NextCalls, points: Points) -> bool:
    """Two stations from which trains run through a third to the same place lie on one side of it, if the map agrees."""
    return any(
        other not in beyond[one, middle]
        and not beyond[one, middle].isdisjoint(beyond[other, middle])
        and (angle(points, one, middle, other) or 0) < OPPOSITE
        for (one, middle), (_, other) in pairwise(pairwise(way))
    )


def _joined_with_calls(trains: Sequence[FeedTrain], links: Iterable[StationPair]) -> Iterator[StationPair]:
    """The links at whose ends some train calls, and also between them."""
    places: dict[str, dict[int, int]] = defaultdict(dict)  # by station and stopping pattern
    for pattern, stations in enumerate(_patterns(trains)):
        for place, station in enumerate(stations):
            places[station][pattern] = place
    for one, other in links:
        if any(abs(place - places[other].get(pattern, place)) > 1 for pattern, place in places[one].items()):
            yield one, other


def _shares(stations: Sequence[str], points: Points) -> Iterator[tuple[StationPair, float]]:
    """The links of a hop that its shape has already cut up, each with its share of the whole."""
    lengths = {pair: straight_km(points, *pair) or SLACK_KM for pair in pairwise(stations)}
    total = sum(lengths.values())
    return ((pair, km / total) for pair, km in lengths.items())


def _ways(links: dict[StationPair, _Link], beyond: NextCalls, points: Points) -> dict[StationPair, list[str]]:
    """All the stations along each link, in both directions."""
    sections: nx.Graph[str] = nx.Graph()
    sections.add_nodes_from(station for ends in links for station in ends)
    ways: dict[StationPair, list[str]] = {}
    for (one, other), link in sorted(links.items(), key=lambda each: (each[1].km, each[0])):
        way = _covering(sections, one, other, link, beyond, points)
        if way is None:
            way = [one, other]
            nonstop = max(link.seconds / 2, link.seconds - CALL_SECONDS)
            sections.add_edge(one, other, km=link.km, seconds=nonstop, measured=link.measured)
        ways[one, other], ways[other, one] = way, way[::-1]
    return ways


def _covering(
    sections: "nx.Graph[str]", one: str, other: str, link: _Link, beyond: NextCalls, points: Points
) -> list[str] | None:
    """The quickest way over the sections, or else the shortest, if the link's trains can be taking it."""
    placed = one in points and other in points
    longest = link.km * link.detour + SLACK_KM
    slowest = link.seconds / QUICKEST + ROUNDING_SECONDS
    for weight, cutoff in (("seconds", slowest), ("km", longest if placed else None)):
        try:
            way = list(nx.single_source_dijkstra(sections, one, other, cutoff=cutoff, weight=weight)[1])
        except nx.NetworkXNoPath:
            return None
        edges = [sections.edges[pair] for pair in pairwise(way)]
        km, seconds = (sum(edge[figure] for edge in edges) for figure in ("km", "seconds"))
        if link.measured and all(edge["measured"] for edge in edges):
            fits = abs(km - link.km) <= TRACK_TOLERANCE * link.km + SLACK_KM
        else:
            fits = km <= longest if placed else seconds <= link.seconds
        if fits and seconds <= slowest and not _doubles_back(way, beyond, points):
            return way
    return None
