"""What trains wait for in the propagation: an open section, the exit with its headway, and a track."""

import numpy as np

from railhorizon.scenarios.arrays import Records
from railhorizon.scenarios.compiling import borrowing_step
from railhorizon.scenarios.railway.traffic import NO_SLOT
from railhorizon.solver.timetable.event_heap import schedule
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
    TrafficState,
)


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
def headway_ends(gate: np.void, train: np.void) -> int:
    headway, slot, before = gate["headway"], train["slot"], gate["last_slot"]
    if train["point"] == train["first"] and slot != NO_SLOT and before != NO_SLOT:
        headway = min(headway, abs(slot - before))
    ends: int = gate["last_departure"] + headway
    return ends


@borrowing_step
def note_departure(gate: np.void, train: np.void, point: int, time: int) -> None:
    gate["last_departure"] = time
    gate["last_slot"] = train["slot"] if point == train["first"] else NO_SLOT


@borrowing_step
def make_way(traffic: TrafficState, trip: int, time: int) -> None:
    """Hands the exit and the track to the trains that wait for them."""
    trips, stands, events = traffic.trips, traffic.stands, traffic.events
    train = trips[trip]
    here, before = traffic.points[train["point"]], train["stand_before"]
    if here["exit"] != NONE and traffic.exits[here["exit"]]["head"] == trip:
        traffic.exits[here["exit"]]["head"] = following = train["behind"]
        if following != NONE:
            schedule(events, (time, DEPARTING, trips[following]["ready"], trips[following]["rank"], LEAVE, following))
    if before == NONE:
        return
    station, stand, train["stand_before"] = traffic.stations[here["station"]], stands[before], NONE
    stand["leavers"] -= 1
    if stand["leavers"] or stand["claim"] != HELD:
        return
    stand["claim"] = UNCLAIMED
    station["occupied"] -= 1
    first = station["head"]
    if first != NONE and station["occupied"] < station["tracks"]:
        entering = trips[first]
        station["head"] = entering["behind"]
        taken = stands[entering["stand_before"] if entering["point"] < entering["last"] else entering["stand_after"]]
        taken["claim"] = HELD
        station["occupied"] += 1
        for each in (first, taken["partner"]):
            if each != NONE:
                schedule(events, (time, AT_ONCE, time, trips[each]["rank"], ENTER, each))


@borrowing_step
def _takes_a_track(trips: Records, trip: int, stand: np.void, station: np.void) -> bool:
    """False if it has to wait outside."""
    claim: int = stand["claim"]
    if claim == WANTED:
        stand["partner"] = trip
    elif claim == UNCLAIMED and station["occupied"] < station["tracks"]:
        stand["claim"] = claim = HELD
        station["occupied"] += 1
    elif claim == UNCLAIMED:
        stand["claim"] = WANTED
        join(trips, station, trip)
    return claim == HELD


@borrowing_step
def stops_on_its_way(traffic: TrafficState, trip: int, station: np.void, reached: int) -> bool:
    """In front of a closed section, at a station that it was to pass."""
    train, number = traffic.trips[trip], len(traffic.trips) + trip
    stand = traffic.stands[number]
    train["ready"], train["stand_before"], stand["leavers"] = reached, number, 1
    return _takes_a_track(traffic.trips, trip, stand, station)


@borrowing_step
def may_arrive(traffic: TrafficState, closed: ClosedSections, trip: int, station: np.void, time: int) -> bool:
    train = traffic.trips[trip]
    after = train["stand_after"]
    if after == NONE or not traffic.stands[after]["leavers"]:
        return True
    stand = traffic.stands[after]
    if stand["claim"] == UNCLAIMED and station["occupied"] >= station["tracks"]:
        # A stop of no length takes no track, if the train can really go on in the same second.
        onward = traffic.trips[after]
        start, clear = traffic.points[onward["first"]], onward["ready"]
        number = traffic.points[onward["point"]]["exit"]
        if number != NONE:
            clear = max(clear, headway_ends(traffic.exits[number], onward))
        if (
            traffic.followers[train["first_follower"]]["gap"] == 0
            and stand["leavers"] == 1
            and onward["pending"] == 1
            and clear <= time
            and (start["exit"] == NONE or traffic.exits[start["exit"]]["head"] == NONE)
            and open_from(closed, start["section"], time) == time
        ):
            stand["claim"] = RUNS_THROUGH
            return True
    return _takes_a_track(traffic.trips, trip, stand, station)


@borrowing_step
def join(trips: Records, queue: np.void, trip: int) -> None:
    if queue["head"] == NONE:
        queue["head"] = trip
    else:
        trips[queue["tail"]]["behind"] = trip
    queue["tail"], trips[trip]["behind"] = trip, NONE
