"""What a study found.

- `runs.csv`: It has a row for each `day` and `variant`, with the keys that are varied, the `status` (`done` or
  `failed`) and any `error`. Then come the numbers of the run's summary, the regrets, and `cost`, which is the objective
  without cancellations.
- `differences.csv`: It has a row for each `variant`, `baseline` and `measure`. That gives the `days` on which both were
  done, the `mean` and the `baseline_mean`, and their `difference` with its interval from `low` to `high`. The two means
  have theirs in `mean_low`, `mean_high`, `baseline_low` and `baseline_high`.
- `levels.csv`: It has a row for each `variant` and `measure`, with the `days` that were done, and their `mean` with its
  interval from `low` to `high`.
- `study.json`: It records the `format` (1), `name`, `mode`, `seed`, `settings`, `variants`, `baselines` and
  `confidence`, and what was `assumed`.
- `finished.jsonl`: The study keeps its finished runs here. The format of this file may change.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

import pandas as pd

from railhorizon.analysis.results.batch_result import BatchResult, as_printed, failures, read_folder
from railhorizon.analysis.results.statistics import differences, levels, with_bounds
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
    DERIVED = ("levels",)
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
    standing: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def levels(self) -> pd.DataFrame:
        """A row for each variant and measure: its `mean`, with the interval from `low` to `high`."""
        return levels(self._figures, self.about["variants"], self.about["confidence"])

    @property
    def means(self) -> pd.DataFrame:
        """A row for each variant: the `days` that were done, and every figure's and time's mean over them.

        The ends of each mean's interval follow, as in `extra_cost_low` and `extra_cost_high`.
        """
        runs = self._figures.merge(self.times, on=["day", "variant"])
        done = runs[runs["status"] == "done"].groupby("variant")
        means = done.mean(numeric_only=True).reindex(self.about["variants"])
        means.insert(0, "days", done.size().reindex(means.index, fill_value=0))
        return with_bounds(means, levels(runs, self.about["variants"], self.about["confidence"]))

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
        parts = [f"{self.about['name']}: means\n{as_printed(shown)}"]
        interval = f"{self.about['confidence'] * 100:g} % interval"
        found = self.levels.dropna().set_index(["measure", "variant"])[["mean", "low", "high"]]
        varying = found[found["high"] > found["low"]].index.unique("measure")
        if bounded := [name for name in names if name in varying]:
            parts.append(
                f"Means, with their {interval}\n{as_printed(pd.concat(found.loc[[name]] for name in bounded))}"
            )
        for measure, title in compared.items():
            rows = self.differences[self.differences["measure"] == measure]
            if rows[["difference", "low", "high"]].fillna(0).to_numpy().any():
                table = rows.set_index(["baseline", "variant"])[["days", "difference", "low", "high"]]
                parts.append(f"{title}: paired differences, with their {interval}\n{as_printed(table)}")
        if assumed := self.about["assumed"]:
            parts.append("\n  ".join(["Assumed", *assumed]))
        return "\n\n".join(filter(None, [*parts, "\n".join(failures(self.runs, ["day", "variant"]))]))

    __repr__ = __str__


def read_study(folder: Path | str) -> Study:
    return read_folder(Study, Path(folder))
