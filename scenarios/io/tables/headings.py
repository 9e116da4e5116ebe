"""Other headings for our columns: those that the user names, and those that headings.csv knows from publishers.

A heading that could mean anything, such as `type` or `delay`, is taken only if its cells fit. A column under our own
name goes before it, and `--columns` before both.
"""

import csv
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from railhorizon.scenarios.errors import InputError, suggestion
from railhorizon.scenarios.io.tables.sheet import Sheet, folded, trimmed
from railhorizon.scenarios.io.tables.table import shown

Headings = Mapping[str, str]  # the table's own heading for each of our columns
Fit = Callable[[str, list[str]], float]  # how well a heading's first cells suit one of our columns; 0: not at all


@dataclass(frozen=True, eq=False)
class Headed:
    """A file or a data frame, with the headings that the user has named for it."""

    source: object
    headings: Headings


@cache
def known_headings(table: str) -> dict[str, list[str]]:
    """For each column of a kind of table, the folded headings that may stand for it, from its own on. * is any text."""
    known: dict[str, list[str]] = {}
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        for row in (row for row in csv.DictReader(file) if row["table"] == table):
            patterns = ("*".join(map(folded, heading.split("*"))) for heading in row["headings"].split("|"))
            known.setdefault(row["column"], [folded(row["column"])]).extend(patterns)
    return known


def check_headings(given: Headings, columns: Collection[str]) -> None:
    for ours in given:
        if ours not in columns:
            hint = suggestion(ours, columns) or f"; expected one of {', '.join(columns)} before each ="
            raise InputError(f"--columns: unknown column {ours!r}{hint}")


def with_named_headings(sheet: Sheet, given: Headings) -> Sheet:
    """With our names in the header."""
    if not given:
        return sheet
    wanted = {folded(theirs): ours for ours, theirs in given.items()}
    if len(wanted) < len(given):
        raise InputError(
            "--columns: expected another heading for each column; time= and actual_time= serve for arrival and "
            "departure together"
        )
    head = sheet.head()
    header = max(head, key=lambda record: (len(wanted.keys() & map(folded, record)), len(set(record))), default=[])
    found = {wanted[folded(cell)]: cell for cell in header if folded(cell) in wanted}
    for theirs in (theirs for ours, theirs in given.items() if ours not in found):
        cells = [trimmed(cell) for cell in header if cell]
        hint = suggestion(theirs, cells) or f"; the header has {shown(', '.join(cells))}"
        raise InputError(f"{sheet.name}: no column {theirs!r}, which --columns names{hint}")
    return _renamed(sheet, header, found)


def with_known_headings(sheet: Sheet, table: str, own: Mapping[str, str], fit: Fit = lambda column, cells: 1) -> Sheet:
    """With our names for the known headings of those columns that the header lacks. `own` has our folded headings."""
    head, known = sheet.head(), known_headings(table)

    def matches(record: Sequence[str]) -> Iterator[tuple[str, int]]:
        """Each column with a place that could hold it, in the order of the known headings."""
        names = [folded(cell) for cell in record[:200]]
        present = {own[name] for name in names if name in own}
        yield from ((own[name], place) for place, name in enumerate(names) if name in own)
        for column, patterns in known.items():
            for pattern in patterns if column not in present else ():
                if pattern in names or "*" in pattern:
                    fitting = (place for place, name in enumerate(names) if fnmatchcase(name, pattern))
                    yield from ((column, place) for place in fitting if names[place] not in own)

    if not head:
        return sheet
    top = max(range(len(head)), key=lambda row: len(dict(matches(head[row]))))
    header, places = head[top], dict[str, list[int]]()
    for column, place in matches(header):
        if folded(header[place]) not in own:
            places.setdefault(column, []).append(place)
    found: dict[str, str] = {}
    for column, options in places.items():
        scores = {
            header[place]: fit(column, [trimmed(record[place]) for record in head[top + 1 :] if place < len(record)])
            for place in options
            if header[place] not in found.values()
        }
        if any(scores.values()):
            found[column] = max(scores, key=scores.__getitem__)
    return _renamed(sheet, header, found)


def _renamed(sheet: Sheet, header: list[str], found: Headings) -> Sheet:
    """A column that has our name for another gives way."""
    if not found:
        return sheet
    ours, displaced = {theirs: column for column, theirs in found.items()}, set(map(folded, found))
    names = [
        ours.get(cell) or (f"{trimmed(cell)} (replaced)" if folded(cell) in displaced else cell) for cell in header
    ]
    return replace(
        sheet,
        records=lambda: (list(names) if record == header else record for record in sheet.records()),
        headings={**sheet.headings, **{column: trimmed(theirs) for column, theirs in found.items()}},
    )
