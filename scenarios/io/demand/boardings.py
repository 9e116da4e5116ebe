"""Demand as the passengers who were counted on and off each train at each stop.

The table has a row for each call of a train. For GTFS, `train` is the `trip_id` and `station` may be a `stop_id`, so
GTFS-ride's `board_alight.txt` is read as it is. `stop_sequence` orders the calls of a loop, and
`service_departure_time` picks the run of a frequency. Rows that are no call of the day's trains are left out and
reported. Operating records may carry the two counts themselves.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.demand.boardings import CountedCall, journeys_on_board
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.demand.counts import Request
from railhorizon.scenarios.io.demand.days import on_one_day
from railhorizon.scenarios.io.demand.repeats import check_repeats
from railhorizon.scenarios.io.demand.service_day import without_overlong_rows
from railhorizon.scenarios.io.demand.stations import StationFinder
from railhorizon.scenarios.io.tables import Table, times
from railhorizon.scenarios.io.tables.columns import TEXT, Column, TableLayout, Values, number
from railhorizon.scenarios.io.tables.sheet import Sheet
from railhorizon.scenarios.io.tables.table import listed, unknown
from railhorizon.scenarios.railway import Demand, Trip

ON_OR_OFF = number(-1_000_000, 1_000_000, counts=True)  # counts that were balanced to a load can be negative
_ON, _OFF = ("boardings", "ons", "on", "boarding", "boarded"), ("alightings", "offs", "off", "alighting", "alighted")
_AVERAGES = "", "average_", "avg_"
BOARDINGS = TableLayout(
    "demand",
    (
        Column("train", TEXT, aliases=("trip_id", "trip", "train_id", "train_number")),
        Column("station", TEXT, aliases=("stop_id", "stop", "station_id")),
        Column("boardings", ON_OR_OFF, "header", aliases=tuple(first + word for first in _AVERAGES for word in _ON)),
        Column("alightings", ON_OR_OFF, "header", aliases=tuple(first + word for first in _AVERAGES for word in _OFF)),
        Column("sequence", number(0, 10**9), "nothing", aliases=("stop_sequence",)),
        Column("date", TEXT, "nothing"),
        Column("service_arrival_time", TEXT, "nothing"),
        Column("service_departure_time", TEXT, "nothing"),
    ),
)


def is_boardings(sheet: Sheet) -> bool:
    needed = {"train", "station", "boardings"}
    return any(needed <= BOARDINGS.named_in(record) for record in sheet.head())


def read_boardings(sheet: Sheet, trips: Iterable[Trip], finder: StationFinder, request: Request) -> tuple[Demand, str]:
    """The journeys, and the day that the table names."""
    table = BOARDINGS.table(sheet, strict=False, keep_unused=True, keep_overlong=True)
    table, _, day = on_one_day(without_overlong_rows(table, request), request)
    values = BOARDINGS.values(table)
    if values.faults or not len(table):
        raise InputError(*values.faults or [f"{table.name}: no rows under the header"])
    trains = _calls_by_train(trips)
    meant = finder.stations_of(table["station"], table.name)
    values = replace(values, table=(table := _with_runs_of_frequencies(table, trains, meant)))
    places = list(_places(values, trains, meant))
    calls = [place[1] if place else -1 - index for index, place in enumerate(places)]  # a stray row repeats no other
    check_repeats(
        table,
        [table["train"], table["station"], np.array(calls, dtype=np.int64)],
        lambda index: f"train {table['train'][index]} at {table['station'][index]}",
        "; expected one row for each call",
        request,
    )
    counts = np.nan_to_num(np.array([values.columns["boardings"], values.columns["alightings"]], dtype=np.float64).T)
    by_call: dict[tuple[str, int] | None, Floats] = defaultdict(lambda: np.zeros(2))
    for place, count in zip(places, counts, strict=True):
        by_call[place] += count
    _report_strays(values, [index for index, place in enumerate(places) if not place], trains, request)
    counted = {place[0] for place in places if place}
    if uncounted := [train for train in trains if train not in counted]:
        request.report(
            f"{table.name}: {len(uncounted):,} of {len(trains):,} trains have no counts: {listed(uncounted)}"
        )
    demand = journeys_on_board(
        [
            [CountedCall(*call, *by_call[train, place].tolist()) for place, call in enumerate(calls)]
            for train, calls in trains.items()
            if train in counted
        ],
        lambda sentence: request.report(sentence.removesuffix(".")),
    )
    if demand is None:
        raise InputError(f"{table.name}: nobody boards a train before its last call; expected boardings above zero")
    return demand, day


def _calls_by_train(trips: Iterable[Trip]) -> dict[str, list[tuple[str, int]]]:
    """The station and the departure of each call."""
    runs = defaultdict(list)
    for trip in sorted((each for each in trips if not each.empty), key=lambda trip: (trip.departure, trip.arrival)):
        runs[trip.train].append(trip)
    return {
        train: [*((trip.origin, trip.departure) for trip in run), (run[-1].destination, run[-1].arrival)]
        for train, run in runs.items()
    }


def _with_runs_of_frequencies(
    table: Table, trains: Mapping[str, list[tuple[str, int]]], meant: Mapping[str, str]
) -> Table:
    """A trip_id that runs at a frequency means the run that calls there nearest to the row's time."""
    runs = defaultdict(list)
    for train in trains:
        runs[train.rpartition("@")[0]].append(train)
    names = list(table["train"])
    if not (rows := [index for index, name in enumerate(names) if name in runs and name not in trains]):
        return table
    own, clocks = table.only(rows), ("service_departure_time", "service_arrival_time")
    for index, leaves, arrives in zip(rows, times(own, *clocks), times(own, *clocks[::-1]), strict=True):
        if (time := arrives if leaves is None else leaves) is None:
            raise InputError(
                f"{table.place(index)}: train {names[index]!r} runs at a frequency; expected a service_departure_time, "
                f"or one run, such as {runs[names[index]][0]!r}"
            )
        station = meant.get(table["station"][index])
        calls = ((abs(due - time), run) for run in runs[names[index]] for at, due in trains[run] if at == station)
        names[index] = min(calls, default=(0, runs[names[index]][0]))[1]
    return replace(table, columns={**table.columns, "train": names})


def _places(
    values: Values, trains: Mapping[str, list[tuple[str, int]]], meant: Mapping[str, str]
) -> Iterator[tuple[str, int] | None]:
    """Each row's train and the number of its call. On a loop, a station's rows take its calls in turn."""
    table, sequence = values.table, values.columns["sequence"]
    keys = list(zip(table["train"], map(meant.get, table["station"]), strict=True))
    turns = defaultdict(set)
    for index, key in enumerate(keys):
        turns[key].add(index if sequence[index] is None else sequence[index])
    for index, (train, station) in enumerate(keys):
        visits = [place for place, call in enumerate(trains.get(train, ())) if call[0] == station]
        own = index if sequence[index] is None else sequence[index]
        turn = sum(other < own for other in turns[train, station]) if len(visits) > 1 else 0
        yield (train, visits[min(turn, len(visits) - 1)]) if visits else None


def _report_strays(values: Values, strays: list[int], trains: Mapping[str, object], request: Request) -> None:
    """The rows that are no call of the day's trains."""
    if not strays:
        return
    table = values.table

    def problem(index: int) -> str:
        train = table["train"][index]
        if train in trains:
            return f"train {train} does not call at {table['station'][index]}"
        return unknown("train", train, trains)

    if len(strays) == len(table):
        raise InputError(f"{table.name}: no row is a call of the day's trains; {problem(0)}")
    if request.stored:
        raise InputError(*table.faults(strays, "", problem))
    boardings = sum(values.columns["boardings"][index] or 0 for index in strays)
    request.report(
        f"{table.name}: left out {boardings:,.0f} boardings, on {len(strays):,} of {len(table):,} rows, that are not "
        f"at a call of the day's trains (row {table.rows[strays[0]]}: {problem(strays[0])})"
    )
