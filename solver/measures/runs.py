"""The ways and times of the trips that measures add."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.information.knowledge import HandlingPlan
from railhorizon.scenarios.railway import MINUTE, Railway, Transition, Trip, format_time
from railhorizon.scenarios.railway.running_times import passing_times, shortest_runs
from railhorizon.scenarios.railway.track import known_track
from railhorizon.scenarios.railway.traffic import SHORTEST_DWELL
from railhorizon.scenarios.schema.locator import Locator, Misfit
from railhorizon.solver.timetable.transitions import Turns

BRAKING_LOSS = 1 * MINUTE  # of a call where the planned train passes at speed, besides the stop itself


class Run(NamedTuple):
    """From one call to the next."""

    stations: tuple[str, ...]
    seconds: tuple[int, ...]  # over each section
    km: float
    min_seconds: int | None = None


def as_planned_between(railway: Railway, trip: Trip, first: int, last: int) -> Run:
    """Between these places among a planned trip's stations."""
    times, whole = passing_times(railway.stations, trip), trip.arrival - trip.departure
    seconds = [later - earlier for earlier, later in pairwise(times[first : last + 1])]
    share = sum(seconds) / whole if whole else (last - first) / (len(times) - 1)
    loss = BRAKING_LOSS if last < len(times) - 1 else 0
    seconds[-1] += loss
    least = sum(shortest_runs(times, trip.min_seconds)[first:last]) + loss
    return Run(trip.stations[first : last + 1], tuple(seconds), trip.km * share, least)


def run_over(railway: Railway, way: Sequence[str]) -> Run:
    """As the middling planned trip that takes this way, or else as planned trains take each section."""
    if alike := [trip for trip in planned_trips(railway)[way[0], way[-1]] if trip.stations == tuple(way)]:
        return as_planned_between(railway, alike[len(alike) // 2], 0, len(way) - 1)
    sections = [known_track(railway).edges[ends] for ends in pairwise(way)]
    seconds = tuple(section["seconds"] for section in sections)
    return Run(tuple(way), seconds, sum(section["km"] for section in sections))


def runs_calling_at(railway: Railway, stations: Sequence[str], line: str | None = None) -> list[Run]:
    """By the way of the line's own trips, and otherwise by the shortest."""
    runs, locator = [], Locator(railway)
    for one, other in pairwise(stations):
        own = [trip.stations for trip in planned_trips(railway)[one, other] if trip.line == line]
        runs.append(run_over(railway, own[0] if own else locator.way("stations", (one, other))[0]))
    return runs


@once_for_each
def planned_trips(railway: Railway) -> dict[tuple[str, str], list[Trip]]:
    """For any origin and destination, the quickest first."""
    found = defaultdict(list)
    for trip in sorted(railway.timetable.trips.values(), key=lambda trip: trip.arrival - trip.departure):
        found[trip.origin, trip.destination].append(trip)
    return found


def added_name(railway: Railway, kind: str, departure: int, ends: Sequence[str]) -> str:
    """It is also the train's id, and results join ids by |."""
    return f"{kind} {format_time(departure)} {railway.place_name(ends)}".replace("|", "/")


def chained(railway: Railway, model: Trip, runs: Sequence[Run], departure: int) -> HandlingPlan:
    """Trips like the `model`, one after the other with the shortest stops. Their ids begin with the model's."""
    trips, links, turns = list[Trip](), list[Transition](), Turns(railway)
    for number, run in enumerate(runs, 1):
        origin, *via, destination = run.stations
        trip = replace(model, id=f"{model.id} {number})", origin=origin, via=tuple(via), destination=destination)
        if trips:
            links.append(turns.call(trips[-1], trip))
            stop = railway.stations[origin].turn_seconds if links[-1].reverses else SHORTEST_DWELL
            departure = trips[-1].arrival + stop
        times = list(accumulate(run.seconds, initial=departure))
        trips.append(replace(trip.at(times), km=round(run.km, 3), min_seconds=run.min_seconds, due=times[-1]))
    return HandlingPlan(trips=tuple(trips), transitions=tuple(links))


def in_place_of(railway: Railway, served: Sequence[Trip], runs: Sequence[Run], word: str) -> HandlingPlan:
    """Added trips that serve these of one train. Where they start elsewhere, they leave so as to be on time."""
    first, last, timetable = served[0], served[-1], railway.timetable
    if any(timetable.after[trip.id].position for trip in served[:-1] if trip.id in timetable.after):
        raise Misfit("train", f"expected a train that is neither split nor combined on the way, got {first.train!r}")
    if any("|" in trip.id for trip in served):
        raise Misfit("train", f"a result could not list the trips of {first.train!r}, since their ids have a |")
    model = replace(first, id=f"{first.id} ({word}", serves=tuple(trip.id for trip in served))
    model = replace(model, boarding=True, alighting=True)
    plan = chained(railway, model, runs, first.departure)
    if runs[0].stations[0] != first.origin and (early := last.arrival - plan.trips[-1].arrival) > 0:
        plan = chained(railway, model, runs, first.departure + early)
    *others, final = plan.trips
    if final.destination == last.destination:
        final = replace(final, arrival=max(final.arrival, last.arrival), due=last.arrival)
    return replace(plan, removed=frozenset(model.serves), trips=(*others, final))


def new_train(railway: Railway, name: str, line: str | None, runs: Sequence[Run]) -> Trip:
    """The model for the trips of a train that the railway does not have. It is as long as its stations allow."""
    calls = {station for run in runs for station in (run.stations[0], run.stations[-1])}
    calling = [trip for ends, trips in planned_trips(railway).items() if calls.intersection(ends) for trip in trips]
    calling = [trip for trip in calling if trip.line == line] or calling or list(railway.timetable.trips.values())
    limits = (
        max((trip.max_carriages for trip in calling if station in (trip.origin, trip.destination)), default=0)
        for station in calls
    )
    longest = min(filter(None, limits), default=max(trip.max_carriages for trip in calling))
    length = min((trip.max_length_m for trip in calling if trip.max_length_m), default=None)
    return Trip(f"{name} (trip", name, line or "extra", "", 0, "", 0, 0.0, longest, max_length_m=length)
