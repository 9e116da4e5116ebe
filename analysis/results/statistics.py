"""Paired differences: one variant less another, day by day."""

import math
from collections.abc import Sequence

import pandas as pd

COLUMNS = "variant", "baseline", "measure", "days", "mean", "baseline_mean", "difference", "low", "high"


def differences(
    runs: pd.DataFrame, variants: Sequence[str], baselines: Sequence[str], confidence: float
) -> pd.DataFrame:
    """Over the days on which both were done, with Student's interval; one day gives no interval."""
    from scipy.special import stdtrit

    done = runs[runs["status"] == "done"].set_index("day")
    measured = {label: rows.select_dtypes("number") for label, rows in done.groupby("variant")}
    found = []
    for baseline in (label for label in baselines if label in measured):
        for variant in (label for label in variants if label != baseline and label in measured):
            own, other = measured[variant].align(measured[baseline], join="inner")
            for measure in own:
                if days := len(gaps := (own[measure] - other[measure]).dropna()):
                    margin = stdtrit(days - 1, (1 + confidence) / 2) * gaps.std() / math.sqrt(days)
                    means = own[measure][gaps.index].mean(), other[measure][gaps.index].mean()
                    gap = gaps.mean()
                    found.append((variant, baseline, measure, days, *means, gap, gap - margin, gap + margin))
    return pd.DataFrame(found, columns=list(COLUMNS))
