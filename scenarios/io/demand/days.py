"""The rows of one day, from a table in which some columns tell days apart.

An import takes the rows of its `--date` from any column that tells days apart, whatever its heading. Such a column
holds dates, days of the week, kinds of day (`Weekday`, `Mon-Fri`, `Saturday`, `Weekend`), months or years. The closest
fit wins, so `Friday` comes before `Weekday`. Numbered days of the week are refused, because countries start the week on
different days. A folder has no date, so its table should hold one day. With several under `date` it is refused; under
another heading they are added up, with a warning.
"""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railhorizon.scenarios.arrays import Flags
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.demand.counts import Request
from railhorizon.scenarios.io.demand.day_labels import DayLabel, best_for, day_label, other_day
from railhorizon.scenarios.io.tables import Table, dates
from railhorizon.scenarios.io.tables.dates import readings
from railhorizon.scenarios.io.tables.day_columns import (
    MONTH_WORDS,
    YEAR_WORDS,
    are_dates,
    is_about_the_file,
    names_a_day,
)
from railhorizon.scenarios.io.tables.sheet import heading_words, is_total
from railhorizon.scenarios.io.tables.table import listed, shown


def on_one_day(table: Table, request: Request, at_night: Flags | None = None) -> tuple[Table, Flags, str]:
    """The rows that are kept, as a table and as flags, and the day's name if a column gives it.

    `at_night` marks the rows that lie in the small hours of their date. Columns of days no longer count as unused.
    """
    try:
        return _on_one_day(table, request, np.zeros(len(table), dtype=np.bool_) if at_night is None else at_night)
    except InputError as error:
        if not request.stored or any(table["date"]) or at_night is None:
            raise
        # A folder that opened before must still open.
        request.report(f"{error.faults[0]}. Until then, ALL ITS DAYS ARE ADDED UP")
        return table, np.ones(len(table), dtype=np.bool_), ""


def _on_one_day(table: Table, request: Request, night: Flags) -> tuple[Table, Flags, str]:
    kept, names = np.ones(len(table), dtype=np.bool_), []
    headings = [each for each in ("date", *table.unused) if _may_tell_days(table, each)]
    if dated := next((each for each in headings if _holds_dates(table, each)), None):
        kept, chosen = _on_date(table, dated, night, request.date)
        names.append(str(chosen))
        if request.date not in (None, chosen):
            request.report(f"{table.name}: the counts of {chosen} are used for {request.date}")
    with_month = any(heading_words(each) & MONTH_WORDS for each in headings)
    columns = {each: labels for each in headings if each != dated and (labels := _labels(table, each, with_month))}
    for heading in sorted(columns, key=lambda each: not heading_words(each) & YEAR_WORDS):
        labels = {cell: columns[heading][cell] for cell in _cells(table, heading, kept, night)}
        if len(set(labels.values())) > 1:
            best = _best_cells(table, heading, labels, request.date)
            kept &= np.isin(table[heading], best)
            names.append(f"{heading} {shown(best[0])}")
        elif other := other_day(labels, request.date):
            request.report(f"{table.name}: the counts of {shown(other)} are used for {request.date:%A %Y-%m-%d}")
    used = {dated, *columns}
    for heading in (each for each in headings if each not in used and names_a_day(each)):
        if len(cells := _cells(table, heading, kept, night)) > 1:
            raise _no_day(table, heading, cells, "it is not clear which days those are")
    day = " and ".join(names) + ("" if kept.all() else f" ({kept.sum():,} of {len(table):,} rows)")
    rest = replace(table, unused=tuple(each for each in table.unused if each not in used))
    return rest if kept.all() else rest.only(np.flatnonzero(kept).tolist()), kept, day


def _may_tell_days(table: Table, heading: str) -> bool:
    """A remark on some rows does not, and neither does the day on which a row was entered."""
    if is_about_the_file(heading) or not any(table[heading]):
        return False
    return names_a_day(heading) or all(table[heading])


def _cells(table: Table, heading: str, kept: Flags, night: Flags) -> list[str]:
    """The different ones by day; the small hours may stand under the next day's name."""
    rows = kept & ~night if (kept & ~night).any() else kept
    return list(dict.fromkeys(cell for cell, row in zip(table[heading], rows.tolist(), strict=True) if row))


def _holds_dates(table: Table, heading: str) -> bool:
    cells = set(table[heading]) - {""}
    if heading == "date":  # a cell that is no date is then a fault
        return not _labels(table, heading, False) or any(map(readings, cells))
    if heading_words(heading) & MONTH_WORDS or (len(cells) == 1 and len(set(readings(min(cells)).values())) > 1):
        return False  # `01/02/2024` on every row is one day, whichever it is
    if names_a_day(heading):
        return any(map(readings, cells))
    return are_dates(heading, cells)  # and not times, of which one service day has two dates


def _labels(table: Table, heading: str, with_month: bool) -> dict[str, DayLabel]:
    """What each cell stands for; empty unless the whole column holds days, months or years."""
    words, labels = heading_words(heading), {}
    for cell in dict.fromkeys(table[heading]):
        number = int(cell) if re.fullmatch(r"[0-9]{1,2}", cell) else None
        if not cell or is_total(cell):
            label = DayLabel()
        elif words & MONTH_WORDS and (number or "plain" in readings(cell)):
            moment = readings(cell).get("plain")
            label = DayLabel(year=moment.year, month=moment.month) if moment else DayLabel(month=number)
        elif number and with_month and words in ({"day"}, {"dag"}, {"tag"}):
            label = DayLabel(day=number)
        else:
            label = day_label(cell)
            if not label.tells or ((label.other_words or cell.isdecimal()) and not names_a_day(heading)):
                return {}
        labels[cell] = label
    return labels if any(label.tells for label in labels.values()) else {}


def _best_cells(table: Table, heading: str, labels: dict[str, DayLabel], date: datetime.date | None) -> list[str]:
    if "" in labels:
        raise InputError(f"{table.place(table[heading].index(''), heading)}: empty; expected a day, as in other rows")
    best = best_for(date, labels) if date else []
    if len({labels[cell] for cell in best}) != 1:
        fitting = "several fit" if best else "none fits"
        raise _no_day(table, heading, list(labels), f"{fitting} {date:%A %Y-%m-%d}" if date else "one day is needed")
    return [cell for cell in dict.fromkeys(table[heading]) if labels.get(cell) == labels[best[0]]]


def _no_day(table: Table, heading: str, cells: Sequence[str], problem: str) -> InputError:
    return InputError(f"{table.name}, {heading}: has {listed(cells)}, but {problem}; keep the rows of one day")


def _on_date(table: Table, heading: str, at_night: Flags, date: datetime.date | None) -> tuple[Flags, datetime.date]:
    """The rows of one service day. Its small hours come from the next date if the table has that, else its own."""
    found = dates(table, heading)
    if None in found:
        raise InputError(f"{table.place(found.index(None), heading)}: empty; expected a date")
    days = np.array([day.toordinal() for day in found if day])
    service_days = sorted(set(days[~at_night].tolist()) or set(days.tolist()))
    first, last = (datetime.date.fromordinal(service_days[end]) for end in (0, -1))
    chosen = date if date and date.toordinal() in service_days else first if first == last else None
    if chosen is None:
        wanted = f"none for {date}" if date else "one day is needed"
        raise InputError(
            f"{table.name}, {heading}: has counts from {first} to {last}, but {wanted}; keep the rows of one day"
        )
    day = chosen.toordinal()
    by_service_day = "service" in heading.casefold()
    night = day + 1 if (days == day + 1).any() and not by_service_day else day
    return days == np.where(at_night, night, day), chosen
