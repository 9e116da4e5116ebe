"""Confidence intervals, and paired differences: one variant less another, day by day."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from railhorizon.scenarios.arrays import Floats

COLUMNS = "variant", "baseline", "measure", "days", "mean", "baseline_mean", "difference", "low", "high"
LEVEL_BOUNDS = "mean_low", "mean_high", "baseline_low", "baseline_high"
SAMPLING = "stratum", "weight"  # the columns of runs whose days are a stratified sample
CANDIDATES = 4000  # days that are drawn, and not played, to find the strata and their weights
MOST_FURTHER_DAYS = 100_000  # a larger figure would only be noise

Interval = tuple[float, float, float]  # a mean, and the low and the high end


def t_quantile(days: ArrayLike, confidence: float) -> Any:
    """The standard errors on each side of a mean in Student's interval; NaN for one day."""
    from scipy.special import stdtrit

    return stdtrit(np.asarray(days, dtype=float) - 1, (1 + confidence) / 2)


def stratified(weights: Floats, days: Floats, means: Floats, variances: Floats, confidence: float) -> Interval:
    """From each stratum's weight, days, mean and variance, after Cochran (1977). One stratum gives Student's interval.

    The degrees of freedom are Satterthwaite's. The weights were themselves found by sampling, which adds some variance.
    """
    shares = weights / weights.sum()
    mean, parts = float(shares @ means), shares**2 * variances / days
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = (
            parts.sum() ** 2 / (parts**2 / (days - 1)).sum() if parts.any() and len(days) > 1 else (days - 1).sum()
        )
    variance = parts.sum() + shares @ (means - mean) ** 2 / CANDIDATES
    margin = float(t_quantile(freedom + 1, confidence)) * math.sqrt(variance)
    return mean, mean - margin, mean + margin


def interval(values: "pd.Series[float]", confidence: float, sampled: pd.DataFrame | None = None) -> Interval:
    """The mean, and the low and the high end of its interval. `sampled` may give each value's stratum and weight."""
    if sampled is None or "stratum" not in sampled:
        mean, margin = values.mean(), t_quantile(len(values), confidence) * values.std() / math.sqrt(len(values))
        return mean, mean - margin, mean + margin
    strata, weights = (sampled.loc[values.index, column].to_numpy() for column in SAMPLING)
    return interval_by_strata(np.asarray(values, np.float64), strata, weights, confidence)


def interval_by_strata(values: Floats, strata: NDArray[Any], weights: Floats, confidence: float) -> Interval:
    inside = [strata == name for name in dict.fromkeys(strata)]
    own = [values[days] for days in inside]
    by_stratum = (
        [weights[days].sum() for days in inside],
        [len(some) for some in own],
        [some.mean() for some in own],
        [some.var(ddof=1) if len(some) > 1 else math.nan for some in own],
    )
    total, days, means, variances = np.array(by_stratum, float)
    return stratified(total, days, means, variances, confidence)


def further_days(days: int, difference: float, low: float, high: float) -> float:
    """Until the interval would exclude zero, if the difference and its spread stayed as they are."""
    if low > 0 or high < 0 or low == high:
        return 0.0
    if not difference or math.isnan(low):
        return math.nan
    return max(math.ceil(days * ((high - low) / 2 / difference) ** 2) - days, 1)


def days_to_settle(days: float) -> str:
    """The `further_days` in words."""
    if math.isnan(days):
        return "unknown"
    if days > MOST_FURTHER_DAYS:
        return f"over {MOST_FURTHER_DAYS:,} more days"
    return f"about {days:,.0f} more day{'s' * (days > 1)}" if days else "settled"


def levels(runs: pd.DataFrame, variants: Sequence[str], confidence: float) -> pd.DataFrame:
    """Each variant's mean of each measure, over its days that were done; one day gives no interval."""
    done = dict(iter(runs[runs["status"] == "done"].groupby("variant")))
    found = [
        (variant, measure, len(known), *interval(known, confidence, done[variant]))
        for variant in variants
        if variant in done
        for measure, values in _measured(done[variant]).items()
        if len(known := values.dropna())
    ]
    return pd.DataFrame(found, columns=["variant", "measure", "days", "mean", "low", "high"])


def differences(
    runs: pd.DataFrame, variants: Sequence[str], baselines: Sequence[str], confidence: float
) -> pd.DataFrame:
    """Over the days on which both were done, with Student's interval; one day gives no interval."""
    done = dict(iter(runs[runs["status"] == "done"].set_index("day").groupby("variant")))
    found = []
    for baseline in (label for label in baselines if label in done):
        of = partial(interval, confidence=confidence, sampled=done[baseline])
        for variant in (label for label in variants if label != baseline and label in done):
            of_variant, of_baseline = _measured(done[variant]).align(_measured(done[baseline]), join="inner")
            for measure in of_variant:
                if days := len(gaps := (of_variant[measure] - of_baseline[measure]).dropna()):
                    mean, *bounds = of(of_variant[measure][gaps.index])
                    baseline_mean, *baseline_bounds = of(of_baseline[measure][gaps.index])
                    found.append(
                        (variant, baseline, measure, days, mean, baseline_mean, *of(gaps), *bounds, *baseline_bounds)
                    )
    return pd.DataFrame(found, columns=[*COLUMNS, *LEVEL_BOUNDS])


def _measured(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.drop(columns=list(SAMPLING), errors="ignore").select_dtypes("number")


def means_of(runs: pd.DataFrame, variants: Sequence[str], measures: Sequence[str], confidence: float) -> pd.DataFrame:
    """By variant: the `days` that were done, each measure's mean, and then `<measure>_low` and `<measure>_high`."""
    found, done = levels(runs, variants, confidence), runs[runs["status"] == "done"]
    means = found.pivot_table(index="variant", columns="measure", values="mean").rename_axis(columns=None)
    means = means.reindex(index=list(variants), columns=list(measures))
    means.insert(0, "days", done.groupby("variant").size().reindex(means.index, fill_value=0))
    by_measure = {str(measure): rows.set_index("variant") for measure, rows in found.groupby("measure")}
    bounds = {
        f"{name}_{end}": by_measure[name][end]
        for name in means.columns
        if name in by_measure
        for end in ("low", "high")
    }
    return pd.concat([means, pd.DataFrame(bounds, index=means.index)], axis=1)
