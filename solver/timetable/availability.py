"""Which units stand where, as far as the rule needs to know."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Set

from railhorizon.scenarios.railway import Timetable, Trip
from railhorizon.solver.model.inventory import Movement, first_in_first_out, in_the_morning, in_time
from railhorizon.solver.timetable.state import TimetableState


def without_units(state: TimetableState, arrivals: list[Trip]) -> set[str]:
    """Of these trips, the ones that ran with no units, or whose units have since left on other trains."""
    arrived = [trip for trip in arrivals if trip.id in state.left]
    gone = {trip.id for trip in arrived if state.circulation.get(trip.id) == ()}
    ended = [trip for trip in arrived if trip.id not in state.current.after]
    if state.railway.plan is None or not ended:
        return gone
    stations = {trip.destination for trip in ended}
    present = Counter(state.railway.plan.inventory)
    for name, trip in state.left.items():
        if trip.origin in stations:
            present.subtract((trip.origin, unit) for unit in state.composition(name))
        onward = state.current.after.get(name)
        if trip.destination in stations and (onward is None or onward.departing in state.left):
            present.update((trip.destination, unit) for unit in state.composition(name))
    # Those that came first are the first to be taken.
    for trip in sorted(ended, key=lambda trip: -trip.arrival):
        needed = Counter((trip.destination, unit) for unit in state.composition(trip.id))
        if all(present[store] >= count for store, count in needed.items()):
            present.subtract(needed)
        else:
            gone.add(trip.id)
    return gone


def finding_empty_yards(state: TimetableState, timetable: Timetable, starts: Set[str]) -> set[str]:
    """Those of the unplanned `starts` that would leave themselves or a planned start without a single unit.

    The count is hopeful, so that no trip is given up which the solver could save: trains arrive as the circulation
    intends, and wherever they may shunt they go on with one unit.
    """
    if state.railway.plan is None or not starts:
        return set()
    stations = {timetable.trips[name].origin for name in starts}
    morning = [each._replace(unit_type="") for each in in_the_morning(state.railway.plan.inventory)]
    moved = sorted([*morning, *_hopeful_movements(state, timetable, stations)])
    walk = first_in_first_out(moved, lambda taker, unit: in_time(taker, unit) or taker.trip in state.left)
    served: dict[str, list[str]] = defaultdict(list)
    short = set()
    for taker, unit in walk.served:
        if taker.trip in starts and taker.trip not in served[taker.station]:
            served[taker.station].append(taker.trip)
        if unit is None and taker.trip not in state.left and served[taker.station]:
            short.add(served[taker.station].pop())
    return short


def _hopeful_movements(state: TimetableState, timetable: Timetable, stations: Set[str]) -> Iterator[Movement]:
    for name, trip in timetable.trips.items():
        if trip.origin in stations:
            link = timetable.before.get(name)
            if link and link in timetable.forks and timetable.forks[link].whole:
                taken = 0
            elif name in state.left:
                taken = len(state.composition(name)) - (len(state.composition(link.arriving)) if link else 0)
            else:
                taken = 0 if link or trip.empty else 1
            yield from [Movement(trip.departure, True, trip.origin, trip=name)] * taken
        if trip.destination in stations:
            link = timetable.after.get(name)
            freed = len(state.composition(name))
            if link:
                freed -= len(state.composition(link.departing)) if link.departing in state.left else 1
            if freed > 0 and (link is None or link.shunting):
                free = trip.arrival + state.railway.stations[trip.destination].shunt_seconds
                yield from [Movement(free, False, trip.destination, trip=name)] * freed
