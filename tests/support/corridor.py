"""A line A - B - C - D with a half-hourly service, and ways to read what a scenario does to its timetable."""

import tomllib
from dataclasses import replace

from railhorizon.scenarios.information.announcements import announcements
from railhorizon.scenarios.railway import MINUTE, format_time, parse_time
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.solver.timetable import adjust
from support.miniatures import railway, train, with_plan


def corridor(*, yards="A D", no_turning="", turn_minutes=3):
    """Three units shuttle from 07:00. Trains are named for their way and first departure:

    e0800: A 08:00, B 08:10-08:12, C 08:22-08:24, D 08:34, and on as w0840
    w0840: D 08:40, C 08:50-08:52, B 09:02-09:04, A 09:14, and on as e0930
    """
    starts = range(parse_time("07:00"), parse_time("12:00"), 30 * MINUTE)
    east = [_run("e", "ABCD", start) for start in starts]
    west = [_run("w", "DCBA", start + 10 * MINUTE) for start in starts]
    turns = [*zip(east, west[1:], strict=False), *zip(west, east[2:], strict=False)]
    names = [(one[0].train, other[0].train) for one, other in turns]
    given = railway(*east, *west, yards=yards, turns=names, turn_seconds=turn_minutes * MINUTE)
    stations = {name: replace(each, turning=name not in no_turning.split()) for name, each in given.stations.items()}
    compositions = dict.fromkeys(given.timetable.trains, "S")
    return with_plan(replace(given, stations=stations), compositions, {"A": "S S", "D": "S"})


def _run(way, stations, start):
    times = [(0, 0), (10, 12), (22, 24), (34, 34)]
    calls = [
        f"{station} {format_time(start + arrives * MINUTE)}-{format_time(start + leaves * MINUTE)}"
        for station, (arrives, leaves) in zip(stations, times, strict=True)
    ]
    return train(way + format_time(start).replace(":", ""), ", ".join(calls))


def scenario(**tables):
    """`scenario(delay='train = "e0800", minutes = 5')`; a list gives several events of a kind."""
    events = {kind: [given] if isinstance(given, str) else given for kind, given in tables.items()}
    parsed = {kind: [tomllib.loads(f"x = {{{each}}}")["x"] for each in given] for kind, given in events.items()}
    return changed(Scenario(), parsed)


def timetables(given, **tables):
    """The timetable after each announcement."""
    found = [given.timetable]
    for announcement in announcements(given, scenario(**tables)):
        found.append(adjust(given, announcement, found[-1], {}))
    return found[1:]


def adjusted(given, **tables):
    return timetables(given, **tables)[-1]


def removed(given, timetable):
    return given.timetable.trips.keys() - timetable.trips.keys()


def turns(given, timetable):
    """The transitions that were not planned: the departing trip for each arriving one."""
    planned = set(given.timetable.transitions)
    return {each.arriving: each.departing for each in timetable.transitions if each not in planned}


def minutes_late(given, timetable):
    late = {name: trip.departure - given.timetable.trips[name].departure for name, trip in timetable.trips.items()}
    return {name: seconds / MINUTE for name, seconds in late.items() if seconds}
