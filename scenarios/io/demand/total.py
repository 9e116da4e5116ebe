"""Demand as one number: the journeys of the whole day."""

import re
from collections.abc import Container
from pathlib import Path

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.demand.counts import COUNT_WORDS, Request
from railhorizon.scenarios.io.demand.days import on_one_day
from railhorizon.scenarios.io.demand.repeats import SAYS_NOTHING
from railhorizon.scenarios.io.tables import Table, read_table
from railhorizon.scenarios.io.tables.numbers import number_parser
from railhorizon.scenarios.io.tables.sheet import Sheet, folded, trimmed
from railhorizon.scenarios.io.tables.table import shown

MOST = 100_000_000
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,'\u2019\s]*([eE][-+]?[0-9]+)?")
_HEADINGS = ("total", "passengers", *COUNT_WORDS)


def given_total(source: object) -> float | None:
    """The number that is given in place of a file. A file of that name comes first."""
    if isinstance(source, str) and _NUMBER.fullmatch(source) and not Path(source[:200]).is_file():
        return _total(source, "--demand")
    if hasattr(source, "__float__") and not hasattr(source, "__len__"):  # numpy's numbers too
        return _total(f"{source}0" if re.fullmatch(r"[0-9]+\.[0-9]+", str(source)) else str(source), "--demand")
    return None


def read_total(sheet: Sheet, stations: Container[str], request: Request) -> tuple[float, str] | None:
    """Of a table that holds a number under a title, or one for each of several days; with the day that it names."""
    rows = [cells for record in sheet.head() if (cells := [trimmed(cell) for cell in record if trimmed(cell)])]
    if not rows:
        return None
    *words, last = [cell for row in rows for cell in row]
    alone = len(words) <= 2 and not any(_NUMBER.fullmatch(each) or each in stations for each in words)
    if alone and _NUMBER.fullmatch(last) and len(rows[-1]) <= 2:
        return _total(last, sheet.name), ""
    if not any(len(row) <= 3 and any(folded(cell) in _HEADINGS for cell in row) for row in rows[:5]):
        return None
    table = read_table(sheet, ["total"], ["date"], aliases={"total": _HEADINGS}, keep_unused=True)
    table, _, day = on_one_day(table, request)
    if len(table) != 1 or not all(SAYS_NOTHING.fullmatch(folded(each)) for each in table.unused):
        return None
    if table.unused:
        request.report(table.unused_account())
    return _total(table["total"][0], table.place(0)), day


def _total(text: str, place: str) -> float:
    # Beside a small count, 50,000 and 50.000 are both read as thousands; nobody gives a total to three decimals.
    parse = number_parser(Table(place, {"": [text, "1"]}, [], ""), "", counts=True)
    try:
        if 1 <= (total := parse(text)) <= MOST:
            return total
    except ValueError:
        pass
    raise InputError(f"{place}: expected a total of 1 to {MOST:,} journeys, got {shown(text)}")
