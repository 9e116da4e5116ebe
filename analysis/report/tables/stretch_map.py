"""The network with some stretches drawn over it, in pixels. A page shows it as SVG, and needs no script for it."""

from collections.abc import Sequence
from typing import NamedTuple

from railhorizon.analysis.report.tables.layout import MARGIN, RISE, coordinates, laid_out
from railhorizon.analysis.results.batch_result import records
from railhorizon.analysis.results.vulnerability import Vulnerability
from railhorizon.scenarios.railway import Station

ZOOM = 10  # at most
LONGEST_NAME = 22  # letters; a longer one finds no room beside the middle of a close-up


class MapLabel(NamedTuple):
    name: str
    x: float
    y: float
    anchor: str


class DrawnMap(NamedTuple):
    view: tuple[float, float, float, float]  # left, top, width and height
    track: str  # a path
    ways: list[str]  # likewise
    stations: list[tuple[float, float]]
    labels: list[MapLabel]


class StretchMap:
    def __init__(self, found: Vulnerability) -> None:
        import networkx as nx

        self._track: nx.Graph[str] = nx.Graph(list(found.sections[["from", "to"]].itertuples(index=False)))
        self._stations = {
            row["station"]: Station(row["station"], _fitted(row["name"]), False, row["lat"], row["lon"])
            for row in records(found.stations)
        }
        self.has_coordinates = bool(coordinates(self._stations.values()))

    def drawn(self, ways: Sequence[Sequence[str]], width: int, *, close_up: bool = False) -> DrawnMap:
        """The ends of the first ways get their names first. A close-up lies around the first."""
        ends = [end for way in ways for end in (way[0], way[-1])]
        others = sorted(self._track, key=lambda name: self._track.degree[name] == 2)
        stations = {name: self._stations[name] for name in (*ends, *(ways[0] if close_up else ()), *others)}
        table = laid_out(self._track, stations, [width], ZOOM * close_up, len(set(ways[0])) if close_up else 1)
        spots = dict(zip(stations, map(tuple, (table[["x", "y"]] * width).round(1).to_numpy().tolist()), strict=True))
        seen = {name for name, spot in spots.items() if min(spot) >= 0 and max(spot) <= width}

        def path(way: Sequence[str]) -> str:
            return "M" + "L".join(f"{spots[name][0]} {spots[name][1]}" for name in way)

        labels = [
            MapLabel(name, x + (6 if side > 0 else -6), y + RISE[abs(side)] + 3.5, "start" if side > 0 else "end")
            for (x, y), name, side in zip(spots.values(), table["name"], table[f"side{width}"], strict=True)
            if side
        ]
        top, bottom = (extreme(spots[name][1] for name in seen) for extreme in (min, max))
        view = -MARGIN - 4, top - MARGIN, width + 2 * MARGIN + 8, bottom - top + 2 * MARGIN
        track = "".join(path(ends) for ends in self._track.edges if not seen.isdisjoint(ends))
        marked = [spots[name] for name in stations if name in seen and (close_up or name in ends)]
        return DrawnMap(view, track, list(map(path, ways)), marked, labels)


def _fitted(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1].rsplit(" ", 1)[0] + "\N{HORIZONTAL ELLIPSIS}"
