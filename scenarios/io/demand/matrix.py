"""Demand as a matrix of a day's journeys, with a title and totals around it or not."""

import re
from collections.abc import Callable, Mapping
from itertools import islice

import numpy as np

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.demand.counts import DESTINATION_WORDS, ORIGIN_WORDS, PASSENGERS, Counts, Reporter
from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.io.tables.escaping import unescaped
from railhorizon.scenarios.io.tables.sheet import Sheet, is_total, trimmed
from railhorizon.scenarios.io.tables.table import shown

_NOBODY = {"", "-", "\u2013", "\u2014"}


def find_matrix(sheet: Sheet) -> tuple[int, int] | None:
    """The row and the column of the corner: beside it and under it stand mostly the same stations."""
    head = [[trimmed(cell).casefold() for cell in record] for record in sheet.head()]
    for top, record in enumerate(head[:20]):
        for left in range(min(len(record), 5)):
            across = set(record[left + 1 :]) - {""}
            down = {below[left] for below in head[top + 1 :] if len(below) > left} - {""}
            shared = len(across & down)
            if shared >= 2 and 2 * shared > min(len(across), len(down)):
                return top, left
    return None


def read_matrix(sheet: Sheet, top: int, left: int, report: Reporter) -> Counts:
    records = ([unescaped(trimmed(cell)) for cell in record[left:]] or [""] for record in sheet.records())
    *above, header = islice(records, top + 1)
    across = {position: label for position, label in enumerate(header) if position and _is_station(label)}
    for position in _remarks(sheet, top, left, across):
        report(f"{sheet.name}: column {shown(across.pop(position))} has no counts, and is not used")
    _refuse_repeats(list(across.values()), sheet.name)
    down: dict[int, str] = {}
    cells: list[str] = []
    hints = [header[0], *(record[0] for record in above[-1:])]
    for row, record in enumerate(records, top + 2):
        if not any(record[1:]) and record[0] not in across.values():
            continue  # an empty row, or a note under the matrix
        if sheet.separated and any(record[len(header) :]):
            raise InputError(f"{sheet.name}, row {row}: more cells than the header; a number with a comma needs quotes")
        if _is_station(record[0]):
            down[row] = record[0]
            limits.check_limit(len(down) * len(across), limits.MAX_ROWS, "pairs of stations", sheet.name)
            cells += [record[position] if position < len(record) else "" for position in across]
    _refuse_repeats(list(down.values()), sheet.name)
    rows = [row for row in down for _ in across]
    row_labels, column_labels = [down[row] for row in rows], list(across.values()) * len(down)

    def place(index: int) -> str:
        return f"{sheet.name}, row {rows[index]}, column {column_labels[index]}"

    passengers = _numbers(Table(sheet.name, {"": cells}, rows, sheet.decimal_mark), place)
    totals = [label for label in header[1:] if is_total(label)]
    if _rows_are_origins([*totals, *hints], sheet.name, report):
        return Counts(row_labels, column_labels, np.array(passengers, dtype=np.float64), None, place)
    return Counts(column_labels, row_labels, np.array(passengers, dtype=np.float64), None, place)


def _remarks(sheet: Sheet, top: int, left: int, across: Mapping[int, str]) -> list[int]:
    """The columns that no row is named after and that hold no number."""
    body = [record[left:] for record in sheet.head()[top + 1 :] if record[left:]]
    down = {trimmed(record[0]).casefold() for record in body}
    return [
        position
        for position, label in across.items()
        if label.casefold() not in down
        and (cells := {trimmed(record[position]) for record in body if position < len(record)} - _NOBODY)
        and not any(re.fullmatch(r"[\W\d]+", cell) for cell in cells)
    ]


def _is_station(label: str) -> bool:
    return bool(label) and not is_total(label)


def _refuse_repeats(labels: list[str], name: str) -> None:
    seen = set()
    for label in labels:
        if label in seen:
            raise InputError(f"{name}: station {shown(label)} comes twice; expected one matrix, for one day")
        seen.add(label)


def _numbers(table: Table, place: Callable[[int], str]) -> list[float]:
    read = PASSENGERS.reader(table, "")
    values = dict.fromkeys(_NOBODY, 0.0)
    for index, cell in enumerate(table[""]):
        if cell not in values:
            try:
                values[cell] = read(cell)
            except ValueError as error:
                raise InputError(f"{place(index)}: {error}") from None
    return [values[cell] for cell in table[""]]


def _rows_are_origins(hints: list[str], name: str, report: Reporter) -> bool:
    """The first word that tells: the header of the rows' totals, the corner, or the cell above the corner."""
    for hint in hints:
        for word in re.findall(r"[a-z]{2,}", hint.casefold()):
            if word in (*ORIGIN_WORDS, *DESTINATION_WORDS):
                role = "origins" if word in ORIGIN_WORDS else "destinations"
                report(f"{name}: rows are read as {role}, because of {shown(hint)}")
                return word in ORIGIN_WORDS
    report(f"{name}: rows are assumed to be origins; if they are not, write `destination` in the corner")
    return True
