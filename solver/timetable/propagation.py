"""The one propagation of delays: trains wait for their stock, for open sections, for headways and for tracks.

It is an event loop under the rules of the simulated world, with the same order of events within a second, so that it
foresees exactly what the trains will do for as long as the announcements hold. A trip has a point for each of its
stations, and the section after a point has that point's number.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints
from railhorizon.scenarios.compiling import compiled, compiled_step
from railhorizon.scenarios.railway.clock import NEVER
from railhorizon.scenarios.railway.traffic import NO_SLOT

NONE = -1
# A trip's role. One that is idle has no units, and only keeps its place in its chain. A removed one gets its time but
# passes nothing on, and a restorable one is taken as removed if its time has passed.
ABSENT, RUNS, IDLE, REMOVED, RESTORABLE = range(5)
_AT_ONCE, _ARRIVING, _DEPARTING = range(3)  # the order within a second
_READY, _LEAVE, _REACH, _ENTER = range(4)
_UNCLAIMED, _WANTED, _HELD, _RUNS_THROUGH = range(4)

_Event = tuple[int, int, int, int, int, int]  # time, phase, since when it is ready, rank, what happens, trip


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
    longest_hold: int  # a trip that would wait longer is refused; 0 refuses any that leaves while it is closed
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


class _Queues(NamedTuple):
    """First come, first served. A trip waits in one queue at a time."""

    head: Ints
    tail: Ints
    behind: Ints


class _Traffic(NamedTuple):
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
    outside: _Queues
    last_departure: Ints  # by exit
    last_slot: Ints
    at_exit: _Queues


def propagate(
    paths: TrainPaths, closed: ClosedSections, precedences: Precedences, orders: TripOrders, facts: Ints
) -> tuple[Ints, Flags]:
    """The time at each point, and the trips that are refused. Of `facts`, only the times before `orders.now` count.

    A trip that waits in a circle, or behind one, keeps NEVER.
    """
    trips, stations, exits = len(paths.slot), len(paths.tracks), len(paths.headway)

    def filled(size: int, value: int) -> Ints:
        return np.full(size, value, dtype=np.int64)

    traffic = _Traffic(
        times=np.where(facts < orders.now, facts, NEVER),
        refused=np.zeros(trips, dtype=bool),
        point=paths.first[:-1].copy(),
        ready=np.maximum(paths.planned[paths.first[:-1]], orders.not_before),
        pending=np.bincount(precedences.follower, minlength=trips),
        stand_before=filled(trips, NONE),
        stand_after=filled(trips, NONE),
        claim=filled(2 * trips, _UNCLAIMED),
        leavers=filled(2 * trips, 0),
        partner=filled(2 * trips, NONE),
        occupied=filled(stations, 0),
        outside=_Queues(filled(stations, NONE), filled(stations, NONE), filled(trips, NONE)),
        last_departure=filled(exits, -NEVER),
        last_slot=filled(exits, NO_SLOT),
        at_exit=_Queues(filled(exits, NONE), filled(exits, NONE), filled(trips, NONE)),
    )
    _play(paths, closed, precedences, orders, traffic)
    return traffic.times, traffic.refused


@compiled
def _play(
    paths: TrainPaths, closed: ClosedSections, precedences: Precedences, orders: TripOrders, traffic: _Traffic
) -> None:
    events = _resume(paths, precedences, orders, traffic)
    while events:
        time, _, since, _, what, trip = heappop(events)
        point = traffic.point[trip]
        if what in (_READY, _LEAVE):
            if what == _LEAVE or not _queues_behind_another(paths, closed, orders, traffic, trip, time):
                _try_to_leave(paths, closed, precedences, orders, traffic, events, trip, time)
        elif point + 1 == paths.first[trip + 1]:
            if what == _ENTER or _may_arrive(paths, closed, precedences, traffic, trip, time):
                _arrive(paths, precedences, traffic, events, trip, time)
        elif what == _REACH and since == time and _way_opens(paths, closed, orders, trip, point, time) == time:
            _run_on(paths, orders, traffic, events, trip, time)
        elif what == _ENTER or _stops_on_its_way(paths, traffic, trip, since):
            heappush(events, (time, _DEPARTING, traffic.ready[trip], paths.rank[trip], _READY, trip))


@compiled_step
def _try_to_leave(
    paths: TrainPaths,
    closed: ClosedSections,
    precedences: Precedences,
    orders: TripOrders,
    traffic: _Traffic,
    events: list[_Event],
    trip: int,
    time: int,
) -> None:
    point, is_first = traffic.point[trip], _is_first(paths, traffic, trip)
    clear = _headway_ends(paths, traffic, trip) if is_first else time
    if clear <= time and _is_refused(paths, closed, orders, traffic, trip, time):
        _drop(paths, precedences, orders, traffic, events, trip, time)
        return
    if clear <= time:
        clear = _way_opens(paths, closed, orders, trip, point, time)
    if clear > time:
        heappush(events, (clear, _DEPARTING, traffic.ready[trip], paths.rank[trip], _LEAVE, trip))
        return
    traffic.times[point] = time
    if is_first:
        _note_departure(paths, traffic, trip, point)
    _make_way(paths, traffic, events, trip, time)
    _run_on(paths, orders, traffic, events, trip, time)


@compiled_step
def _way_opens(paths: TrainPaths, closed: ClosedSections, orders: TripOrders, trip: int, point: int, time: int) -> int:
    return time if orders.role[trip] == IDLE else _open_from(closed, paths.section[point], time)


@compiled_step
def _resume(paths: TrainPaths, precedences: Precedences, orders: TripOrders, traffic: _Traffic) -> list[_Event]:
    """Puts every train where the facts say that it is, and gives its next event."""
    now = orders.now
    events = [(now, now, now, now, now, now) for _ in range(0)]
    trips, times = len(paths.slot), traffic.times
    for trip in range(trips):
        arrival = times[paths.first[trip + 1] - 1]
        for each in range(precedences.first[trip], precedences.first[trip + 1]):
            other = precedences.follower[each]
            if arrival < NEVER:
                traffic.pending[other] -= 1
                traffic.ready[other] = max(traffic.ready[other], _ready_after(paths, precedences, traffic, trip, each))
            if not precedences.by_yard[each] and _takes_track(orders, trip) and _takes_track(orders, other):
                if traffic.stand_after[trip] == NONE:
                    traffic.stand_after[trip] = other
                if traffic.stand_before[other] == NONE:
                    traffic.stand_before[other] = traffic.stand_after[trip]
                    traffic.leavers[traffic.stand_after[trip]] += times[paths.first[other]] == NEVER
    for trip in range(trips):
        point, last = paths.first[trip], paths.first[trip + 1] - 1
        if orders.role[trip] == ABSENT:
            continue
        if times[point] == NEVER:
            if not traffic.pending[trip]:
                _expect_departure(paths, traffic, events, trip, now)
            continue
        reached = -NEVER
        while point < last and times[point] < NEVER:
            gate = paths.exit[point]
            if gate != NONE and orders.role[trip] != IDLE and times[point] > max(reached, traffic.last_departure[gate]):
                _note_departure(paths, traffic, trip, point)
            point += 1
            reached = _reaches(paths, orders, traffic, trip, point)
        traffic.point[trip], stand = point, traffic.stand_after[trip]
        if times[last] == NEVER:
            heappush(events, (max(reached, now), _ARRIVING, reached, paths.arrival_rank[trip], _REACH, trip))
        elif stand != NONE and traffic.leavers[stand] and traffic.claim[stand] != _HELD:
            traffic.claim[stand] = _HELD
            traffic.occupied[paths.station[last]] += 1
    return events


@compiled_step
def _takes_track(orders: TripOrders, trip: int) -> bool:
    return bool(orders.role[trip] == RUNS or orders.role[trip] == RESTORABLE)


@compiled_step
def _reaches(paths: TrainPaths, orders: TripOrders, traffic: _Traffic, trip: int, point: int) -> int:
    time = max(paths.planned[point], traffic.times[point - 1] + paths.shortest_run[point - 1])
    return int(max(time, orders.arrive_not_before[trip]) if point + 1 == paths.first[trip + 1] else time)


@compiled_step
def _ready_after(paths: TrainPaths, precedences: Precedences, traffic: _Traffic, trip: int, each: int) -> int:
    ready = traffic.times[paths.first[trip + 1] - 1] + precedences.gap[each]
    return int(max(ready, traffic.times[paths.first[trip]] + 1) if precedences.by_yard[each] else ready)


@compiled_step
def _open_from(closed: ClosedSections, section: int, time: int) -> int:
    moved = closed.stops_trains
    while moved:
        moved = False
        for outage in range(len(closed.start)):
            if closed.hit[outage, section] and closed.start[outage] <= time < closed.end[outage]:
                time, moved = closed.end[outage], True
    return time


@compiled_step
def _is_refused(
    paths: TrainPaths, closed: ClosedSections, orders: TripOrders, traffic: _Traffic, trip: int, leaves: int
) -> bool:
    """Whether a trip that has not left is not to leave now: it is removed, or would wait too long on its way."""
    role, time, waited = orders.role[trip], leaves, leaves - traffic.ready[trip]
    if traffic.point[trip] != paths.first[trip] or role == IDLE:
        return False
    if role == REMOVED or (role == RESTORABLE and traffic.ready[trip] < orders.now):
        return True
    for point in range(paths.first[trip], paths.first[trip + 1] - 1):
        opens = _open_from(closed, paths.section[point], time)
        waited += opens - time
        for outage in range(len(closed.start)):
            if closed.hit[outage, paths.section[point]]:
                start, end, longest = closed.start[outage], closed.end[outage], closed.longest_hold
                if (longest == 0 and start <= leaves < end) or (
                    start < opens and time < min(end, opens) and waited > longest
                ):
                    return True
        time = max(paths.planned[point + 1], opens + paths.shortest_run[point])
    return False


@compiled_step
def _expect_departure(paths: TrainPaths, traffic: _Traffic, events: list[_Event], trip: int, time: int) -> None:
    ready = traffic.ready[trip]
    heappush(events, (max(ready, time), _DEPARTING, ready, paths.rank[trip], _READY, trip))


@compiled_step
def _queues_behind_another(
    paths: TrainPaths, closed: ClosedSections, orders: TripOrders, traffic: _Traffic, trip: int, time: int
) -> bool:
    """Joins the queue for its exit."""
    gate = paths.exit[traffic.point[trip]]
    if gate == NONE or orders.role[trip] == IDLE or _is_refused(paths, closed, orders, traffic, trip, time):
        return False
    _append(traffic.at_exit, gate, trip)
    return bool(traffic.at_exit.head[gate] != trip)


@compiled_step
def _headway_ends(paths: TrainPaths, traffic: _Traffic, trip: int) -> int:
    point = traffic.point[trip]
    gate = paths.exit[point]
    if gate == NONE:
        return -NEVER
    headway, slot, before = paths.headway[gate], paths.slot[trip], traffic.last_slot[gate]
    if point == paths.first[trip] and slot != NO_SLOT and before != NO_SLOT:
        headway = min(headway, abs(slot - before))
    return int(traffic.last_departure[gate] + headway)


@compiled_step
def _is_first(paths: TrainPaths, traffic: _Traffic, trip: int) -> bool:
    gate = paths.exit[traffic.point[trip]]
    return bool(gate != NONE and traffic.at_exit.head[gate] == trip)


@compiled_step
def _note_departure(paths: TrainPaths, traffic: _Traffic, trip: int, point: int) -> None:
    traffic.last_departure[paths.exit[point]] = traffic.times[point]
    traffic.last_slot[paths.exit[point]] = paths.slot[trip] if point == paths.first[trip] else NO_SLOT


@compiled_step
def _run_on(
    paths: TrainPaths, orders: TripOrders, traffic: _Traffic, events: list[_Event], trip: int, time: int
) -> None:
    traffic.times[traffic.point[trip]] = time
    traffic.point[trip] += 1
    reached = _reaches(paths, orders, traffic, trip, traffic.point[trip])
    heappush(events, (reached, _ARRIVING, reached, paths.arrival_rank[trip], _REACH, trip))


@compiled_step
def _drop(
    paths: TrainPaths,
    precedences: Precedences,
    orders: TripOrders,
    traffic: _Traffic,
    events: list[_Event],
    trip: int,
    time: int,
) -> None:
    """A refused trip keeps the times that it would have had, and holds nobody up."""
    first, lapsed = paths.first[trip], orders.role[trip] != RUNS and traffic.ready[trip] < orders.now
    traffic.refused[trip], traffic.times[first] = (
        True,
        traffic.ready[trip] if lapsed or orders.role[trip] == REMOVED else time,
    )
    for point in range(first + 1, paths.first[trip + 1]):
        traffic.times[point] = _reaches(paths, orders, traffic, trip, point)
    _make_way(paths, traffic, events, trip, time)
    for each in range(precedences.first[trip], precedences.first[trip + 1]):
        other = precedences.follower[each]
        traffic.pending[other] -= 1
        if not traffic.pending[other] and traffic.times[paths.first[other]] == NEVER:
            _expect_departure(paths, traffic, events, other, orders.now)


@compiled_step
def _make_way(paths: TrainPaths, traffic: _Traffic, events: list[_Event], trip: int, time: int) -> None:
    """Hands the exit and the track to the trains that wait for them."""
    point, stand = traffic.point[trip], traffic.stand_before[trip]
    following = _advance(traffic.at_exit, paths.exit[point]) if _is_first(paths, traffic, trip) else NONE
    if following != NONE:
        heappush(events, (time, _DEPARTING, traffic.ready[following], paths.rank[following], _LEAVE, following))
    if stand == NONE:
        return
    station, traffic.stand_before[trip] = paths.station[point], NONE
    traffic.leavers[stand] -= 1
    if traffic.leavers[stand] or traffic.claim[stand] != _HELD:
        return
    traffic.claim[stand] = _UNCLAIMED
    traffic.occupied[station] -= 1
    entering = traffic.outside.head[station]
    if entering != NONE and traffic.occupied[station] < paths.tracks[station]:
        _advance(traffic.outside, station)
        passing = traffic.point[entering] + 1 < paths.first[entering + 1]
        stand = traffic.stand_before[entering] if passing else traffic.stand_after[entering]
        traffic.claim[stand] = _HELD
        traffic.occupied[station] += 1
        for each in (entering, traffic.partner[stand]):
            if each != NONE:
                heappush(events, (time, _AT_ONCE, time, paths.rank[each], _ENTER, each))


@compiled_step
def _takes_a_track(paths: TrainPaths, traffic: _Traffic, trip: int, stand: int) -> bool:
    """False if it has to wait outside."""
    station = paths.station[traffic.point[trip]]
    if traffic.claim[stand] == _WANTED:
        traffic.partner[stand] = trip
    elif traffic.claim[stand] == _UNCLAIMED and traffic.occupied[station] < paths.tracks[station]:
        traffic.claim[stand] = _HELD
        traffic.occupied[station] += 1
    elif traffic.claim[stand] == _UNCLAIMED:
        traffic.claim[stand] = _WANTED
        _append(traffic.outside, station, trip)
    return bool(traffic.claim[stand] == _HELD)


@compiled_step
def _stops_on_its_way(paths: TrainPaths, traffic: _Traffic, trip: int, reached: int) -> bool:
    """In front of a closed section, at a station that it was to pass."""
    stand = len(paths.slot) + trip
    traffic.ready[trip], traffic.stand_before[trip], traffic.leavers[stand] = reached, stand, 1
    return _takes_a_track(paths, traffic, trip, stand)


@compiled_step
def _may_arrive(
    paths: TrainPaths, closed: ClosedSections, precedences: Precedences, traffic: _Traffic, trip: int, time: int
) -> bool:
    stand, station = traffic.stand_after[trip], paths.station[traffic.point[trip]]
    if stand == NONE or not traffic.leavers[stand]:
        return True
    if traffic.claim[stand] == _UNCLAIMED and traffic.occupied[station] >= paths.tracks[station]:
        # A stop of no length takes no track, if the train can really go on in the same second.
        first, gate = precedences.first[trip], paths.exit[paths.first[stand]]
        if (
            precedences.gap[first] == 0
            and traffic.leavers[stand] == traffic.pending[stand] == 1
            and max(traffic.ready[stand], _headway_ends(paths, traffic, stand)) <= time
            and (gate == NONE or traffic.at_exit.head[gate] == NONE)
            and _open_from(closed, paths.section[paths.first[stand]], time) == time
        ):
            traffic.claim[stand] = _RUNS_THROUGH
            return True
    return _takes_a_track(paths, traffic, trip, stand)


@compiled_step
def _arrive(
    paths: TrainPaths, precedences: Precedences, traffic: _Traffic, events: list[_Event], trip: int, time: int
) -> None:
    traffic.times[traffic.point[trip]] = time
    for each in range(precedences.first[trip], precedences.first[trip + 1]):
        other = precedences.follower[each]
        traffic.pending[other] -= 1
        if traffic.times[paths.first[other]] == NEVER:
            traffic.ready[other] = max(traffic.ready[other], _ready_after(paths, precedences, traffic, trip, each))
            if traffic.claim[other] == _RUNS_THROUGH:
                heappush(events, (time, _AT_ONCE, traffic.ready[other], paths.rank[other], _READY, other))
            elif not traffic.pending[other]:
                _expect_departure(paths, traffic, events, other, time)


@compiled_step
def _append(queues: _Queues, queue: int, trip: int) -> None:
    if queues.head[queue] == NONE:
        queues.head[queue] = trip
    else:
        queues.behind[queues.tail[queue]] = trip
    queues.tail[queue], queues.behind[trip] = trip, NONE


@compiled_step
def _advance(queues: _Queues, queue: int) -> int:
    """Takes the first trip off, and gives the next."""
    queues.head[queue] = queues.behind[queues.head[queue]]
    return int(queues.head[queue])
