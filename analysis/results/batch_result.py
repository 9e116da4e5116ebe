"""What a study and a replay have in common: a few facts and some tables, stored as a folder."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields
from pathlib import Path
from textwrap import wrap
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.json_file import read_json
from railhorizon.scenarios.io.output import adding_files, write_csv, write_text
from railhorizon.sim.results.figure_names import label, possible
from railhorizon.sim.results.money import CostUnit
from railhorizon.sim.results.printing import aligned, printed_figure

FORMAT = 1
FAILURES_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False)
class BatchResult:
    """Every field that a subclass adds is a table, and is stored under the field's name.

    A table with a default came with a later release, and has no columns in what an earlier one stored.
    """

    KIND: ClassVar[str]  # `about` is stored as KIND.json
    ABOUT: ClassVar[Mapping[str, type]]  # the keys that `about` must have
    DERIVED: ClassVar[tuple[str, ...]] = ()  # tables that follow from the others, and are written but never read
    RENEWED: ClassVar[tuple[str, ...]] = ()  # how the names begin of the files that an earlier run must not leave

    about: dict[str, Any]
    folder: Path | None = field(default=None, kw_only=True)  # where it is stored, with any of its days

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        names = *(each.name for each in _table_fields(type(self))), *self.DERIVED
        return {name: table for name in names if len((table := getattr(self, name)).columns)}


BatchResultT = TypeVar("BatchResultT", bound=BatchResult)


def write_folder(result: BatchResult, folder: Path, files: Mapping[str, str]) -> None:
    with adding_files(folder, result.RENEWED) as draft:
        for name, table in result.tables.items():
            write_csv(table, draft / f"{name}.csv")
            table.to_parquet(draft / f"{name}.parquet", index=False)
        for name, text in {**files, f"{result.KIND}.json": json.dumps(result.about, indent=2) + "\n"}.items():
            (draft / name).parent.mkdir(exist_ok=True)
            write_text(text, draft / name)


def read_folder(result_type: type[BatchResultT], folder: Path) -> BatchResultT:
    kind = result_type.KIND
    if not (folder / f"{kind}.json").is_file():
        raise InputError(f"{folder}: expected the folder of a finished {kind}, with a {kind}.json")
    about, tables = read_json(folder / f"{kind}.json"), []
    for key, expected in result_type.ABOUT.items():
        if not isinstance(about.get(key), expected):
            raise InputError(f"{folder / kind}.json: expected {key!r} as it was written; run the {kind} again")
    for table in _table_fields(result_type):
        path = folder / f"{table.name}.parquet"
        try:
            stored = table.default_factory is MISSING or path.exists()
            tables.append(pd.read_parquet(path) if stored else pd.DataFrame())
        except (OSError, ValueError):
            raise InputError(f"{path}: missing or damaged; running the {kind} again writes it anew") from None
    return result_type(about, *tables, folder=folder.resolve())


def _table_fields(result_type: type[BatchResult]) -> list[Field[Any]]:
    return [each for each in fields(result_type) if each.name not in ("about", "folder")]


def failures(table: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """Lines about the rows that failed, each named by these columns."""
    failed = table[table["status"] == "failed"]
    shown = [f"  {', '.join(row[list(names)])}: {row['error']}" for _, row in failed.head(FAILURES_SHOWN).iterrows()]
    return [f"Failed: {len(failed):,} of {len(table):,}", *shown] if shown else []


def printed_days(days: pd.DataFrame, measures: Sequence[str], unit: CostUnit) -> str:
    """A line for each day, under headings that are broken into lines."""
    shown = [name for name in measures if name in days]
    headings = [[""], *(wrap(label(name, unit), 12) for name in shown)]
    height = max(map(len, headings))
    rows = list(zip(*([""] * (height - len(lines)) + lines for lines in headings), strict=True))
    rows += [(day["day"], *(printed_figure(day[name], name, unit) for name in shown)) for day in records(days)]
    return aligned(rows)


def printed_means(levels: pd.DataFrame, measures: Sequence[str], unit: CostUnit) -> str:
    """Under each of these measures, a line for each variant. A single variant needs no line of its own."""
    rows, is_alone = [["", "Days", "Mean", "Low", "High"]], levels["variant"].nunique() == 1
    for measure in measures:
        own = levels[levels["measure"] == measure]
        rows += [[label(measure, unit)]] * (len(own) > 0 and not is_alone)
        for variant, days, *figures in own[["variant", "days", "mean", "low", "high"]].itertuples(index=False):
            shown = (
                printed_figure(figure, measure, unit, small=True) for figure in np.clip(figures, *possible(measure))
            )
            rows.append([label(measure, unit) if is_alone else f"  {variant}", f"{days:,}", *shown])
    return aligned(rows if levels["low"].notna().any() else [row[:3] for row in rows])


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows for JSON, which has no NaN."""
    return [
        {str(name): None if pd.isna(value) else value for name, value in row.items()}
        for row in table.to_dict("records")
    ]
