"""The one propagation of delays: trains wait for their stock, for open sections, for headways and for tracks.

It is an event loop under the rules of the simulated world, with the same order of events within a second, so that it
foresees exactly what the trains will do for as long as the announcements hold.
"""

from heapq import heappop

from railhorizon.scenarios.arrays import Flags, Ints
from railhorizon.scenarios.compiling import borrowing_step, compiled, compiled_step
from railhorizon.scenarios.railway import NEVER
from railhorizon.solver.timetable.queueing import (
    headway_ends,
    is_first,
    join,
    make_way,
    may_arrive,
    note_departure,
    open_from,
    schedule,
    stops_on_its_way,
)
from railhorizon.solver.timetable.traffic_state import (
    ABSENT,
    ARRIVING,
    AT_ONCE,
    DEPARTING,
    ENTER,
    HELD,
    IDLE,
    LEAVE,
    NONE,
    REACH,
    READY,
    REMOVED,
    RESTORABLE,
    RUNS,
    RUNS_THROUGH,
    ClosedSections,
    Precedences,
    TrafficEvent,
    TrafficState,
    TrainPaths,
    TripOrders,
    initial_state,
)


def propagate(
    paths: TrainPaths, closed: ClosedSections, precedences: Precedences, orders: TripOrders, facts: Ints
) -> tuple[Ints, Flags]:
    """The time at each point, and the trips that are refused. Of `facts`, only the times before `orders.now` count.

    A trip that waits in a circle, or behind one, keeps NEVER.
    """
    traffic = initial_state(paths, precedences, orders, facts)
    _play(paths, closed, precedences, orders, traffic)
    return traffic.times, traffic.refused


@compiled
def _play(
    paths: TrainPaths, closed: ClosedSections, precedences: Precedences, orders: TripOrders, traffic: TrafficState
) -> None:
    events = _resume(paths, precedences, orders, traffic)
    while events:
        time, _, since, _, what, trip = heappop(events)
        point = traffic.point[trip]
        if what in (READY, LEAVE):
            if what == LEAVE or not _queues_behind_another(paths, closed, orders, traffic, trip, time):
                _try_to_leave(paths, closed, precedences, orders, traffic, events, trip, time)
        elif point + 1 == paths.first[trip + 1]:
            if what == ENTER or may_arrive(paths, closed, precedences, traffic, trip, time):
                _arrive(paths, precedences, traffic, events, trip, time)
        elif what == REACH and since == time and _way_opens(paths, closed, orders, trip, point, time) == time:
            _run_on(paths, orders, traffic, events, trip, time)
        elif what == ENTER or stops_on_its_way(paths, traffic, trip, since):
            schedule(events, (time, DEPARTING, traffic.ready[trip], paths.rank[trip], READY, trip))


@borrowing_step
def _try_to_leave(
    paths: TrainPaths,
    closed: ClosedSections,
    precedences: Precedences,
    orders: TripOrders,
    traffic: TrafficState,
    events: list[TrafficEvent],
    trip: int,
    time: int,
) -> None:
    point, in_front = traffic.point[trip], is_first(paths, traffic, trip)
    clear = headway_ends(paths, traffic, trip) if in_front else time
    if clear <= time and _is_refused(paths, closed, orders, traffic, trip, time):
        _drop(paths, precedences, orders, traffic, events, trip, time)
        return
    if clear <= time:
        clear = _way_opens(paths, closed, orders, trip, point, time)
    if clear > time:
        schedule(events, (clear, DEPARTING, traffic.ready[trip], paths.rank[trip], LEAVE, trip))
        return
    traffic.times[point] = time
    if in_front:
        note_departure(paths, traffic, trip, point)
    make_way(paths, traffic, events, trip, time)
    _run_on(paths, orders, traffic, events, trip, time)


@borrowing_step
def _way_opens(paths: TrainPaths, closed: ClosedSections, orders: TripOrders, trip: int, point: int, time: int) -> int:
    return time if orders.role[trip] == IDLE else open_from(closed, paths.section[point], time)


@compiled_step
def _resume(
    paths: TrainPaths, precedences: Precedences, orders: TripOrders, traffic: TrafficState
) -> list[TrafficEvent]:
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
                note_departure(paths, traffic, trip, point)
            point += 1
            reached = _reaches(paths, orders, traffic, trip, point)
        traffic.point[trip], stand = point, traffic.stand_after[trip]
        if times[last] == NEVER:
            schedule(events, (max(reached, now), ARRIVING, reached, paths.arrival_rank[trip], REACH, trip))
        elif stand != NONE and traffic.leavers[stand] and traffic.claim[stand] != HELD:
            traffic.claim[stand] = HELD
            traffic.occupied[paths.station[last]] += 1
    return events


@borrowing_step
def _takes_track(orders: TripOrders, trip: int) -> bool:
    return bool(orders.role[trip] == RUNS or orders.role[trip] == RESTORABLE)


@borrowing_step
def _reaches(paths: TrainPaths, orders: TripOrders, traffic: TrafficState, trip: int, point: int) -> int:
    time = max(paths.planned[point], traffic.times[point - 1] + paths.shortest_run[point - 1])
    return int(max(time, orders.arrive_not_before[trip]) if point + 1 == paths.first[trip + 1] else time)


@borrowing_step
def _ready_after(paths: TrainPaths, precedences: Precedences, traffic: TrafficState, trip: int, each: int) -> int:
    ready = traffic.times[paths.first[trip + 1] - 1] + precedences.gap[each]
    return int(max(ready, traffic.times[paths.first[trip]] + 1) if precedences.by_yard[each] else ready)


@borrowing_step
def _is_refused(
    paths: TrainPaths, closed: ClosedSections, orders: TripOrders, traffic: TrafficState, trip: int, leaves: int
) -> bool:
    """Whether a trip that has not left is not to leave now: it is removed, or would wait too long on its way."""
    role, time, waited = orders.role[trip], leaves, leaves - traffic.ready[trip]
    if traffic.point[trip] != paths.first[trip] or role == IDLE:
        return False
    if role == REMOVED or (role == RESTORABLE and traffic.ready[trip] < orders.now):
        return True
    for point in range(paths.first[trip], paths.first[trip + 1] - 1):
        opens = open_from(closed, paths.section[point], time)
        waited += opens - time
        for outage in range(len(closed.start)):
            if closed.hit[outage, paths.section[point]]:
                start, end, longest = closed.start[outage], closed.end[outage], orders.longest_hold[trip]
                if (longest == 0 and start <= leaves < end) or (
                    start < opens and time < min(end, opens) and waited > longest
                ):
                    return True
        time = max(paths.planned[point + 1], opens + paths.shortest_run[point])
    return False


@borrowing_step
def _expect_departure(
    paths: TrainPaths, traffic: TrafficState, events: list[TrafficEvent], trip: int, time: int
) -> None:
    ready = traffic.ready[trip]
    schedule(events, (max(ready, time), DEPARTING, ready, paths.rank[trip], READY, trip))


@borrowing_step
def _queues_behind_another(
    paths: TrainPaths, closed: ClosedSections, orders: TripOrders, traffic: TrafficState, trip: int, time: int
) -> bool:
    """Joins the queue for its exit."""
    gate = paths.exit[traffic.point[trip]]
    if gate == NONE or orders.role[trip] == IDLE or _is_refused(paths, closed, orders, traffic, trip, time):
        return False
    join(traffic.at_exit, gate, trip)
    return bool(traffic.at_exit.head[gate] != trip)


@borrowing_step
def _run_on(
    paths: TrainPaths, orders: TripOrders, traffic: TrafficState, events: list[TrafficEvent], trip: int, time: int
) -> None:
    traffic.times[traffic.point[trip]] = time
    traffic.point[trip] += 1
    reached = _reaches(paths, orders, traffic, trip, traffic.point[trip])
    schedule(events, (reached, ARRIVING, reached, paths.arrival_rank[trip], REACH, trip))


@borrowing_step
def _drop(
    paths: TrainPaths,
    precedences: Precedences,
    orders: TripOrders,
    traffic: TrafficState,
    events: list[TrafficEvent],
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
    make_way(paths, traffic, events, trip, time)
    for each in range(precedences.first[trip], precedences.first[trip + 1]):
        other = precedences.follower[each]
        traffic.pending[other] -= 1
        if not traffic.pending[other] and traffic.times[paths.first[other]] == NEVER:
            _expect_departure(paths, traffic, events, other, orders.now)


@borrowing_step
def _arrive(
    paths: TrainPaths, precedences: Precedences, traffic: TrafficState, events: list[TrafficEvent], trip: int, time: int
) -> None:
    traffic.times[traffic.point[trip]] = time
    for each in range(precedences.first[trip], precedences.first[trip + 1]):
        other = precedences.follower[each]
        traffic.pending[other] -= 1
        if traffic.times[paths.first[other]] == NEVER:
            traffic.ready[other] = max(traffic.ready[other], _ready_after(paths, precedences, traffic, trip, each))
            if traffic.claim[other] == RUNS_THROUGH:
                schedule(events, (time, AT_ONCE, traffic.ready[other], paths.rank[other], READY, other))
            elif not traffic.pending[other]:
                _expect_departure(paths, traffic, events, other, time)
