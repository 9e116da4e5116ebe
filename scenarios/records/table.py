"""Reads a table of operating records into calls, each train's in the order in which it makes them."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from railhorizon.scenarios.errors import InputError, suggestion
from railhorizon.scenarios.gtfs.notes import Notes
from railhorizon.scenarios.io.demand.boardings import ON_OR_OFF
from railhorizon.scenarios.io.tables import Table, dates
from railhorizon.scenarios.io.tables.columns import FLAG, NAME, TEXT, Column, TableLayout, name, number
from railhorizon.scenarios.io.tables.reading import Source, open_sheets
from railhorizon.scenarios.io.tables.sheet import folded
from railhorizon.scenarios.records.call_order import in_call_order
from railhorizon.scenarios.records.service_times import ACTUAL, PLANNED, RUN, with_service_times

_KINDS = {
    "train": NAME,
    "station": name("|"),
    **dict.fromkeys((*PLANNED, "time", *ACTUAL, "date"), TEXT),
    "line": NAME,
    "sequence": number(0, 10**9),
    "cancelled": FLAG,
    "units": TEXT,
    "boardings": ON_OR_OFF,
    "alightings": ON_OR_OFF,
}
_NEEDED = "train", "station"


@dataclass(frozen=True, eq=False)
class OperatingRecords:
    """`calls` has the columns of the table, with times in seconds of the service day and NaN where one is unknown.

    It also has each call's `row` in the file, and its `visit`, which counts from 0 on a loop.
    """

    name: str
    calls: pd.DataFrame
    notes: Notes
    unused: str = ""  # a message about the columns that were not read

    @cached_property
    def _days(self) -> dict[str, pd.DataFrame]:
        return {str(date): calls for date, calls in self.calls.groupby("date")}

    @property
    def dates(self) -> list[datetime.date]:
        """Empty if the table holds one day and does not name it."""
        return [datetime.date.fromisoformat(each) for each in self._days if each]

    def day(self, date: datetime.date | None) -> pd.DataFrame:
        if not self.dates:
            return self.calls
        if str(date) not in self._days:
            first, *_, last = self.dates * 2
            held = f"{len(self.dates)} days from {first} to {last}" if first < last else str(first)
            wanted = f"no train on {date}" if date else "expected --date to choose a day"
            raise InputError(f"{self.name}: {wanted}; it holds {held}")
        return self._days[str(date)]


def holds_records(path: Path) -> bool:
    """Whether a table's header is that of operating records. A log has a `start`."""
    known = {folded(column) for column in _KINDS}
    sheets = open_sheets(path, known).values()
    headers = ({folded(cell) for cell in record} for sheet in sheets for record in sheet.head())
    telling = {"station", "time", *map(folded, PLANNED)}
    return any("train" in header and header & telling and "start" not in header for header in headers)


def read_records(
    path: Source, columns: Mapping[str, str] | None = None, zone: ZoneInfo | None = None
) -> OperatingRecords:
    """`columns` gives the table's own heading for each of ours. Times with a distance from UTC are moved to `zone`."""
    notes, given = Notes(), dict(columns or {})
    headings = _headings(given)
    layout = TableLayout("records", tuple(_column(ours, theirs, ours in given) for ours, theirs in headings.items()))
    values = layout.read(path, strict=False)
    table = values.table
    if values.faults:
        raise InputError(*values.faults)
    if not len(table):
        raise InputError(f"{table.name}: no rows under the header")
    calls = pd.DataFrame({ours: values.columns[theirs] for ours, theirs in headings.items()})
    calls = calls.reindex(columns=list(_KINDS)).assign(row=list(table.rows), date=_dates(table, headings.get("date")))
    calls = calls.astype(dict.fromkeys(("sequence", "boardings", "alightings"), float))
    calls["cancelled"] = calls["cancelled"].eq(True)
    calls[["line", "units"]] = calls[["line", "units"]].astype(object).fillna("")
    calls = with_service_times(calls, table, _time_headings(table, headings), zone, notes)
    calls = in_call_order(_once_each(calls, notes), table)
    if calls.empty:
        raise InputError(f"{table.name}: no row has a planned time")
    calls = calls.assign(visit=calls.groupby([*RUN, "station"]).cumcount())
    return OperatingRecords(table.name, calls, notes, table.unused_account())


def _headings(given: Mapping[str, str]) -> dict[str, str]:
    for ours in given:
        if ours not in _KINDS:
            hint = suggestion(ours, _KINDS) or f"; expected one of {', '.join(_KINDS)} before each ="
            raise InputError(f"--columns: unknown column {ours!r}{hint}")
    taken = {folded(theirs) for theirs in given.values()}
    headings = {ours: given.get(ours, ours) for ours in _KINDS if ours in given or folded(ours) not in taken}
    for needed in _NEEDED:
        if needed not in headings:
            raise InputError(f"--columns: {needed!r} is taken for something else; say which column has the {needed}")
    if len(taken) < len(given):
        raise InputError("--columns: expected another heading for each column; time= serves for both planned times")
    return headings


def _column(ours: str, theirs: str, named: bool) -> Column:
    return Column(theirs, _KINDS[ours], "value" if ours in _NEEDED else "header" if named else "nothing")


def _dates(table: Table, heading: str | None) -> list[str]:
    if heading is None or not any(table[heading]):
        return [""] * len(table)
    found = dates(table, heading)
    empty = (index for index, date in enumerate(found) if date is None)
    if faults := table.faults(empty, heading, lambda _: "empty; expected the service day, such as 2025-09-30"):
        raise InputError(*faults)
    return [str(date) for date in found]


def _time_headings(table: Table, headings: Mapping[str, str]) -> dict[str, str]:
    present = {ours: theirs for ours, theirs in headings.items() if theirs in table}
    found = {ours: present[ours] for ours in (*PLANNED, *ACTUAL) if ours in present}
    if "time" in present:
        return dict.fromkeys(PLANNED, present["time"]) | found
    if found.keys().isdisjoint(PLANNED):
        raise InputError(
            f"{table.name}: expected the columns planned_arrival and planned_departure, or time; "
            "--columns gives other headings, as in --columns time=stop_time"
        )
    return found


def _once_each(calls: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Of rows for the same call, which a live system writes as it learns more, the last word on each cell counts."""
    unplanned = calls[list(PLANNED)].isna().all(axis=1)
    for row in calls.loc[unplanned, "row"]:
        notes.leave_out("row", str(row), "without a planned time")
    calls, key = calls[~unplanned], [*RUN, "station", *PLANNED]
    repeated = calls.duplicated(key, keep=False)
    if not repeated.any():
        return calls
    for row in calls.loc[calls.duplicated(key, keep="last"), "row"]:
        notes.leave_out("row", str(row), "for a call that a later row gives again")
    merged = calls[repeated].groupby(key, dropna=False, as_index=False).last()
    return pd.concat([calls[~repeated], merged], ignore_index=True)
