"""The measures that control ordered, in sentences: what each was for, and what it was expected to save."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.orders import DONE, order_table
from railhorizon.analysis.report.tables.wording import counted, listed, were
from railhorizon.scenarios.schema.measures import MeasureName

MAX_NAMED = 4  # trains in one sentence
_WORDS: dict[MeasureName, tuple[str, str]] = {  # after "ordered": for one, and for several
    "annul": ("{trains} to end at {station}", "{trains} to end early"),
    "turn late": ("{trains} to turn short at {station}", "{trains} to turn short"),
    "step up": ("other units for {trains} at {station}", "other units for {trains}"),
    "extra stop": ("{trains} to call where it was to pass", "{trains} to call where they were to pass"),
    "extra train": ("an extra train from {station}", "{count} extra trains"),
    "empty run": ("an empty run from {station}", "{count} empty runs"),
    "divert": ("a diversion for {trains}", "a diversion for {trains}"),
    "buses": ("buses", "{count} bus services"),
}


class ToldMeasures(NamedTuple):
    """Those that were ordered together, for one purpose."""

    time: str
    sentence: str
    orders: int
    done: int
    expected_saving: float  # NaN if control gave none
    outcome: str  # what the trains or buses then did, for a single order that was done


def measures_told(day: ReportDay) -> list[ToldMeasures]:
    """In the order of time. A handling plan states no purpose, so its measures go together by their kind."""
    orders = day.result.orders
    if "purpose" not in orders:
        return []
    orders = order_table(day).assign(expected_saving=orders["expected_saving"])
    orders = orders[orders["measure"].isin(list(_WORDS))]
    together = [orders["time"], orders["purpose"], orders["measure"].where(orders["purpose"] == "", "")]
    return [_told(day, rows) for _, rows in orders.groupby(together, sort=False)]


def _told(day: ReportDay, rows: pd.DataFrame) -> ToldMeasures:
    time, purpose, reason = rows.iloc[0][["time", "purpose", "reason"]]
    done = int((rows["outcome"] == DONE).sum())
    saving = float(pd.to_numeric(rows["expected_saving"], errors="coerce").sum(min_count=1))
    sentence = f"At {time} control ordered {listed(_ordered(rows))}" + (f", to {purpose}" if purpose else "")
    if done and not pd.isna(saving):
        sentence += f", and expected that to {'save' if saving >= 0 else 'cost'} {day.unit.text(abs(saving))}"
    if done < len(rows):
        sentence += f"; {_not_done(rows)}"
    return ToldMeasures(time, f"{sentence}.", len(rows), done, saving, reason if done == len(rows) == 1 else "")


def _ordered(rows: pd.DataFrame) -> Iterator[str]:
    for measure in rows["measure"].unique():
        own = rows[rows["measure"] == measure]
        names, station = list(own["train"].unique()), own["station"].iloc[0]
        trains = f"train{'s' * (len(names) > 1)} {listed(names)}"
        yield _WORDS[measure][len(own) > 1].format(
            trains=trains if len(names) <= MAX_NAMED else counted(len(names), "train"),
            station=station,
            count=len(own),
        )


def _not_done(rows: pd.DataFrame) -> str:
    def fate(outcome: str, count: int) -> str:
        return f"{were(count)} withdrawn" if outcome == "withdrawn" else outcome

    if len(rows) == 1:
        return f"the order {fate(rows['outcome'].iloc[0], 1)} ({rows['reason'].iloc[0]})"
    counts = Counter(outcome for outcome in rows["outcome"] if outcome != DONE)
    return f"of these {len(rows):,} orders, " + listed(
        f"{'all' if count == len(rows) else count} {fate(outcome, count)}" for outcome, count in counts.items()
    )
