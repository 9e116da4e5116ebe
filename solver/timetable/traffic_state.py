"""The arrays of the propagation: what it is given, and what it keeps track of.

A trip has a point for each of its stations, and the section after a point has that point's number.
"""

from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints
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


class Queues(NamedTuple):
    """First come, first served. A trip waits in one queue at a time."""

    head: Ints
    tail: Ints
    behind: Ints


class TrafficState(NamedTuple):
    times: Ints  # by point; NEVER until it is reached
    refused: Flags
    point: Ints  # by trip: the one that it is at, or is running towards
    ready: Ints
    pending: Ints  # the arrivals that it still waits for
    stand_before: (
        Ints  # a stand has the number of a trip that leaves from it; one at a passed station comes after those
    )
    stand_after: Ints
    claim: Ints  # by stand
    leavers: Ints
    partner: Ints  # the other part of a combined train, while both wait for their track
    occupied: Ints  # by station
    outside: Queues
    last_departure: Ints  # by exit
    last_slot: Ints
    at_exit: Queues


def initial_state(paths: TrainPaths, precedences: Precedences, orders: TripOrders, facts: Ints) -> TrafficState:
    trips, stations, exits = len(paths.slot), len(paths.tracks), len(paths.headway)

    def filled(size: int, value: int) -> Ints:
        return np.full(size, value, dtype=np.int64)

    return TrafficState(
        times=np.where(facts < orders.now, facts, NEVER),
        refused=np.zeros(trips, dtype=bool),
        point=paths.first[:-1].copy(),
        ready=np.maximum(paths.planned[paths.first[:-1]], orders.not_before),
        pending=np.bincount(precedences.follower, minlength=trips),
        stand_before=filled(trips, NONE),
        stand_after=filled(trips, NONE),
        claim=filled(2 * trips, UNCLAIMED),
        leavers=filled(2 * trips, 0),
        partner=filled(2 * trips, NONE),
        occupied=filled(stations, 0),
        outside=Queues(filled(stations, NONE), filled(stations, NONE), filled(trips, NONE)),
        last_departure=filled(exits, -NEVER),
        last_slot=filled(exits, NO_SLOT),
        at_exit=Queues(filled(exits, NONE), filled(exits, NONE), filled(trips, NONE)),
    )
