"""The service that a day delivered, against the planned one: trains that did not run, and trains that were late."""

from collections import defaultdict
from collections.abc import Iterable

from railhorizon.scenarios.railway import MINUTE, Timetable, Trip
from railhorizon.scenarios.railway.traffic import PUNCTUAL

_ROUNDING = 1e-3  # seconds; the parts of a trip need not add up exactly


class ServiceDelivered:
    """Empty runs count for nothing, and neither do added trips that are not part of a planned one."""

    def __init__(self, planned: Timetable, ran: Iterable[Trip]) -> None:
        self._planned = {name: trip for name, trip in planned.trips.items() if not trip.empty}
        self._not_run = {name: float(trip.arrival - trip.departure) for name, trip in self._planned.items()}
        self._arrival_delay: dict[str, float] = {}  # of the planned trips whose destination was reached
        self._worst: dict[str, tuple[float, str]] = {}  # by train that ran: its worst delay, and on which trip
        self._whole: set[str] = set()
        for trip in ran:
            if (whole := self._planned.get(trip.part_of or trip.id)) and not trip.empty:
                self._count(trip, whole)

    def _count(self, trip: Trip, whole: Trip) -> None:
        covered = (whole.arrival - whole.departure) * (trip.km / whole.km if trip.part_of else 1)
        self._not_run[whole.id] = max(self._not_run[whole.id] - covered, 0.0)
        if not trip.part_of or self._not_run[whole.id] < _ROUNDING:
            self._whole.add(whole.id)
        delay = trip.arrival - whole.departure - covered
        if trip.destination == whole.destination:
            delay = self._arrival_delay[whole.id] = trip.arrival - whole.arrival
        if whole.train not in self._worst or delay > self._worst[whole.train][0]:
            self._worst[whole.train] = delay, whole.id

    @property
    def terms_by_trip(self) -> dict[str, dict[str, float]]:
        """A train's delay is booked on the trip on which it was worst."""
        return {
            "train_minutes_not_run": {name: seconds / MINUTE for name, seconds in self._not_run.items() if seconds},
            "train_delay_minutes": {name: delay / MINUTE for delay, name in self._worst.values() if delay > 0},
        }

    @property
    def terms(self) -> dict[str, float]:
        return {term: float(sum(amounts.values())) for term, amounts in self.terms_by_trip.items()}

    @property
    def figures(self) -> dict[str, float]:
        """As a railway reports them."""
        complete: dict[str, bool] = defaultdict(lambda: True)
        for name, trip in self._planned.items():
            complete[trip.train] &= name in self._whole
        on_time = sum(delay < PUNCTUAL for delay in self._arrival_delay.values())
        return {
            "trains_planned": len(complete),
            "trains_cancelled": len(complete) - len(self._worst),
            "trains_curtailed": sum(not complete[train] for train in self._worst),
            "trains_late": sum(delay >= PUNCTUAL for delay, _ in self._worst.values()),
            "punctuality": on_time / len(self._planned) if self._planned else 1.0,
        }
