"""A day as it ran beside the same day under control, and how much of the difference the model's error could explain.

`comparison.csv` has each `day`'s extra cost `as_run` and under `control`, their `difference`, whether the day was
`asked` for, whether it is `ordinary`, and any `error`.

Up to seven other days of the record are played both ways as well. An ordinary day has no standstill, and costs at most
twice the median. The largest difference on those days stands for the model's own error, and includes whatever control
gains on such a day.
"""

import datetime
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import pandas as pd

from railhorizon.analysis.batch.run import RunOutcome
from railhorizon.analysis.results.replay import Replay
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.api import DisruptionRecord
from railhorizon.scenarios.history.record import PastDay
from railhorizon.sim import read_result

CONTROLLED = "-control"  # after the date, in a folder's name
ORDINARY_DAYS, SEARCHED_DAYS = 7, 30
DEAREST_ORDINARY = 2.0  # times the median real cost of the days without a standstill


def ordinary_days(record: DisruptionRecord, asked: Sequence[PastDay]) -> list[PastDay]:
    """The nearest others without a standstill, unless there are enough among the `asked`."""
    first, last = record.span
    if first == datetime.date.min:  # one day without a date
        return []
    around = (
        asked[0].date + datetime.timedelta(days=way * count) for count in range(1, SEARCHED_DAYS) for way in (-1, 1)
    )
    dates = [date for date in around if first <= date <= last and not asked[0].date <= date <= asked[-1].date]
    days = (day for date in dates if (day := _recorded(record, date)) and day.running and not day.found)
    return list(islice(days, max(ORDINARY_DAYS + 1 - max(sum(not day.found for day in asked), 1), 0)))


def comparison_table(
    days: Sequence[PastDay], as_run: Sequence[RunOutcome], controlled: Sequence[RunOutcome], asked: int
) -> pd.DataFrame:
    """So many of the first days were asked for. The others only show the model's error."""
    real, control = ([outcome.summary.get("extra_cost") for outcome in some] for some in (as_run, controlled))
    table = pd.DataFrame({"day": [str(day.date) for day in days], "as_run": real, "control": control})
    table = table.astype({"as_run": float, "control": float})
    quiet = pd.Series([not day.found for day in days]) & table["control"].notna()
    ordinary = quiet & (table["as_run"] <= DEAREST_ORDINARY * table["as_run"][quiet].median())
    errors = [one.error or other.error for one, other in zip(as_run, controlled, strict=True)]
    difference = table["control"] - table["as_run"]
    return table.assign(difference=difference, asked=table.index < asked, ordinary=ordinary, error=errors)


def write_comparisons(replayed: Replay, folder: Path) -> None:
    from railhorizon.analysis.report.writing import write_comparison

    for day in replayed.comparison.query("asked and error == ''")["day"]:
        results = {
            "The real day": read_result(folder / day),
            "control's day": read_result(folder / f"{day}{CONTROLLED}"),
        }
        write_comparison(results, replayed.verdict(day), folder / f"{day}-comparison.html")


def _recorded(record: DisruptionRecord, date: datetime.date) -> PastDay | None:
    try:
        return record.day(date)
    except InputError:  # the record lacks it, or has a bad row there; it was not asked for
        return None
