"""What trains wait for in the propagation: an open section, the exit with its headway, and a track."""

from heapq import heappush

from railhorizon.scenarios.compiling import borrowing_step, compiled_step
from railhorizon.scenarios.railway import NEVER
from railhorizon.scenarios.railway.traffic import NO_SLOT
from railhorizon.solver.timetable.traffic_state import (
    AT_ONCE,
    DEPARTING,
    ENTER,
    HELD,
    LEAVE,
    NONE,
    RUNS_THROUGH,
    UNCLAIMED,
    WANTED,
    ClosedSections,
    Precedences,
    Queues,
    TrafficEvent,
    TrafficState,
    TrainPaths,
)


@compiled_step
def schedule(events: list[TrafficEvent], event: TrafficEvent) -> None:
    heappush(events, event)


@borrowing_step
def open_from(closed: ClosedSections, section: int, time: int) -> int:
    moved = closed.stops_trains
    while moved:
        moved = False
        for outage in range(len(closed.start)):
            if closed.hit[outage, section] and closed.start[outage] <= time < closed.end[outage]:
                time, moved = closed.end[outage], True
    return time


@borrowing_step
def headway_ends(paths: TrainPaths, traffic: TrafficState, trip: int) -> int:
    point = traffic.point[trip]
    gate = paths.exit[point]
    if gate == NONE:
        return -NEVER
    headway, slot, before = paths.headway[gate], paths.slot[trip], traffic.last_slot[gate]
    if point == paths.first[trip] and slot != NO_SLOT and before != NO_SLOT:
        headway = min(headway, abs(slot - before))
    return int(traffic.last_departure[gate] + headway)


@borrowing_step
def is_first(paths: TrainPaths, traffic: TrafficState, trip: int) -> bool:
    gate = paths.exit[traffic.point[trip]]
    return bool(gate != NONE and traffic.at_exit.head[gate] == trip)


@borrowing_step
def note_departure(paths: TrainPaths, traffic: TrafficState, trip: int, point: int) -> None:
    traffic.last_departure[paths.exit[point]] = traffic.times[point]
    traffic.last_slot[paths.exit[point]] = paths.slot[trip] if point == paths.first[trip] else NO_SLOT


@borrowing_step
def make_way(paths: TrainPaths, traffic: TrafficState, events: list[TrafficEvent], trip: int, time: int) -> None:
    """Hands the exit and the track to the trains that wait for them."""
    point, stand = traffic.point[trip], traffic.stand_before[trip]
    following = _advance(traffic.at_exit, paths.exit[point]) if is_first(paths, traffic, trip) else NONE
    if following != NONE:
        schedule(events, (time, DEPARTING, traffic.ready[following], paths.rank[following], LEAVE, following))
    if stand == NONE:
        return
    station, traffic.stand_before[trip] = paths.station[point], NONE
    traffic.leavers[stand] -= 1
    if traffic.leavers[stand] or traffic.claim[stand] != HELD:
        return
    traffic.claim[stand] = UNCLAIMED
    traffic.occupied[station] -= 1
    entering = traffic.outside.head[station]
    if entering != NONE and traffic.occupied[station] < paths.tracks[station]:
        _advance(traffic.outside, station)
        passing = traffic.point[entering] + 1 < paths.first[entering + 1]
        stand = traffic.stand_before[entering] if passing else traffic.stand_after[entering]
        traffic.claim[stand] = HELD
        traffic.occupied[station] += 1
        for each in (entering, traffic.partner[stand]):
            if each != NONE:
                schedule(events, (time, AT_ONCE, time, paths.rank[each], ENTER, each))


@borrowing_step
def _takes_a_track(paths: TrainPaths, traffic: TrafficState, trip: int, stand: int) -> bool:
    """False if it has to wait outside."""
    station = paths.station[traffic.point[trip]]
    if traffic.claim[stand] == WANTED:
        traffic.partner[stand] = trip
    elif traffic.claim[stand] == UNCLAIMED and traffic.occupied[station] < paths.tracks[station]:
        traffic.claim[stand] = HELD
        traffic.occupied[station] += 1
    elif traffic.claim[stand] == UNCLAIMED:
        traffic.claim[stand] = WANTED
        join(traffic.outside, station, trip)
    return bool(traffic.claim[stand] == HELD)


@borrowing_step
def stops_on_its_way(paths: TrainPaths, traffic: TrafficState, trip: int, reached: int) -> bool:
    """In front of a closed section, at a station that it was to pass."""
    stand = len(paths.slot) + trip
    traffic.ready[trip], traffic.stand_before[trip], traffic.leavers[stand] = reached, stand, 1
    return _takes_a_track(paths, traffic, trip, stand)


@borrowing_step
def may_arrive(
    paths: TrainPaths, closed: ClosedSections, precedences: Precedences, traffic: TrafficState, trip: int, time: int
) -> bool:
    stand, station = traffic.stand_after[trip], paths.station[traffic.point[trip]]
    if stand == NONE or not traffic.leavers[stand]:
        return True
    if traffic.claim[stand] == UNCLAIMED and traffic.occupied[station] >= paths.tracks[station]:
        # A stop of no length takes no track, if the train can really go on in the same second.
        first, gate = precedences.first[trip], paths.exit[paths.first[stand]]
        if (
            precedences.gap[first] == 0
            and traffic.leavers[stand] == traffic.pending[stand] == 1
            and max(traffic.ready[stand], headway_ends(paths, traffic, stand)) <= time
            and (gate == NONE or traffic.at_exit.head[gate] == NONE)
            and open_from(closed, paths.section[paths.first[stand]], time) == time
        ):
            traffic.claim[stand] = RUNS_THROUGH
            return True
    return _takes_a_track(paths, traffic, trip, stand)


@borrowing_step
def join(queues: Queues, queue: int, trip: int) -> None:
    if queues.head[queue] == NONE:
        queues.head[queue] = trip
    else:
        queues.behind[queues.tail[queue]] = trip
    queues.tail[queue], queues.behind[trip] = trip, NONE


@borrowing_step
def _advance(queues: Queues, queue: int) -> int:
    """Takes the first trip off, and gives the next."""
    queues.head[queue] = queues.behind[queues.head[queue]]
    return int(queues.head[queue])
