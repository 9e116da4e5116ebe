"""Studies, or replays of a range of days, as variants that ran on the same days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from railhorizon.analysis.report.tables.crowded_sections import CrowdedSections
from railhorizon.analysis.report.tables.settings import weights_differ
from railhorizon.analysis.report.tables.variant_kinds import varies_the_mishap, with_hindsight
from railhorizon.analysis.report.tables.wording import counted, listed
from railhorizon.analysis.results.replay import CONFIDENCE, EVENTS, Replay
from railhorizon.analysis.results.statistics import SAMPLING, interval_by_strata, levels
from railhorizon.analysis.results.study import Study
from railhorizon.analysis.results.worst_days import worst_runs
from railhorizon.scenarios.errors import InputError
from railhorizon.sim.results.figure_names import MEASURES, OF_JOURNEYS, OF_THE_OBJECTIVE, POINTS, possible, scale
from railhorizon.sim.results.money import CostUnit

OTHER_WEIGHTS = "The variants have different weights, so compare their hours and counts rather than their costs."
MAX_BASELINES = 50  # of more variants, the pairs would make a page too large
_MAIN = (
    "extra_cost",
    "regret",
    "trains_cancelled",
    "trains_curtailed",
    "punctuality",
    "passengers_late",
    "passengers_newly_stranded",
)
_MAIN_WITHOUT_TOTAL = "regret_cost", "cost", "blocked_trips", "cancelled_trips", "different_compositions"


class PairedDifference(NamedTuple):
    measure: str
    days: int
    value: float
    low: float
    high: float

    def mirrored(self) -> "PairedDifference":
        return self._replace(value=0 - self.value, low=0 - self.high, high=0 - self.low)


@dataclass(frozen=True, eq=False)
class ManyDays:
    name: str
    every_run: pd.DataFrame  # `day`, `name`, `variant`, `status`, `error` and the measures, as they are stored
    variants: list[str]
    baselines: list[str]
    confidence: float
    notes: list[str]
    standing: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # of the variants that were stored with it
    unit: CostUnit = POINTS
    hindsight: Sequence[str] = ()  # variants that no railway can choose
    dearest_first: bool = False  # the variants are mishaps, not choices
    per_year: float | None = None  # such days
    yearly: pd.DataFrame = field(default_factory=pd.DataFrame)  # as `Study.yearly` gives it

    @classmethod
    def of_study(cls, study: Study, passenger_hour: str | None = None) -> "ManyDays":
        about = study.about
        runs = study.runs.merge(study.days[["day", "name"]], on="day")
        weighed = any(key.startswith("weights") for key in about["settings"])
        notes = [*about["assumed"], *[OTHER_WEIGHTS] * weighed]
        table = study.standing
        standing = {label: table[table["variant"] == label] for label in about["variants"] if "variant" in table}
        return cls(
            about["name"],
            runs,
            about["variants"],
            about["baselines"],
            about["confidence"],
            notes,
            standing,
            unit=CostUnit.stored_in(about, passenger_hour),
            hindsight=with_hindsight(study),
            dearest_first=varies_the_mishap(study),
            per_year=about.get("per_year"),
            yearly=study.yearly_values,
        )

    @classmethod
    def of_studies(cls, studies: Mapping[str, Study], passenger_hour: str | None = None) -> "ManyDays":
        """With names in the variants' labels. Several have the same days, as on a railway with more spare units."""
        (name, first), *others = studies.items()
        if not others:
            return cls.of_study(first, passenger_hour).renamed(first.titles)
        parts = []
        for label, study in studies.items():
            if study.days.astype(str).to_numpy().tolist() != first.days.astype(str).to_numpy().tolist():
                raise InputError(
                    f"{label}: expected the same days as {name}; run one study file with one seed for both"
                )
            titles = study.titles
            titles = {own: label if len(titles) == 1 else f"{label}: {title}" for own, title in titles.items()}
            parts.append(cls.of_study(study).renamed(titles))
        abouts, variants = [each.about for each in studies.values()], [own for part in parts for own in part.variants]
        return cls(
            parts[0].name,
            pd.concat([part.every_run for part in parts], ignore_index=True),
            variants,
            variants[:1],
            parts[0].confidence,
            list(dict.fromkeys([*(note for part in parts for note in part.notes), *_weight_notes(abouts)])),
            {own: table for part in parts for own, table in part.standing.items()},
            unit=_common_unit(abouts, passenger_hour),
            hindsight=[own for part in parts for own in part.hindsight],
            dearest_first=parts[0].dearest_first,
        )

    @classmethod
    def of_replays(cls, replays: Mapping[str, Replay], passenger_hour: str | None = None) -> "ManyDays":
        runs = pd.concat([each.days.assign(variant=label) for label, each in replays.items()], ignore_index=True)
        counts = runs.reindex(columns=[f"{kind}s" for kind in EVENTS]).fillna(0)
        runs = runs.assign(name=list(map(_events_counted, counts.to_numpy().tolist())))
        name = " to ".join(dict.fromkeys([runs["day"].min(), runs["day"].max()]))
        abouts, labels = [each.about for each in replays.values()], list(replays)
        said = (about.get(kind, ()) for kind in ("found", "assumed") for about in abouts)
        notes = [*dict.fromkeys(sentence for sentences in said for sentence in sentences), *_weight_notes(abouts)]
        standing = {label: each.standing for label, each in replays.items() if "standing" in each.tables}
        unit = _common_unit(abouts, passenger_hour)
        return cls(f"Replay of {name}", runs, labels, labels[:1], CONFIDENCE, notes, standing, unit)

    def renamed(self, titles: Mapping[str, str]) -> "ManyDays":
        labelled = [column for column in ("variant", "baseline") if column in self.yearly]
        return replace(
            self,
            every_run=self.every_run.assign(variant=self.every_run["variant"].map(titles)),
            variants=[titles[each] for each in self.variants],
            baselines=[titles[each] for each in self.baselines],
            standing={titles[each]: table for each, table in self.standing.items()},
            hindsight=[titles[each] for each in self.hindsight],
            yearly=self.yearly.assign(**{column: self.yearly[column].map(titles) for column in labelled}),
        )

    @cached_property
    def measures(self) -> list[str]:
        """Extra cost and regret come first, or the objective's for runs that were stored without them."""
        runs = self.every_run
        found = [name for name in MEASURES if name in runs and runs[name].notna().any()]
        unknown = [name for name in OF_JOURNEYS if name in found and not (self.has_demand or runs[name].any())]
        if "extra_cost" not in found:
            unknown.append("regret")  # it then was that of the objective, which is neither points nor money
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

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Those that were done, with shares in per cent and costs in the `unit`."""
        done = self.every_run[self.every_run["status"] == "done"]
        done = done.assign(**{name: scale(name, self.unit) * done[name] for name in self.measures})
        sampling = [name for name in SAMPLING if name in done]
        return done[["day", "name", "variant", "status", *sampling, *self.measures]].astype({"day": str})

    @cached_property
    def shared_runs(self) -> pd.DataFrame:
        """Those of the days that every variant has, so that none wins by missing a bad day. There may be none.

        A variant without any day does not count.
        """
        return self.runs[self.runs.groupby("day")["variant"].transform("size") == self.runs["variant"].nunique()]

    @property
    def averaged_runs(self) -> pd.DataFrame:
        return self.shared_runs if len(self.shared_runs) else self.runs

    @property
    def can_be_ranked(self) -> bool:
        return "extra_cost" in self.measures and not self.weights_differ and not self.shared_runs.empty

    @cached_property
    def ranked(self) -> list[str]:
        """The variants by their mean extra cost, or else in their own order."""
        if not self.can_be_ranked:
            return self.variants
        costs = self._levels.query("measure == 'extra_cost'").set_index("variant")["mean"].reindex(self.variants)
        return list(costs.round().sort_values(ascending=not self.dearest_first, kind="stable").index)

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each variant's mean `value` of each measure, with its `margin` and interval; one day gives no interval."""
        means = self._levels.rename(columns={"mean": "value"})
        limits = [np.multiply(possible(name), scale(name, self.unit)) for name in means["measure"]]
        least, most = np.reshape(limits, (-1, 2)).T
        margin, low, high = means["high"] - means["value"], means["low"].clip(least), means["high"].clip(upper=most)
        return self._ordered(means.assign(margin=margin, low=low, high=high))

    @cached_property
    def _levels(self) -> pd.DataFrame:
        return levels(self.averaged_runs, self.variants, self.confidence)

    @property
    def offered_baselines(self) -> list[str]:
        """The stated ones first."""
        others = self.ranked if len(self.variants) <= MAX_BASELINES else []
        return list(dict.fromkeys([*self.baselines, *others]))

    @cached_property
    def differences(self) -> pd.DataFrame:
        """Of each variant from each of the `offered_baselines`."""
        found: dict[tuple[str, str], list[PairedDifference]] = {}
        baselines = set(self.offered_baselines)
        for variant, baseline in (pair for pair in permutations(self.variants, 2) if pair[1] in baselines):
            if (baseline, variant) in found:
                found[variant, baseline] = [each.mirrored() for each in found[baseline, variant]]
            else:
                found[variant, baseline] = self.paired(variant, baseline, self.measures)
        rows = [(*pair, *row) for pair, own in found.items() for row in own]
        return self._ordered(pd.DataFrame(rows, columns=["variant", "baseline", *PairedDifference._fields]))

    def paired(self, variant: str, baseline: str, measures: list[str]) -> list[PairedDifference]:
        """In each of these measures that both have."""
        if not {variant, baseline} <= self._by_variant.keys():
            return []
        own, other = self._by_variant[variant], self._by_variant[baseline]
        # In arrays, as there may be tens of thousands. Days that were not stratified are one stratum.
        gaps = (own[measures] - other[measures]).reindex(other.index).to_numpy(float)
        strata, weights = (other[name].to_numpy() if name in other else np.ones(len(other)) for name in SAMPLING)
        found = []
        for measure, values in zip(measures, gaps.T, strict=True):
            if (known := ~np.isnan(values)).any():
                bounded = interval_by_strata(values[known], strata[known], weights[known], self.confidence)
                found.append(PairedDifference(measure, int(known.sum()), *bounded))
        return found

    @cached_property
    def _by_variant(self) -> dict[Any, pd.DataFrame]:
        return dict(iter(self.averaged_runs.set_index("day").groupby("variant")))

    @cached_property
    def crowded_sections(self) -> CrowdedSections | None:
        tables = [table.assign(variant=label) for label, table in self.standing.items() if len(table)]
        return CrowdedSections.of(pd.concat(tables)) if tables else None

    @cached_property
    def balance(self) -> pd.DataFrame:
        """Standing hours and changes: each variant's means, or each day's if there is one variant."""
        runs = self.averaged_runs.rename(columns={"standing_hours": "standing", "different_compositions": "changes"})
        runs = runs.assign(label=runs["variant" if len(self.variants) > 1 else "day"])
        weight, groups = runs.get("weight", pd.Series(1.0, runs.index)), [runs["variant"], runs["label"]]
        sums = runs[["standing", "changes"]].mul(weight, axis=0).groupby(groups).sum()
        return sums.div(weight.groupby(groups).sum(), axis=0).reset_index()

    def worst(self, count: int) -> pd.DataFrame:
        """With the `events` and the `report` of each, where `day_reports` has found them."""
        worst = self.runs.loc[worst_runs(self.every_run, count).index]
        return worst.join(self.every_run.reindex(columns=["events", "report"]).astype(object).fillna(""))

    def _ordered(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(order=table["variant"].map({label: at for at, label in enumerate(self.ranked)}))


def _events_counted(counts: Sequence[float]) -> str:
    events = [counted(count, kind) for kind, count in zip(EVENTS, counts, strict=True) if count]
    return f"The day had {listed(events)}." if events else ""


def _weight_notes(abouts: Sequence[Mapping[str, Any]]) -> list[str]:
    return [OTHER_WEIGHTS] * weights_differ([about.get("cost_weights", {}) for about in abouts])


def _common_unit(abouts: Sequence[Mapping[str, Any]], passenger_hour: str | None) -> CostUnit:
    """Points, if their own units differ."""
    units = {CostUnit.stored_in(about, passenger_hour) for about in abouts}
    return units.pop() if len(units) == 1 else CostUnit.at(passenger_hour, None)
