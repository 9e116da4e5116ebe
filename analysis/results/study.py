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

from railhorizon.analysis.results.batch_result import BatchResult, failures, printed_means, read_folder
from railhorizon.analysis.results.statistics import (
    SAMPLING,
    days_to_settle,
    differences,
    further_days,
    levels,
    means_of,
)
from railhorizon.analysis.results.variant_titles import variant_titles
from railhorizon.scenarios.errors import InputError, suggestion
from railhorizon.sim.results.figure_names import label
from railhorizon.sim.results.money import CostUnit
from railhorizon.sim.results.printing import aligned, printed_figure

_SHOWN = (
    "trains_cancelled",
    "trains_curtailed",
    "punctuality",
    "affected_punctuality",
    "passengers_late",
    "standing_hours",
    "extra_cost",
    "regret",
    "solve_seconds",
)
_COMPARED = ("extra_cost",)
# For a study that was stored before days had a total cost.
_SHOWN_WITHOUT_TOTAL = (
    "standing_hours",
    "cancelled_trips",
    "cost",
    "regret_cost",
    "regret_cancelled_trips",
    "solve_seconds",
)
_COMPARED_WITHOUT_TOTAL = "cost", "cancelled_trips"


@dataclass(frozen=True, eq=False, repr=False)
class Study(BatchResult):
    """Each table is the file of its name in the study's folder; `runs` has a row for each day and variant."""

    KIND = "study"
    DERIVED = ("levels", "yearly_values")
    RENEWED = ("yearly_values.",)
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
        measures = [str(name) for name in runs.select_dtypes("number") if name not in SAMPLING]
        return means_of(runs, self.about["variants"], measures, self.about["confidence"])

    def yearly(self, baseline: str | None = None) -> pd.DataFrame:
        """What each variant saves in a year against the baselines, in points, with the interval from `low` to `high`.

        `further_days` would settle whether it saves anything. The study's sample must state its `per_year`.
        """
        if "per_year" not in self.about:
            raise InputError("expected a study whose [sample] states per_year")
        about, baselines = self.about, [self._known(baseline)] if baseline else self.about["baselines"]
        costs = self._figures.reindex(columns=["day", "variant", "status", "extra_cost", *SAMPLING])
        paired = differences(costs, about["variants"], baselines, about["confidence"])
        ends = paired[["days", "difference", "low", "high"]].itertuples(index=False)
        return paired[["variant", "baseline", "days"]].assign(
            saving=0.0 - about["per_year"] * paired["difference"],
            low=0.0 - about["per_year"] * paired["high"],
            high=0.0 - about["per_year"] * paired["low"],
            further_days=[further_days(*row) for row in ends],
        )

    @property
    def yearly_values(self) -> pd.DataFrame:
        """As `yearly` gives them, or a table without columns if the study states no rate."""
        return self.yearly() if "per_year" in self.about else pd.DataFrame()

    @property
    def titles(self) -> dict[str, str]:
        """Each variant's label, with the names of stations and trains in place of their ids."""
        return variant_titles(self.about, self.standing)

    def compare(self, variant: str, baseline: str) -> pd.DataFrame:
        """The paired differences of any two variants, by measure."""
        pair = [self._known(variant)], [self._known(baseline)]
        return differences(self._figures, *pair, self.about["confidence"]).set_index("measure")

    def _known(self, variant: str) -> str:
        if variant not in self.about["variants"]:
            raise InputError(f"no variant {variant!r}{suggestion(variant, self.about['variants'])}")
        return variant

    @property
    def _figures(self) -> pd.DataFrame:
        return self.runs.drop(columns=self.about["settings"])

    def __str__(self) -> str:
        unit, interval = CostUnit.stored_in(self.about), f"{self.about['confidence'] * 100:g} % interval"
        has_total = "extra_cost" in self.runs
        names, compared = (_SHOWN, _COMPARED) if has_total else (_SHOWN_WITHOUT_TOTAL, _COMPARED_WITHOUT_TOTAL)
        found = levels(
            self._figures.merge(self.times, on=["day", "variant"]), self.about["variants"], self.about["confidence"]
        )
        bounded = f", with their {interval}" * bool(found["low"].notna().any())
        means = printed_means(self._titled(found), names, unit)
        parts = [f"{self.about['name']}: means for a day{bounded}\n{means}"]
        for measure in compared if "per_year" not in self.about else ():
            rows = self.differences[self.differences["measure"] == measure]
            if rows[["difference", "low", "high"]].fillna(0).to_numpy().any():
                title = f"{label(measure, unit)}: paired differences, with their {interval}"
                parts.append(f"{title}\n{_printed_pairs(self._titled(rows), 'difference', measure, unit)}")
        if "per_year" in self.about and has_total:
            parts.append(self._printed_year(unit, interval))
        if assumed := self.about["assumed"]:
            parts.append("\n  ".join(["Assumed", *assumed]))
        return "\n\n".join(filter(None, [*parts, "\n".join(failures(self.runs, ["day", "variant"]))]))

    __repr__ = __str__

    def _titled(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(**{name: table[name].map(self.titles) for name in ("variant", "baseline") if name in table})

    def _printed_year(self, unit: CostUnit, interval: str) -> str:
        rate, first = self.about["per_year"], self.about["baselines"][0]
        cost = self.means.reindex(columns=["extra_cost", "extra_cost_low", "extra_cost_high"]).loc[first] * rate
        mean, low, high = (printed_figure(each, "extra_cost", unit) for each in cost)
        told = f"the variant {self.titles[first]!r} has an extra cost of {mean} {unit.name} ({low} to {high})"
        lines = [f"In a year of {rate:,g} such outages, {told}."]
        if len(yearly := self.yearly().sort_values(["baseline", "saving"], ascending=[True, False], kind="stable")):
            lines.append(f"Saving in a year, {unit.name}, with its {interval}")
            lines.append(_printed_pairs(self._titled(yearly), "saving", "extra_cost", unit))
        return "\n".join(lines)


def _printed_pairs(pairs: pd.DataFrame, value: str, measure: str, unit: CostUnit) -> str:
    rows = [["Against", "Variant", "Days", value.capitalize(), "Low", "High", "To settle it"]]
    for pair in pairs.to_dict("records"):
        figures = [pair[name] for name in (value, "low", "high")]
        settling = days_to_settle(further_days(pair["days"], *figures))
        shown = (printed_figure(figure, measure, unit, small=True) for figure in figures)
        rows.append([pair["baseline"], pair["variant"], f"{pair['days']:,}", *shown, settling])
    return aligned(rows, texts=2)


def read_study(folder: Path | str) -> Study:
    return read_folder(Study, Path(folder))
