"""The order of a train's calls, from rows in any order."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, permutations

import numpy as np
import pandas as pd

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.records.service_times import RUN

MOST_TIED = 6  # calls in the same minute whose orders are all tried


def in_call_order(calls: pd.DataFrame, table: Table) -> pd.DataFrame:
    """By `sequence` where a train has it on every row, and otherwise by the planned times."""
    arrival, departure = calls["planned_arrival"], calls["planned_departure"]
    numbered = calls["sequence"].notna().groupby([calls[each] for each in RUN]).transform("all")
    keys = pd.DataFrame(
        {
            **{each: calls[each] for each in RUN},
            "sequence": calls["sequence"].where(numbered, 0.0),
            "arrival": arrival.fillna(departure),
            "departure": departure.fillna(arrival),
            "place": departure.isna().astype(int) - arrival.isna().astype(int),  # a first call has no arrival
        }
    )
    twice = calls[numbered & keys.duplicated([*RUN, "sequence"])]
    if len(twice):
        row, train, sequence = twice.iloc[0][["row", "train", "sequence"]]
        raise InputError(
            f"{table.name}, row {row}: train {train!r} has a second call with the sequence {sequence:g}; "
            "expected each train once a day, and a date column if the table holds several days"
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
