"""From the line plan to a day's trains, and the turns between them."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise

from railhorizon.scenarios.example.lineplan import LinePlan, LineRoute
from railhorizon.scenarios.gtfs.geometry import points_of, straight_km
from railhorizon.scenarios.railway import HOUR, MINUTE, Timetable, Transition, Trip

LAST_DEPARTURE = 24 * HOUR
LAST_ARRIVAL = 24 * HOUR + 30 * MINUTE
DWELL = MINUTE
YARD_DWELL = 2 * MINUTE
WINDING = 1.12  # km of track for each km as the crow flies

TrainTrips = list[Trip]


def timetable_of(plan: LinePlan, routes: Sequence[LineRoute]) -> Timetable:
    """Each line keeps its own rolling stock, which can change at every yard and reverses only at the terminals."""
    trips: list[Trip] = []
    transitions: list[Transition] = []
    for route in routes:
        outward = trains_of(plan, route, first_number=1)
        back = trains_of(plan, _way_back(route, outward[0]), first_number=2)
        del outward[len(back) :]  # as many trains each way, so that the day can repeat
        trips += chain(*outward, *back)
        transitions += (*onward(plan, outward + back), *turns(plan, outward, back), *turns(plan, back, outward))
    return Timetable({trip.id: trip for trip in trips}, tuple(transitions))


def _way_back(route: LineRoute, first: TrainTrips) -> LineRoute:
    """The timetable is symmetric: a train leaves as long before the hour as its opposite arrives after it."""
    wait = (-first[-1].arrival - route.first_departure) % route.headway
    return replace(
        route, first_departure=route.first_departure + wait, calls=route.calls[::-1], running=route.running[::-1]
    )


def trains_of(plan: LinePlan, route: LineRoute, first_number: int) -> list[TrainTrips]:
    """Line 500 has trains 501, 503, ... one way and 502, 504, ... the other."""
    pattern = list(_pattern(plan, route))
    starts = range(route.first_departure, min(LAST_DEPARTURE, LAST_ARRIVAL - pattern[-1].arrival) + 1, route.headway)
    return [moved(pattern, int(route.line) + first_number + 2 * run, start) for run, start in enumerate(starts)]


def _pattern(plan: LinePlan, route: LineRoute) -> Iterator[Trip]:
    """The trips of a nameless train that leaves at 00:00."""
    points = points_of(plan.stations)
    clock = 0
    for (origin, destination), running in zip(pairwise(route.calls), route.running, strict=True):
        via = plan.passes.get((origin, destination), ())
        km = WINDING * sum(straight_km(points, *pair) or 0 for pair in pairwise((origin, *via, destination)))
        yield Trip(
            "", "", route.line, origin, clock, destination, clock + running, round(km, 1), route.max_carriages, via=via
        )
        clock += running + (YARD_DWELL if plan.stations[destination].yard else DWELL)


def moved(pattern: TrainTrips, number: int, seconds: int) -> TrainTrips:
    """The same trips so many seconds later, as the train of this number."""
    later = (trip.leaving_at(trip.departure + seconds) for trip in pattern)
    return [replace(trip, id=f"{number}-{trip.origin}", train=str(number)) for trip in later]


def onward(plan: LinePlan, trains: Sequence[TrainTrips]) -> Iterator[Transition]:
    """From each trip of a train to its next."""
    return (_transition(plan, one, other, reverses=False) for train in trains for one, other in pairwise(train))


def turns(plan: LinePlan, arriving: Sequence[TrainTrips], departing: Sequence[TrainTrips]) -> Iterator[Transition]:
    """Each arrival goes on with the first departure that it can make."""
    waiting = deque(train[0] for train in departing)
    for *_, last in arriving:
        while waiting and waiting[0].departure < last.arrival + plan.stations[last.destination].turn_seconds:
            waiting.popleft()
        if waiting:
            yield _transition(plan, last, waiting.popleft(), reverses=True)


def _transition(plan: LinePlan, one: Trip, other: Trip, *, reverses: bool) -> Transition:
    return Transition(one.id, other.id, reverses, shunting=plan.stations[other.origin].yard)
