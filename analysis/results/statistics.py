"""Confidence intervals, and paired differences: one variant less another, day by day."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

COLUMNS = "variant", "baseline", "measure", "days", "mean", "baseline_mean", "difference", "low", "high"


def t_quantile(days: ArrayLike, confidence: float) -> Any:
    """The standard errors on each side of a mean in Student's interval; NaN for one day."""
    from scipy.special import stdtrit

    return stdtrit(np.asarray(days, dtype=float) - 1, (1 + confidence) / 2)


def differences(
    runs: pd.DataFrame, variants: Sequence[str], baselines: Sequence[str], confidence: float
) -> pd.DataFrame:
    """Over the days on which both were done, with Student's interval; one day gives no interval."""
    done = runs[runs["status"] == "done"].set_index("day")
    measured = {label: rows.select_dtypes("number") for label, rows in done.groupby("variant")}
    found = []
    for baseline in (label for label in baselines if label in measured):
        for variant in (label for label in variants if label != baseline and label in measured):
            of_variant, of_baseline = measured[variant].align(measured[baseline], join="inner")
            for measure in of_variant:
                if days := len(gaps := (of_variant[measure] - of_baseline[measure]).dropna()):
                    margin = t_quantile(days, confidence) * gaps.std() / math.sqrt(days)
                    means = of_variant[measure][gaps.index].mean(), of_baseline[measure][gaps.index].mean()
                    gap = gaps.mean()
                    found.append((variant, baseline, measure, days, *means, gap, gap - margin, gap + margin))
    return pd.DataFrame(found, columns=list(COLUMNS))
