"""Tracks, headways and shortest running times for a railway without any, assumed as a planner would.

- Tracks: A station has a track for each neighbouring station, at least two, and never fewer than the timetable fills at
  once. It has one more if it is a junction (three neighbours or more) or if trains start or end there.
- Headway: It is 3 minutes, or 2 where most trains are on lines that are run like a metro: their median trip takes at
  most 4 minutes, and the median time between their trains is at most 20.
- Closer trains: Where over one train in twenty follows another more closely towards some neighbour, that gap is the
  station's headway, rounded down to half a minute. It is at least 1 minute, because trains that leave together are
  taken to be on parallel tracks.
- Running times: Each trip's `min_minutes` is 7 % less than its planned time, to a tenth of a minute. Without such a
  supplement, a delay on a tight timetable never dies out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from statistics import median

from railhorizon.scenarios.railway.clock import MINUTE
from railhorizon.scenarios.railway.railway import Railway
from railhorizon.scenarios.railway.timetable import Timetable, Trip
from railhorizon.scenarios.railway.traffic import stands
from railhorizon.scenarios.railway.working_timetable import as_planned

THROUGH_TRACKS = 2  # one for each direction
MOST_TRACKS = 1000  # that stations.csv takes
MAIN_LINE_HEADWAY = 3 * MINUTE
METRO_HEADWAY = 2 * MINUTE
SHORTEST_HEADWAY = 1 * MINUTE  # trains that follow more closely are on parallel tracks, or their times are rounded
HEADWAY_STEP = 30
METRO_TRIP = 4 * MINUTE  # a line is run like a metro if its median trip takes no longer
METRO_INTERVAL = 20 * MINUTE  # and its trains typically come at least this often
REGULAR = 20  # a gap is workable if one train in so many follows that closely; a rarer one is an exception
SUPPLEMENT = 0.07  # of a planned running time, which a late train can gain; without any, delays never die out
RUNNING_STEP = 6  # seconds, so that the minutes have one decimal
RECOVERY_ACCOUNT = f"A late train can gain {SUPPLEMENT:.0%} of its running time. Correct min_minutes in trips.csv."


def with_assumed_capacity(railway: Railway) -> Railway:
    """With `tracks` and a headway at every station, and a shortest running time for every trip."""
    tracks, headways = _tracks(railway), _headways(railway.timetable)
    stations = {
        name: replace(
            station, tracks=tracks.get(name, THROUGH_TRACKS), headway_seconds=headways.get(name, MAIN_LINE_HEADWAY)
        )
        for name, station in railway.stations.items()
    }
    trips = {name: replace(trip, min_seconds=_shortest_run(trip)) for name, trip in railway.timetable.trips.items()}
    return replace(railway, stations=stations, timetable=replace(railway.timetable, trips=trips))


def capacity_account(railway: Railway) -> list[str]:
    """What `with_assumed_capacity` gave this railway, as sentences."""
    stations = railway.stations.values()
    return [
        f"Stations have {_span(each.tracks or 0 for each in stations)} tracks: one for each direction or as many as "
        "the timetable fills, and one more at junctions and terminals. Correct tracks in stations.csv.",
        f"Headways are {_span(each.headway_seconds / MINUTE for each in stations)} min: "
        f"{MAIN_LINE_HEADWAY // MINUTE} on main lines, {METRO_HEADWAY // MINUTE} on lines that are run like a "
        "metro, and less where trains regularly follow more closely. Correct headway_minutes in stations.csv.",
        RECOVERY_ACCOUNT,
    ]


def _shortest_run(trip: Trip) -> int:
    planned = trip.arrival - trip.departure
    return planned - RUNNING_STEP * round(SUPPLEMENT * planned / RUNNING_STEP)


def _span(figures: Iterable[float]) -> str:
    least, *others = sorted(set(figures))
    return f"{least:g} to {others[-1]:g}" if others else f"{least:g}"


def _tracks(railway: Railway) -> dict[str, int]:
    timetable, planned = railway.timetable, as_planned(railway)
    neighbours: dict[str, set[str]] = defaultdict(set)
    for way in {trip.stations for trip in timetable.trips.values()}:
        for one, other in pairwise(way):
            neighbours[one].add(other)
            neighbours[other].add(one)
    terminals = {end for train in timetable.trains.values() for end in (train[0].origin, train[-1].destination)}
    fullest = stands(planned, planned.present).most_at_once(len(railway.stations))
    standing = dict(zip(railway.stations, fullest.tolist(), strict=True))
    tracks = {}
    for name, beside in neighbours.items():
        needed = max(THROUGH_TRACKS, len(beside), standing[name])
        # Where trains turn or wait for each other, one that is out of its slot must not shut the station.
        spare = name in terminals or len(beside) > THROUGH_TRACKS
        tracks[name] = min(needed + spare, MOST_TRACKS)
    return tracks


def _headways(timetable: Timetable) -> dict[str, int]:
    departures: dict[tuple[str, str], list[int]] = defaultdict(list)
    for trip in timetable.trips.values():
        departures[trip.origin, trip.stations[1]].append(trip.departure)
    headways = _usual_headways(timetable)
    for (station, _), times in departures.items():
        if gaps := sorted(later - earlier for earlier, later in pairwise(sorted(times))):
            workable = gaps[len(gaps) // REGULAR] // HEADWAY_STEP * HEADWAY_STEP
            headways[station] = min(headways[station], max(workable, SHORTEST_HEADWAY))
    return headways


def _usual_headways(timetable: Timetable) -> dict[str, int]:
    """By the kind of line that most of a station's trains are on."""
    running: dict[str, list[int]] = defaultdict(list)
    intervals: dict[str, list[int]] = defaultdict(list)
    latest: dict[tuple[str, ...], int] = {}
    for trip in timetable.running_order:
        running[trip.line].append(trip.arrival - trip.departure)
        if (way := (trip.line, *trip.stations[:2])) in latest:
            intervals[trip.line].append(trip.departure - latest[way])
        latest[way] = trip.departure
    metro = {line for line in intervals if median(running[line]) <= METRO_TRIP}
    metro = {line for line in metro if median(intervals[line]) <= METRO_INTERVAL}
    majority: Counter[str] = Counter()
    for trip in timetable.trips.values():
        for station in trip.stations:
            majority[station] += 1 if trip.line in metro else -1
    return {station: METRO_HEADWAY if lead > 0 else MAIN_LINE_HEADWAY for station, lead in majority.items()}
