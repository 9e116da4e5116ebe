"""What a validation found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from railhorizon.analysis.results.batch_result import BatchResult, read_folder
from railhorizon.scenarios.railway import MINUTE, parse_time

WORST_LISTED = 20
_HORIZONS = {"15 to 20": 20, "20 to 25": 25, "25 to 30": 30, "30 to 35": 35, "35 to 40": 40, "40 to 45": np.inf}
_LATENESS = {"under 1": 1, "1 to 3": 3, "3 to 5": 5, "5 to 10": 10, "10 to 20": 20, "20 or more": np.inf}


@dataclass(frozen=True, eq=False, repr=False)
class Validation(BatchResult):
    """`forecasts` has a row for each forecast, and `errors` their means, in all and `by` several groupings.

    `worst` has the forecasts with the largest errors, with trains and stations by name.
    """

    KIND = "validation"
    ABOUT: ClassVar[Mapping[str, type]] = {"records": str, "first": str, "last": str, "assumed": list}

    forecasts: pd.DataFrame
    errors: pd.DataFrame
    worst: pd.DataFrame = field(default_factory=pd.DataFrame)

    def by(self, grouping: str) -> pd.DataFrame:
        """The errors in `all`, or by `day`, `horizon`, `line`, or the lateness that was `forecast` or `actual`."""
        return self.errors[self.errors["by"] == grouping].drop(columns="by").reset_index(drop=True)

    @property
    def verdict(self) -> str:
        whole = self.by("all").iloc[0]
        share = "" if pd.isna(whole["ratio"]) else f", which is {whole['ratio']:.3f} of"
        return (
            f"{whole['forecasts']:,} forecasts have a mean error of {whole['error_minutes']:.2f} minutes"
            f"{share or ', against'} the naive forecast's {whole['naive_error_minutes']:.2f}."
        )

    def __str__(self) -> str:
        days = self.by("day")[["group", "forecasts", "error_minutes", "naive_error_minutes", "ratio"]]
        table = days.rename(columns={"group": "day"}).to_string(index=False, float_format="{:.2f}".format, na_rep="-")
        return "\n".join([table, self.verdict, *(f"  {sentence}" for sentence in self.about["assumed"])])

    __repr__ = __str__


def read_validation(folder: Path | str) -> Validation:
    return read_folder(Validation, Path(folder))


def error_table(forecasts: pd.DataFrame) -> pd.DataFrame:
    """From forecasts whose times are seconds. Early counts as on time."""
    late = forecasts[["forecast", "actual", "naive"]].sub(forecasts["planned"], axis=0).clip(lower=0) / MINUTE
    minutes = pd.DataFrame(
        {
            "error_minutes": (late["forecast"] - late["actual"]).abs(),
            "naive_error_minutes": (late["naive"] - late["actual"]).abs(),
            "forecast_minutes": late["forecast"],
            "actual_minutes": late["actual"],
        }
    )
    groupings = {
        "all": pd.Series("all", forecasts.index),
        "day": forecasts["date"],
        "horizon": _banded((forecasts["planned"] - forecasts["made_at"]) / MINUTE, _HORIZONS),
        "line": forecasts["line"],
        "forecast": _banded(late["forecast"], _LATENESS),
        "actual": _banded(late["actual"], _LATENESS),
    }
    tables = []
    for name, groups in groupings.items():
        grouped = minutes.groupby(groups.rename("group"), observed=True)
        tables.append(grouped.mean().assign(by=name, forecasts=grouped.size()).reset_index().astype({"group": str}))
    errors = pd.concat(tables, ignore_index=True)
    errors["ratio"] = errors["error_minutes"] / errors["naive_error_minutes"].where(errors["naive_error_minutes"] > 0)
    return errors[["by", "group", "forecasts", *minutes.columns[:2], "ratio", *minutes.columns[2:]]]


def worst_forecasts(forecasts: pd.DataFrame) -> pd.DataFrame:
    """From forecasts as they are stored. One incident spoils many, so each train counts once a day."""
    times = forecasts[["planned", "forecast", "actual"]].astype(object)
    seconds = times.map({text: parse_time(text) for text in set(times.to_numpy().ravel())}.__getitem__).astype(float)
    late = seconds[["forecast", "actual"]].sub(seconds["planned"], axis=0).clip(lower=0) / MINUTE
    table = forecasts.assign(error_minutes=(late["forecast"] - late["actual"]).abs())
    table = table[table["error_minutes"] > 0].sort_values("error_minutes", ascending=False, kind="stable")
    return table.drop_duplicates(["date", "train"]).head(WORST_LISTED).reset_index(drop=True)


def _banded(minutes: "pd.Series[float]", upper_ends: Mapping[str, float]) -> "pd.Series[str]":
    return pd.cut(minutes, [-np.inf, *upper_ends.values()], right=False, labels=list(upper_ends))
