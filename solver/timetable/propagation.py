"""The one propagation of delays: trains wait for their stock, for open sections, for headways and for tracks.

It is an event loop under the rules of the simulated world, with the same order of events within a second, so that it
foresees exactly what the trains will do for as long as the announcements hold.
"""

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints, Records
from railhorizon.scenarios.compiling import borrowing_kernel, borrowing_step
from railhorizon.scenarios.railway import NEVER
from railhorizon.solver.timetable.event_heap import next_event, schedule
from railhorizon.solver.timetable.queueing import (
    headway_ends,
    join,
    make_way,
    may_arrive,
    note_departure,
    open_from,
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
    _play(traffic, closed)
    return traffic.points["time"].copy(), traffic.trips["refused"] != 0


@borrowing_kernel
def _play(traffic: TrafficState, closed: ClosedSections) -> None:
    _note_arrivals(traffic)
    _resume(traffic)
    points, events = traffic.points, traffic.events
    while events[0]["trip"]:
        time, _, since, _, what, trip = next_event(events)
        train = traffic.trips[trip]
        here = points[train["point"]]
        station = traffic.stations[here["station"]]
        if what in (READY, LEAVE):
            if what == LEAVE or not _queues_behind_another(traffic, closed, trip, here["exit"], time):
                _try_to_leave(traffic, closed, trip, time)
        elif train["point"] == train["last"]:
            if what == ENTER or may_arrive(traffic, closed, trip, station, time):
                _arrive(traffic, train, time)
        elif what == REACH and since == time and _way_opens(closed, train, here, time) == time:
            _run_on(points, events, train, trip, time)
        elif what == ENTER or stops_on_its_way(traffic, trip, station, since):
            schedule(events, (time, DEPARTING, train["ready"], train["rank"], READY, trip))


@borrowing_step
def _try_to_leave(traffic: TrafficState, closed: ClosedSections, trip: int, time: int) -> None:
    train, points = traffic.trips[trip], traffic.points
    here = points[train["point"]]
    in_front = here["exit"] != NONE and traffic.exits[here["exit"]]["head"] == trip
    clear = headway_ends(traffic.exits[here["exit"]], train) if in_front else time
    if clear <= time:
        if _is_refused(points, closed, train, traffic.now, time):
            _drop(traffic, trip, time)
            return
        clear = _way_opens(closed, train, here, time)
    if clear > time:
        schedule(traffic.events, (clear, DEPARTING, train["ready"], train["rank"], LEAVE, trip))
        return
    if in_front:
        note_departure(traffic.exits[here["exit"]], train, train["point"], time)
    make_way(traffic, trip, time)
    _run_on(points, traffic.events, train, trip, time)


@borrowing_step
def _way_opens(closed: ClosedSections, train: np.void, here: np.void, time: int) -> int:
    return time if train["role"] == IDLE else open_from(closed, here["section"], time)


@borrowing_step
def _note_arrivals(traffic: TrafficState) -> None:
    """Passes on the arrivals that are facts, and finds the stand between each trip and its followers."""
    trips, points = traffic.trips, traffic.points
    for trip in range(len(trips)):
        train = trips[trip]
        for each in range(train["first_follower"], train["end_follower"]):
            follower = traffic.followers[each]
            other = trips[follower["trip"]]
            if points[train["last"]]["time"] < NEVER:
                other["pending"] -= 1
                _follow(points, train, follower, other)
            if not follower["by_yard"] and _takes_track(train) and _takes_track(other):
                if train["stand_after"] == NONE:
                    train["stand_after"] = follower["trip"]
                if other["stand_before"] == NONE:
                    other["stand_before"] = stand = train["stand_after"]
                    traffic.stands[stand]["leavers"] += points[other["first"]]["time"] == NEVER


@borrowing_step
def _resume(traffic: TrafficState) -> None:
    """Puts every train where the facts say that it is, and schedules its next event."""
    now, points = traffic.now, traffic.points
    for trip in range(len(traffic.trips)):
        train = traffic.trips[trip]
        point, last = train["first"], train["last"]
        if train["role"] == ABSENT:
            continue
        if points[point]["time"] == NEVER:
            if not train["pending"]:
                _expect_departure(traffic.events, train, trip, now)
            continue
        reached = -NEVER
        while point < last and points[point]["time"] < NEVER:
            here = points[point]
            if here["exit"] != NONE and train["role"] != IDLE:
                gate = traffic.exits[here["exit"]]
                if here["time"] > max(reached, gate["last_departure"]):
                    note_departure(gate, train, point, here["time"])
            point += 1
            reached = _reaches(points, train, point)
        train["point"], end = point, points[last]
        if end["time"] == NEVER:
            schedule(traffic.events, (max(reached, now), ARRIVING, reached, train["arrival_rank"], REACH, trip))
        elif train["stand_after"] != NONE:
            stand = traffic.stands[train["stand_after"]]
            if stand["leavers"] and stand["claim"] != HELD:
                stand["claim"] = HELD
                traffic.stations[end["station"]]["occupied"] += 1


@borrowing_step
def _takes_track(train: np.void) -> bool:
    role: int = train["role"]
    return role in (RUNS, RESTORABLE)


@borrowing_step
def _reaches(points: Records, train: np.void, point: int) -> int:
    before = points[point - 1]
    time: int = max(points[point]["planned"], before["time"] + before["shortest_run"])
    if point == train["last"]:
        time = max(time, train["arrive_not_before"])
    return time


@borrowing_step
def _follow(points: Records, train: np.void, follower: np.void, other: np.void) -> None:
    """The `other` is not ready until its gap after this arrival."""
    ready = max(other["ready"], points[train["last"]]["time"] + follower["gap"])
    other["ready"] = max(ready, points[train["first"]]["time"] + 1) if follower["by_yard"] else ready


@borrowing_step
def _is_refused(points: Records, closed: ClosedSections, train: np.void, now: int, leaves: int) -> bool:
    """Whether a trip that has not left is not to leave now: it is removed, or would wait too long on its way."""
    role, time, waited, longest = train["role"], leaves, leaves - train["ready"], train["longest_hold"]
    if train["point"] != train["first"] or role == IDLE:
        return False
    if role == REMOVED or (role == RESTORABLE and train["ready"] < now):
        return True
    for point in range(train["first"], train["last"]):
        here = points[point]
        opens = open_from(closed, here["section"], time)
        waited += opens - time
        for outage in range(len(closed.start)):
            if closed.hit[outage, here["section"]]:
                start, end = closed.start[outage], closed.end[outage]
                if (longest == 0 and start <= leaves < end) or (
                    start < opens and time < min(end, opens) and waited > longest
                ):
                    return True
        time = max(points[point + 1]["planned"], opens + here["shortest_run"])
    return False


@borrowing_step
def _expect_departure(events: Records, train: np.void, trip: int, time: int) -> None:
    schedule(events, (max(train["ready"], time), DEPARTING, train["ready"], train["rank"], READY, trip))


@borrowing_step
def _queues_behind_another(traffic: TrafficState, closed: ClosedSections, trip: int, gate: int, time: int) -> bool:
    """Joins the queue for its exit."""
    train = traffic.trips[trip]
    if gate == NONE or train["role"] == IDLE or _is_refused(traffic.points, closed, train, traffic.now, time):
        return False
    join(traffic.trips, traffic.exits[gate], trip)
    head: int = traffic.exits[gate]["head"]
    return head != trip


@borrowing_step
def _run_on(points: Records, events: Records, train: np.void, trip: int, time: int) -> None:
    points[train["point"]]["time"] = time
    train["point"] += 1
    reached = _reaches(points, train, train["point"])
    schedule(events, (reached, ARRIVING, reached, train["arrival_rank"], REACH, trip))


@borrowing_step
def _drop(traffic: TrafficState, trip: int, time: int) -> None:
    """A refused trip keeps the times that it would have had, and holds nobody up."""
    train, points = traffic.trips[trip], traffic.points
    lapsed = train["role"] != RUNS and train["ready"] < traffic.now
    train["refused"] = 1
    points[train["first"]]["time"] = train["ready"] if lapsed or train["role"] == REMOVED else time
    for point in range(train["first"] + 1, train["last"] + 1):
        points[point]["time"] = _reaches(points, train, point)
    make_way(traffic, trip, time)
    for each in range(train["first_follower"], train["end_follower"]):
        number = traffic.followers[each]["trip"]
        other = traffic.trips[number]
        other["pending"] -= 1
        if not other["pending"] and points[other["first"]]["time"] == NEVER:
            _expect_departure(traffic.events, other, number, traffic.now)


@borrowing_step
def _arrive(traffic: TrafficState, train: np.void, time: int) -> None:
    points = traffic.points
    points[train["point"]]["time"] = time
    for each in range(train["first_follower"], train["end_follower"]):
        follower = traffic.followers[each]
        number = follower["trip"]
        other = traffic.trips[number]
        other["pending"] -= 1
        if points[other["first"]]["time"] == NEVER:
            _follow(points, train, follower, other)
            if traffic.stands[number]["claim"] == RUNS_THROUGH:
                schedule(traffic.events, (time, AT_ONCE, other["ready"], other["rank"], READY, number))
            elif not other["pending"]:
                _expect_departure(traffic.events, other, number, time)
