"""How well quantiles foretold the durations that came.

The measure is the pinball loss. It rewards quantiles that are both right and narrow, and lower is better. It is taken
on the logarithm of one plus the minutes still to go, so that a few disruptions of several weeks do not decide it.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.durations.model import Durations
from railhorizon.scenarios.durations.spells import read_spells

AGES_MINUTES = 0, 30, 60, 120


def pinball(minutes: Floats, quantiles: Floats, levels: Sequence[float]) -> Floats:
    """The loss of each row at each level. On logarithms, lest a few rows that last for weeks decide it."""
    errors = np.log1p(minutes)[:, None] - np.log1p(quantiles)
    return np.asarray(errors * (np.array(levels) - (errors < 0)))


def calibration(
    durations: Durations,
    *logs: Path | str,
    levels: Sequence[float] = (0.1, 0.5, 0.9),
    ages_minutes: Sequence[float] = AGES_MINUTES,
    cause: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """For each age and level: of the finished `rows` that reached the age, the share `covered` by their quantile,
    and their mean pinball `loss`. With a `cause`, only its rows count."""
    spells = [each for each in read_spells(logs, columns) if each.ended]
    if cause is not None:
        spells = [each for each in spells if each.cause == cause.strip().casefold()]
    found = []
    for age in ages_minutes:
        if reached := [spell for spell in spells if spell.minutes >= age]:
            by_cause = {name: durations.remaining(name, age, levels) for name in {each.cause for each in reached}}
            quantiles = np.array([by_cause[each.cause] for each in reached])
            to_go = np.array([each.minutes - age for each in reached])
            covered, losses = (to_go[:, None] <= quantiles).mean(axis=0), pinball(to_go, quantiles, levels).mean(axis=0)
            found += [(age, level, len(reached), *rest) for level, *rest in zip(levels, covered, losses, strict=True)]
    return pd.DataFrame(found, columns=["age_minutes", "level", "rows", "covered", "loss"])
