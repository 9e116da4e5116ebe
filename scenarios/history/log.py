"""The rows of a disruption log: the Rijden de Treinen archive as it is published, or a plain table.

- A row that overlaps another disruption is used beside it.
- A row that repeats another's stations, times and cause is skipped.
- A row that overlaps another with the same `id` and places is an update. The one that was `updated` last counts, or
  else the last one that has an end.
- A row that crosses midnight or lasts for days is used on every day that it touches, with its true age.
- A row that ends on a date without a time is taken to include that day.
- A row that has no end is taken to last to the end of the day on which it began.
- A row that does not end after its start, hits no section, or misses the hours in which trains leave is skipped.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.effects import AMOUNTS, KINDS, LoggedEffect
from railhorizon.scenarios.history.log_table import LOG_COLUMNS, log_table
from railhorizon.scenarios.history.log_times import LocalTime, LogClock, items
from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.io.tables.columns import with_missing_empty
from railhorizon.scenarios.io.tables.headings import Headings, check_headings
from railhorizon.scenarios.io.tables.local_times import service_seconds
from railhorizon.scenarios.io.tables.sheet import plainly_spaced

NO_LENGTH = "it does not end after its start"


@dataclass(frozen=True)
class LogRow:
    """One disruption. Times are local."""

    source: str  # the file's name and the row's number
    id: str
    places: tuple[str, ...]  # each a station, or two joined by a hyphen
    start: LocalTime
    end: LocalTime | None
    cause: str
    group: str
    estimates: tuple[tuple[LocalTime, LocalTime], ...]  # when each was given, and the end that it named
    effect: LoggedEffect | None  # None: the row does not say
    train: str
    archived: bool  # from the archive, which lists slight disruptions too
    assumed: tuple[str, ...] = ()  # to read its times, a sentence each
    fault: str = ""  # why it can never be used
    updated: datetime.datetime = datetime.datetime.min  # when it was written, if the log says
    refusal: str = ""  # the message for a bad cell, which refuses the days that the row touches

    @property
    def located_by(self) -> frozenset[str]:
        return frozenset(place.casefold() for place in self.places)

    @property
    def failed_train(self) -> str:
        """Other rows may list one disruption again for each train that it hit."""
        return self.train if self.effect and self.effect.kind == "breakdown" else ""

    def overlaps(self, other: "LogRow") -> bool:
        ends = (row.end or row.start + datetime.timedelta(days=1) for row in (self, other))
        return max(self.start, other.start) < min(ends)


def read_log(
    *paths: Path | str, located: bool = False, zone: datetime.tzinfo | None = None, columns: Headings | None = None
) -> list[LogRow]:
    """Every row of these files. With `located`, they must say where each disruption was, and when in local time.

    Times with a distance from UTC are turned into those of `zone`. `columns` gives the log's own headings for ours.
    """
    check_headings(columns or {}, LOG_COLUMNS)
    rows = [row for path in paths for row in _rows(Path(path), located, zone, columns or {})]
    first: dict[object, int] = {}
    for index, row in enumerate(rows):
        same = (row.located_by or row.id or index, row.start, row.end)
        original = first.setdefault((*same, row.cause.casefold(), row.effect, row.failed_train), index)
        if row.end and service_seconds(row.end, day := row.start.date(), zone) <= service_seconds(row.start, day, zone):
            rows[index] = replace(row, fault=NO_LENGTH)
        elif original != index:
            rows[index] = replace(row, fault=f"it repeats another row ({rows[original].source})")
    for index, update in _updated(rows):
        rows[index] = replace(rows[index], fault=f"another row updates it ({update.source})")
    return rows


def _updated(rows: Sequence[LogRow]) -> Iterator[tuple[int, LogRow]]:
    """Of overlapping rows with one id and place, the last counts; without `updated`, the last that has an end."""
    versions: dict[object, list[int]] = defaultdict(list)
    for index, row in enumerate(rows):
        if row.id and not (row.fault or row.refusal):
            versions[row.id, row.located_by, row.failed_train].append(index)
    for indices in versions.values():
        standing: list[LogRow] = []
        for index in sorted(indices, key=lambda each: (rows[each].updated, bool(rows[each].end), each), reverse=True):
            if update := next((other for other in standing if other.overlaps(rows[index])), None):
                yield index, update
            else:
                standing.append(rows[index])


def _rows(path: Path, located: bool, zone: datetime.tzinfo | None, columns: Headings) -> Iterator[LogRow]:
    table = log_table(path, columns)
    archived = "rdt_station_codes" in table
    if located and not (archived or "sections" in table or "train" in table or ("from" in table and "to" in table)):
        raise InputError(
            f"{table.name}: no column 'sections', to say where each disruption was, as in Gvc-Gd; nor 'from' and 'to'"
        )
    periods, effects = LogClock(table, zone, needs_zone=located).periods(), _effects(table)
    ids, causes, groups = table["id"], table["cause" if "cause" in table else "reason"], table["cause_group"]
    trains, accounts = table["train"], [table.headings_account(), "" if archived else table.unused_account()]
    read = [f"{path.name}{told.removeprefix(table.name)}." for told in accounts if told]
    for index, (period, (effect, refusal), places) in enumerate(zip(periods, effects, _places(table), strict=True)):
        if (refusal := table.overlong.get(table.rows[index]) or period.refusal or refusal) and not located:
            raise InputError(refusal)
        yield LogRow(
            f"{path.name}, row {table.rows[index]}",
            ids[index],
            places,
            period.start,
            period.end,
            plainly_spaced(causes[index]),
            plainly_spaced(groups[index]),
            period.estimates,
            effect,
            trains[index],
            archived,
            (*period.assumed, *read),
            updated=period.updated or datetime.datetime.min,
            refusal=refusal,
        )


def _effects(table: Table) -> Iterator[tuple[LoggedEffect | None, str]]:
    """Each with the message for a bad cell. Closed tracks and extra minutes say by themselves which effect is meant."""
    kinds = {"effect": KINDS} | {each.name: each.kind for each in AMOUNTS}
    for column in kinds:
        table = with_missing_empty(table, column)
    readers = {column: (kind.reader(table, column), table[column]) for column, kind in kinds.items()}
    for index, train in enumerate(table["train"]):
        values, faults = [], []
        for column, (read, cells) in readers.items():
            try:
                values.append(read(cells[index]) if cells[index] else None)
            except ValueError as error:
                values.append(None)
                faults.append((column, str(error)))
        stated, share, tracks, extra_minutes = values
        kind = stated or ("blockage" if tracks else "slowdown" if extra_minutes else "")
        effect = LoggedEffect(kind, share, tracks, extra_minutes)
        faults += effect.faults()
        if kind == "breakdown" and not train:
            faults.append(("train", "expected the train that broke down"))
        refusals = (f"{table.place(index, column)}: {fault}" for column, fault in faults)
        yield effect if kind else None, next(refusals, "")


def _places(table: Table) -> Iterator[tuple[str, ...]]:
    listed = table["rdt_station_codes" if "rdt_station_codes" in table else "sections"]
    for cell, *ends in zip(listed, table["from"], table["to"], strict=True):
        places = items(cell, "|,;\n") or items(" - ".join(filter(None, ends)), "\n")
        yield tuple(map(plainly_spaced, places))
