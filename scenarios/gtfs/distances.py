"""The length of every hop, from the best source that the feed has for it.

A trip is measured along its shape. Failing that, `shape_dist_traveled` is used, in the unit (km, m, miles or feet) that
makes the typical trip one to three times its straight line. Next come the straight line, and the running time at 60
km/h. A length that needs over 600 km/h is passed over.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from railhorizon.scenarios.gtfs.geometry import Points, straight_km
from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.gtfs.shapes import HopsByPattern, pattern_of
from railhorizon.scenarios.gtfs.trains import FeedCall, FeedTrain, Hop
from railhorizon.scenarios.railway import HOUR, MINUTE

KM_PER_UNIT = {"kilometres": 1.0, "metres": 0.001, "miles": 1.609344, "feet": 0.0003048}
WINDING = 0.95, 3.0  # track over straight line, for a feed's median hop; the least of two that fit is taken
SPEEDS = 10, 350  # km/h
ASSUMED_SPEED = 60
FASTEST = 600  # km/h; a hop that would need more has a wrong distance or a misplaced station
LEEWAY = 5 * MINUTE  # for times that are rounded
FARTHEST_KM = 3000  # between two calls


def with_distances(
    trains: Sequence[FeedTrain], on_shapes: HopsByPattern, points: Points, notes: Notes
) -> list[FeedTrain]:
    by_agency: dict[str, list[FeedTrain]] = defaultdict(list)  # a feed that joins several may have a unit for each
    for train in trains:
        by_agency[train.agency].append(train)
    units = {agency: _unit(own, points) for agency, own in by_agency.items()}
    sources: Counter[str] = Counter()
    unused = 0
    measured = []
    for train in trains:
        drawn = on_shapes.get(pattern_of(train)) or [None] * (len(train.calls) - 1)
        found = [
            next(_estimates(one, other, hop, points, units[train.agency]))
            for hop, (one, other) in zip(drawn, pairwise(train.calls), strict=True)
        ]
        sources.update(source for _, source in found)
        unused += sum(
            bool(one.stated_way_to(other)) and "shape" not in source
            for (_, source), (one, other) in zip(found, pairwise(train.calls), strict=True)
        )
        measured.append(replace(train, hops=tuple(hop for hop, _ in found)))
    told = (f"{counted(count, 'trip')} {source}" for source, count in sources.most_common())
    notes.assume(f"Distances: {'; '.join(told)}.")
    if unused:
        notes.assume(
            f"shape_dist_traveled is not used for {counted(unused, 'trip')}: in kilometres, metres, miles or feet, it "
            "does not fit the places of the stations and the running times. Correct km in trips.csv."
        )
    return measured


def _estimates(
    one: FeedCall, other: FeedCall, drawn: Hop | None, points: Points, unit: str | None
) -> Iterator[tuple[Hop, str]]:
    """The lengths that a train could run in its time, best first, each with its source."""
    seconds = other.arrival - one.departure
    longest = min(FARTHEST_KM, FASTEST * (seconds + LEEWAY) / HOUR)
    if drawn and drawn.km <= longest:
        yield drawn, "along shapes"
    straight = straight_km(points, one.station, other.station)
    placed = straight is not None and 0 < straight <= longest
    if unit and (stated := one.stated_way_to(other)) and (km := stated * KM_PER_UNIT[unit]) <= longest:
        yield Hop(km, measured=placed), f"from shape_dist_traveled, read as {unit}"
    if straight and placed:
        yield Hop(straight), "in straight lines from station to station, which understates them"
    km = min(FARTHEST_KM, ASSUMED_SPEED * max(MINUTE / 2, seconds) / HOUR)
    lack = "for want of coordinates" if straight is None else "since their stations' coordinates cannot be right"
    yield Hop(km), f"from their running time at {ASSUMED_SPEED} km/h, {lack}"


def _unit(trains: Sequence[FeedTrain], points: Points) -> str | None:
    """GTFS names no unit for shape_dist_traveled. Straight lines tell it; failing those, a train's likely speed."""
    pairs = (pair for train in trains for pair in pairwise(train.calls))
    hops = [(one, other, stated) for one, other in pairs if (stated := one.stated_way_to(other))]
    ratios = [stated / km for one, other, stated in hops if (km := straight_km(points, one.station, other.station))]
    speeds = [stated * HOUR / time for one, other, stated in hops if (time := other.arrival - one.departure)]
    figures, (low, high) = (ratios, WINDING) if ratios else (speeds, SPEEDS)
    typical = median(figures) if figures else 0
    fitting = (unit for unit, km in KM_PER_UNIT.items() if low <= typical * km <= high)
    return min(fitting, key=KM_PER_UNIT.__getitem__, default=None) if ratios else next(fitting, None)
