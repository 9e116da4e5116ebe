"""Records often lack a train's arrival at its terminus, so that trains start where none ends.

Without those runs, units would flow out of the terminus all day, and each departure would need a unit of its own.

So units are sent on to such a terminus from the stations where more trains end than start. They go as empty runs, by
the way and in the time of a train in the other direction.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx

from railhorizon.scenarios.gtfs.geometry import Points, angle, straight_km
from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.trains import STRAIGHT_ON, FeedCall, FeedTrain, FeedTurn, Hop, not_yet_linked
from railhorizon.scenarios.railway import HOUR, MINUTE, Railway
from railhorizon.scenarios.railway.traffic import SHORTEST_DWELL

FEWEST_STARTS = 2  # at a terminus where no train ends
LONGEST_RUN = 3 * HOUR
OTHER_WAY = 3  # a run counts so many times its length if no train from that terminus goes where this one came from


class _Run(NamedTuple):
    """To a terminus, as a train from there takes it the other way."""

    terminus: str
    seconds: int
    hop: Hop
    onward: str  # where that train goes next
    destination: str  # of that train


def with_runs_to_termini(
    trains: Sequence[FeedTrain], linked: Sequence[FeedTurn], points: Points, notes: Notes
) -> tuple[list[FeedTrain], set[str]]:
    """Trains go on from where more end than start, to where none ends. Also gives the ids of the added trips."""
    ending, starting = not_yet_linked(trains, linked)
    ends, starts = Counter(train.destination for train in ending), Counter(train.origin for train in starting)
    reached = {call.station for train in trains for call in train.calls[1:]}
    termini = {station for station, count in starts.items() if count >= FEWEST_STARTS and station not in reached}
    runs: dict[str, list[_Run]] = {station: [] for station in ends - starts}
    for train in (train for train in starting if train.origin in termini):
        for station, run in (*_ways_back(train), *_from_beside_its_first_hop(train, runs, points)):
            runs.get(station, []).append(run)
    flows: nx.DiGraph[object] = nx.DiGraph()
    flows.add_nodes_from(["ends", "starts"])
    flows.add_edges_from(("ends", ("end", station), {"capacity": (ends - starts)[station]}) for station in runs)
    flows.add_edges_from((("start", station), "starts", {"capacity": starts[station]}) for station in sorted(termini))
    options = {train.id: _likeliest(train, runs[train.destination]) for train in ending if train.destination in runs}
    for train in (train for train in ending if train.id in options):
        flows.add_edge(("end", train.destination), ("train", train.id), capacity=1)
        for terminus, (cost, _) in options[train.id].items():
            flows.add_edge(("train", train.id), ("start", terminus), weight=cost)
    flow = nx.max_flow_min_cost(flows, "ends", "starts")
    chosen = {
        name: runs[end][1] for name, runs in options.items() for (_, end), used in flow["train", name].items() if used
    }
    if chosen:
        notes.assume(
            f"Trains start at {some(sorted({run.terminus for run in chosen.values()}))}, but none ends there, so the "
            f"records probably lack those arrivals. The units of {counted(len(chosen), 'train')} go on to there as "
            "empty runs. Add the arrivals to the records if passengers stay aboard."
        )
    extended = [_extended(train, chosen[train.id]) if train.id in chosen else train for train in trains]
    return extended, {train.last_trip for train in extended if train.id in chosen}


def as_empty_runs(railway: Railway, names: set[str]) -> Railway:
    trips = {
        name: replace(trip, empty=True) if name in names else trip for name, trip in railway.timetable.trips.items()
    }
    return replace(railway, timetable=replace(railway.timetable, trips=trips))


def _ways_back(train: FeedTrain) -> Iterator[tuple[str, _Run]]:
    km, passed = 0.0, list[str]()
    for place, (hop, call) in enumerate(zip(train.hops, train.calls[1:], strict=True), 1):
        km, passed = km + hop.km, [*passed, *hop.via]
        onward = train.heads_for(place) if place < len(train.hops) else ""
        yield (
            call.station,
            _Run(train.origin, call.arrival - train.departure, Hop(km, tuple(passed[::-1])), onward, train.destination),
        )
        passed.append(call.station)


def _from_beside_its_first_hop(train: FeedTrain, stations: Iterable[str], points: Points) -> Iterator[tuple[str, _Run]]:
    """The call next to the terminus may be missing too."""
    first, hop = train.calls[1], train.hops[0]
    for station in stations if not hop.via else ():
        if (angle(points, train.origin, station, first.station) or 0) >= STRAIGHT_ON:
            km, further = (straight_km(points, station, end) or 0 for end in (train.origin, first.station))
            seconds = round((first.arrival - train.departure) * km / (km + further) / MINUTE) * MINUTE
            yield station, _Run(train.origin, seconds, Hop(km), first.station, train.destination)


def _likeliest(train: FeedTrain, runs: Sequence[_Run]) -> dict[str, tuple[int, _Run]]:
    """For each terminus: how unlikely it is that the train goes on there, and the quickest run."""
    came_from, found = train.came_from(len(train.hops)), dict[str, tuple[int, _Run]]()
    retraced = {run.terminus for run in runs if run.onward == came_from}
    returned = {run.terminus for run in runs if run.destination == train.origin}  # which settles a tie
    for run in sorted(runs):
        cost = run.seconds * (1 if run.terminus in retraced else OTHER_WAY) - (run.terminus in returned)
        found.setdefault(run.terminus, (cost, run))
    return {terminus: (cost, run) for terminus, (cost, run) in found.items() if cost <= LONGEST_RUN}


def _extended(train: FeedTrain, run: _Run) -> FeedTrain:
    *calls, last = train.calls
    leaves = max(last.departure, last.arrival + SHORTEST_DWELL)
    arrival = FeedCall(run.terminus, leaves + run.seconds, leaves + run.seconds, inferred=True)
    return replace(train, calls=(*calls, last._replace(departure=leaves), arrival), hops=(*train.hops, run.hop))
