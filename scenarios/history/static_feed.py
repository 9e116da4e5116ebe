"""What the static GTFS feed says of the trips and stops that realtime updates name."""

from collections import defaultdict
from collections.abc import Set
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from railhorizon.scenarios.gtfs.feed import figures, open_feed, require
from railhorizon.scenarios.gtfs.stops import GENERATIONS
from railhorizon.scenarios.io.tables import times


class StopTime(NamedTuple):
    sequence: float
    stop: str
    arrival: int | None
    departure: int | None


@dataclass(frozen=True)
class StaticFeed:
    """Empty where no feed was given."""

    timezone: str | None = None
    parents: dict[str, str] = field(default_factory=dict)  # by stop_id
    stop_times: dict[str, list[StopTime]] = field(default_factory=dict)  # by trip_id, in sequence
    routes: dict[str, tuple[str, str]] = field(default_factory=dict)  # route_id and direction_id, by trip_id

    def station(self, stop: str) -> str:
        for _ in range(GENERATIONS):
            stop = self.parents.get(stop) or stop
        return stop


def read_static_feed(path: Path, trip_ids: Set[str]) -> StaticFeed:
    with open_feed(path) as feed:
        wanted, clocks = ("trip_id", trip_ids), ("arrival_time", "departure_time")
        timezone = feed.timezone
        stops = feed.table("stops", ("stop_id",), ("parent_station",))
        trips = feed.table("trips", ("trip_id",), ("route_id", "direction_id"), where=wanted)
        calls = feed.table("stop_times", ("trip_id", "stop_id", "stop_sequence"), clocks, where=wanted)
    require(calls, "stop_sequence")
    columns = (
        figures(calls, "stop_sequence").tolist(),
        calls["stop_id"],
        times(calls, *clocks),
        times(calls, *clocks[::-1]),
    )
    stop_times: dict[str, dict[float, StopTime]] = defaultdict(dict)
    for trip, sequence, stop, arrival, departure in zip(calls["trip_id"], *columns, strict=True):
        stop_times[trip][sequence] = StopTime(
            sequence, stop, departure if arrival is None else arrival, arrival if departure is None else departure
        )
    return StaticFeed(
        timezone,
        dict(zip(stops["stop_id"], stops["parent_station"], strict=True)),
        {trip: [rows[sequence] for sequence in sorted(rows)] for trip, rows in stop_times.items()},
        dict(zip(trips["trip_id"], zip(trips["route_id"], trips["direction_id"], strict=True), strict=True)),
    )
