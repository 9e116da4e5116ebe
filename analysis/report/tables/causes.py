"""What caused the day's cost, and how the largest causes spread."""

from typing import Any, NamedTuple

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.times import minutes

SHOWN = 10
_AMOUNTS = ["train_delay_minutes", "train_minutes_not_run", "extra_cost"]


class Spread(NamedTuple):
    cause: str
    direct: int  # trains that met the event itself
    passed_on: int
    first: float  # minutes of the day at which a train was first delayed by it, and last
    last: float
    trains: list[dict[Any, Any]]


def largest_causes(day: ReportDay) -> list[dict[Any, Any]]:
    """The smaller ones join the rest."""
    if (causes := day.result.causes).empty:
        return []
    causes = causes.assign(extra_cost=day.unit.amount(causes["extra_cost"]))
    shown = causes.iloc[:-1].head(SHOWN)
    rest = {"cause": causes["cause"].iloc[-1], **causes.iloc[len(shown) :][_AMOUNTS].sum().to_dict()}
    return [*shown.to_dict("records"), *[rest] * any(round(rest[name]) for name in _AMOUNTS)]


def spreads(day: ReportDay) -> list[Spread]:
    if (spread := day.result.spread).empty:
        return []
    spread = spread.assign(minute=minutes(spread["time"]), station=spread["station"].map(day.names))
    spread = spread.assign(**{column: spread[column].map(day.train_name) for column in ("train", "passed_on_by")})
    return [
        Spread(
            str(cause),
            len(own) - passed_on,
            passed_on,
            own["minute"].min(),
            own["minute"].max(),
            own.to_dict("records"),
        )
        for cause, own in spread.groupby("cause", sort=False)
        for passed_on in [int((own["passed_on_by"] != "").sum())]
    ]
