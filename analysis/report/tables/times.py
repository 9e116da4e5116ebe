"""Between the times in a result's tables and the minutes that the figures use."""

import pandas as pd

from railhorizon.scenarios.railway import MINUTE, parse_time


def minutes(times: "pd.Series[str]") -> "pd.Series[float]":
    """An empty time gives NaN."""
    return times.map({text: parse_time(text) / MINUTE for text in times.unique() if text}).astype(float)


def clock(minute: float) -> str:
    return f"{int(minute // 60):02}:{int(minute % 60):02}"
