"""Studies, or replays of a range of days, as variants that ran on the same days."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from railhorizon.analysis.report.tables.crowded_sections import CrowdedSections
from railhorizon.analysis.results.replay import CONFIDENCE, Replay
from railhorizon.analysis.results.statistics import LEVEL_BOUNDS, SAMPLING, differences, levels
from railhorizon.analysis.results.study import Study
from railhorizon.scenarios.errors import InputError
from railhorizon.sim.results.figure_names import MEASURES, OF_JOURNEYS, OF_THE_OBJECTIVE, SHARES

OTHER_WEIGHTS = "The variants have different weights, so compare their hours and counts rather than their costs."
_MAIN = "extra_cost", "regret", "trains_cancelled", "trains_curtailed", "punctuality", "passengers_newly_stranded"
_MAIN_WITHOUT_TOTAL = "regret_cost", "cost", "blocked_trips", "cancelled_trips", "different_compositions"


@dataclass(frozen=True, eq=False)
class ManyDays:
    name: str
    every_run: pd.DataFrame  # `day`, `name`, `variant`, `status`, `error` and the measures
    variants: list[str]
    baselines: list[str]
    confidence: float
    notes: list[str]
    standing: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # of the variants that were stored with it

    @classmethod
    def of_study(cls, study: Study) -> "ManyDays":
        about = study.about
        runs = study.runs.merge(study.days[["day", "name"]], on="day")
        weighed = any(key.startswith("weights") for key in about["settings"])
        notes = [*about["assumed"], *[OTHER_WEIGHTS] * weighed]
        table = study.standing
        standing = {label: table[table["variant"] == label] for label in about["variants"] if "variant" in table}
        return cls(about["name"], runs, about["variants"], about["baselines"], about["confidence"], notes, standing)

    @classmethod
    def of_studies(cls, studies: Mapping[str, Study]) -> "ManyDays":
        """The same days on several railways, such as one with more spare units."""
        (name, first), *others = studies.items()
        for label, other in others:
            if other.days.astype(str).to_numpy().tolist() != first.days.astype(str).to_numpy().tolist():
                raise InputError(
                    f"{label}: expected the same days as {name}; run one study file with one seed for both"
                )
        parts = {label: cls.of_study(each) for label, each in studies.items()}
        runs: list[pd.DataFrame] = []
        variants: list[str] = []
        standing: dict[str, pd.DataFrame] = {}
        for label, part in parts.items():
            labels = {own: label if len(part.variants) == 1 else f"{label}: {own}" for own in part.variants}
            runs.append(part.every_run.assign(variant=part.every_run["variant"].map(labels)))
            variants += labels.values()
            standing |= {labels[own]: table for own, table in part.standing.items()}
        notes = list(dict.fromkeys(note for part in parts.values() for note in part.notes))
        every_run = pd.concat(runs, ignore_index=True)
        return cls(parts[name].name, every_run, variants, variants[:1], parts[name].confidence, notes, standing)

    @classmethod
    def of_replays(cls, replays: Mapping[str, Replay]) -> "ManyDays":
        runs = pd.concat(
            [each.days.assign(variant=label, name="") for label, each in replays.items()], ignore_index=True
        )
        name = " to ".join(dict.fromkeys([runs["day"].min(), runs["day"].max()]))
        said = (each.about.get(kind, ()) for kind in ("found", "assumed") for each in replays.values())
        assumed = dict.fromkeys(sentence for sentences in said for sentence in sentences)
        standing = {label: each.standing for label, each in replays.items() if "standing" in each.tables}
        return cls(f"Replay of {name}", runs, list(replays), list(replays)[:1], CONFIDENCE, list(assumed), standing)

    @cached_property
    def measures(self) -> list[str]:
        """Extra cost and regret come first, or the objective's for runs that were stored without them."""
        runs = self.every_run
        found = [name for name in MEASURES if name in runs and runs[name].notna().any()]
        unknown = [name for name in OF_JOURNEYS if name in found and not (self.has_demand or runs[name].any())]
        last = OF_THE_OBJECTIVE if "extra_cost" in found else ()
        return sorted((name for name in found if name not in unknown), key=lambda name: name in last)

    @property
    def main_measures(self) -> list[str]:
        main = _MAIN if "extra_cost" in self.measures else _MAIN_WITHOUT_TOTAL
        return [name for name in (*main, "standing_hours") if name in self.measures]

    @property
    def weights_differ(self) -> bool:
        return OTHER_WEIGHTS in self.notes

    @property
    def has_demand(self) -> bool:
        return "passengers_total" in self.every_run

    @property
    def ranked_by(self) -> list[str]:
        """What makes a day the worst."""
        choices = ["regret"], ["extra_cost"], ["regret_cancelled_trips", "regret_cost"]
        return next((names for names in choices if names[0] in self.measures), ["cancelled_trips", "cost"])

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Those that were done. Punctuality is in per cent."""
        done = self.every_run[self.every_run["status"] == "done"]
        done = done.assign(**{name: 100 * done[name] for name in SHARES if name in done})
        sampling = [name for name in SAMPLING if name in done]
        return done[["day", "name", "variant", "status", *sampling, *self.measures]].astype({"day": str})

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each variant's mean `value` of each measure, with Student's interval; one day gives no interval."""
        return self._ordered(levels(self.runs, self.variants, self.confidence).rename(columns={"mean": "value"}))

    @cached_property
    def differences(self) -> pd.DataFrame:
        paired = differences(self.runs, self.variants, self.baselines, self.confidence)
        paired = paired.drop(columns=["mean", "baseline_mean", *LEVEL_BOUNDS])
        return self._ordered(paired.rename(columns={"difference": "value"}))

    @cached_property
    def crowded_sections(self) -> CrowdedSections | None:
        tables = [table.assign(variant=label) for label, table in self.standing.items() if len(table)]
        return CrowdedSections.of(pd.concat(tables)) if tables else None

    @cached_property
    def balance(self) -> pd.DataFrame:
        """Standing hours and changes: each variant's means, or each day's if there is one variant."""
        runs = self.runs.rename(columns={"standing_hours": "standing", "different_compositions": "changes"})
        runs = runs.assign(label=runs["variant" if len(self.variants) > 1 else "day"])
        weight, groups = runs.get("weight", pd.Series(1.0, runs.index)), [runs["variant"], runs["label"]]
        sums = runs[["standing", "changes"]].mul(weight, axis=0).groupby(groups).sum()
        return sums.div(weight.groupby(groups).sum(), axis=0).reset_index()

    def worst(self, count: int) -> pd.DataFrame:
        """Each day's worst run."""
        worst_first = self.runs.sort_values(self.ranked_by, ascending=False, kind="stable")
        return worst_first.drop_duplicates("day").head(count)

    def _ordered(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(order=table["variant"].map({label: at for at, label in enumerate(self.variants)}))
