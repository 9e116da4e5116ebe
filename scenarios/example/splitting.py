"""A part for Leeuwarden, which the trains from Rotterdam to Groningen take along as far as Zwolle."""

from dataclasses import replace

from railhorizon.scenarios.example.lineplan import LinePlan, LineRoute
from railhorizon.scenarios.example.trains import TrainTrips, moved, onward, trains_of, turns
from railhorizon.scenarios.railway import MINUTE, Timetable, Transition, Trip

JOINED_LINE, PART_LINE, LINE_TO_LEEUWARDEN, STATION = "500", "10500", "600", "Zl"
STOP = 5 * MINUTE  # of the Leeuwarden part; the Groningen part is the last in and the first out
FRONT, REAR = 1, 2


def part_route(plan: LinePlan) -> LineRoute:
    route = plan.routes[LINE_TO_LEEUWARDEN]
    first = route.calls.index(STATION)
    return replace(route, line=PART_LINE, calls=route.calls[first:], running=route.running[first:])


def with_parts(plan: LinePlan, timetable: Timetable) -> Timetable:
    there = [
        each
        for each in timetable.transitions
        if (trip := timetable.trips[each.departing]).line == JOINED_LINE and trip.origin == STATION
    ]
    northbound = [each for each in there if int(timetable.trips[each.departing].train) % 2]
    southbound = [each for each in there if each not in northbound]
    route = part_route(plan)
    [out, *_] = trains_of(plan, route, 1)
    [back, *_] = trains_of(plan, replace(route, calls=route.calls[::-1], running=route.running[::-1]), 2)
    leaving, returning, forks = [], [], []
    for each in northbound:
        joined = timetable.trips[each.arriving]
        leaving.append(part := _part(out, joined, joined.arrival + STOP - out[0].departure))
        forks += [replace(each, shunting=False, position=FRONT), Transition(joined.id, part[0].id, False, False, REAR)]
    for each in southbound:
        joined = timetable.trips[each.departing]
        returning.append(part := _part(back, joined, joined.departure - STOP - back[-1].arrival))
        forks += [Transition(part[-1].id, joined.id, False, False, FRONT), replace(each, shunting=False, position=REAR)]
    parts = [*leaving, *returning]
    return Timetable(
        {**timetable.trips, **{trip.id: trip for part in parts for trip in part}},
        (*timetable.without(there).transitions, *forks, *onward(plan, parts), *turns(plan, leaving, returning)),
    )


def _part(pattern: TrainTrips, joined: Trip, seconds: int) -> TrainTrips:
    """The part of train 501 is train 10501."""
    return moved(pattern, int(joined.train) - int(JOINED_LINE) + int(PART_LINE), seconds)
