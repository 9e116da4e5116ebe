"""The whole example's forecast and plan, kept with the package so that nobody waits for them.

`trains.csv` has a row for each train: its trips' loads, and their compositions where these change.
"""

import json
from dataclasses import replace
from itertools import accumulate
from typing import Any

from railhorizon.scenarios.example.lineplan import DATA, rows
from railhorizon.scenarios.example.railway import unplanned
from railhorizon.scenarios.railway import Plan, Railway

FOLDER = DATA / "plan"


def shipped() -> tuple[Railway, Plan, dict[str, Any]]:
    """The railway with its forecast, its plan without spare units, and that plan's figures."""
    railway = unplanned()
    trips, circulation = dict(railway.timetable.trips), {}
    for row in rows(FOLDER / "trains.csv"):
        compositions = list(accumulate(row["compositions"].split("|"), _unless_changed))
        train = railway.timetable.trains[row["train"]]
        for trip, load, composition in zip(train, row["passengers"].split("|"), compositions, strict=True):
            trips[trip.id] = replace(trip, passengers=float(load))
            circulation[trip.id] = tuple(composition.split("+"))
    inventory = {(row["station"], row["unit_type"]): int(row["units"]) for row in rows(FOLDER / "inventory.csv")}
    return (
        replace(railway, timetable=replace(railway.timetable, trips=trips)),
        Plan({trip: circulation[trip] for trip in trips}, inventory),
        json.loads((FOLDER / "plan.json").read_text(encoding="utf-8")),
    )


def _unless_changed(earlier: str, given: str) -> str:
    return given or earlier
