"""The trips that the railway does not have: who may add them, what they stand for, and where they may run.

- Handling plans: Every trip that a plan adds is in `trips.csv` with its stations, and leaves no earlier than the plan
  says. One that could not run is `blocked`. A plan that a later one replaced is not checked.
- Added trips: Any other added trip is a part, `serves` planned trips, is `extra`, or is an empty run. It runs on track
  that planned trains use, or that `sections.csv` measures.
- Served trips: They follow each other in one train, and do not run otherwise. The trips in their place make one way
  that shares an end with theirs. These do not leave early, and are `due` when the last served trip was.
- Diversions: A diverted train takes a `[[diversion]]` that is open to its line, or the way that a handling plan orders
  for it. A user's dispatcher may order any way.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from railhorizon.analysis.checking.stated import StatedDay, only_if
from railhorizon.scenarios import Railway
from railhorizon.scenarios.railway import Trip, format_time
from railhorizon.scenarios.railway.track import known_track, shortest_way


def handling_plans_trips_are_listed(railway: Railway, day: StatedDay) -> Iterator[str]:
    """Those of the plans that no later one replaced. One that could not run is listed as blocked."""
    for given in (trip for plan in day.truth.handling for trip in plan.trips):
        if (trip := day.trips.get(given.id)) is None:
            yield f"trip {given.id} of a handling plan is missing"
        elif (trip.stations, trip.empty) != (given.stations, given.empty) or trip.due not in (None, given.arrival):
            yield f"trip {trip.id}: its stations, its due time or its being an empty run differ from the plan's"
        elif trip.departure < given.departure:
            yield f"trip {trip.id} leaves before the {format_time(given.departure)} of its handling plan"


@only_if(lambda day: day.knows_measures)
def added_trips_say_what_they_are(railway: Railway, day: StatedDay) -> Iterator[str]:
    """The cost depends on it: an extra train is paid for, and a served trip is not lost."""
    for name, trip in day.trips.items():
        if name in railway.timetable.trips or name in day.handling_times or trip.part_of:
            if trip.extra or trip.serves:
                yield f"trip {name}: expected extra and serves only on a trip that a measure adds"
        elif not trip.serves and trip.extra == trip.empty:
            yield f"trip {name}: expected an added trip to serve planned ones, or to be either extra or empty"


def measures_use_known_track(railway: Railway, day: StatedDay) -> Iterator[str]:
    """A handling plan's own trips may go anywhere, with a note."""
    for trip in day.added_by_measures:
        for one, other in pairwise(trip.stations):
            if not known_track(railway).has_edge(one, other):
                yield f"trip {trip.id} runs from {one} to {other}, where the railway has no track"


def served_trips_are_replaced(railway: Railway, day: StatedDay) -> Iterator[str]:
    runs_for = Counter(name for served in day.substitutes for name in served if _any_ran(day, served))
    runs_for.update({trip.part_of for trip in day.run.values()})
    for names, trips in day.substitutes.items():
        if not (served := _served(railway, names, trips)):
            yield f"trip {trips[0].id}: expected serves to name successive trips of its train, got {'|'.join(names)}"
            continue
        for name in names if _any_ran(day, names) else ():
            if day.status.get(name) != "blocked" or runs_for[name] > 1:
                yield f"trip {trips[0].id} runs in the place of {name}, which also runs otherwise"
        yield from _way_faults(day, served, trips)


@only_if(lambda day: day.scenario is not None and not day.has_own_dispatcher)
def diversions_are_allowed(railway: Railway, day: StatedDay) -> Iterator[str]:
    """A user's dispatcher may order any way."""
    for names, trips in day.substitutes.items():
        if (served := _served(railway, names, trips)) and _any_ran(day, names):
            detour = _steps(trip.stations for trip in trips) - _steps(trip.stations for trip in served)
            if detour and not any(detour <= way for way in _allowed_ways(railway, day, served[0])):
                yield f"train {served[0].train} is diverted by a way that no diversion or handling plan gives it"


def _any_ran(day: StatedDay, served: tuple[str, ...]) -> bool:
    return any(trip.id in day.run for trip in day.substitutes[served])


def _served(railway: Railway, names: Sequence[str], substitutes: Sequence[Trip]) -> list[Trip]:
    """Empty unless the planned trips of these names follow each other in the train of the substitutes."""
    own = railway.timetable.trains.get(substitutes[0].train, [])
    first = next((place for place, trip in enumerate(own) if trip.id == names[0]), len(own))
    served = own[first : first + len(names)]
    one_train = len({trip.train for trip in substitutes}) == 1
    return served if one_train and [trip.id for trip in served] == list(names) else []


def _way_faults(day: StatedDay, served: Sequence[Trip], substitutes: Sequence[Trip]) -> Iterator[str]:
    first, last = served[0], served[-1]
    # Those that did not run keep their first times, so the times do not give their order.
    origins, destinations = (Counter(trip.stations[end] for trip in substitutes) for end in (0, -1))
    starts, ends = list((origins - destinations).elements()), list((destinations - origins).elements())
    if len(starts) > 1 or (starts and starts[0] != first.origin and ends[0] != last.destination):
        yield f"the trips in the place of {first.id} do not make one way from {first.origin} or to {last.destination}"
    for trip in (trip for trip in substitutes if trip.id in day.run):
        if trip.origin == first.origin and trip.departure < first.departure:
            yield f"trip {trip.id} leaves {trip.origin} before {first.id} was planned to"
    arriving = [trip for trip in substitutes if trip.destination == last.destination]  # a way may come there twice
    if ends == [last.destination] and all(trip.due != last.arrival for trip in arriving):
        yield f"trip {arriving[-1].id}: expected it to be due at {format_time(last.arrival)}, as {last.id} was"


def _allowed_ways(railway: Railway, day: StatedDay, served: Trip) -> Iterator[set[tuple[str, str]]]:
    assert day.scenario
    offered = [each.way for each in day.scenario.diversion if each.lines is None or served.line in each.lines]
    ordered = [
        measure.stations or ()
        for plan in day.scenario.handling
        for measure in plan.measures
        if measure.measure == "divert" and measure.train == served.train
    ]
    for way in (*offered, *(way[::-1] for way in offered), *ordered):
        yield _steps(shortest_way(known_track(railway), *ends) for ends in pairwise(way))


def _steps(ways: Iterable[Sequence[str]]) -> set[tuple[str, str]]:
    """From each station to the next."""
    return {step for way in ways for step in pairwise(way)}
