"""Demand as the passengers who were counted into and out of each station, for the day or by period.

If the rows have periods, every station keeps its entries in each period, and no profile is used. The peak direction
then only decides where a period's passengers go. Exits count as totals for the day. The import says when it does any of
the following.

- If there are no exits, or a cell of them is empty, they are taken to equal the entries.
- If entries and exits have different totals, the exits are scaled to the entries.
- If a station with trains has no counts, no journey starts or ends there.
- If no train leads from a station to one with exits, its entries are left out.
- If no journeys fit both counts, as when one station has more entries than all others have exits, the entries are kept.
  If the exits are more than 1 % off, the station with the largest difference is named.
- If more than 20,000 pairs of stations would have journeys, a systematic sample of the pairs carries them all, and is
  balanced to the same counts.
"""

from dataclasses import dataclass

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.demand.counts import PASSENGERS, Request
from railhorizon.scenarios.io.demand.lists import LIST
from railhorizon.scenarios.io.demand.matrix import find_matrix
from railhorizon.scenarios.io.demand.periods import PERIOD_COLUMNS, period_headings
from railhorizon.scenarios.io.demand.periods_across import with_optional_count, with_periods_down
from railhorizon.scenarios.io.demand.repeats import check_repeats
from railhorizon.scenarios.io.demand.service_day import on_service_day
from railhorizon.scenarios.io.demand.stations import StationFinder
from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.io.tables.columns import TEXT, Column, TableLayout
from railhorizon.scenarios.io.tables.sheet import Sheet
from railhorizon.scenarios.railway import format_time


def _headings(*words: str) -> tuple[str, ...]:
    return tuple(first + word for first in ("", "daily_", "total_", "average_", "avg_") for word in words)


_COUNTS = TableLayout(
    "demand",
    (
        Column("station", TEXT, aliases=("station_id", "station_code", "stop_id", "stop", "station_name", "stop_name")),
        Column("entries", PASSENGERS, aliases=_headings("entries", "entry", "boardings", "ons", "tap_ins")),
        Column("exits", PASSENGERS, "nothing", aliases=_headings("exits", "exit", "alightings", "offs", "tap_outs")),
    ),
)
ENTRIES = TableLayout("demand", (*_COUNTS.columns, *PERIOD_COLUMNS, Column("date", TEXT, "nothing")))


@dataclass(frozen=True)
class StationCounts:
    """Stations are numbered as in the railway."""

    entries: Floats  # by station and period; one period if the counts are for the whole day
    exits: Floats  # by station, for the whole day
    periods: Ints | None  # a start and an end each
    day: str  # as the table names the one that was taken


def is_entries(sheet: Sheet) -> bool:
    """`Entries` may also head the origins of a list, or the totals of a matrix."""
    for row, record in enumerate(sheet.head()):
        named = ENTRIES.named_in(record)
        if "station" in named and ("entries" in named or period_headings(record)):
            corner = find_matrix(sheet)
            in_matrix = corner is not None and corner[0] <= row
            return not in_matrix and not {"origin", "destination", "passengers"} <= LIST.named_in(record)
    return False


def read_entries(sheet: Sheet, finder: StationFinder, request: Request) -> StationCounts:
    table = with_periods_down(
        with_optional_count(ENTRIES, "entries", sheet).table(sheet, keep_unused=True, keep_overlong=True),
        "entries",
        request.report,
    )
    if not len(table):
        raise InputError(f"{table.name}: no rows under the header")
    values, spans, day = on_service_day(table, _COUNTS.values, request)
    table = values.table
    _check_repeated_stations(table, spans, request)
    entries, exits = (np.array(values.columns[column], dtype=np.float64) for column in ("entries", "exits"))
    station = _stations(table, entries, finder, request)
    known = station >= 0
    station, entries, exits = station[known], entries[known], exits[known]
    if not entries.any():
        raise InputError(f"{table.name}, entries: nobody enters the railway's stations; expected a count above zero")
    exits = _agreeing_exits(table.name, entries, exits, request)
    periods, period = None, np.zeros_like(station)
    if spans is not None:
        periods, period = np.unique(spans[known], axis=0, return_inverse=True)
    shape = len(finder.stations), int(period.max()) + 1
    limits.check_limit(shape[0] * shape[1], limits.MAX_ROWS, "stations times periods", table.name)
    counts = StationCounts(np.zeros(shape), np.zeros(shape[0]), periods, day)
    np.add.at(counts.entries, (station, period.ravel()), entries)
    np.add.at(counts.exits, station, exits)
    return counts


def _check_repeated_stations(table: Table, spans: Ints | None, request: Request) -> None:
    def count(index: int) -> str:
        return f"station {table['station'][index]}" + ("" if spans is None else f" at {format_time(spans[index, 0])}")

    keys = [table["station"], *(() if spans is None else spans.T)]
    remedy = "; expected one row for each station" + ("" if spans is None else " and period")
    check_repeats(table, keys, count, remedy, request)


def _stations(table: Table, entries: Floats, finder: StationFinder, request: Request) -> Ints:
    """The number of each row's station; -1 for an unknown one, which is reported or refused."""
    labels = table["station"]
    position = {station: index for index, station in enumerate(finder.stations)}
    meant = finder.stations_of(labels, table.name)
    station = np.array([position[meant[label]] if label in meant else -1 for label in labels], dtype=np.int64)
    strays = np.flatnonzero(station < 0).tolist()
    if not meant:
        raise InputError(
            f"{table.place(0, 'station')}: {finder.problem(labels[0])} (no row names one of the railway's stations; "
            "counts under other codes need a table of station names)"
        )
    if strays and request.stored:
        raise InputError(*table.faults(strays, "station", lambda index: finder.problem(labels[index])))
    if strays:
        unknown = (labels[index] for index in strays)
        finder.report_left_out(unknown, entries[strays].sum(), entries.sum(), "entries at", table.name)
    return station


def _agreeing_exits(name: str, entries: Floats, exits: Floats, request: Request) -> Floats:
    """Each row's exits, filled in where they are not counted, and scaled to the total of the entries."""
    if not np.nansum(exits):
        request.report(f"{name}: no exits are counted, so each station's exits are taken to equal its entries")
        return entries
    if (empty := np.isnan(exits)).any():
        request.report(f"{name}: exits are taken to equal the entries in {empty.sum():,} of {len(empty):,} rows")
        exits = np.where(empty, entries, exits)
    if abs(exits.sum() - entries.sum()) >= 1:
        request.report(
            f"{name}: the {exits.sum():,.0f} exits are scaled to agree with the {entries.sum():,.0f} entries"
        )
    return np.asarray(exits * entries.sum() / exits.sum())
