"""Data frames as sheets, so that they meet the same checks as files.

- `None`, `NaN`, `NA`, `NaT` is read as an empty cell. For an event, the key is left out.
- `101.0` as an id is read as `101`.
- `Timedelta`, `time`, `Timestamp` is read as a time. The earliest date in the frame is the service day.
- A list is read as the stations of `via` or `between`, or the types of a `composition`.
- A named index is read as a column.
- A pivot table is read as a matrix of demand, whose two names say which side has the origins.

Messages about a table count its rows from 0, as `iloc` does. Messages about events count them as for a list.
"""

import datetime
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.tables.cells import cell_text
from railhorizon.scenarios.io.tables.escaping import escaped, unescaped
from railhorizon.scenarios.io.tables.sheet import Sheet, folded

_JOINED_BY_PLUS = ("composition", "units")  # other lists are joined by |


def frame_sheet(frame: pd.DataFrame, name: str) -> Sheet:
    """Its rows count from 0, as for `iloc`. The name of a pivot table's columns stands above them."""
    limits.check_limit(len(frame), limits.MAX_ROWS, "rows", name)
    limits.check_limit(frame.size, limits.MAX_CELLS, "cells", name)
    if frame.columns.equals(pd.RangeIndex(frame.shape[1])) and frame.columns.name is None:  # as `header=None` gives
        columns, top = [("", _values(frame[place])) for place in frame.columns], []
    else:
        columns = frame_columns(frame)
        top = [[heading for heading, _ in columns]]
    if frame.columns.names[-1] is not None:
        top.insert(0, ["", str(frame.columns.names[-1])])
    texts = [_texts(values, "+" if folded(heading) in _JOINED_BY_PLUS else "|") for heading, values in columns]

    def records() -> Iterator[list[str]]:
        yield from map(list, top)
        yield from map(list, zip(*texts, strict=True))

    return Sheet(name, records, first_row=-len(top))


def frame_columns(frame: pd.DataFrame) -> list[tuple[str, list[Any]]]:
    """Each heading with its plain Python values, None for an empty cell. An index that means something comes first."""
    headings = _headings(frame.columns)
    columns = [(heading, _values(frame.iloc[:, place])) for place, heading in enumerate(headings)]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        heading = "" if index.name is None else str(index.name)
        is_matrix = not heading and not set(headings[:1]).isdisjoint(map(cell_text, index))
        if is_matrix or (heading and heading not in headings):
            columns.insert(0, (heading, _values(index.to_series())))
    return columns


def _headings(columns: "pd.Index[Any]") -> list[str]:
    """A level that is the same all along, as `pivot_table` adds for its values, says nothing."""
    *upper, last = (columns.get_level_values(level) for level in range(columns.nlevels))
    levels = [*(each for each in upper if each.nunique() > 1), last]
    return [" ".join(map(cell_text, parts)).strip() for parts in zip(*levels, strict=True)]


def _values(column: "pd.Series[Any]") -> list[Any]:
    if str(column.dtype).casefold() == "float32":  # widened, 0.1 would be 0.10000000149
        column = column.astype(str).where(column.notna()).astype(float)
    values = (None if empty else value for value, empty in zip(column.tolist(), column.isna().tolist(), strict=True))
    return [value.tolist() if isinstance(value, np.generic | np.ndarray) else value for value in values]


def _texts(values: list[Any], separator: str) -> list[str]:
    return [value_text(value, separator) for value in values]


def value_text(value: object, separator: str) -> str:
    match value:
        case None:
            return ""
        case str():
            return value if unescaped(value) == value else escaped(value)
        case datetime.timedelta():  # with its seconds, since 00:05 does not show what it counts
            seconds = round(abs(value.total_seconds()))
            return (
                f"{'-' * (value < datetime.timedelta())}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
            )
        case list() | tuple():
            return separator.join(map(cell_text, value))
    return cell_text(value)
