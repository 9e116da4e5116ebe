"""Control's orders, by what became of them."""

from typing import Any, NamedTuple

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.times import minutes
from railhorizon.scenarios.caching import once_for_each

FAILED, DONE = "failed", "done"
MAX_LISTED = 300  # of one outcome
MAX_UNFOLDED = 10
_OUTCOMES = FAILED, "withdrawn", DONE
_COLUMNS = "time", "measure", "train", "station", "outcome", "reason", "purpose"


class OrdersWithOutcome(NamedTuple):
    outcome: str
    total: int
    listed: list[dict[Any, Any]]
    unfolded: bool


def decision_id(time: str) -> str:
    """Of the place in the page that explains it."""
    return f"decision-{time.replace(':', '')}"


@once_for_each
def order_table(day: ReportDay) -> pd.DataFrame:
    """With names, and the `minute` and `decision` of each. A result of an earlier version has none."""
    orders = day.result.orders.reindex(columns=list(_COLUMNS), fill_value="").astype(str)
    return orders.assign(
        station=[day.names.get(name, name) for name in orders["station"]],
        train=orders["train"].map(day.train_name),
        minute=minutes(orders["time"]),
        decision=orders["time"].map(decision_id),
    )


def orders_by_outcome(day: ReportDay) -> list[OrdersWithOutcome]:
    """Failed ones first."""
    orders = order_table(day)
    return [
        OrdersWithOutcome(
            outcome, len(own), own.head(MAX_LISTED).to_dict("records"), outcome == FAILED or len(own) <= MAX_UNFOLDED
        )
        for outcome in dict.fromkeys([*_OUTCOMES, *orders["outcome"]])
        if len(own := orders[orders["outcome"] == outcome])
    ]
