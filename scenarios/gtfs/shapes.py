"""Where a train's shape takes it: the length of each hop, and the stations beside the track."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.gtfs.feed import BoundedFilter, Feed, figures, require
from railhorizon.scenarios.gtfs.geometry import Points, PointTree, in_space, point_tree, straight_km
from railhorizon.scenarios.gtfs.trains import FeedTrain, Hop

MAX_POINTS = 1_500_000  # of the shapes that run on the day
STEP_KM = 0.02  # a shape is redrawn with points this far apart,
MAX_STEPS = 20_000  # or further if it is very long
ON_SHAPE_KM = 0.5  # a call further than this from its train's shape shows the shape to be wrong there
BESIDE_KM = 0.15  # a station this near the track may be passed
SHORTER_FIT = 1e-3  # of two equal fits, as on a shape that runs out and back, take the one that covers less track

StoppingPattern = tuple[str, tuple[str, ...]]  # a shape, and the stations at which a train on it calls
HopsByPattern = dict[StoppingPattern, list[Hop | None]]


def pattern_of(train: FeedTrain) -> StoppingPattern:
    return train.shape, tuple(call.station for call in train.calls)


class _Course(NamedTuple):
    """A stopping pattern laid on its shape."""

    calls: tuple[str, ...]
    beside: list[list[str]]  # the stations near the track before the first call, along each hop, and after the last
    lengths: list[float | None]


def hops_on_shapes(feed: Feed, trains: Sequence[FeedTrain], points: Points) -> HopsByPattern:
    """The hops of each pattern that has a shape; None for a hop that the shape does not describe."""
    patterns = dict.fromkeys(map(pattern_of, trains))
    on_shape: dict[str, list[tuple[str, ...]]] = defaultdict(list)
    for shape, calls in patterns:
        if shape and all(station in points for station in calls):
            on_shape[shape].append(calls)
    if not on_shape:
        return {}
    courses: dict[StoppingPattern, _Course] = {}
    tree = point_tree(points)
    for shape, corners in _read_shapes(feed, on_shape.keys()).items():
        track = _Track(corners, points, tree)
        courses |= {(shape, calls): track.course(calls) for calls in on_shape[shape]}
    joined: nx.Graph[str] = nx.Graph([pair for _, calls in patterns for pair in pairwise(calls)])
    # What the trains are first found to pass joins more stations, and so settles some more.
    for course, hops in [(course, _hops(course, joined)) for course in courses.values()]:
        for (one, other), hop in zip(pairwise(course.calls), hops, strict=True):
            nx.add_path(joined, (one, *(hop.via if hop else ()), other))
    return {pattern: _hops(course, joined) for pattern, course in courses.items()}


def _read_shapes(feed: Feed, wanted: Set[str]) -> dict[str, Floats]:
    refusal = f"{feed.name}: too many points in the day's shapes; the limit is {MAX_POINTS:,}; try --no-shapes"
    columns = "shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon"
    table = feed.table("shapes", columns, where=("shape_id", BoundedFilter(wanted, MAX_POINTS, refusal)), needed=False)
    require(table, *columns)
    corners = in_space(figures(table, "shape_pt_lat", 90), figures(table, "shape_pt_lon", 180))
    rows: dict[str, list[int]] = defaultdict(list)
    shapes = table["shape_id"]
    for row in np.argsort(figures(table, "shape_pt_sequence"), kind="stable").tolist():
        rows[shapes[row]].append(row)
    return {shape: corners[in_order] for shape, in_order in rows.items()}


class _Track:
    """One shape, in even steps."""

    def __init__(self, corners: Floats, points: Points, tree: PointTree) -> None:
        self.points = points
        self.corner_km = np.concatenate([[0.0], np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum()])
        length = self.corner_km[-1]
        self.km = np.linspace(0, length, min(MAX_STEPS, int(length / STEP_KM)) + 2)
        self.steps = np.stack([np.interp(self.km, self.corner_km, axis) for axis in corners.T], axis=-1)
        self.distances, self.nearest = tree.query(self.steps, distance_upper_bound=BESIDE_KM + self.km[1] / 2)
        self.names = list(points)

    def course(self, calls: tuple[str, ...]) -> _Course:
        steps = self._fit(calls)
        beside = [self._beside(start, end) for start, end in pairwise((0, *steps, len(self.km)))]
        lengths = [self._length(ends, *span) for ends, span in zip(pairwise(calls), pairwise(steps), strict=True)]
        return _Course(calls, beside, lengths)

    def _fit(self, stations: Sequence[str]) -> list[int]:
        """The step of each call: in order along the shape, and together as near their stations as can be."""
        costs = []
        so_far = -SHORTER_FIT * self.km
        for station in stations:
            offsets = self.steps - self.points[station]
            away = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
            costs.append(so_far + np.minimum(away, 2 * ON_SHAPE_KM))
            so_far = np.minimum.accumulate(costs[-1])
        steps = [int(np.argmin(costs.pop() + SHORTER_FIT * self.km))]
        for cost in reversed(costs):
            steps.append(int(np.argmin(cost[: steps[-1] + 1])))
        return steps[::-1]

    def _length(self, ends: tuple[str, str], start: int, end: int) -> float | None:
        off = np.linalg.norm(self.steps[[start, end]] - [self.points[each] for each in ends], axis=1)
        km = float(self.km[end] - self.km[start])
        if off.max() > ON_SHAPE_KM + self.km[1] or km < 0.8 * (straight_km(self.points, *ends) or 0):
            return None
        first, last = np.searchsorted(self.corner_km, [self.km[start] + BESIDE_KM, self.km[end] - BESIDE_KM])
        return km if first < last else None  # with no corner, it is only a straight line from stop to stop

    def _beside(self, start: int, end: int) -> list[str]:
        """The stations that the track passes between two steps, in the order of its nearest approach."""
        near = start + np.flatnonzero(np.isfinite(self.distances[start:end]))
        near = near[np.argsort(self.distances[near], kind="stable")]
        _, first = np.unique(self.nearest[near], return_index=True)
        return [self.names[self.nearest[step]] for step in np.sort(near[first])]


def _hops(course: _Course, joined: "nx.Graph[str]") -> list[Hop | None]:
    way = list(course.beside[0])
    for call, onward in zip(course.calls, course.beside[1:], strict=True):
        way += [call, *onward]
    on_line = _on_the_line(way, set(course.calls), {station: set(joined[station]) for station in way})
    return [
        None if km is None else Hop(km, tuple(each for each in beside if each in on_line and each not in ends), True)
        for ends, beside, km in zip(pairwise(course.calls), course.beside[1:], course.lengths, strict=False)
    ]


def _on_the_line(way: list[str], calls: Set[str], neighbours: Mapping[str, Set[str]]) -> set[str]:
    """The stations beside a way that trains join to it both ahead and behind.

    That leaves out those of a line that crosses, and of a branch that ends above a tunnel.
    """
    while True:
        kept = [
            station
            for index, station in enumerate(way)
            if station in calls
            or index in (0, len(way) - 1)
            or not (neighbours[station].isdisjoint(way[:index]) or neighbours[station].isdisjoint(way[index + 1 :]))
        ]
        if len(kept) == len(way):
            return set(way)
        way = kept
