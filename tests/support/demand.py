"""Demand on a line from A to D, with a train each way every hour."""

import datetime

from railhorizon.scenarios.io.demand import demand_table, read_demand
from support import miniatures

WEDNESDAY, SATURDAY = datetime.date(2024, 5, 15), datetime.date(2024, 5, 18)
LINE = miniatures.railway(
    *(
        miniatures.train(f"{way[0]}{hour}", ", ".join(f"{stop} {hour:02}:{10 * n:02}" for n, stop in enumerate(way)))
        for way in ("ABCD", "DCBA")
        for hour in range(6, 23)
    )
)


def read(content, date=WEDNESDAY, railway=LINE, **options):
    """The passengers by pair and start, as `{"AB 08:00": 5}`, and all that was reported. Lines may end with ` / `."""
    notes = []
    source = content.replace(" / ", "\n").encode() if isinstance(content, str) else content
    options = {"trips": railway.timetable.trips.values(), "report": notes.append, "account": notes.append} | options
    table = demand_table(read_demand(source, railway.stations, date=date, **options))
    return table.groupby(table.origin + table.destination + " " + table.start).passengers.sum().to_dict(), "\n".join(
        notes
    )


def by_pair(journeys):
    totals = {}
    for key, passengers in journeys.items():
        totals[key[:2]] = totals.get(key[:2], 0) + passengers
    return totals
