"""Two stretches with the same ends."""

from dataclasses import replace

from railhorizon.scenarios.railway import MINUTE, format_time, parse_time
from support.miniatures import railway, train, with_plan

NAMES = {"A": "Alder", "B": "<b>Birch", "C": "Cedar", "L": "Long Lane"}


def two_ways():
    """Line B runs A - B - C in 20 minutes, and line L the longer A - L - C. Each leaves both ends every half hour.

    Trains are named for their line, way and departure, such as B-e0800. Each turns into the next one back.
    """
    starts = range(parse_time("07:00"), parse_time("12:00"), 30 * MINUTE)
    trains, turns = [], []
    for line, km, load in ("B", 10.0, 90), ("L", 15.0, 40):
        east, west = (
            [
                train(
                    f"{line}-{way}{format_time(start).replace(':', '')}",
                    _calls(stations, start),
                    line=line,
                    km=km,
                    passengers=load,
                )
                for start in starts
            ]
            for way, stations in (("e", f"A{line}C"), ("w", f"C{line}A"))
        )
        trains += east + west
        pairs = (*zip(east, west[1:], strict=False), *zip(west, east[1:], strict=False))
        turns += [(one[0].train, other[0].train) for one, other in pairs]
    given = railway(*trains, yards="A C", turns=turns)
    stations = {key: replace(station, name=NAMES[key]) for key, station in given.stations.items()}
    compositions = dict.fromkeys(given.timetable.trains, "S")
    return with_plan(replace(given, stations=stations), compositions, {"A": "S S", "C": "S S"})


def _calls(stations, start):
    return ", ".join(f"{station} {format_time(start + 10 * MINUTE * at)}" for at, station in enumerate(stations))
