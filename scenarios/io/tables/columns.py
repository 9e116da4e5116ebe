"""Columns that are declared once, and from that are read, validated and written."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields, is_dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Annotated, Any, Literal

import pandas as pd
from loguru import logger
from pydantic import Field, TypeAdapter, ValidationError

from railhorizon.scenarios.io.limits import MAX_ROWS
from railhorizon.scenarios.io.tables.headings import Headed
from railhorizon.scenarios.io.tables.numbered_times import digits_of
from railhorizon.scenarios.io.tables.numbers import number_parser, parse_flag
from railhorizon.scenarios.io.tables.reading import Source, read_table, source_name
from railhorizon.scenarios.io.tables.sheet import folded, is_total
from railhorizon.scenarios.io.tables.table import Table, shown
from railhorizon.scenarios.io.tables.times import time_parser
from railhorizon.scenarios.railway import MINUTE, format_time, parse_time

Parser = Callable[[str], Any]

# As R, pandas, databases, spreadsheets and departure boards write that a value is unknown.
MISSING_MARKS = frozenset(
    {"NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "None", "NULL", "null", "\\N"}
    | {"-", "--", "\u2013", "\u2014", "--:--", "--:--:--", "0000-00-00", "0000-00-00 00:00:00"}
)


def _same(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class ColumnKind:
    """What a column holds. A cell is parsed, checked by pydantic against `rule`, and stored; `written` undoes that."""

    expected: str
    parser: Callable[[Table, str], Parser] = lambda table, column: _same
    rule: Any = None
    stored: Callable[[Any], Any] = _same
    written: Callable[[Any], Any] = _same
    dtype: str = "str"

    @cached_property
    def _adapter(self) -> TypeAdapter[Any]:
        return TypeAdapter(self.rule)

    def reader(self, table: Table, column: str) -> Parser:
        parse = self.parser(table, column)
        validate = _same if self.rule is None else self._adapter.validator.validate_python

        def read(cell: str) -> Any:
            try:
                return self.stored(validate(parse(cell)))
            except ValidationError:
                raise ValueError(f"expected {self.expected}, got {shown(cell)}") from None

        return read


def number(minimum: float, maximum: float, *, counts: bool = False) -> ColumnKind:
    return ColumnKind(
        f"a number from {minimum:,} to {maximum:,}",
        lambda table, column: number_parser(table, column, counts=counts, largest=maximum),
        Annotated[float, Field(ge=minimum, le=maximum)],
        dtype="float64",
    )


def integer(minimum: int, maximum: int) -> ColumnKind:
    return ColumnKind(
        f"a whole number from {minimum:,} to {maximum:,}",
        lambda table, column: number_parser(table, column, counts=True, integer=True, largest=maximum),
        Annotated[int, Field(ge=minimum, le=maximum)],
        dtype="Int64",
    )


def name(separator: str = "") -> ColumnKind:
    """An id. One that is joined to others somewhere cannot hold the `separator` that joins them."""
    return ColumnKind(
        "an id of at most 200 letters on one line" + (f", without {separator}" if separator else ""),
        rule=Annotated[str, Field(max_length=200, pattern=rf"^[^\x00-\x1f{separator}]+$")],
    )


def joined(separator: str) -> ColumnKind:
    return ColumnKind(
        f"ids joined by {separator}",
        lambda table, column: lambda cell: tuple(part.strip() for part in cell.split(separator)),
        tuple[Annotated[str, Field(min_length=1)], ...],
        written=separator.join,
    )


def choice(*words: str) -> ColumnKind:
    return ColumnKind(f"one of {', '.join(words)}", lambda table, column: str.casefold, Literal[words])


def time(*columns: str) -> ColumnKind:
    """A time, in a table whose time columns are `columns`."""
    return ColumnKind("a time", lambda table, column: time_parser(table, *columns), written=format_time)


def joined_times(*beside: str) -> ColumnKind:
    """Times joined by |, in a table whose other time columns are `beside`."""

    def parser(table: Table, column: str) -> Parser:
        # A spreadsheet rewrites a single time as it does the other columns, but leaves joined ones as they were.
        plain, rewritten = {}, []
        for part in {part.strip() for cell in table.distinct(column) for part in cell.split("|")}:
            try:
                plain[part] = parse_time(part)
            except ValueError:
                rewritten.append(part)
        columns = {column: rewritten} | {each: table[each] for each in beside if any(rewritten)}
        parse_rewritten = time_parser(replace(table, columns=columns), *columns)

        def parse(cell: str) -> tuple[int, ...]:
            parts = [] if cell in MISSING_MARKS else [part.strip() for part in cell.split("|")]
            try:
                if all(parts):
                    return tuple(plain[part] if part in plain else parse_rewritten(part) for part in parts)
            except ValueError:
                pass
            raise ValueError(f"expected {expected}, got {shown(cell)}")

        return parse

    expected = "times such as 08:05 or 25:10:30, joined by |"
    return ColumnKind(expected, parser, written=lambda times: "|".join(map(format_time, times)))


TEXT = ColumnKind("text")
NAME = name()
FLAG = ColumnKind("1 or 0", lambda table, column: parse_flag, dtype="bool")
MINUTES = ColumnKind(
    "minutes from 0 to 1,440",
    lambda table, column: number_parser(table, column, largest=1440),
    Annotated[float, Field(ge=0, le=1440)],
    stored=lambda minutes: round(minutes * MINUTE),
    written=lambda seconds: seconds / MINUTE,
    dtype="float64",
)


@dataclass(frozen=True)
class Column:
    name: str
    kind: ColumnKind
    need: Literal["value", "header", "nothing"] = "value"  # "header": the column must be there, but a cell may be empty
    field: str = ""  # of the record, where that is not the column's name
    aliases: tuple[str, ...] = ()
    names: str = ""  # the table whose ids it holds
    about: str = ""  # its meaning, for the manual's tables


@dataclass(frozen=True)
class Values:
    """What could be read of a table. An empty or bad cell is None."""

    table: Table
    columns: dict[str, list[Any]]
    sound: Sequence[int]  # the rows without a fault
    faults: list[str]


@dataclass(frozen=True)
class TableLayout:
    """A table's columns. An empty cell leaves the field of the `record` at its default."""

    name: str
    columns: tuple[Column, ...]
    record: Callable[..., Any] = dict
    key: tuple[str, ...] = ()  # the columns that no two rows share
    optional: bool = False
    max_rows: int = MAX_ROWS

    @cached_property
    def headers(self) -> dict[str, str]:
        """The column that each folded heading stands for."""
        return {folded(name): column.name for column in self.columns for name in (column.name, *column.aliases)}

    def named_in(self, record: Iterable[str]) -> set[str]:
        """The columns that a row has headings for."""
        return {self.headers[heading] for heading in map(folded, record) if heading in self.headers}

    def read(self, source: Source, *, strict: bool = True, report: Callable[[str], None] | None = None) -> Values:
        """`report` is told of unused columns, in place of the log."""
        table = self.table(source, strict=strict, keep_unused=strict and report is not None)
        if report and table.unused:
            report(table.unused_account())
        return self.values(table)

    def table(
        self, source: Source, *, strict: bool = True, keep_unused: bool = False, keep_overlong: bool = False
    ) -> Table:
        return read_table(
            source,
            [column.name for column in self.columns if column.need != "nothing"],
            [column.name for column in self.columns if column.need == "nothing"],
            aliases={column.name: column.aliases for column in self.columns},
            name=self.name
            if isinstance(source, pd.DataFrame)
            else source_name(source, self.name)
            if isinstance(source, Headed)
            else None,
            strict=strict,
            keep_unused=keep_unused,
            max_rows=self.max_rows,
            keep_overlong=keep_overlong,
        )

    def values(self, table: Table) -> Values:
        columns: dict[str, list[Any]] = {}
        faults: list[str] = []
        unsound: set[int] = set()
        for column in self.columns:
            if column.need != "value" and column.kind.dtype != "str":
                table = with_missing_empty(table, column.name)
            cells = table[column.name]
            columns[column.name], found = table.attempt(column.name, column.kind.reader(table, column.name))
            if column.need == "value":
                found += table.empty_faults(column.name, column.kind.expected)
            if found:
                missing = (index for index, value in enumerate(columns[column.name]) if value is None)
                unsound.update(index for index in missing if cells[index] or column.need == "value")
            faults += found
        sound = [index for index in range(len(table)) if index not in unsound] if unsound else range(len(table))
        if len(table) - 1 in unsound and any(is_total(cells[-1]) for cells in table.columns.values()):
            faults.insert(0, f"{table.place(len(table) - 1)}: looks like a row of totals; remove it")
        return Values(table, columns, sound, faults)

    def records(self, values: Values) -> dict[int, Any]:
        """The record of each sound row."""
        columns = {each.field or each.name: values.columns[each.name] for each in self.columns}
        if len(values.sound) < len(values.table):
            columns = {field: [cells[index] for index in values.sound] for field, cells in columns.items()}
        return dict(zip(values.sound, _records(self.record, columns), strict=True))

    def frame(self, records: Iterable[Any] = (), **given: Iterable[Any]) -> pd.DataFrame:
        """The records as a table. A field that is `given`, with a value for each row, is not taken from them."""
        records = list(records)
        columns = {}
        for column in self.columns:
            field, kind = column.field or column.name, column.kind
            cells = list(given.pop(field) if field in given else map(attrgetter(field), records))
            if kind.written is not _same:
                once = {cell: None if cell is None else kind.written(cell) for cell in set(cells)}
                cells = list(map(once.__getitem__, cells))
            columns[column.name] = pd.Series(cells, dtype=None if kind.dtype == "str" else kind.dtype)
        if given:
            raise TypeError(f"the table {self.name} has no field {', '.join(given)}")
        if len(lengths := {len(cells) for cells in columns.values()}) > 1:
            raise ValueError(f"the columns of {self.name} differ in length: {sorted(lengths)}")
        return pd.DataFrame(columns)


def _records(record: Callable[..., Any], columns: Mapping[str, list[Any]]) -> Iterator[Any]:
    """A dataclass is given its fields by position, which takes half the time of keywords."""
    if not is_dataclass(record):
        rows = (zip(columns, row, strict=True) for row in zip(*columns.values(), strict=True))
        return (record(**{field: cell for field, cell in row if cell is not None}) for row in rows)
    empty = [None] * max(map(len, columns.values()))
    given = (field for field in fields(record) if field.init)
    return map(record, *(_with_default(columns.get(field.name, empty), field.default) for field in given))


def _with_default(cells: list[Any], default: Any) -> list[Any]:
    return cells if default is None or default is MISSING else [default if cell is None else cell for cell in cells]


def with_missing_empty(table: Table, column: str) -> Table:
    if not (marks := MISSING_MARKS.intersection(table.distinct(column))):
        return table
    logger.warning("{}, {}: {} is read as an empty cell", table.name, table.heading(column), shown(min(marks)))
    return replace(table, columns={**table.columns, column: ["" if cell in marks else cell for cell in table[column]]})


def with_whole_ids(table: Table, column: str) -> Table:
    """pandas writes 101.0 in a column of whole numbers that has a gap."""
    cells = [cell for cell in table.distinct(column) if cell]
    if not cells or not all(cell.endswith(".0") and digits_of(cell).isdecimal() for cell in cells):
        return table
    return replace(table, columns={**table.columns, column: list(map(digits_of, table[column]))})
