"""The whole example's forecast and plan, kept with the package so that nobody waits for them.

`trains.csv` has a row for each train: its trips' loads, and their compositions where these change.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from railhorizon.scenarios.example.lineplan import DATA, rows
from railhorizon.scenarios.example.railway import unplanned
from railhorizon.scenarios.io.output import adding_files, write_csv
from railhorizon.scenarios.io.railway_folder import railway_tables
from railhorizon.scenarios.railway import Plan, Railway

FOLDER = DATA / "plan"


def shipped(folder: Path = FOLDER) -> tuple[Railway, Plan, dict[str, Any]]:
    """The railway with its forecast, its plan without spare units, and that plan's figures."""
    railway = unplanned()
    trips, circulation = dict(railway.timetable.trips), {}
    for row in rows(folder / "trains.csv"):
        compositions = list(accumulate(row["compositions"].split("|"), _unless_changed))
        train = railway.timetable.trains[row["train"]]
        for trip, load, composition in zip(train, row["passengers"].split("|"), compositions, strict=True):
            trips[trip.id] = replace(trip, passengers=float(load))
            circulation[trip.id] = tuple(composition.split("+"))
    inventory = {(row["station"], row["unit_type"]): int(row["units"]) for row in rows(folder / "inventory.csv")}
    return (
        replace(railway, timetable=replace(railway.timetable, trips=trips)),
        Plan({trip: circulation[trip] for trip in trips}, inventory),
        json.loads((folder / "plan.json").read_text(encoding="utf-8")),
    )


def ship(railway: Railway, plan: Plan, figures: Mapping[str, object], folder: Path = FOLDER) -> None:
    """Writes what `shipped` reads."""
    trains = []
    for name, trips in railway.timetable.trains.items():
        compositions = ["+".join(plan.circulation[trip.id]) for trip in trips]
        changes = ("" if given == earlier else given for earlier, given in pairwise(["", *compositions]))
        trains.append((int(name), "|".join(f"{trip.passengers:g}" for trip in trips), "|".join(changes)))
    with adding_files(folder) as draft:
        write_csv(pd.DataFrame(sorted(trains), columns=["train", "passengers", "compositions"]), draft / "trains.csv")
        write_csv(railway_tables(replace(railway, demand=None, plan=plan))["inventory"], draft / "inventory.csv")
        (draft / "plan.json").write_text(json.dumps(dict(figures), indent=2) + "\n", encoding="utf-8")


def _unless_changed(earlier: str, given: str) -> str:
    return given or earlier
