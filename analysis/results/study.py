"""What a study found."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import pandas as pd

from railhorizon.analysis.results.batch_result import BatchResult, failures, read_folder
from railhorizon.analysis.results.statistics import differences
from railhorizon.scenarios.errors import InputError, suggestion

_SHOWN = "days", "extra_cost", "regret", "trains_cancelled", "trains_curtailed", "punctuality", "standing_hours"
_COMPARED = {"extra_cost": "Extra cost"}
# For a study that was stored before days had a total cost.
_SHOWN_WITHOUT_TOTAL = "days", "cost", "cancelled_trips", "standing_hours", "regret_cost", "regret_cancelled_trips"
_COMPARED_WITHOUT_TOTAL = {"cost": "Cost without cancellations", "cancelled_trips": "Cancelled trips"}


@dataclass(frozen=True, eq=False, repr=False)
class Study(BatchResult):
    """Each table is the file of its name in the study's folder; `runs` has a row for each day and variant."""

    KIND = "study"
    ABOUT: ClassVar[Mapping[str, type]] = {
        "name": str,
        "mode": str,
        "seed": int,
        "confidence": float,
        "settings": list,
        "variants": list,
        "baselines": list,
        "assumed": list,
    }

    runs: pd.DataFrame
    differences: pd.DataFrame
    days: pd.DataFrame
    times: pd.DataFrame

    @property
    def means(self) -> pd.DataFrame:
        """A row for each variant: the `days` that were done, and every figure's and time's mean over them."""
        runs = self._figures.merge(self.times, on=["day", "variant"])
        done = runs[runs["status"] == "done"].groupby("variant")
        means = done.mean(numeric_only=True).reindex(self.about["variants"])
        means.insert(0, "days", done.size().reindex(means.index, fill_value=0))
        return means

    def compare(self, variant: str, baseline: str) -> pd.DataFrame:
        """The paired differences of any two variants, by measure."""
        for label in (variant, baseline):
            if label not in self.about["variants"]:
                raise InputError(f"no variant {label!r}{suggestion(label, self.about['variants'])}")
        return differences(self._figures, [variant], [baseline], self.about["confidence"]).set_index("measure")

    @property
    def _figures(self) -> pd.DataFrame:
        return self.runs.drop(columns=self.about["settings"])

    def __str__(self) -> str:
        means = self.means
        names, compared = (
            (_SHOWN, _COMPARED) if "extra_cost" in means else (_SHOWN_WITHOUT_TOTAL, _COMPARED_WITHOUT_TOTAL)
        )
        shown = means[[name for name in (*names, "solve_seconds") if name in means]].rename_axis(None)
        parts = [f"{self.about['name']}: means\n{_text(shown)}"]
        for measure, title in compared.items():
            rows = self.differences[self.differences["measure"] == measure]
            if rows[["difference", "low", "high"]].fillna(0).to_numpy().any():
                table = rows.set_index(["baseline", "variant"])[["days", "difference", "low", "high"]]
                interval = f"{self.about['confidence'] * 100:g} % interval"
                parts.append(f"{title}: paired differences, with their {interval}\n{_text(table)}")
        if assumed := self.about["assumed"]:
            parts.append("\n  ".join(["Assumed", *assumed]))
        return "\n\n".join(filter(None, [*parts, "\n".join(failures(self.runs, ["day", "variant"]))]))

    __repr__ = __str__


def _text(table: pd.DataFrame) -> str:
    return table.to_string(float_format=lambda value: f"{value:,.{0 if abs(value) >= 100 else 2}f}", na_rep="-")


def read_study(folder: Path | str) -> Study:
    return read_folder(Study, Path(folder))
