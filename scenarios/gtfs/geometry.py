"""Places as points in space, in km from the earth's centre, so that no latitude or date line needs special care."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.railway import Station

EARTH_KM = 6371.0

Point = tuple[float, ...]
Points = Mapping[str, Point]  # of the stations that have coordinates
PointTree = Any  # a scipy KDTree; its own annotations cannot tell one query from many


def in_space(lat: ArrayLike, lon: ArrayLike) -> Floats:
    north, east = np.radians(lat), np.radians(lon)
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.asarray(EARTH_KM * np.stack(axes, axis=-1), dtype=np.float64)


def points_of(stations: Mapping[str, Station]) -> dict[str, Point]:
    return {
        name: tuple(in_space(station.lat, station.lon).tolist())
        for name, station in stations.items()
        if station.lat is not None and station.lon is not None
    }


def point_tree(points: Points) -> PointTree:
    """Finds the points nearest to some places. Where none is within reach, the distance is infinite."""
    from scipy.spatial import KDTree

    return KDTree(np.array(list(points.values())))


def straight_km(points: Points, one: str, other: str) -> float | None:
    """The great-circle distance, if both places are known."""
    if one not in points or other not in points:
        return None
    return 2 * EARTH_KM * math.asin(min(1.0, math.dist(points[one], points[other]) / (2 * EARTH_KM)))


def angle(points: Points, one: str, corner: str, other: str) -> float | None:
    """The degrees between two places as seen from a third."""
    left, right = straight_km(points, corner, one), straight_km(points, corner, other)
    across = straight_km(points, one, other)
    if not left or not right or across is None:
        return None
    return math.degrees(math.acos(max(-1.0, min(1.0, (left**2 + right**2 - across**2) / (2 * left * right)))))
