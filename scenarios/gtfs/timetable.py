"""From whole trains to trips and transitions."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from railhorizon.scenarios.gtfs.geometry import Points
from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.gtfs.passing_times import with_passing_times
from railhorizon.scenarios.gtfs.trains import FeedTrain, FeedTurn
from railhorizon.scenarios.railway import Timetable, Transition, Trip

SHORTEST_KM = 0.01


def timetable_of(
    trains: Sequence[FeedTrain], turns: Sequence[FeedTurn], points: Points, max_carriages: int, notes: Notes
) -> Timetable:
    trips = {trip.id: trip for train in trains for trip in _trips(train, max_carriages)}
    transitions = [
        Transition(train.trip_id(call - 1), train.trip_id(call), train.reverses_at(call, points), shunting=False)
        for train in trains
        for call in range(1, len(train.hops))
    ]
    transitions += [_between_trains(turn, points) for turn in turns]
    once = {(each.arriving, each.departing): each for each in transitions}  # a fork on the way replaces the stop
    timetable = with_passing_times(Timetable(trips, tuple(once.values())), points, notes)
    if instant := sum(trip.departure == trip.arrival for trip in timetable.trips.values()):
        notes.assume(f"Hops that take no time are kept so: {counted(instant, 'trip')}.")
    if barred := sum(not (trip.boarding and trip.alighting) for trip in timetable.trips.values()):
        notes.assume(f"Calls where nobody may board or alight stay calls for the train: {counted(barred, 'trip')}.")
    return timetable


def _trips(train: FeedTrain, max_carriages: int) -> Iterator[Trip]:
    for index, ((one, other), hop) in enumerate(zip(pairwise(train.calls), train.hops, strict=True)):
        yield Trip(
            id=train.trip_id(index),
            train=train.id,
            line=train.line,
            origin=one.station,
            departure=one.departure,
            destination=other.station,
            arrival=other.arrival,
            km=max(SHORTEST_KM, round(hop.km, 2)),
            max_carriages=max_carriages,
            via=hop.via,
            boarding=one.boarding,
            alighting=other.alighting,
            number=train.number if train.number != train.id else "",
        )


def _between_trains(turn: FeedTurn, points: Points) -> Transition:
    return Transition(
        arriving=turn.arriving.last_trip,
        departing=turn.departing.first_trip,
        reverses=turn.reverses(points),
        shunting=turn.allows_shunting,
        position=turn.position,
    )
