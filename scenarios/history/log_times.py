"""The times in a disruption log, in the ways that people write them, as local times."""

import datetime
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.tables import Table, numbers
from railhorizon.scenarios.io.tables.dates import is_whole_day, moment_parser, split_time, utc_offset
from railhorizon.scenarios.io.tables.table import shown
from railhorizon.scenarios.railway import DAY

WHOLE_DAY = "An end that is a date without a time is taken to include that day."
AS_WRITTEN = "Times with a distance from UTC are taken to be local as they are written; --timezone converts them."
LONGEST_MINUTES = 10**7

LocalTime = datetime.datetime


class Period(NamedTuple):
    start: LocalTime
    end: LocalTime | None
    estimates: tuple[tuple[LocalTime, LocalTime], ...]
    assumed: tuple[str, ...]


def items(cell: str, separators: str) -> tuple[str, ...]:
    return tuple(filter(None, (item.strip() for item in re.split(f"[{separators}]", cell))))


class LogClock:
    """A row's times are worked out on the clock that its start is written in, and are made local last."""

    def __init__(self, table: Table, zone: datetime.tzinfo | None, *, needs_zone: bool) -> None:
        self.table, self.zone, self.needs_zone = table, zone, needs_zone
        self.cells = {column: table[column] for column in ("start", "end", "date", "end_date", "estimates")}
        self.parse = moment_parser(cell for name, cells in self.cells.items() if name != "estimates" for cell in cells)
        timed = "end" in table or "end_date" in table
        self.minutes = [None] * len(table) if timed else numbers(table, "minutes", largest=LONGEST_MINUTES)

    def periods(self) -> list[Period]:
        """Raises InputError, with every cell that is no time."""
        for column in ("date", "end_date"):
            self.table.convert(column, self._dated)
        for column in ("start", "end"):
            self.table.convert(column, lambda cell: _time_alone(cell) is not None or self._dated(cell))
        return [self._period(index) for index in range(len(self.table))]

    def _period(self, index: int) -> Period:
        start_cell, end_cell, date, end_date, told = (cells[index] for cells in self.cells.values())
        end_cell, offset = end_cell or end_date, utc_offset(start_cell)
        with self._blamed(index, "start"):
            written = self._start(start_cell, date)
            start = self._local(written, offset)
        with self._blamed(index, "end"):
            end_offset = offset if (own := utc_offset(end_cell)) is None else own
            end = self._end(end_cell, end_date, written, self.minutes[index])
            end = end and (end if is_whole_day(end_cell) else self._local(end, end_offset))
        with self._blamed(index, "estimates"):
            estimates = tuple(self._estimates(told, written, offset))
        assumed = {WHOLE_DAY: is_whole_day(end_cell), AS_WRITTEN: self.zone is None and end_offset is not None}
        return Period(start, end, estimates, tuple(sentence for sentence, holds in assumed.items() if holds))

    def _start(self, cell: str, date: str) -> datetime.datetime:
        """One that is only a time is on the row's `date`."""
        if not cell:
            raise ValueError("empty; expected a date and a time")
        if (seconds := _time_alone(cell)) is None:
            return self._dated(cell)
        if not date:
            raise ValueError("expected a date too, as in 2023-03-14 08:05")
        return self._dated(date) + datetime.timedelta(seconds=seconds)

    def _end(self, cell: str, date: str, start: datetime.datetime, minutes: float | None) -> datetime.datetime | None:
        """One that is only a time is on the row's `end_date`, or else the first after the start."""
        if not cell:
            return None if minutes is None else start + datetime.timedelta(seconds=round(minutes * 60))
        if (seconds := _time_alone(cell)) is None:
            return self._dated(cell) + datetime.timedelta(days=is_whole_day(cell))
        return self._dated(date) + datetime.timedelta(seconds=seconds) if date else _next(start, seconds)

    def _estimates(
        self, cell: str, start: datetime.datetime, offset: datetime.timedelta | None
    ) -> Iterator[tuple[LocalTime, LocalTime]]:
        """`08:00 > 09:00 | 08:50 > 11:00`. The first may be given up to an hour before the start without its date."""
        earliest, local_start, last = start - datetime.timedelta(hours=1), self._local(start, offset), None
        for item in items(cell, "|;"):
            if item.count(">") != 1:
                raise ValueError(f"expected estimates such as 08:00>09:00|08:50>11:00, got {shown(cell)}")
            given, named = (text.strip() for text in item.split(">"))
            written = _moment(given, earliest)
            at, until = (
                self._local(moment, offset if (own := utc_offset(text)) is None else own)
                for moment, text in ((written, given), (_moment(named, written), named))
            )
            if until <= max(at, local_start) or (last and at <= last):
                raise ValueError(
                    f"expected estimates in order, each naming an end that is still to come: {shown(item)}"
                )
            yield at, until
            earliest, last = written + datetime.timedelta(seconds=1), at

    def _dated(self, cell: str) -> datetime.datetime:
        return _in_our_time(self.parse(cell))

    def _local(self, written: datetime.datetime, offset: datetime.timedelta | None) -> LocalTime:
        if offset is not None and self.zone:
            return (written - offset).replace(tzinfo=datetime.UTC).astimezone(self.zone).replace(tzinfo=None)
        if offset is not None and not offset and self.needs_zone:
            raise ValueError("the time is in UTC; expected the railway's zone too, as in --timezone Europe/Amsterdam")
        return written

    @contextmanager
    def _blamed(self, index: int, column: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise InputError(f"{self.table.place(index, column)}: {error}") from None


def _time_alone(cell: str) -> int | None:
    before, seconds = split_time(cell)
    return None if before else seconds


def _in_our_time(moment: datetime.datetime) -> datetime.datetime:
    if not 1900 < moment.year < 2200:
        raise ValueError(f"expected a year between 1900 and 2200, got {moment.year}; leave an unknown end empty")
    return moment


def _next(since: datetime.datetime, seconds: int) -> datetime.datetime:
    """The first moment from `since` on at which the clock shows this time."""
    midnight = since.replace(hour=0, minute=0, second=0)
    return since + datetime.timedelta(seconds=(seconds - (since - midnight).seconds) % DAY)


def _moment(text: str, since: datetime.datetime) -> datetime.datetime:
    seconds = _time_alone(text)
    return _in_our_time(moment_parser([text])(text)) if seconds is None else _next(since, seconds)
