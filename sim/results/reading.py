"""Reads a result folder back."""

import csv
import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.railway_folder import read_railway
from railhorizon.scenarios.io.tables.escaping import unescaped
from railhorizon.scenarios.schema.scenario_file import read_scenario
from railhorizon.scenarios.schema.spares import with_spares
from railhorizon.sim.results.integrity import stored_faults
from railhorizon.sim.results.result import FORMAT, OPTIONAL_TABLES, TABLES, Result

TEXT = frozenset(
    "trip train line origin departure destination arrival via status composition units planned_composition "  # noqa: SIM905
    "planned_units arriving departing time reason solver window_end stop step kind place sections start until cause "
    "station fork unit_type instruction end unit rule outcome event via_times via_arrivals measure part_of term "
    "known possible_ends hold turn cancel pass mode run serves due measures purpose times_from passed_on_by".split()
)
NEEDED = {
    "trips": (
        "trip",
        "train",
        "line",
        "origin",
        "departure",
        "destination",
        "arrival",
        "km",
        "max_carriages",
        "passengers",
        "status",
        "composition",
        "units",
    ),
    "transitions": ("arriving", "departing", "reverses", "shunting"),
}


def read_result(folder: Path | str) -> Result:
    folder = Path(folder)
    summary = read_summary(folder)
    names = (*TABLES, *(name for name in OPTIONAL_TABLES if (folder / f"{name}.csv").exists()))
    tables = {name: read_result_table(folder, name) for name in names}
    railway, scenario = read_railway(folder / "railway"), read_scenario(folder / "scenario.toml")
    result = Result(with_spares(railway, scenario.spare, scenario.source), scenario, summary, **tables)
    if faults := stored_faults(result):
        raise InputError(*(f"{folder}{os.sep}{fault}" for fault in faults))
    return result


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder}: expected a result folder, with a summary.json") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: expected JSON; {error}") from None
    if not isinstance(summary, dict) or summary.get("format") != FORMAT:
        raise InputError(f"{path}: expected format {FORMAT}; a later format needs a later railhorizon")
    return summary


def read_result_table(folder: Path, name: str) -> pd.DataFrame:
    path = folder / f"{name}.csv"
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig").fillna("")
        with path.open(encoding="utf-8-sig", newline="") as lines:  # pandas fills up a row that was cut short
            widths = [len(row) for row in csv.reader(lines) if row]
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; expected it in every result folder") from None
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: expected a CSV file as railhorizon wrote it; {str(error).strip()}") from None
    for row, width in enumerate(widths, 1):
        if width != widths[0]:
            raise InputError(f"{path}, row {row}: expected {widths[0]} cells as in the header, got {width}")
    if missing := [column for column in NEEDED.get(name, ()) if column not in table]:
        raise InputError(f"{path}: expected a column {missing[0]!r}")
    for column, cells in table.items():
        if column in TEXT or (name, column) == ("trips", "number"):
            table[column] = cells.map(unescaped).astype(str)
            continue
        numbers = pd.to_numeric(cells, errors="coerce")
        if len(wrong := cells[numbers.isna() & (cells != "")]):
            if wrong.size < cells.size or column in NEEDED.get(name, ()):
                raise InputError(
                    f"{path}, row {wrong.index[0] + 2}, column {column}: expected a number, got {wrong.iloc[0]!r}"
                )
        else:
            table[column] = numbers if numbers.dtype.kind == "i" else cells.replace("", "nan").astype(float)
    return table
