"""Outcomes as rows, and the folder that holds a study's or a replay's tables."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from railhorizon.analysis.batch.run import Outcome
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.json_file import read_json
from railhorizon.scenarios.io.output import adding_files, write_csv

FORMAT = 1
FAILURES_SHOWN = 5
_NOT_FIGURES = "format", "seed", "solve_seconds"


def figures(outcome: Outcome) -> dict[str, Any]:
    """Nothing here depends on the machine or its speed."""
    if outcome.error:
        return {"status": "failed", "error": outcome.error}
    summary = outcome.summary
    numbers = {name: value for name, value in summary.items() if isinstance(value, int | float)}
    cancelling = summary["weights"]["cancelled_trips"] * summary["cancelled_trips"]
    return {
        "status": "done",
        "error": "",
        **{name: float(value) for name, value in numbers.items() if name not in _NOT_FIGURES},
        "cost": summary["objective"] - cancelling,
    }


def times(outcome: Outcome) -> dict[str, float | None]:
    return {"solve_seconds": outcome.summary.get("solve_seconds"), "cpu_seconds": outcome.cpu_seconds}


def failures(table: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """Lines about the rows that failed, each named by these columns."""
    failed = table[table["status"] == "failed"]
    shown = [f"  {', '.join(row[list(names)])}: {row['error']}" for _, row in failed.head(FAILURES_SHOWN).iterrows()]
    return [f"Failed: {len(failed):,} of {len(table):,}", *shown] if shown else []


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows for JSON, which has no NaN."""
    return [
        {str(name): None if pd.isna(value) else value for name, value in row.items()}
        for row in table.to_dict("records")
    ]


def write_folder(
    folder: Path, kind: str, about: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], files: Mapping[str, str]
) -> None:
    with adding_files(folder) as draft:
        for name, table in tables.items():
            write_csv(table, draft / f"{name}.csv")
            table.to_parquet(draft / f"{name}.parquet", index=False)
        for name, text in {**files, f"{kind}.json": json.dumps(about, indent=2) + "\n"}.items():
            (draft / name).write_text(text, encoding="utf-8")


def read_folder(
    folder: Path, kind: str, keys: Mapping[str, type], names: Sequence[str]
) -> tuple[dict[str, Any], list[pd.DataFrame]]:
    if not (folder / f"{kind}.json").is_file():
        raise InputError(f"{folder}: expected the folder of a finished {kind}, with a {kind}.json")
    about, tables = read_json(folder / f"{kind}.json"), []
    for key, expected in keys.items():
        if not isinstance(about.get(key), expected):
            raise InputError(f"{folder / kind}.json: expected {key!r} as it was written; run the {kind} again")
    for path in (folder / f"{name}.parquet" for name in names):
        try:
            tables.append(pd.read_parquet(path))
        except (OSError, ValueError):
            raise InputError(f"{path}: missing or damaged; running the {kind} again writes it anew") from None
    return about, tables
