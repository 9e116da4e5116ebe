"""Where the stations stand on the map, and which have room for their name."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.railway import Station

if TYPE_CHECKING:
    import networkx as nx

MapPoint = Floats
MAP_WIDTHS = 250, 310, 400, 520, 640, 800  # in pixels; the names are placed anew for each
LETTER, LINE = 5.3, 12  # the pixels that a name takes
RISE = {1: 0, 2: -8, 3: 8}  # of a name beside, above and below its station
CLOSE_UP = 3
TRACK_POINTS = 150  # across the map, at which a name is tested for hiding track
MAX_HIDDEN = 0.03  # the track that a name may hide, in widths of the map; a wide map excepts its main stations
MAIN_IN_CLOSE_UP = 10  # stations around a stretch that are excepted too
MARGIN = 20  # by which a name may stick out
MAX_FOR_EXACT_LAYOUT = 300


def station_table(day: ReportDay) -> pd.DataFrame:
    """`short` is the name on two lines, for a narrow diagram."""
    names = [day.names[name] for name in day.track.graph]
    short = ["\n".join(textwrap.wrap(name, 16, max_lines=2, placeholder="…")) for name in names]
    return pd.DataFrame(
        {"station": [day.track.number[name] for name in day.track.graph], "name": names, "short": short}
    )


def map_table(day: ReportDay, close_up: bool = False) -> pd.DataFrame:
    """The map shows `x` and `y` (downwards) from 0 to 1. A close-up lies around the outage or the busiest station."""
    graph = day.track.graph
    struck = {name for place in day.outages["place"] for name in place.split("|")}
    served = day.trips.groupby("origin")["planned_passengers"].sum().reindex(list(graph), fill_value=0).to_dict()
    ranked = sorted(graph, key=lambda name: (name not in struck, graph.degree[name] == 2, -served[name]))
    stations = {name: replace(day.railway.stations[name], name=day.names[name]) for name in ranked}
    table = laid_out(graph, stations, MAP_WIDTHS, CLOSE_UP * close_up)
    table.insert(2, "station", [day.track.number[name] for name in ranked])
    return table


def laid_out(
    graph: nx.Graph[str], stations: Mapping[str, Station], widths: Sequence[int], zoom: float = 0, centred_on: int = 1
) -> pd.DataFrame:
    """The first `stations` get their names first. With a `zoom`, the map is `centred_on` so many of those."""
    places, ranked = _places(graph, stations), list(stations)
    spots = np.array([places[name] for name in ranked]) * (1, -1)
    spots = (spots - spots.min(axis=0)) / (np.ptp(spots, axis=0).max() or 1.0)
    if zoom:
        middle = spots[:centred_on]
        zoom = min(zoom, 0.6 / (np.ptp(middle, axis=0).max() or 0.6 / zoom))  # those stay well inside
        spots = (spots - (middle.min(axis=0) + middle.max(axis=0)) / 2) * zoom + 0.5
    else:
        spots[:, 0] += (1 - spots[:, 0].max()) / 2
    table = pd.DataFrame(spots, columns=["x", "y"])
    table = table.assign(name=[station.name for station in stations.values()])
    spot = dict(zip(ranked, spots, strict=True))
    track = np.concatenate(
        [np.linspace(spot[a], spot[b], 2 + int(math.dist(spot[a], spot[b]) * TRACK_POINTS)) for a, b in graph.edges]
    )
    track = np.concatenate([track, np.repeat(spots, 4, axis=0)])  # hiding a station is worse
    return table.assign(
        **{f"side{width}": _sides(table, track * width, width, MAIN_IN_CLOSE_UP * (centred_on > 1)) for width in widths}
    )


def has_coordinates(day: ReportDay) -> bool:
    return bool(coordinates(day.railway.stations[name] for name in day.track.graph))


def coordinates(stations: Iterable[Station]) -> dict[str, MapPoint]:
    """Empty unless most have theirs."""
    every = list(stations)
    known = {each.id: np.array([each.lon, each.lat]) for each in every if None not in (each.lat, each.lon)}
    return known if 2 * len(known) > len(every) else {}


def _places(graph: nx.Graph[str], stations: Mapping[str, Station]) -> dict[str, MapPoint]:
    if not (places := coordinates(stations[name] for name in graph)):
        return _from_graph(graph)
    squeeze = math.cos(math.radians(np.mean([lat for _, lat in places.values()])))
    places = {name: place * (squeeze, 1) for name, place in places.items()}
    while missing := [name for name in graph if name not in places]:
        name = max(missing, key=lambda name: sum(other in places for other in graph[name]))
        near = [places[other] for other in graph[name] if other in places] or list(places.values())
        aside = np.ptp(list(places.values()), axis=0).max() / 30 * (len(near) == 1)
        places[name] = np.mean(near, axis=0) + aside
    return places


def _from_graph(graph: nx.Graph[str]) -> dict[str, MapPoint]:
    """Each unconnected part in a square of its own."""
    import networkx as nx

    components = list(nx.connected_components(graph))
    columns = math.ceil(math.sqrt(len(components)))
    places: dict[str, MapPoint] = {}
    for number, members in enumerate(components):
        part: nx.Graph[str] = nx.Graph([edge for edge in graph.edges if edge[0] in members])  # in a fixed order
        laid = nx.kamada_kawai_layout(part) if len(part) <= MAX_FOR_EXACT_LAYOUT else nx.spring_layout(part, seed=1)
        corner = 2.4 * np.array([number % columns, -(number // columns)])
        places |= {name: corner + place for name, place in laid.items()}
    return places


def _sides(stations: pd.DataFrame, track: MapPoint, width: int, main: int) -> pd.Series[int]:
    """A key of RISE for each name, negative on the left, or 0 if there is no room. The first stations choose first."""
    taken: list[tuple[float, float, float]] = []

    track = track[((track > -MARGIN) & (track < width + MARGIN)).all(axis=1)]

    def covers(box: tuple[float, float, float]) -> int:
        return int(((track[:, 0] > box[0]) & (track[:, 0] < box[1]) & (abs(track[:, 1] - box[2]) < LINE / 2)).sum())

    def place(x: float, y: float, length: float) -> int:
        free = {}
        if not (0 <= x <= width and 0 <= y <= width):
            return 0
        for (side, rise), (sign, left) in product(RISE.items(), ((1, x + 6), (-1, x - 6 - length))):
            right, level = left + length, y + rise
            inside = left >= -MARGIN and right <= width + MARGIN
            if inside and all(abs(level - b) >= LINE or left > end + 8 or right < a - 8 for a, end, b in taken):
                free[sign * side] = left, right, level
        if not free:
            return 0
        best = min(free, key=lambda side: covers(free[side]))
        if len(taken) >= max((width - 310) / 50, main) and covers(free[best]) > MAX_HIDDEN * TRACK_POINTS:
            return 0
        taken.append(free[best])
        return best

    sides = [place(x * width, y * width, len(name) * LETTER) for x, y, name in stations[["x", "y", "name"]].to_numpy()]
    return pd.Series(sides, index=stations.index)
