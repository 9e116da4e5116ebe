"""Forecasts and plans the whole example again, and replaces the files that the package ships."""

import json
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pandas as pd

from railhorizon.scenarios.example.shipped import FOLDER
from railhorizon.scenarios.io.output import adding_files, write_csv
from railhorizon.scenarios.io.railway_folder import railway_tables
from railhorizon.scenarios.railway import Plan, Railway
from railhorizon.sim.example import planned_anew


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


if __name__ == "__main__":
    ship(*planned_anew(None, lambda share, doing: print(f"{share:4.0%} {doing}")))
