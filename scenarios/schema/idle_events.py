"""Events that lie where and when no train is planned, which is more often a slip than a wish."""

from collections.abc import Iterator
from contextlib import suppress

from railhorizon.scenarios.railway import DAY, Railway, format_time
from railhorizon.scenarios.schema.events import Closure, TrackOutage
from railhorizon.scenarios.schema.locator import Locator, Misfit
from railhorizon.scenarios.schema.scenario import OUTAGE_TABLES, Scenario


def idle_event_warnings(railway: Railway, scenario: Scenario, *, typed: bool = True) -> Iterator[str]:
    """Someone who has `typed` the times may have meant the next night."""
    locator = Locator(railway)
    for kind in OUTAGE_TABLES:
        for event in getattr(scenario, kind):
            if isinstance(event, TrackOutage) or (isinstance(event, Closure) and event.train is None):
                with suppress(Misfit):  # it is refused when the day begins
                    if not _touches_a_train(event, locator):
                        place = railway.place_name([event.station] if isinstance(event, Closure) else event.between)
                        hint = f" For the night at the end of the day, write {format_time(event.start + DAY)}."
                        hint *= typed and _touches_a_train(event, locator, later=DAY)
                        yield f"The {kind} of {place} from {format_time(event.start)} touches no planned train.{hint}"


def _touches_a_train(event: TrackOutage | Closure, locator: Locator, later: int = 0) -> bool:
    start, end = event.start + later, event.end + later
    trips = (
        trip for trip in locator.railway.timetable.trips.values() if trip.departure < end and trip.arrival >= start
    )
    if isinstance(event, Closure):
        return any(event.station in trip.stations for trip in trips)
    sections = locator.sections(event.between, event.via)
    return any(not sections.isdisjoint(trip.sections) for trip in trips)
