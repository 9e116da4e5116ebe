"""The order of a train's calls, from rows in any order.

A `sequence` orders them, or else the planned times do. Calls in the same minute go as other trains link those stations,
or else as in the file.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations

import numpy as np
import pandas as pd

from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.records.layout import PLANNED, RUN

MOST_TIED = 6  # calls in the same minute whose orders are all tried


def with_ends_joined(calls: pd.DataFrame) -> pd.DataFrame:
    """Where arrivals and departures have a row each, an arrival and the next departure from there are one call."""
    if calls["event"].isna().all():
        return calls
    rows = calls.assign(due=calls[list(PLANNED)].min(axis=1)).sort_values([*RUN, "station", "due", "event"])
    after_its_arrival = rows.groupby([*RUN, "station"])["event"].shift().eq(0) & rows["event"].eq(1)
    joined = rows.groupby((~after_its_arrival).cumsum().to_numpy()).last()
    return joined.drop(columns="due").assign(event=np.nan).sort_values("row").reset_index(drop=True)


def repeated_sequences(calls: pd.DataFrame, table: Table) -> Iterator[tuple[str, str]]:
    """Each fault with its date."""
    twice = calls[_numbered(calls) & calls.duplicated([*RUN, "sequence"])].drop_duplicates(list(RUN))
    for date, row, train, sequence in twice[["date", "row", "train", "sequence"]].itertuples(index=False):
        yield (
            date,
            (
                f"{table.name}, row {row}: train {train!r} has a second call with the sequence {sequence:g}; "
                "expected each train once a day, and a date column if the table holds several days"
            ),
        )


def _numbered(calls: pd.DataFrame) -> "pd.Series[bool]":
    return calls["sequence"].notna().groupby([calls[each] for each in RUN]).transform("all")


def in_call_order(calls: pd.DataFrame) -> pd.DataFrame:
    """By `sequence` where a train has it on every row, and otherwise by the planned times."""
    arrival, departure = calls["planned_arrival"], calls["planned_departure"]
    keys = pd.DataFrame(
        {
            **{each: calls[each] for each in RUN},
            "sequence": calls["sequence"].where(_numbered(calls), 0.0),
            "arrival": arrival.fillna(departure),
            "departure": departure.fillna(arrival),
            "place": departure.isna().astype(int) - arrival.isna().astype(int),  # a first call has no arrival
        }
    )
    keys = keys.sort_values(list(keys.columns), kind="stable")
    calls = calls.loc[keys.index].reset_index(drop=True)
    tie = (~keys.duplicated()).cumsum().to_numpy()
    run = calls.groupby(list(RUN), sort=False).ngroup().tolist()
    order = _untied(calls["station"].tolist(), run, tie.tolist())
    return calls.iloc[order].reset_index(drop=True)


def _untied(stations: Sequence[str], run: Sequence[int], tie: Sequence[int]) -> list[int]:
    """Calls in the same minute go in the order in which other trains link those stations; else as in the file."""
    sizes, order = Counter(tie), list(range(len(stations)))
    links = Counter(
        frozenset((stations[one], stations[other]))
        for one, other in pairwise(order)
        if run[one] == run[other] and sizes[tie[one]] == sizes[tie[other]] == 1
    )

    def support(way: Sequence[int]) -> tuple[int, int]:
        seen = [links[frozenset((stations[one], stations[other]))] for one, other in pairwise(way)]
        return sum(map(bool, seen)), sum(seen)

    for start in np.flatnonzero(np.diff(tie, prepend=-1)).tolist():
        if 1 < (size := sizes[tie[start]]) <= MOST_TIED:
            end = start + size
            before = [order[start - 1]] if start and run[start - 1] == run[start] else []
            after = [end] if end < len(order) and run[end] == run[start] else []
            ways = [[*before, *tied, *after] for tied in permutations(range(start, end))]
            order[start:end] = max(ways, key=support)[len(before) :][:size]
    return order
