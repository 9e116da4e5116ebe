"""Buses bridge a closed line. They take time to come, and are paid from their call until they are released."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise
from math import ceil

from railhorizon.scenarios.arrays import Flags
from railhorizon.scenarios.information.knowledge import Announcement, BusService
from railhorizon.scenarios.railway import HOUR, MINUTE, NEVER, format_time
from railhorizon.scenarios.railway.track import network, sections_between
from railhorizon.scenarios.schema.locator import Locator, Misfit
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.solver.measures.edit import Edit
from railhorizon.solver.measures.kind import Kind, Proposal
from railhorizon.solver.measures.prospect import Prospect, Resources
from railhorizon.solver.movement.outage_table import closing

ROUTES = 2  # that are tried for each closed line
LOOKING_ON = 1 * HOUR  # after the buses would start: the passengers of so long decide their route and number


def edit(resources: Resources, measure: Measure) -> Edit:
    stations, start, locator = measure.stations or (), measure.departure or 0, Locator(resources.railway)
    for station in stations:
        locator.station("stations", station)
    if len(set(stations)) < max(len(stations), 2):
        raise Misfit("stations", "expected at least two, and each of them once")
    seconds, called_at = locator.seconds_by_bus("stations", stations, resources.buses), start - callout(resources)
    name = f"{format_time(start)} {'-'.join(stations)}"
    buses, places = measure.buses or 0, resources.buses.places
    return Edit(buses=BusService(name, stations, seconds, buses, places, start, measure.until or 0, called_at))


def callout(resources: Resources) -> int:
    return round(resources.buses.callout_minutes * MINUTE)


def renewed(resources: Resources, measure: Measure, known: Announcement) -> Measure | None:
    """Until the last line on their route is to open."""
    track = network(resources.railway.timetable)
    sections = [section for ends in pairwise(measure.stations or ()) for section in sections_between(track, *ends)]
    end = max((outage.end for outage in known.closed if any(map(outage.closes, sections))), default=0)
    return measure.model_copy(update={"until": end}) if end > max(known.time, measure.departure or 0) else None


def proposals(prospect: Prospect) -> Iterator[Proposal]:
    """Between the stations at which trains give up: with buses for everybody, and with half as many."""
    state, buses = prospect.state, prospect.resources.buses
    free = buses.available - buses_out(state.known)
    if free < 1 or prospect.railway.demand is None:
        return
    for sections, period in zip(closing(state.outages), state.outages.periods, strict=True):
        crosses = state.table.crossing(sections)
        start = _start(prospect, crosses, max(prospect.now + callout(prospect.resources), int(period["start"])))
        if period["end"] <= prospect.now or start >= period["end"] + max(prospect.overruns):
            continue
        flows = _flows(prospect, crosses, start)
        for route in sorted(
            {min(way, way[::-1]) for way in flows}, key=lambda way: (-flows[way] - flows[way[::-1]], way)
        )[:ROUTES]:
            one_way = sum(Locator(prospect.railway).seconds_by_bus("stations", route, buses))
            wanted = ceil(max(flows[route], flows[route[::-1]]) * 2 * one_way / LOOKING_ON / buses.places)
            first, *_, last = map(prospect.railway.station_name, route)
            purpose = f"carry passengers between {first} and {last}"
            for count in dict.fromkeys((min(wanted, free), ceil(min(wanted, free) / 2))) if wanted else ():
                times = {"departure": format_time(start), "until": format_time(int(period["end"]))}
                measure = Measure.model_validate({"measure": "buses", "stations": route, "buses": count, **times})
                yield Proposal((measure,), float(flows[route] + flows[route[::-1]]) + count, purpose)


def buses_out(known: Announcement) -> int:
    """Of those that control has called, and not released."""
    return sum(service.buses for service in known.buses if service.called_at is not None and service.end > known.time)


def _start(prospect: Prospect, crosses: Flags, soonest: int) -> int:
    """Where trains are rare, buses wait for the time of the next."""
    due = prospect.state.planned.departure[crosses]
    first = int(due[due >= soonest - LOOKING_ON // 2].min(initial=NEVER))
    return soonest if first < soonest + LOOKING_ON // 2 else first


def _flows(prospect: Prospect, crosses: Flags, start: int) -> Counter[tuple[str, ...]]:
    """By the calls between which a train cannot run: those who would ride there from this time on."""
    planned, flows = prospect.state.planned, Counter[tuple[str, ...]]()
    during = crosses & (planned.departure >= start - LOOKING_ON // 2) & (planned.departure < start + LOOKING_ON // 2)
    for rows in prospect.trains(during & ~prospect.state.table["extra"]):
        for is_cut, some in groupby(rows, lambda row: bool(crosses[row])):
            cut = list(some)
            calls = (prospect.trip(cut[0]).origin, *(prospect.trip(row).destination for row in cut))
            if is_cut and during[cut].any() and len(set(calls)) == len(calls):
                flows[calls] += round(max(map(prospect.usual_load, cut)))
    return flows


KIND = Kind(("stations", "buses", "departure", "until"), (), edit, proposals, "last", 1 / 3, renewed)
