"""What became of the trains that met a plan's blockage, line by line."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from railhorizon.scenarios.railway import Railway, Trip, parse_time, sections_along
from railhorizon.scenarios.railway.track import network, shortest_way
from railhorizon.scenarios.railway.traffic import traffic_rules
from railhorizon.scenarios.schema.locator import Locator
from railhorizon.sim import Result
from railhorizon.sim.world.log import CLOSED_SECTION


class LineOutcome(NamedTuple):
    line: str
    trains: int  # that the timetable has over the closed line meanwhile
    through: int  # of those, the ones that ran over it in the end
    latest_minutes: float  # of those
    diverted: int
    cut_short: int
    cancelled: int
    turns_at: tuple[str, ...]  # on each side, the station at which most ended or began anew
    others_at: tuple[str, ...]  # where any other ended, outside the closed stretch
    caught_at: tuple[str, ...]  # and within it
    diverted_by: tuple[tuple[str, ...], ...]
    not_from_origin: int  # of those cut short, the ones that began further on
    trapped: int  # of those that ran through, the ones that stood inside the closed stretch until it opened
    trapped_at: tuple[str, ...]


def trains_that_meet_it(result: Result) -> dict[str, list[Trip]]:
    """Each with its planned trips that would enter the closed line meanwhile."""
    (blockage,), found = result.scenario.blockage, dict[str, list[Trip]]()
    sections, rules = Locator(result.railway).sections(blockage.between, blockage.via), traffic_rules(result.railway)
    for trip in result.railway.timetable.running_order:
        if not trip.empty and trip.departure < blockage.end and trip.arrival >= blockage.start:
            entries = zip(sections_along(trip.stations), rules.planned_times(trip), strict=False)
            if any(section in sections and blockage.start <= time < blockage.end for section, time in entries):
                found.setdefault(trip.train, []).append(trip)
    return found


def line_outcomes(result: Result) -> Iterator[LineOutcome]:
    railway, meeting, (blockage,) = result.railway, trains_that_meet_it(result), result.scenario.blockage
    closed = blockage.between[0], *blockage.via, blockage.between[1]
    ran = result.trips[(result.trips["status"] == "run") & result.trips["train"].isin(list(meeting))]
    ran = ran.assign(leaves=ran["departure"].map(parse_time)).sort_values("leaves", kind="stable")
    by_train, standing_inside = dict(iter(ran.groupby("train"))), _standing_inside(result)
    for line in sorted(
        {trips[0].line for trips in meeting.values()} | {each.line for each in result.scenario.contingency}
    ):
        fates, latest, ends, ways = Counter[str](), 0.0, set[str](), set[tuple[str, ...]]()
        sides, not_from_origin, trapped_at = (Counter[str](), Counter[str]()), 0, list[str]()
        for train in (train for train, trips in meeting.items() if trips[0].line == line):
            fates[fate := _fate(meeting[train], own := by_train.get(train, ran[:0]))] += 1
            if fate == "through":
                latest = max(latest, float(own["delay_minutes"].max()))
                trapped_at += standing_inside.get(train, [])[:1]
            elif fate == "diverted":
                ways.add(_way(own[own["serves"] != ""]))
            elif fate == "cut short":
                ended, began = _gaps(railway.timetable.trains[train], own)
                places = [closed.index(station) for station in meeting[train][0].stations if station in closed]
                near, far = sides if places[0] < places[-1] else sides[::-1]
                near.update(ended[:1])
                far.update(began[-1:])
                ends.update(ended)
                not_from_origin += own["origin"].iloc[0] != railway.timetable.trains[train][0].origin
        usual = tuple(dict.fromkeys(_usual_stations(railway, closed, sides)))
        others = sorted(ends.difference(usual, blockage.via)), sorted(ends.intersection(blockage.via))
        counts = fates.total(), fates["through"], latest, fates["diverted"], fates["cut short"], fates["cancelled"]
        stations = usual, tuple(others[0]), tuple(others[1]), tuple(sorted(ways))
        yield LineOutcome(line, *counts, *stations, not_from_origin, len(trapped_at), tuple(sorted(set(trapped_at))))


def _standing_inside(result: Result) -> dict[str, list[str]]:
    """By train: the stations within the stretch at which it waited for the line to open."""
    (blockage,), events = result.scenario.blockage, result.events
    waits = events[(events["cause"] == CLOSED_SECTION) & events["station"].isin(blockage.via)]
    return {str(train): list(own["station"]) for train, own in waits.groupby("train")}


def _fate(closed: list[Trip], ran: pd.DataFrame) -> str:
    names = {trip.id for trip in closed}
    if ran.empty:
        return "cancelled"
    if any(names & set(served.split("|")) for served in ran["serves"]):
        return "diverted"
    km_run = ran.loc[ran["trip"].isin(names) | ran["part_of"].isin(names), "km"].sum()
    return "through" if km_run >= sum(trip.km for trip in closed) - 0.01 else "cut short"


def _gaps(planned: list[Trip], ran: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Where a train ended before its terminus, and where it began after its origin."""
    arrivals, departures = list(ran["destination"]), list(ran["origin"])
    onward, before = [*departures[1:], planned[-1].destination], [planned[0].origin, *arrivals[:-1]]
    return (
        [station for station, leaves in zip(arrivals, onward, strict=True) if station != leaves],
        [station for station, reached in zip(departures, before, strict=True) if station != reached],
    )


def _usual_stations(railway: Railway, closed: tuple[str, ...], sides: tuple[Counter[str], ...]) -> Iterator[str]:
    """Of two that are used equally often, the nearer."""
    track = network(railway.timetable)
    for end, uses in zip((closed[0], closed[-1]), sides, strict=True):
        possible = (station for station in uses if station not in closed[1:-1] and railway.stations[station].turning)
        ranked = sorted((-uses[station], len(shortest_way(track, end, station)), station) for station in possible)
        yield from (station for *_, station in ranked[:1])


def _way(substitutes: pd.DataFrame) -> tuple[str, ...]:
    calls = substitutes["origin"].iloc[0], *substitutes["destination"]
    return min(calls, calls[::-1])
