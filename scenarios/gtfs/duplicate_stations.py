"""Several ids for one station, with no parent to say so.

A stop belongs to its parent station, if it has one. Ids within 100 m, or 400 m under a like name, merge into the
shortest id, unless a train's calls show them to be two stations.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from railhorizon.scenarios.gtfs.geometry import point_tree, points_of
from railhorizon.scenarios.railway import Station

SAME_PLACE_KM = 0.1
SAME_NAME_KM = 0.4  # the ends of a large station lie this far apart
NEAREST = 12

_PLATFORM = re.compile(r"\b(platform|track|gleis|gl|spoor|voie|binario|peron|(north|south|east|west|in|out)bound)\b.*")


def merged_ids(stations: Mapping[str, Station], patterns: Collection[Sequence[str]]) -> dict[str, str]:
    """For each station, the shortest of the ids that stand at its place. `patterns` are the calls of the trains."""
    near = sorted(_near(stations))
    twins = {frozenset((one, other)) for _, one, other, certain in near if certain}
    hops = {frozenset(pair) for pattern in patterns for pair in pairwise(pattern)}
    served_by: dict[str, set[int]] = defaultdict(set)
    for number, pattern in enumerate(patterns):
        for station in pattern:
            served_by[station].add(number)

    def distinct(one: str, other: str) -> bool:
        """A train that calls at both shows them to be two stations, unless it comes back to one of the same name."""
        pair = frozenset((one, other))
        if pair in twins or served_by[one].isdisjoint(served_by[other]):
            return False
        return pair in hops or not _alike(stations[one].name, stations[other].name)

    groups = {name: [name] for name in stations}
    for _, one, other, _ in near:
        first, second = groups[one], groups[other]
        if first is not second and not any(distinct(a, b) for a in first for b in second):
            first += second
            groups.update(dict.fromkeys(second, first))
    return {name: min(group, key=lambda each: (len(each), each)) for name, group in groups.items()}


def _near(stations: Mapping[str, Station]) -> Iterator[tuple[float, str, str, bool]]:
    """Pairs that may be one station: their distance, their ids, and whether both place and name agree."""
    points = points_of(stations)
    placed = list(points)
    if placed:
        distances, found = point_tree(points).query(list(points.values()), NEAREST, distance_upper_bound=SAME_NAME_KM)
        for row, column in np.argwhere(np.isfinite(distances)):
            one, other, km = placed[row], placed[found[row, column]], float(distances[row, column])
            alike = _alike(stations[one].name, stations[other].name)
            if one != other and (alike or km <= SAME_PLACE_KM):
                yield km, one, other, alike and km <= SAME_PLACE_KM
    namesakes: dict[str, str] = {}
    for name in (*placed, *(each for each in stations if each not in points)):
        first = namesakes.setdefault(stations[name].name.casefold(), name)
        if first != name and name not in points:
            yield SAME_NAME_KM, first, name, False


def _alike(one: str, other: str) -> bool:
    """Whether, platforms apart, one name begins with the other: `Central Low Level` and `Central platform 2`."""
    first, second = (re.findall(r"\w+", _PLATFORM.sub("", name.casefold())) for name in (one, other))
    shared = min(len(first), len(second))
    return shared > 0 and first[:shared] == second[:shared]
