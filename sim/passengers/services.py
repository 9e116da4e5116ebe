"""Walks, metros and buses, as further trips in the passengers' network. They use neither track nor units.

- A change to or from a bus or a metro takes the usual time and penalty. A `walk` has neither at its end, but its
  minutes count twice in the choice. People set out on foot after each planned train, in time for each planned train,
  and every five minutes in between.
- A link with `always` is part of the day without events. Any other link opens with the first announcement, and only for
  a journey that has failed. That is so where the trains from its station offer a worse way than was planned, and for
  anybody who has been refused by a long queue, expects to be five minutes late, or has lost the last way. It is open to
  everybody for 20 minutes before and after a diverted train calls there, off its route.
- The buses of a service are spread evenly over the round trip, so half of them start at each end. They stop for a
  minute and turn in five.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, pairwise
from math import ceil, inf
from typing import Literal

from railhorizon.scenarios.information.knowledge import Announcement, BusService
from railhorizon.scenarios.railway import HOUR, MINUTE, PassengerLink, Railway, Timetable, Trip

WALKS_EVERY = 5 * MINUTE  # besides those that fit a planned train; people on foot are taken to set out together
RUNS_ON = 3 * HOUR  # after the last train, for a link without an `end`
BUS_STOP, BUS_TURN = 1 * MINUTE, 5 * MINUTE


@dataclass(frozen=True, slots=True)
class ServiceTrip(Trip):
    """One departure. Its `line` is its mode."""

    places: float = inf
    kind: Literal["link", "fallback", "bus"] = "link"  # a fallback is only for those whose planned journey has failed

    @property
    def on_foot(self) -> bool:
        return self.line == PassengerLink.WALK


@dataclass(frozen=True, eq=False)
class Services:
    rides: Mapping[str, ServiceTrip]
    duties: tuple[tuple[int, int], ...] = ()  # of each bus, from when and until when

    def bus_hours(self, until: int) -> float:
        return sum(max(min(end, until) - start, 0) for start, end in self.duties) / HOUR

    def added_to(self, timetable: Timetable) -> Timetable:
        return Timetable({**timetable.trips, **self.rides}, timetable.transitions) if self.rides else timetable

    @cached_property
    def places(self) -> dict[str, float]:
        return {name: ride.places for name, ride in self.rides.items()}


NO_SERVICES = Services({})


def services_of(railway: Railway, transfer_minutes: float, known: Announcement | None = None) -> Services:
    """The same object for as long as they stay the same. Before any announcement, no journey can have failed."""
    if not (railway.links or (known and known.buses)):
        return NO_SERVICES
    return _services(railway, ceil(transfer_minutes * MINUTE), known is not None, known.buses if known else ())


@lru_cache(maxsize=8)
def _services(railway: Railway, transfer: int, disrupted: bool, buses: tuple[BusService, ...]) -> Services:
    if buses:
        runs = [list(_bus_runs(service)) for service in buses]
        rides = {ride.id: ride for service in runs for bus in service for ride in bus}
        duties = tuple(
            (service.paid_from, max([service.end, *(ride.arrival for ride in bus)]))
            for service, own in zip(buses, runs, strict=True)
            for bus in own
        )
        return Services({**_services(railway, transfer, disrupted, ()).rides, **rides}, duties)
    usual = _services(railway, transfer, False, ()) if disrupted else NO_SERVICES
    links = [(number, link) for number, link in enumerate(railway.links, 1) if link.always != disrupted]
    rides = {ride.id: ride for number, link in links for ride in _departures(railway, number, link, transfer)}
    return Services({**usual.rides, **rides}) if rides else usual


def _departures(railway: Railway, number: int, link: PassengerLink, transfer: int) -> Iterator[ServiceTrip]:
    trips, every = railway.timetable.trips.values(), link.every_seconds or WALKS_EVERY
    start = min(trip.departure for trip in trips) // HOUR * HOUR if link.start is None else link.start
    end = max(trip.arrival for trip in trips) + RUNS_ON if link.end is None else link.end
    for origin, destination in [(link.origin, link.destination), (link.destination, link.origin)][: 1 + link.both_ways]:
        times: Iterable[int] = range(start, end, every)
        if not link.every_seconds:
            after_a_train = (trip.arrival + transfer for trip in trips if trip.destination == origin)
            for_a_train = (trip.departure - link.seconds for trip in trips if trip.origin == destination)
            times = sorted({time for time in chain(times, after_a_train, for_a_train) if start <= time < end})
        for run, time in enumerate(times, 1):
            name = f"{link.mode} {number} from {origin} ({run})"
            way = origin, time, destination, time + link.seconds
            yield ServiceTrip(
                name,
                name,
                link.mode,
                *way,
                0.0,
                0,
                places=link.places or inf,
                kind="link" if link.always else "fallback",
            )


def _bus_runs(service: BusService) -> Iterator[list[ServiceTrip]]:
    """For each bus. Half of them start at each end, and they are spread evenly over the round trip.

    Those that control has called out find a crowd waiting, so each sets off as soon as it is loaded.
    """
    one_way = sum(service.seconds) + (len(service.seconds) - 1) * BUS_STOP + BUS_TURN
    for bus in range(service.buses):
        half, after = divmod(2 * one_way * bus // service.buses, one_way)
        if service.called_at is not None:
            after = min(after, (bus - half * ceil(service.buses / 2)) * BUS_STOP)
        rides: list[ServiceTrip] = []
        for run, leaves in enumerate(range(service.start + after, service.end, one_way), 1):
            time, way, train = leaves, 1 if (half + run) % 2 else -1, f"bus {service.name}.{bus + 1} ({run})"
            for (origin, to), seconds in zip(pairwise(service.stations[::way]), service.seconds[::way], strict=True):
                leg = origin, time, to, time + seconds
                rides.append(
                    ServiceTrip(f"{train} from {origin}", train, "bus", *leg, 0.0, 0, places=service.places, kind="bus")
                )
                time += seconds + BUS_STOP
        yield rides
