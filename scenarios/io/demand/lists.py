"""Demand with a row for each pair of stations: from a start to an end, by hour, or for the whole day."""

import datetime

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.demand.counts import (
    COUNT_WORDS,
    DAY_START,
    DESTINATION_WORDS,
    ORIGIN_WORDS,
    PASSENGERS,
    Counts,
    Reporter,
)
from railhorizon.scenarios.io.demand.periods import PERIOD_COLUMNS, periods
from railhorizon.scenarios.io.tables import Table, dates, times
from railhorizon.scenarios.io.tables.columns import TEXT, Column, TableLayout
from railhorizon.scenarios.io.tables.sheet import Sheet, folded
from railhorizon.scenarios.railway import DAY, format_time

_ENDINGS = ("", "_station", "_stop", "_id", "_code", "_station_id", "_stop_id")
_ORIGIN = Column("origin", TEXT, aliases=tuple(word + end for word in ORIGIN_WORDS for end in _ENDINGS))
_DESTINATION = Column("destination", TEXT, aliases=tuple(word + end for word in DESTINATION_WORDS for end in _ENDINGS))
_COUNT = Column("passengers", PASSENGERS, aliases=(*COUNT_WORDS, "trip_count", "passenger_count", "number_of_trips"))
_LIST = TableLayout("demand", (_ORIGIN, _DESTINATION, _COUNT, *PERIOD_COLUMNS, Column("date", TEXT, "nothing")))
HEADERS = {folded(name): column.name for column in _LIST.columns for name in (column.name, *column.aliases)}


def is_list(sheet: Sheet) -> bool:
    """Whether a row near the top names three of a list's columns; a matrix's heading names at most two."""
    return any(len({HEADERS.get(folded(cell)) for cell in record} - {None, "date"}) > 2 for record in sheet.head())


def read_list(sheet: Sheet, date: datetime.date | None, report: Reporter) -> Counts:
    try:
        values = _LIST.read(sheet)
    except InputError as error:
        if is_list(sheet) or not any("header" in fault for fault in error.faults):
            raise
        matrix = "a matrix needs the same stations along its top and down its left side"
        raise InputError(f"{error.faults[0]} ({matrix})", *error.faults[1:]) from None
    table = values.table
    try:
        spans = periods(table)
    except InputError as error:
        raise InputError(*values.faults, *error.faults) from None
    if values.faults:
        raise InputError(*values.faults)
    passengers = np.array(values.columns["passengers"], dtype=np.float64)
    by_clock = spans is not None and _by_clock(table, spans)
    at_night = spans[:, 1] <= DAY_START if spans is not None and by_clock else np.zeros(len(table), dtype=np.bool_)
    if any(table["date"]):
        kept = np.flatnonzero(_on_one_day(table, at_night, date, report))
        table, passengers, at_night = table.only(kept.tolist()), passengers[kept], at_night[kept]
        spans = None if spans is None else spans[kept]
    if spans is None:
        _refuse_repeated_pairs(table)
    elif at_night.any():
        spans[at_night] += DAY
        report(f"{table.name}: hours before {format_time(DAY_START)} are put at the end of the service day")
    return Counts(table["origin"], table["destination"], passengers, spans, table.place)


def _by_clock(table: Table, spans: Ints) -> bool:
    """Whether the table starts again at midnight, as hourly counts do, instead of going on past 24:00."""
    if not len(table) or spans[:, 0].max() >= DAY:
        return False
    written_past_midnight = any(end and end >= DAY for end in times(table, "end", "start"))
    return "end" not in table or (bool(spans[:, 1].max() >= DAY) and not written_past_midnight)


def _on_one_day(table: Table, at_night: Flags, date: datetime.date | None, report: Reporter) -> Flags:
    """The rows of one service day. Its small hours come from the next date if the table has that, else its own."""
    found = dates(table, "date")
    if None in found:
        raise InputError(f"{table.place(found.index(None), 'date')}: empty; expected a date")
    days = np.array([day.toordinal() for day in found if day])
    service_days = sorted(set(days[~at_night].tolist()) or set(days.tolist()))
    first, last = (datetime.date.fromordinal(service_days[end]) for end in (0, -1))
    chosen = date if date and date.toordinal() in service_days else first if first == last else None
    if chosen is None:
        wanted = f"none for {date}" if date else "one day is needed"
        raise InputError(f"{table.name}: has counts from {first} to {last}, but {wanted}; keep the rows of one day")
    day = chosen.toordinal()
    night = day + 1 if (days == day + 1).any() else day
    kept: Flags = days == np.where(at_night, night, day)
    if not kept.all() or (date and date != chosen):
        report(f"{table.name}: the counts of {chosen} are used, {kept.sum():,} of {len(table):,} rows")
    return kept


def _refuse_repeated_pairs(table: Table) -> None:
    first: dict[tuple[str, str], int] = {}
    for index, pair in enumerate(zip(table["origin"], table["destination"], strict=True)):
        if first.setdefault(pair, index) != index:
            raise InputError(
                f"{table.place(index)}: {pair[0]} to {pair[1]} is also on row {table.rows[first[pair]]}, and no "
                "column says when; expected `start` and `end`, or `hour`"
            )
