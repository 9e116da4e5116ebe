"""The passengers of an imported railway."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from railhorizon.scenarios.gtfs.notes import Notes
from railhorizon.scenarios.io.demand import read_demand
from railhorizon.scenarios.railway import Railway

TableSource = Path | str
DemandSource = TableSource


def with_demand(
    railway: Railway,
    demand: DemandSource | None,
    names: TableSource | None,
    profile: TableSource | None,
    aliases: Mapping[str, str],
    day: datetime.date | None,
    notes: Notes,
) -> Railway:
    """`aliases` gives the station for each of its other ids."""
    if demand is None:
        notes.assume("No demand was given (--demand): trains are empty, so a plan gives each the shortest composition.")
        return railway
    told: list[str] = []
    journeys = read_demand(
        demand, railway.stations, names=names, profile=profile, aliases=aliases, date=day, report=told.append
    )
    notes.assumed += [f"{each.replace(str(Path(demand)), Path(demand).name)}." for each in told]
    return replace(railway, demand=journeys)
