"""The stretches that the diagram offers, and where it opens."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from railhorizon.analysis.report.tables.costs import MAX_CODE
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.substitutes import DIVERTED
from railhorizon.analysis.report.tables.track import StationSequence
from railhorizon.sim.world.log import CLOSED_SECTION, SINGLE_TRACK, TRAIN_AHEAD

MAX_OUTAGES = 30
MAX_NAMED = 4  # stations in the name of a diversion
LEAD, SHORTEST, LONGEST = 45, 180, 360  # minutes: shown before the trouble, and in all
QUEUE_LEAD, QUEUE_SHORTEST = 15, 60  # the same for a queue, whose trains are only minutes apart


class Corridor(NamedTuple):
    label: str
    route: StationSequence
    line: str = ""
    start: float | None = None  # of the outage that it surrounds
    until: float | None = None


def corridors(day: ReportDay) -> list[Corridor]:
    """The outages, the longest first, the diversions and the lines. Without an outage, the line that changed most."""
    track, changed = day.track, changed_trips(day)
    hit = changed["status"].ne("run").groupby(changed["line"]).agg(["sum", "size"])
    by_harm = list(dict.fromkeys([*hit.sort_values(["sum", "size"], ascending=False).index, *track.lines]))
    outages = day.outages[day.outages["true"]]
    outages = outages.assign(closure=outages["kind"] == "closure", length=outages["start"] - outages["until"])
    outages = outages.assign(partial=(outages["tracks"] > 0) | (outages["kind"] == "breakdown"))
    outages = outages.sort_values(["closure", "share", "partial", "length"]).drop_duplicates("place").head(MAX_OUTAGES)
    found = [
        Corridor(f"Around {day.place(place)}", track.around(track.between(place.split("|")), by_harm), "", start, until)
        for place, start, until in outages[["place", "start", "until"]].to_numpy()
        if set(place.split("|")).issubset(track.graph)
    ]
    lines = [
        Corridor(_line_label(day, line, route), route, line)
        for line in sorted(track.lines, key=lambda line: (not found and line != by_harm[0], line.zfill(12)))
        for route in track.lines[line]
    ]
    return [*found, *_diversions(day), *lines] if found else [*lines, *_diversions(day)]


def _line_label(day: ReportDay, line: str, route: StationSequence) -> str:
    """A long name often is that of the ends, so only branches add theirs. Routes with the same ends say where by."""
    others = [other for other in day.track.lines[line] if other != route]
    if len(line) > MAX_CODE and route == day.track.lines[line][0]:
        return f"Line {line}"
    alike = {name for other in others if {other[0], other[-1]} == {route[0], route[-1]} for name in other}
    own = [name for name in route if name not in alike] if alike else []
    via = f", by {day.names[own[len(own) // 2]]}" if own else ", direct" if alike and len(route) == 2 else ""
    return f"Line {line}: {day.place(f'{route[0]}|{route[-1]}')}{via}"


def _diversions(day: ReportDay) -> Iterator[Corridor]:
    """Each way that diverted trains took, from the first of them to the last."""
    taken: dict[StationSequence, list[str]] = {}
    for group in day.substitutes.all:
        if group.kind == DIVERTED and group.ran:
            route = day.track.between(group.route)
            taken.setdefault(route[::-1] if route[::-1] in taken else route, []).extend(group.ran)
    for route, names in taken.items():
        shown = route if len(route) <= MAX_NAMED else (route[0], route[len(route) // 2], route[-1])
        trips = day.trips.loc[names]
        yield Corridor(
            f"Diversion: {day.place('|'.join(shown))}", route, "", trips["departure"].min(), trips["arrival"].max()
        )


def opening_window(day: ReportDay, corridor: Corridor) -> tuple[int, int]:
    """The first minute and the number of minutes."""
    first, last = day.hours[0] * 60, day.hours[1] * 60
    start = corridor.start or next(iter(changed_trips(day)["departure"].nsmallest(1)), first + 120)
    until, lead, shortest = corridor.until or start, LEAD, SHORTEST
    if corridor.start is not None and (cleared := _queue_clears(day, corridor.route, start, until)):
        until = max(until, cleared)
        lead, shortest = int(min(max((until - start) / 3, QUEUE_LEAD), LEAD)), QUEUE_SHORTEST
    span = int(min(max(-(-(until - start + 2 * lead) // 60) * 60, shortest), LONGEST, last - first))
    return int(min(max((start - lead) // 15 * 15, first), last - span)), span


def _queue_clears(day: ReportDay, route: StationSequence, start: float, until: float) -> float | None:
    """The first moment after the waits for an outage at which no train waits on the route; None if none waited."""
    waits = day.waits[day.waits["station"].isin(route)]
    held = waits[
        waits["cause"].isin([CLOSED_SECTION, SINGLE_TRACK, TRAIN_AHEAD]) & (waits["t0"] < until) & (waits["t1"] > start)
    ]
    if held.empty:
        return None
    cleared = float(held["t1"].max())
    for t0, t1 in waits[["t0", "t1"]].to_numpy().tolist():
        if t0 <= cleared:
            cleared = max(cleared, t1)
    return cleared


def changed_trips(day: ReportDay) -> pd.DataFrame:
    trips = day.trips
    return trips[(trips["composition"] != trips["planned_composition"]) | (trips["delay_minutes"] != 0)]
