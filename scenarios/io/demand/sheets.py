"""Which sheet of a workbook holds the day's demand.

The date picks the sheet by the sheets' names, or else by the titles above their matrices. A name with further words,
such as `Fast Pass Weekday`, is taken only if no plainer one fits. If no single sheet fits, the message lists them for
`--demand-sheet`. A file that holds only another day is used, and the import says so.
"""

from collections.abc import Mapping

from railhorizon.scenarios.errors import InputError, suggestion
from railhorizon.scenarios.io.demand.boardings import BOARDINGS, is_boardings
from railhorizon.scenarios.io.demand.counts import Request
from railhorizon.scenarios.io.demand.day_labels import DayLabel, best_for, day_label, other_day
from railhorizon.scenarios.io.demand.entries import ENTRIES, is_entries
from railhorizon.scenarios.io.demand.lists import LIST, is_list
from railhorizon.scenarios.io.demand.matrix import find_matrix
from railhorizon.scenarios.io.tables.reading import Source, likeliest_sheet, open_sheets, source_name
from railhorizon.scenarios.io.tables.sheet import Sheet, folded
from railhorizon.scenarios.io.tables.table import listed, shown

_HEADERS = {*LIST.headers, *BOARDINGS.headers, *ENTRIES.headers}
DEMAND_COLUMNS = list(dict.fromkeys(each.name for layout in (LIST, ENTRIES, BOARDINGS) for each in layout.columns))
_MOST_NAMED = 20


def demand_sheet(source: Source, wanted: str | None, request: Request) -> Sheet:
    """The `wanted` sheet, or else the one with counts for the request's date."""
    name = source_name(source, "demand")
    sheets = open_sheets(source, _HEADERS, name=name)
    title = _chosen(sheets, name, request) if wanted is None else _named(sheets, wanted, name)
    if other := other_day([title], request.date) or other_day(_titles(sheets[title]), request.date):
        request.report(f"{sheets[title].name}: the counts of {shown(other)} are used for {request.date:%A %Y-%m-%d}")
    return sheets[title]


def _named(sheets: Mapping[str, Sheet], wanted: str, name: str) -> str:
    if "" in sheets:
        raise InputError(f"--demand-sheet: expected only with a workbook, which {name} is not")
    found = [wanted] if wanted in sheets else [title for title in sheets if folded(title) == folded(wanted)]
    if len(found) != 1:
        hint = suggestion(wanted, sheets) or f"; expected one of {listed(sheets, _MOST_NAMED)}"
        raise InputError(f"{name}: no sheet {shown(wanted)}{hint}")
    return found[0]


def _chosen(sheets: Mapping[str, Sheet], name: str, request: Request) -> str:
    if len(sheets) == 1:
        return next(iter(sheets))
    counted = [title for title, sheet in sheets.items() if is_list(sheet) or is_boardings(sheet) or find_matrix(sheet)]
    by_station = [title for title, sheet in sheets.items() if is_entries(sheet)]
    counted = [title for title in counted if title not in by_station] or by_station  # journeys say more than entries
    if len(counted) == 1:
        return counted[0]
    if not counted or request.stored:  # a folder has neither a date nor a flag to choose by
        return likeliest_sheet(sheets, LIST.headers, name)
    labels = {title: day_label(title) for title in counted}
    if not any(label.weekdays is not None or label.day for label in labels.values()):
        labels = {title: _own_label(sheets[title], label) for title, label in labels.items()}
    best = best_for(request.date, labels) if request.date else []
    if len(best) != 1:
        day = f" for {request.date:%A %Y-%m-%d}" if request.date else ""
        raise InputError(
            f"{name}: cannot tell which sheet is meant{day}; choose one of {listed(best or counted, _MOST_NAMED)} "
            "with --demand-sheet"
        )
    return best[0]


def _own_label(sheet: Sheet, by_name: DayLabel) -> DayLabel:
    """With the kind of day that the titles above a matrix give."""
    weekdays = day_label(" ".join(_titles(sheet))).weekdays
    return DayLabel(weekdays, by_name.year, by_name.month)


def _titles(sheet: Sheet) -> list[str]:
    if is_list(sheet) or is_boardings(sheet) or is_entries(sheet) or not (corner := find_matrix(sheet)):
        return []
    top, left = corner
    head = sheet.head()
    return [cell for record in (*head[:top], head[top][: left + 1]) for cell in record if cell]
