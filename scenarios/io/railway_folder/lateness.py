"""`lateness.csv`: how late each trip left and arrived on the days that a railway has learnt from."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from loguru import logger

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.railway_folder import checks
from railhorizon.scenarios.io.tables.columns import NAME, Column, ColumnKind, TableLayout, number
from railhorizon.scenarios.io.tables.dates import moment_parser
from railhorizon.scenarios.io.tables.reading import Source
from railhorizon.scenarios.railway import MINUTE, PastLateness

_DATE = ColumnKind(
    "a date such as 2025-09-30", lambda table, column: moment_parser(table[column]), stored=lambda each: each.date()
)
_ENDS = {
    "departure_minutes": "It left this late. An empty cell is unknown.",
    "arrival_minutes": "It arrived this late. An empty cell is unknown.",
}
LATENESS = TableLayout(
    "lateness",
    (
        Column("date", _DATE, about="This is a recorded day."),
        Column("trip", NAME, about="This is the id of a trip."),
        *(Column(name, number(-1440, 60_000), "header", about=about) for name, about in _ENDS.items()),
    ),
    key=("date", "trip"),
    optional=True,
)


def read_lateness(source: Source, trips: Collection[str]) -> PastLateness | None:
    values = LATENESS.read(source)
    if faults := [*values.faults, *checks.repeated_keys(values.table, LATENESS.key)]:
        raise InputError(*faults)
    rows = pd.DataFrame(values.columns)
    known = rows["trip"].isin(trips)
    if trips and not known.all():  # the timetable may have been edited since
        first = int(known.argmin())
        logger.warning(
            "{}: unknown trip {!r}; {:,} rows of such trips are not used",
            values.table.place(first, "trip"),
            rows["trip"].iloc[first],
            (~known).sum(),
        )
    if (rows := rows[known]).empty:
        return None
    (day, dates), (trip, names) = pd.factorize(rows["date"], sort=True), pd.factorize(rows["trip"])
    seconds = np.full((len(dates), len(names), 2), np.nan)
    seconds[day, trip] = (rows[list(_ENDS)].to_numpy(float) * MINUTE).round()
    return PastLateness(tuple(dates), tuple(names), seconds)


def lateness_table(lateness: PastLateness) -> pd.DataFrame:
    day, trip = np.nonzero(~np.isnan(lateness.seconds).all(axis=2))
    minutes = (lateness.seconds[day, trip] / MINUTE).round(3)
    dates = np.array([str(each) for each in lateness.dates])
    return pd.DataFrame(
        {"date": dates[day], "trip": np.array(lateness.trips)[trip], **dict(zip(_ENDS, minutes.T, strict=True))}
    )
