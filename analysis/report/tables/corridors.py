"""The stretches that the diagram offers, and where it opens."""

from typing import NamedTuple

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.track import StationSequence

MAX_OUTAGES = 30
LEAD, SHORTEST, LONGEST = 45, 180, 360  # minutes: shown before the trouble, and in all


class Corridor(NamedTuple):
    label: str
    route: StationSequence
    line: str = ""
    start: float | None = None  # of the outage that it surrounds
    until: float | None = None


def corridors(day: ReportDay) -> list[Corridor]:
    """The outages, the longest first, then the lines. Without an outage the line that changed most leads."""
    track, changed = day.track, changed_trips(day)
    hit = changed["status"].ne("run").groupby(changed["line"]).agg(["sum", "size"])
    by_harm = list(dict.fromkeys([*hit.sort_values(["sum", "size"], ascending=False).index, *track.lines]))
    outages = day.outages[day.outages["true"]]
    outages = outages.assign(closure=outages["kind"] == "closure", length=outages["start"] - outages["until"])
    outages = outages.sort_values(["closure", "share", "length"]).drop_duplicates("place").head(MAX_OUTAGES)
    found = [
        Corridor(f"Around {day.place(place)}", track.around(track.between(place.split("|")), by_harm), "", start, until)
        for place, start, until in outages[["place", "start", "until"]].to_numpy()
        if set(place.split("|")).issubset(track.graph)
    ]
    for line in sorted(track.lines, key=lambda line: (not found and line != by_harm[0], line.zfill(12))):
        for route in track.lines[line]:
            found.append(Corridor(f"Line {line}: {day.place(f'{route[0]}|{route[-1]}')}", route, line))
    return found


def opening_window(day: ReportDay, corridor: Corridor) -> tuple[int, int]:
    """The first minute and the number of minutes."""
    first, last = day.hours[0] * 60, day.hours[1] * 60
    start = corridor.start or next(iter(changed_trips(day)["departure"].nsmallest(1)), first + 120)
    wanted = (corridor.until or start) - start + 2 * LEAD
    span = int(min(max(-(-wanted // 60) * 60, SHORTEST), LONGEST, last - first))
    return int(min(max((start - LEAD) // 15 * 15, first), last - span)), span


def changed_trips(day: ReportDay) -> pd.DataFrame:
    trips = day.trips
    return trips[(trips["composition"] != trips["planned_composition"]) | (trips["delay_minutes"] != 0)]
