"""The buses of rides.csv: how many control had out, and for how long they must be paid.

No more than `buses.available` of control's buses are out at once, each from its call until it sets off on its last run.
`bus_hours` is at least the time from each bus's call, or from the start of a `[[bus]]`, to its last arrival.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from railhorizon.analysis.checking.stated import StatedDay, StatedRide, only_if
from railhorizon.scenarios import Railway
from railhorizon.scenarios.railway import HOUR, MINUTE, format_time

# A scenario's service has a number, and one that control calls out has its start and its stations.
_RUN = re.compile(r"bus (?P<service>\d+|\d+:\d\d.+)\.(?P<bus>\d+) \(\d+\)", re.DOTALL)


class _BusDuty(NamedTuple):
    called_out: bool
    paid_from: int
    last_run: int  # when that set off; the bus may have been released at any time after
    last_arrival: int


@only_if(lambda day: day.scenario is not None)
def buses_are_available(railway: Railway, day: StatedDay) -> Iterator[str]:
    assert day.scenario
    duties, available = [duty for duty in _duties(day) if duty.called_out], day.scenario.buses.available
    for time in sorted({duty.paid_from for duty in duties}):
        if (out := sum(duty.paid_from <= time <= duty.last_run for duty in duties)) > available:
            since = format_time(max(time, 0))
            yield f"{out} buses are out at {since}; expected at most the {available} of buses.available"


@only_if(lambda day: day.scenario is not None and day.knows_measures)
def bus_hours_are_paid(railway: Railway, day: StatedDay) -> Iterator[str]:
    """Only the least is certain, since a bus that made no run is paid too."""
    least = sum(duty.last_arrival - duty.paid_from for duty in _duties(day)) / HOUR
    if isinstance(stated := day.summary.get("bus_hours"), int | float) and stated < least - 0.01:
        yield f"summary.json: bus_hours is {stated}, but rides.csv gives at least {least:.2f}"


def _duties(day: StatedDay) -> Iterator[_BusDuty]:
    assert day.scenario
    services: dict[str, dict[str, list[StatedRide]]] = defaultdict(lambda: defaultdict(list))
    for ride in sorted(day.rides, key=lambda ride: ride.departure):
        if name := _RUN.fullmatch(ride.run):
            services[name["service"]][name["bus"]].append(ride)
    for service, buses in services.items():
        called_out, start = not service.isdecimal(), min(rides[0].departure for rides in buses.values())
        paid_from = start - called_out * round(day.scenario.buses.callout_minutes * MINUTE)
        for rides in buses.values():
            last_run = next(ride.departure for ride in rides if ride.run == rides[-1].run)
            yield _BusDuty(called_out, paid_from, last_run, rides[-1].arrival)
