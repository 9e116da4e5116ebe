"""Times of the service day, also after a spreadsheet has made dates or fractions of them.

With the modules beside it, it reads these spellings too.

- Bare numbers, such as `0820`, `500` or `30000`: The whole column shows whether they are the digits of a clock, or
  minutes or seconds after midnight. What could be either is refused.
- Seconds or milliseconds since 1970: They need the railway's time zone.
- A date and time with `Z`, `+02:00` or `CEST`: It is moved to the railway's time zone. An abbreviation of several
  zones, such as `IST`, is refused.
- `NULL`, `NaT`, `None`, `-` and the like: The time is unknown.
- `-1`, `99:99`, the year 9999, or a database's first midnight, such as `1970-01-01 00:00` among real dates: In records
  and logs, the time is unknown.
- A delay or a log's `minutes` as `00:05:00`, `5 min` or `PT5M`: It counts in the unit that it shows. `0:05` could be
  minutes or seconds, and is not read.
- `00:00` in records: It is unknown if it does not fit the train's other times, and the account says so.
"""

import datetime
import re
from collections.abc import Callable

from railhorizon.scenarios.io.tables.dates import is_posix, readings, split_time
from railhorizon.scenarios.io.tables.numbered_times import is_numbered, numbered_time_parser
from railhorizon.scenarios.io.tables.table import Table, shown
from railhorizon.scenarios.railway import DAY, HOUR

_DAYS = re.compile(r"([0-9]) days?")
_FRACTION = re.compile(r"[01]([.,][0-9]+)?|[0-9][.,][0-9]+e-0?[1-5]")
_DAY_ZERO = re.compile(r"1900-01-00|0?0[-/.]0?1[-/.]1900|0?1/0?0/1900")  # Excel's date for a bare time
_FIRST_MIDNIGHTS = {datetime.date(1899, 12, 31), datetime.date(1900, 1, 1)}  # where spreadsheets put 24:00
_LATEST = 1000 * HOUR


def times(table: Table, column: str, *beside: str) -> list[int | None]:
    """Seconds after the service day's midnight. Name the table's other time columns `beside`, to share one day."""
    return table.convert(column, time_parser(table, column, *beside))


def time_parser(table: Table, *columns: str) -> Callable[[str], int]:
    cells = {cell: split_time(cell) for column in columns for cell in table.distinct(column) if cell}
    days = _day_numbers({before for before, seconds in cells.values() if seconds is not None})
    # 0.5 alone could be half an hour, and 1.05 five past one; a long fraction shows that they count days.
    fractions = any(len(cell) > 5 and _FRACTION.fullmatch(cell) for cell in cells)
    numbered = numbered_times(table, *columns)
    parse_numbered = numbered_time_parser(numbered)

    def parse(cell: str) -> int:
        if cell in numbered and not fractions:
            return parse_numbered(cell)
        if is_posix(cell):
            raise ValueError(f"expected a time such as 08:05, got {shown(cell)}, which counts seconds since 1970")
        before, seconds = cells[cell]
        if seconds is None and fractions and _FRACTION.fullmatch(before):
            return _day_fraction(before)
        if seconds is None and days and before in days:  # some programs leave out the time at midnight
            seconds = 0
        if seconds is None or (before not in days and not readings(before)):
            raise ValueError(f"expected a time such as 08:05 or 25:10:30, got {shown(cell)}")
        if before not in days or days[before] * DAY + seconds >= _LATEST:
            raise ValueError(f"cannot tell where {shown(cell)} lies in the service day; write it as 08:05 or 25:10")
        return days[before] * DAY + seconds

    return parse


def numbered_times(table: Table, *columns: str) -> set[str]:
    """The cells of the columns that hold bare numbers for the most part. A few among other times are slips."""
    found: set[str] = set()
    for column in columns:
        cells = [cell for cell in table.distinct(column) if cell]
        if 2 * len(numbered := list(filter(is_numbered, cells))) > len(cells):
            found.update(numbered)
    return found


def _day_fraction(text: str) -> int:
    seconds = float(text.replace(",", ".")) * DAY
    minute = round(seconds / 60) * 60
    precision = DAY * 10.0 ** -max(len(text) - 2, 4) / 2  # a fraction that was cut short still means its minute
    return minute if abs(seconds - minute) <= precision else round(seconds)


def _day_numbers(spellings: set[str]) -> dict[str, int]:
    """The midnights that have passed, for each thing that stands before a time."""
    days = {text: 0 for text in spellings if not text or _DAY_ZERO.fullmatch(text)}
    days |= {text: int(match[1]) for text in spellings if (match := _DAYS.fullmatch(text))}
    dated = {text: found for text in spellings - set(days) if (found := readings(text))}
    options = [
        {text: (found.get(order) or next(iter(found.values()))).date() for text, found in dated.items()}
        for order in ("day", "month")
    ]
    if not dated:
        return days
    dates = min(options, key=lambda each: max(each.values()) - min(each.values()))  # a service day is short
    first = min(dates.values())
    if not days:
        return {text: (date - first).days for text, date in dates.items() if (date - first).days < 4}
    if first in _FIRST_MIDNIGHTS:
        days |= {text: (date - first).days + 1 for text, date in dates.items()}
    return days
