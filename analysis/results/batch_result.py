"""What a study and a replay have in common: a few facts and some tables, stored as a folder."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import pandas as pd

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.json_file import read_json
from railhorizon.scenarios.io.output import adding_files, write_csv, write_text

FORMAT = 1
FAILURES_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False)
class BatchResult:
    """Every field that a subclass adds is a table, and is stored under the field's name."""

    KIND: ClassVar[str]  # `about` is stored as KIND.json
    ABOUT: ClassVar[Mapping[str, type]]  # the keys that `about` must have

    about: dict[str, Any]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in _table_names(type(self))}


BatchResultT = TypeVar("BatchResultT", bound=BatchResult)


def write_folder(result: BatchResult, folder: Path, files: Mapping[str, str]) -> None:
    with adding_files(folder) as draft:
        for name, table in result.tables.items():
            write_csv(table, draft / f"{name}.csv")
            table.to_parquet(draft / f"{name}.parquet", index=False)
        for name, text in {**files, f"{result.KIND}.json": json.dumps(result.about, indent=2) + "\n"}.items():
            write_text(text, draft / name)


def read_folder(result_type: type[BatchResultT], folder: Path) -> BatchResultT:
    kind = result_type.KIND
    if not (folder / f"{kind}.json").is_file():
        raise InputError(f"{folder}: expected the folder of a finished {kind}, with a {kind}.json")
    about, tables = read_json(folder / f"{kind}.json"), []
    for key, expected in result_type.ABOUT.items():
        if not isinstance(about.get(key), expected):
            raise InputError(f"{folder / kind}.json: expected {key!r} as it was written; run the {kind} again")
    for path in (folder / f"{name}.parquet" for name in _table_names(result_type)):
        try:
            tables.append(pd.read_parquet(path))
        except (OSError, ValueError):
            raise InputError(f"{path}: missing or damaged; running the {kind} again writes it anew") from None
    return result_type(about, *tables)


def _table_names(result_type: type[BatchResult]) -> list[str]:
    return [each.name for each in fields(result_type) if each.name != "about"]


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
