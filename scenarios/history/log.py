"""The rows of a disruption log: the Rijden de Treinen archive as it is published, or a plain table."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.tables import Table, read_table
from railhorizon.scenarios.io.tables.columns import choice, number
from railhorizon.scenarios.io.tables.dates import moment_parser, split_time
from railhorizon.scenarios.io.tables.table import shown
from railhorizon.scenarios.railway import DAY

EFFECT = choice("blockage", "reduction", "nothing")
SHARE = number(0, 1)
_ALIASES = {
    "start": ("start_time",),
    "end": ("end_time",),
    "id": ("rdt_id",),
    "cause": ("cause_en",),
    "sections": ("section", "stations"),
}
_OPTIONAL = "id", "sections", "rdt_station_codes", "cause", "cause_group", "estimates", "effect", "share", "date"

LocalTime = datetime.datetime


@dataclass(frozen=True)
class LogRow:
    """One disruption. Times are local, as they were written."""

    source: str  # the file's name and the row's number
    id: str
    places: tuple[str, ...]  # each a station, or two joined by a hyphen
    start: LocalTime
    end: LocalTime | None
    cause: str
    group: str
    estimates: tuple[tuple[LocalTime, LocalTime], ...]  # when each was given, and the end that it named
    effect: str | None
    share: float | None
    archived: bool  # from the archive, which lists slight disruptions too
    fault: str = ""  # why it can never be used


def read_log(*paths: Path | str, located: bool = False) -> list[LogRow]:
    """Every row of these files. With `located`, they must say where their disruptions were."""
    rows = [row for path in paths for row in _rows(Path(path), located)]
    first: dict[object, int] = {}
    for index, row in enumerate(rows):
        same = (frozenset(place.casefold() for place in row.places) or row.id or index, row.start, row.end)
        original = first.setdefault((*same, row.cause.casefold(), row.effect, row.share), index)
        if row.end and row.end <= row.start:
            rows[index] = replace(row, fault="it does not end after its start")
        elif original != index:
            rows[index] = replace(row, fault=f"it repeats another row ({rows[original].source})")
    return rows


def _rows(path: Path, located: bool) -> Iterator[LogRow]:
    table = read_table(path, ("start", "end"), _OPTIONAL, aliases=_ALIASES)
    archived = "rdt_station_codes" in table
    if located and not archived and "sections" not in table:
        raise InputError(f"{table.name}: no column 'sections', to say where each disruption was, as in Gvc-Gd")
    starts, ends = _times(table)
    effects = table.convert("effect", EFFECT.reader(table, "effect"))
    shares = table.convert("share", SHARE.reader(table, "share"))
    ids, causes, groups, told = (table[column] for column in ("id", "cause", "cause_group", "estimates"))
    for index, places in enumerate(table["rdt_station_codes" if archived else "sections"]):
        if (start := starts[index]) is None:
            raise InputError(f"{table.place(index, 'start')}: empty; expected a date and a time")
        if (effects[index] == "reduction") != (shares[index] is not None):
            raise InputError(f"{table.place(index, 'share')}: expected a share for a reduction, and for nothing else")
        try:
            estimates = tuple(_estimates(told[index], start))
        except ValueError as error:
            raise InputError(f"{table.place(index, 'estimates')}: {error}") from None
        yield LogRow(
            f"{path.name}, row {table.rows[index]}",
            ids[index],
            _items(places, "|,;"),
            start,
            ends[index],
            causes[index],
            groups[index],
            estimates,
            effects[index],
            shares[index],
            archived,
        )


def _items(cell: str, separators: str) -> tuple[str, ...]:
    return tuple(filter(None, (item.strip() for item in re.split(f"[{separators}]", cell))))


def _times(table: Table) -> tuple[list[LocalTime | None], list[LocalTime | None]]:
    """A start that is only a time is on the row's `date`; such an end is the first after the start."""
    full = moment_parser(cell for column in ("start", "end", "date") for cell in table[column])
    days = table.convert("date", lambda cell: _in_our_time(full(cell)))

    def parse(cell: str) -> LocalTime | int:
        before, seconds = split_time(cell)
        return _in_our_time(full(cell)) if before or seconds is None else seconds

    starts: list[LocalTime | None] = []
    ends: list[LocalTime | None] = []
    for index, (start, end) in enumerate(zip(table.convert("start", parse), table.convert("end", parse), strict=True)):
        if isinstance(start, int):
            if (day := days[index]) is None:
                raise InputError(f"{table.place(index, 'start')}: expected a date too, as in 2023-03-14 08:05")
            start = day + datetime.timedelta(seconds=start)
        starts.append(start)
        ends.append((start and _next(start, end)) if isinstance(end, int) else end)
    return starts, ends


def _in_our_time(moment: LocalTime) -> LocalTime:
    if not 1900 < moment.year < 2200:
        raise ValueError(f"expected a year between 1900 and 2200, got {moment.year}; leave an unknown end empty")
    return moment


def _next(since: LocalTime, seconds: int) -> LocalTime:
    """The first moment from `since` on at which the clock shows this time."""
    midnight = since.replace(hour=0, minute=0, second=0)
    return since + datetime.timedelta(seconds=(seconds - (since - midnight).seconds) % DAY)


def _estimates(cell: str, start: LocalTime) -> Iterator[tuple[LocalTime, LocalTime]]:
    """`08:00 > 09:00 | 08:50 > 11:00`. The first may be given up to an hour before the start without its date."""
    earliest = start - datetime.timedelta(hours=1)
    for item in _items(cell, "|;"):
        if item.count(">") != 1:
            raise ValueError(f"expected estimates such as 08:00>09:00|08:50>11:00, got {shown(cell)}")
        given, named = item.split(">")
        at = _moment(given.strip(), earliest)
        until = _moment(named.strip(), at)
        if until <= max(at, start) or (at < earliest and item != _items(cell, "|;")[0]):
            raise ValueError(f"expected estimates in order, each naming an end that is still to come: {shown(item)}")
        yield at, until
        earliest = at + datetime.timedelta(seconds=1)


def _moment(text: str, since: LocalTime) -> LocalTime:
    before, seconds = split_time(text)
    return _in_our_time(moment_parser([text])(text)) if before or seconds is None else _next(since, seconds)
