"""A data frame in place of a list of events: a row for each, a column for each key."""

import datetime
from collections.abc import Mapping
from typing import Any

import pandas as pd

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.limits import MAX_ROWS, check_limit
from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.io.tables.cells import cell_text
from railhorizon.scenarios.io.tables.frames import frame_columns
from railhorizon.scenarios.io.tables.times import time_parser
from railhorizon.scenarios.railway import format_time

_LISTS = ("between", "destinations", "removed", "via")  # which may be text, joined by |


def frame_events(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """As a scenario file would state them. An empty cell leaves its key out."""
    check_limit(len(frame), MAX_ROWS, "rows", "a data frame of events")
    # An index may be named after a key, or only number the events.
    columns = {key: values for key, values in frame_columns(frame) if key not in ("", "id", "event") or key in frame}
    if frame.columns.has_duplicates:
        raise InputError(f"expected each key once, got two columns {frame.columns[frame.columns.duplicated()][0]!r}")
    clock = _clock_times(
        {each for values in columns.values() for each in values if isinstance(each, datetime.datetime)}
    )
    rows = (zip(columns, values, strict=True) for values in zip(*columns.values(), strict=True))
    events = ({key: _setting(key, value, clock) for key, value in row if _is_given(value)} for row in rows)
    return [event for event in events if event]


def _clock_times(moments: set[datetime.datetime]) -> dict[object, str]:
    """The earliest date is the service day, as in a table of trips."""
    texts = {moment: cell_text(moment) for moment in moments}
    parse = time_parser(Table("", {"": list(texts.values())}, []), "")
    try:
        return {moment: format_time(parse(text)) for moment, text in texts.items()}
    except ValueError as error:
        raise InputError(str(error)) from None


def _is_given(value: object) -> bool:
    return bool(value.strip()) if isinstance(value, str) else value is not None


def _setting(key: str, value: object, clock: Mapping[object, str]) -> object:
    match value:
        case str() if key in _LISTS:
            return [part.strip() for part in value.split("|")]
        case float() if value.is_integer():
            return int(value)  # pandas makes 101.0 of a train beside an empty cell
        case datetime.datetime() if value in clock:
            return clock[value]
        case datetime.timedelta() if key.endswith("minutes"):
            return value.total_seconds() / 60
        case datetime.timedelta() | datetime.time():
            return cell_text(value)
        case list() | tuple():
            return [_setting("", each, clock) for each in value]
        case dict():
            return {name: _setting(str(name), each, clock) for name, each in value.items()}
    return value
