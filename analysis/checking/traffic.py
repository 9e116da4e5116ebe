"""How trains may move on a simulated day. Written apart from the simulator's own rules, so that it can fault them.

In a day as it ran, only the units and the summary are checked. A simulated day must keep the traffic rules below. A
result of `reschedule` need not, and neither need one whose summary has `versions` but no `dispatching`. In those, no
trip may leave while a section on its way has no track left. The share of the trains that a reduction lets through is
not checked.

- Running times: No trip is quicker than its `min_minutes`, and no added trip is quicker than the planned trains. A
  stand at a passed station is not running time. `via_times` and `via_arrivals` lie in order within the trip, and
  `via_times` are not before the railway's.
- Stops: A stop lasts a minute and a reversal `turn_minutes`, or as long as the plan or a handling plan has it, if that
  is less.
- Closed sections: No train enters a section while blockages leave it no track, or while a station at its end is closed
  with `passing = false`. A passing time that the result does not state is worked out from the distances, and may be 30
  seconds off.
- Delays: A delayed train leaves no earlier than announced.
- Tracks and headways: The station's `tracks` and `headway_minutes` hold, unless the plan itself is tighter or
  `capacity` is false.
- Room: No trip carries more than its seats and standing room.
- Parts: A trip with `part_of` is the beginning or the end of a blocked trip, with its share of the km and of the
  running time.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import accumulate, chain
from math import isclose

from railhorizon.analysis.checking.breakdowns import failed_trains
from railhorizon.analysis.checking.passages import ends_within, time_shares, times_along, way_shares
from railhorizon.analysis.checking.stated import StatedDay, minutes, only_if
from railhorizon.analysis.checking.tracks_left import TracksLeft
from railhorizon.scenarios import Railway
from railhorizon.scenarios.io.railway_folder.checks import passing_misfit
from railhorizon.scenarios.railway import MINUTE, Timetable, Trip, format_time

SHORTEST_STOP = MINUTE
KM_LEEWAY = 0.02  # of a trip's km, for a share that is not stated but worked out

Stand = tuple[str, int, int]  # a train takes a track of this station, from one time until another

_when_simulated = only_if(lambda day: day.simulated)


@_when_simulated
def passing_times_fit(railway: Railway, day: StatedDay) -> Iterator[str]:
    for name, trip in day.run.items():
        if misfit := passing_misfit(trip):
            yield f"trip {name}, via_times: {misfit}"
        elif planned := railway.timetable.trips.get(name):
            for station, time, due in zip(trip.via, trip.via_times, planned.via_times, strict=False):
                if time < due:
                    yield f"trip {name} passes {station} at {format_time(time)}, before its planned {format_time(due)}"


@_when_simulated
def via_arrivals_fit(railway: Railway, day: StatedDay) -> Iterator[str]:
    for name, trip in day.run.items():
        if not trip.via_arrivals:
            continue
        if not len(trip.via_arrivals) == len(trip.via_times) == len(trip.via):
            yield f"trip {name}, via_arrivals: expected one time for each station of via, here and in via_times"
            continue
        for passage, leaves in zip(day.passages.by_trip[name], trip.via_times, strict=False):
            if not passage.enters <= passage.leaves <= leaves:
                yield (
                    f"trip {name}, via_arrivals: expected it to reach {passage.exit} from "
                    f"{format_time(passage.enters)} to {format_time(leaves)}, got {format_time(passage.leaves)}"
                )


@_when_simulated
def stops_are_long_enough(railway: Railway, day: StatedDay) -> Iterator[str]:
    times = {name: (trip.departure, trip.arrival) for name, trip in railway.timetable.trips.items()}
    times |= day.handling_times
    planned = {(each.arriving, each.departing) for each in railway.timetable.transitions}
    for plan in day.scenario.handling if day.scenario else ():
        planned |= {(each.arriving, each.departing) for each in plan.transitions}
    for link in day.timetable.transitions:
        if not ((before := day.run.get(link.arriving)) and (after := day.run.get(link.departing))):
            continue
        least = railway.stations[after.origin].turn_seconds if link.reverses else SHORTEST_STOP
        arriving, departing = day.as_planned(link)
        if (arriving, departing) in planned and arriving in times and departing in times:
            least = min(least, times[departing][0] - times[arriving][1])
        if 0 <= (stop := after.departure - before.arrival) < least:  # another rule tells of one below zero
            yield (
                f"trip {before.id} into {after.id}: the {'reversal' if link.reverses else 'stop'} at {after.origin} "
                f"lasts {minutes(stop)}; expected at least {minutes(least)}"
            )


@_when_simulated
def no_train_enters_a_closed_section(railway: Railway, day: StatedDay) -> Iterator[str]:
    tracks = TracksLeft(railway, day.truth.blockages)
    shut: dict[str, list[tuple[int, int]]] = defaultdict(list)  # a station stands for all its sections
    for closure in day.truth.closures:
        if not closure.passing:
            shut[closure.station].append((closure.start, closure.end))
    for passage in day.passages if tracks.losses or shut else ():
        periods = shut[passage.entrance] + shut[passage.exit]
        if tracks.none_for(passage) or any(passage.enters_during(*period) for period in periods):
            yield (
                f"trip {passage.trip.id} runs, though {passage.entrance} - {passage.exit} is closed "
                f"when it enters at {format_time(passage.enters)}"
            )


@_when_simulated
def announced_delays_are_kept(railway: Railway, day: StatedDay) -> Iterator[str]:
    for name, trip in day.run.items():
        if (planned := _planned_start(railway, trip)) and (delay := day.truth.delays.get(planned.id)):
            left, due = trip.departure, planned.departure + delay
            if left < due:
                yield f"trip {name} leaves at {format_time(left)}, though it is delayed until {format_time(due)}"


@_when_simulated
def stations_have_tracks(railway: Railway, day: StatedDay) -> Iterator[str]:
    assert railway.plan
    if not _capacity_counts(day):
        return
    run_in_plan = {name for name, units in railway.plan.circulation.items() if units}
    planned = _standing(_stops(railway.timetable, run_in_plan))
    failed = list(_stands_of_failed_trains(railway, day)) if day.open_line else []
    stands = chain(_stops(day.timetable, day.run), _stands_on_the_way(day) if day.open_line else (), failed)
    # Until it fails, a train without a transition takes no track. So only those that come in after that are at fault.
    failures = Counter((station, start) for station, start, _ in failed)
    for station, counts in _standing(stands).items():
        if stated := railway.stations[station].tracks:
            tracks = max([stated, *planned.get(station, {}).values()])
            for earlier, (time, trains) in zip([0, *counts.values()], counts.items(), strict=False):
                if trains > max(tracks, earlier + failures[station, time]):
                    yield f"{trains} trains stand at {station} at {format_time(time)}; expected at most {tracks}"


@_when_simulated
def headways_are_kept(railway: Railway, day: StatedDay) -> Iterator[str]:
    """The open line has a rule of its own for this, which counts its tracks and the passing trains."""
    if day.open_line or not _capacity_counts(day):
        return
    leaving: dict[tuple[str, ...], list[Trip]] = defaultdict(list)
    for trip in sorted(day.run.values(), key=lambda trip: trip.departure):
        leaving[trip.stations[:2]].append(trip)
    for (station, towards), trips in leaving.items():
        headway = railway.stations[station].headway_seconds
        for place, trip in enumerate(trips):
            # The plan may excuse the train just ahead and yet not the one before that.
            for ahead in (trips[index] for index in reversed(range(place))):
                if (gap := trip.departure - ahead.departure) >= headway:
                    break
                one, other = _planned_start(railway, ahead), _planned_start(railway, trip)
                least = min(headway, abs(one.departure - other.departure)) if one and other else headway
                if gap < least:
                    yield (
                        f"trip {trip.id} leaves {station} towards {towards} {minutes(gap)} after trip {ahead.id}; "
                        f"expected at least {minutes(least)}"
                    )
                    break


@_when_simulated
def parts_belong_to_blocked_trips(railway: Railway, day: StatedDay) -> Iterator[str]:
    planned = railway.timetable.trips
    seen: dict[tuple[str, bool], str] = {}
    for name, part in day.timetable.trips.items():
        if not part.part_of:
            continue
        if name in planned or not (whole := planned.get(part.part_of)):
            yield f"trip {name}: expected part_of only on an added trip, naming a planned one, got {part.part_of!r}"
            continue
        if day.status.get(whole.id) != "blocked":
            yield f"trip {name} is a part of {whole.id}, which is not blocked"
        if not (ends := ends_within(part, whole)):
            yield f"trip {name} is neither the beginning nor the end of {whole.id}"
            continue
        first, last = ends
        if (twin := seen.setdefault((whole.id, first == 0), name)) != name:
            yield f"trips {twin} and {name} are both the {'end' if first else 'beginning'} of {whole.id}"
        # No table gives the km of a section, so a share by the map will do as well as one by the planned times.
        by_map, by_time = way_shares(railway, whole), time_shares(railway, whole)
        kms = [whole.km * (shares[last] - shares[first]) for shares in (by_map, by_time)]
        if not any(isclose(part.km, km, abs_tol=KM_LEEWAY * whole.km + 0.01) for km in kms):
            yield f"trip {name} has {part.km:g} km; expected its share of {whole.id}, about {kms[0]:.1f}"
        due, leeway = times_along(railway, whole)
        for time, place in ((part.departure, first), (part.arrival, last)):
            if time < due[place] - (leeway if 0 < place <= len(whole.via) else 0):
                yield f"trip {name} is at {whole.stations[place]} before {whole.id} was planned to be"


def _capacity_counts(day: StatedDay) -> bool:
    return day.scenario is None or day.scenario.traffic.capacity


def _planned_start(railway: Railway, trip: Trip) -> Trip | None:
    """The planned trip that this one is, begins, or leaves in place of."""
    planned = railway.timetable.trips.get(trip.id) or railway.timetable.trips.get(trip.planned_as)
    return planned if planned and planned.origin == trip.origin else None


def _stops(timetable: Timetable, run: Collection[str]) -> list[Stand]:
    """Of the trains that stand between two trips."""
    stops: dict[tuple[str, str, bool], list[int]] = defaultdict(list)
    for link in timetable.transitions:
        if link.arriving in run and link.departing in run:
            before, after = timetable.trips[link.arriving], timetable.trips[link.departing]
            combined = link.fork == "combined"  # two parts share the track of the train that they make, or came from
            stops[after.origin, after.id if combined else before.id, combined] += before.arrival, after.departure
    return [(station, min(times), max(times)) for (station, _, _), times in stops.items()]


def _stands_on_the_way(day: StatedDay) -> Iterator[Stand]:
    """Of the trains that wait where they were to pass."""
    for trip in day.run.values():
        for station, arrives, leaves in zip(trip.via, trip.via_arrivals, trip.via_times, strict=False):
            if arrives < leaves:
                yield station, arrives, leaves


def _stands_of_failed_trains(railway: Railway, day: StatedDay) -> Iterator[Stand]:
    """Of those that fail at a call and have no transition there. They keep their track all the same."""
    for failed in failed_trains(railway, day):
        trip = failed.passage.trip
        link = day.timetable.after.get(trip.id)
        if trip.arrival <= failed.start and not (link and link.departing in day.run):
            yield trip.destination, failed.start, failed.end


def _standing(stands: Iterable[Stand]) -> dict[str, dict[int, int]]:
    """By station: how many trains stand there from each moment on, in order of time."""
    changes: dict[str, Counter[int]] = defaultdict(Counter)
    for station, start, end in stands:
        changes[station][start] += 1
        changes[station][end] -= 1
    return {
        station: dict(zip(sorted(steps), accumulate(steps[time] for time in sorted(steps)), strict=True))
        for station, steps in changes.items()
    }
