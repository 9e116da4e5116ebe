"""The measures of orders.csv, against what the trains did.

Every trip that a measure added and that ran has a `done` row in `orders.csv`. A measure that is called done shows in
the trips: an annulled or turned train does not go on, and a train that was stepped up does not take its planned units
over.
"""

from collections.abc import Iterator

from railhorizon.analysis.checking.stated import StatedDay, only_if
from railhorizon.scenarios import Railway
from railhorizon.scenarios.railway import Trip


@only_if(lambda day: day.orders_done is not None)
def added_trips_were_ordered(railway: Railway, day: StatedDay) -> Iterator[str]:
    done = {(order.measure, order.train) for order in day.orders_done or ()}
    for trip in day.added_by_measures:
        # An extra train goes on under its name with a number, each time that it turns back.
        trains = trip.train, trip.train.rpartition(" (")[0]
        if done.isdisjoint((measure, train) for measure in _adding(trip) for train in trains):
            yield f"trip {trip.id} runs, though orders.csv has no order for it that was done"


def measures_were_carried_out(railway: Railway, day: StatedDay) -> Iterator[str]:
    """Those that orders.csv calls done."""
    ran = {(measure, trip.train.partition(" (")[0]) for trip in day.added_by_measures for measure in _adding(trip)}
    for order in day.orders_done or ():
        planned = railway.timetable.trains.get(order.train, ())
        onward = next((trip for trip in planned if trip.origin == order.station), None)
        match order.measure:
            case "annul" | "turn late":
                kept = onward is not None and onward.id not in day.run
            case "step up":
                kept = onward is not None and _has_other_units(railway, day, onward)
            case "extra train" | "empty run" | "extra stop" | "divert":
                kept = (order.measure, order.train.partition(" (")[0]) in ran
            case _:
                kept = True
        if not kept:
            yield f"orders.csv: {order.measure!r} for {order.train} at {order.station} is done, but the trips differ"


def _adding(trip: Trip) -> tuple[str, ...]:
    """The measures that add such a trip."""
    return ("divert", "extra stop") if trip.serves else ("empty run",) if trip.empty else ("extra train",)


def _has_other_units(railway: Railway, day: StatedDay, trip: Trip) -> bool:
    """Whether it ran, and did not take over from the train that was planned to bring its units."""
    parts = [part for part in day.run.values() if part.planned_as == trip.id]
    if not parts:
        return False
    first = min(parts, key=lambda part: part.departure)
    planned, link = railway.timetable.before.get(trip.id), day.timetable.before.get(first.id)
    return not (planned and link and day.as_planned(link)[0] == planned.arriving)
