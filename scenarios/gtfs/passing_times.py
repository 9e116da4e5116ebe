"""The stops that a feed lists only to time a train that passes them.

A stop where nobody may board or alight is taken to be passed if the train spends no time there and does not reverse. It
joins `via`, its time goes into `via_times`, and the trips' numbers skip one. Any other stop stays a call, with
`boarding` or `alighting` 0 where the feed bars it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from railhorizon.scenarios.gtfs.geometry import Points, straight_km
from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.railway import Timetable, Transition, Trip


def with_passing_times(timetable: Timetable, points: Points, notes: Notes) -> Timetable:
    """The trips on both sides of such a stop become one, with the first one's id and the stop's time in `via_times`."""
    trips = timetable.trips
    passes = {each.arriving: each.departing for each in timetable.transitions if _passes(timetable, each)}
    if not passes:
        return timetable
    runs: dict[str, list[Trip]] = {}
    joined_to: dict[str, str] = {}
    for trip in trips.values():  # a train's trips are in order
        run = runs.setdefault(joined_to.get(trip.id, trip.id), [])
        run.append(trip)
        if trip.id in passes:
            behind = {station for each in run for station in each.stations}
            if behind.isdisjoint(trips[passes[trip.id]].stations[1:]):  # a trip comes to no station twice
                joined_to[passes[trip.id]] = run[0].id
    if joined_to:
        notes.assume(
            "A train passes a stop where it takes no time and nobody may board or alight; the feed's time is in "
            f"via_times: {counted(len(joined_to), 'stop')}."
        )
    transitions = (
        replace(each, arriving=joined_to.get(each.arriving, each.arriving))
        for each in timetable.transitions
        if each.departing not in joined_to
    )
    return Timetable({name: _joined(run, points) for name, run in runs.items()}, tuple(transitions))


def _passes(timetable: Timetable, link: Transition) -> bool:
    one, other = timetable.trips[link.arriving], timetable.trips[link.departing]
    calls = one.alighting or other.boarding or one.arrival < other.departure
    return one.train == other.train and not (calls or link.reverses or link.position)


def _joined(run: Sequence[Trip], points: Points) -> Trip:
    first, last = run[0], run[-1]
    if first is last:
        return first
    return replace(
        first,
        destination=last.destination,
        arrival=last.arrival,
        alighting=last.alighting,
        km=round(sum(trip.km for trip in run), 2),
        via=tuple(station for trip in run for station in trip.stations[:-1])[1:],
        via_times=tuple(time for trip in run for time in _leaving(trip, points))[1:],
    )


def _leaving(trip: Trip, points: Points) -> Iterator[int]:
    """When it leaves each station. Those that the feed does not list are timed by distance."""
    legs = [straight_km(points, *pair) or 0.0 for pair in pairwise(trip.stations)]
    *along, whole = accumulate(legs if all(legs) else [1.0] * len(legs), initial=0.0)
    return (trip.departure + round((trip.arrival - trip.departure) * km / whole) for km in along)
