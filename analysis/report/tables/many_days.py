"""A study, or replays of a range of days, as variants that ran on the same days."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from railhorizon.analysis.report.tables.measures import MEASURES
from railhorizon.analysis.results.replay import Replay
from railhorizon.analysis.results.statistics import differences, t_quantile
from railhorizon.analysis.results.study import Study

REPLAY_CONFIDENCE = 0.95
OTHER_WEIGHTS = "The variants have different weights, so compare their hours and counts rather than their costs."


@dataclass(frozen=True, eq=False)
class ManyDays:
    name: str
    every_run: pd.DataFrame  # `day`, `name`, `variant`, `status`, `error` and the measures
    variants: list[str]
    baselines: list[str]
    confidence: float
    notes: list[str]

    @classmethod
    def of_study(cls, study: Study) -> "ManyDays":
        about = study.about
        runs = study.runs.merge(study.days[["day", "name"]], on="day")
        weighed = any(key.startswith("weights") for key in about["settings"])
        notes = [*about["assumed"], *[OTHER_WEIGHTS] * weighed]
        return cls(about["name"], runs, about["variants"], about["baselines"], about["confidence"], notes)

    @classmethod
    def of_replays(cls, replays: Mapping[str, Replay]) -> "ManyDays":
        runs = pd.concat(
            [each.days.assign(variant=label, name="") for label, each in replays.items()], ignore_index=True
        )
        name = " to ".join(dict.fromkeys([runs["day"].min(), runs["day"].max()]))
        assumed = dict.fromkeys(sentence for each in replays.values() for sentence in each.about["assumed"])
        return cls(f"Replay of {name}", runs, list(replays), list(replays)[:1], REPLAY_CONFIDENCE, list(assumed))

    @cached_property
    def measures(self) -> list[str]:
        """Regret comes first, where it was measured."""
        return [name for name in MEASURES if name in self.every_run and self.every_run[name].notna().any()]

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Those that were done."""
        done = self.every_run[self.every_run["status"] == "done"]
        return done[["day", "name", "variant", "status", *self.measures]].astype({"day": str})

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each variant's mean `value` of each measure, with Student's interval; one day gives no interval."""
        long = self.runs.melt("variant", self.measures, "measure").dropna().astype({"value": float})
        found = long.groupby(["variant", "measure"])["value"].agg(["mean", "sem", "size"]).reset_index()
        margin = t_quantile(found["size"], self.confidence) * found["sem"]
        found = found.rename(columns={"mean": "value", "size": "days"}).drop(columns="sem")
        return self._ordered(found.assign(low=found["value"] - margin, high=found["value"] + margin))

    @cached_property
    def differences(self) -> pd.DataFrame:
        paired = differences(self.runs, self.variants, self.baselines, self.confidence)
        return self._ordered(paired.rename(columns={"difference": "value"}).drop(columns=["mean", "baseline_mean"]))

    @cached_property
    def balance(self) -> pd.DataFrame:
        """Standing hours and changes: each variant's means, or each day's if there is one variant."""
        runs = self.runs.rename(columns={"standing_hours": "standing", "different_compositions": "changes"})
        runs = runs.assign(label=runs["variant" if len(self.variants) > 1 else "day"])
        return runs.groupby(["variant", "label"], as_index=False)[["standing", "changes"]].mean()

    def worst(self, count: int) -> pd.DataFrame:
        """Each day's worst run, by cancellations and then by regret or cost."""
        by: list[str] = [name for name in ("regret_cancelled_trips", "regret_cost") if name in self.measures]
        worst_first = self.runs.sort_values(by or ["cancelled_trips", "cost"], ascending=False)
        return worst_first.drop_duplicates("day").head(count)

    def _ordered(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(order=table["variant"].map({label: at for at, label in enumerate(self.variants)}))
