"""The arrays of the propagation: what it is given, and what it keeps track of.

A trip has a point for each of its stations, and the section after a point has that point's number.
"""

from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints, Records
from railhorizon.scenarios.railway import NEVER
from railhorizon.scenarios.railway.traffic import NO_SLOT

NONE = -1
# A trip's role. One that is idle has no units, and only keeps its place in its chain. A removed one gets its time but
# passes nothing on, and a restorable one is taken as removed if its time has passed.
ABSENT, RUNS, IDLE, REMOVED, RESTORABLE = range(5)
AT_ONCE, ARRIVING, DEPARTING = range(3)  # the order within a second
READY, LEAVE, REACH, ENTER = range(4)
UNCLAIMED, WANTED, HELD, RUNS_THROUGH = range(4)

TrafficEvent = tuple[int, int, int, int, int, int]  # time, phase, since when it is ready, rank, what happens, trip


class TrainPaths(NamedTuple):
    first: Ints  # the first point of each trip, and last where they all end
    slot: Ints  # by trip
    rank: Ints  # by trip: of trains that are ready in the same second, the lowest goes first
    arrival_rank: Ints
    planned: Ints  # by point, as are the next four
    shortest_run: Ints
    station: Ints
    section: Ints
    exit: Ints  # a station and a neighbour; NONE where no headway applies
    tracks: Ints  # by station
    headway: Ints  # by exit


class ClosedSections(NamedTuple):
    hit: Flags  # outage x section
    start: Ints
    end: Ints
    stops_trains: bool


class Precedences(NamedTuple):
    """Each trip's followers leave at least `gap` after it has arrived."""

    first: Ints
    follower: Ints
    gap: Ints
    by_yard: Flags  # otherwise the train itself goes on, and stands on a track meanwhile


class TripOrders(NamedTuple):
    now: int
    role: Ints
    not_before: Ints
    arrive_not_before: Ints
    longest_hold: Ints  # a trip that would wait longer is refused; 0 refuses any that leaves while its way is closed


def _record(*names: str) -> np.dtype[np.void]:
    return np.dtype([(name, "i8") for name in names])


# The loop reads a few arrays of records, since compiling takes time for every array that a step is handed.
TRIP = _record(
    *("first", "last", "slot", "rank", "arrival_rank", "role", "arrive_not_before", "longest_hold"),
    *("first_follower", "end_follower", "refused", "ready"),
    "point",  # the one that it is at, or is running towards
    "pending",  # the arrivals that it still waits for
    "stand_before",  # a stand has the number of a trip that leaves from it; one at a passed station comes after those
    "stand_after",
    "behind",  # the next in its queue; a trip waits in one queue at a time
)
POINT = _record("planned", "shortest_run", "station", "section", "exit", "time")  # `time` is NEVER until it is reached
FOLLOWER = _record("trip", "gap", "by_yard")
STAND = _record("claim", "leavers", "partner")  # the other part of a combined train, while both wait for their track
# The `head` and `tail` of a queue, which is first come, first served.
STATION = _record("head", "tail", "tracks", "occupied")
EXIT = _record("head", "tail", "headway", "last_departure", "last_slot")
EVENT = _record("time", "phase", "since", "rank", "what", "trip")


class TrafficState(NamedTuple):
    now: int
    trips: Records
    points: Records
    followers: Records
    stands: Records
    stations: Records
    exits: Records
    events: Records  # a heap from entry 1 on; the `trip` of entry 0 counts them


def initial_state(paths: TrainPaths, precedences: Precedences, orders: TripOrders, facts: Ints) -> TrafficState:
    count, first = len(paths.slot), paths.first[:-1]
    trips = _table(
        TRIP,
        count,
        first=first,
        last=paths.first[1:] - 1,
        slot=paths.slot,
        rank=paths.rank,
        arrival_rank=paths.arrival_rank,
        role=orders.role,
        arrive_not_before=orders.arrive_not_before,
        longest_hold=orders.longest_hold,
        first_follower=precedences.first[:-1],
        end_follower=precedences.first[1:],
        ready=np.maximum(paths.planned[first], orders.not_before),
        point=first,
        pending=np.bincount(precedences.follower, minlength=count),
        stand_before=NONE,
        stand_after=NONE,
    )
    points = _table(
        POINT,
        len(paths.planned),
        planned=paths.planned,
        shortest_run=paths.shortest_run,
        station=paths.station,
        section=paths.section,
        exit=paths.exit,
        time=np.where(facts < orders.now, facts, NEVER),
    )
    follower, gap, by_yard = precedences.follower, precedences.gap, precedences.by_yard
    return TrafficState(
        int(orders.now),
        trips,
        points,
        _table(FOLLOWER, len(follower), trip=follower, gap=gap, by_yard=by_yard),
        _table(STAND, 2 * count, claim=UNCLAIMED, partner=NONE),
        _table(STATION, len(paths.tracks), head=NONE, tracks=paths.tracks),
        _table(EXIT, len(paths.headway), head=NONE, headway=paths.headway, last_departure=-NEVER, last_slot=NO_SLOT),
        _table(EVENT, 2 * count + 2),  # ample: a trip has one next event
    )


def _table(record: np.dtype[np.void], size: int, **columns: Ints | Flags | int) -> Records:
    table = np.zeros(size, record)
    for name, values in columns.items():
        table[name] = values
    return table
