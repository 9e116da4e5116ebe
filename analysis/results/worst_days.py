"""Which days of a study or a replay were the worst."""

import pandas as pd

DAYS_LISTED, DAYS_REPORTED = 10, 3  # in the report on all days, and with a report of their own
_RANKINGS = (
    ["regret", "extra_cost"],
    ["extra_cost"],
    ["regret_cancelled_trips", "regret_cost"],  # for runs that were stored before days had a total cost
    ["cancelled_trips", "cost"],
)


def ranked_by(runs: pd.DataFrame) -> list[str]:
    """What makes a day the worst."""
    return next((names for names in _RANKINGS if runs.reindex(columns=names).notna().any().all()), [])


def worst_runs(runs: pd.DataFrame, count: int) -> pd.DataFrame:
    """Each day's worst run, under its own index. If there is only one day, its worst variants."""
    worst_first = runs[runs["status"] == "done"].sort_values(ranked_by(runs), ascending=False, kind="stable")
    return (worst_first.drop_duplicates("day") if runs["day"].nunique() > 1 else worst_first).head(count)


def runs_to_report(runs: pd.DataFrame) -> pd.DataFrame:
    """A day that cost nothing extra has nothing to tell."""
    worst = worst_runs(runs, DAYS_REPORTED)
    return worst[worst["extra_cost"].round() != 0] if "extra_cost" in worst else worst
