"""The state of the line: its outages in words and as the diagram's bands, and its single track."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.wording import duration, tracks_out
from railhorizon.scenarios.railway import Section
from railhorizon.scenarios.railway.line_tracks import line_tracks

BLOCKED, STATION_CLOSED, REDUCED = "blocked", "station closed", "fewer trains pass"
TRACKS_OUT, SLOW, FAILED_TRAIN = "some tracks out", "slow running", "failed train"
SINGLE_LINE = "single-track section"
_STATES = {
    "blockage": BLOCKED,
    "closure": STATION_CLOSED,
    "reduction": REDUCED,
    "slowdown": SLOW,
    "breakdown": FAILED_TRAIN,
}
_BAND = ["a", "b", "state", "what", "cause", "time", "next", "start", "until", "true"]

ToldOutage = Mapping[Any, Any]  # a row of `ReportDay.outages`


def outage_in_words(day: ReportDay, told: ToldOutage) -> str:
    place = day.place(told["place"]) if told["place"] else ""
    match told["kind"]:
        case "blockage" if told["tracks"]:
            return f"{tracks_out(told['tracks'])} on {place}"
        case "reduction":
            return f"reduction {place}, {told['share']:.0%} of the trains pass"
        case "slowdown":
            return f"slowdown {place}, {duration(told['minutes'])} more"
        case "breakdown":
            return f"breakdown of train {day.train_name(told['train'])}" + (place and f", {place}")
    return f"{told['kind']} {place}"


def band_table(day: ReportDay) -> pd.DataFrame:
    """Each outage on each of its sections, or at its station, as told at `time` and until the `next` news."""
    outages, number = day.outages, day.track.number
    later = dict(zip(times := outages["time"].unique(), [*times[1:], 10**6], strict=False))
    rows = []
    for told in outages[outages["place"] != ""].to_dict("records"):
        ends = told["sections"].split("|") if told["sections"] else [told["place"]] * 2
        about = {"what": outage_in_words(day, told), "next": later[told["time"]]}
        for a, b in zip(ends[::2], ends[1::2], strict=True):
            closed = 1 if told["kind"] == "breakdown" and a != b else told["tracks"]  # the one that it stands on
            left = line_tracks(day.railway)[Section.between(a, b)] - closed if closed else 0
            state = TRACKS_OUT if left > 0 else BLOCKED if closed else _STATES[told["kind"]]
            rows.append(told | about | {"a": number[a], "b": number[b], "state": state, "tracks": closed, "left": left})
    table = pd.DataFrame([*rows, *_where_no_track_is_left(rows)], columns=_BAND)
    repeated = table.duplicated(["a", "b", "what", "start", "until"])
    return table.assign(repeated=repeated | table["time"].isna())


def _where_no_track_is_left(bands: list[dict[Any, Any]]) -> Iterator[dict[Any, Any]]:
    """Closed tracks add up. Nobody announced these blockages as such, so they have no `time`."""
    by_section: dict[tuple[int, int], list[dict[Any, Any]]] = {}
    for band in bands:
        if band["true"] and band["state"] == TRACKS_OUT:
            by_section.setdefault((band["a"], band["b"]), []).append(band)
    for (a, b), own in by_section.items():
        for start, until in pairwise(sorted({band[end] for band in own for end in ("start", "until")})):
            closed = sum(band["tracks"] for band in own if band["start"] <= start < band["until"])
            if closed >= own[0]["tracks"] + own[0]["left"]:
                told = {"what": "every track out", "cause": "", "start": start, "until": until, "true": True}
                yield {"a": a, "b": b, "state": BLOCKED} | told


def single_track_table(day: ReportDay) -> pd.DataFrame:
    """The sections with one track, and whether trains can cross at each end."""
    stations, number = day.railway.stations, day.track.number
    rows = [
        (number[a], number[b], stations[a].has_loop, stations[b].has_loop, SINGLE_LINE)
        for (a, b), line in day.railway.sections.items()
        if line.tracks == 1
    ]
    return pd.DataFrame(rows, columns=["a", "b", "loop_a", "loop_b", "state"])
