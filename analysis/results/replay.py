"""What a replay found.

- `days.csv`: It has a row for each day, with `rows_used`, `rows_skipped`, `unknown_trips`, the events of each kind, the
  `status` and any `error`. Then come the numbers of the day's summary, and `cost`, which is the objective without
  cancellations.
- `log.csv`: It has every row of every day, with its `day`, `source`, `id`, `cause`, `start`, `end`, `status` (`used` or
  `skipped`), `effect`, `where` and `reason`.
- `levels.csv`: It has a row for each `measure`, with the `days` that were done, and their `mean` with its 95 % interval
  from `low` to `high`.
- `causes.csv`: It adds up the days' causes by `kind` and `place`, with the number of `days`, the dearest first.
- `replay.json`: It records the `format` (1), the `log`, the `first` and `last` day, and what was `found` and `assumed`.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

import pandas as pd

from railhorizon.analysis.results.batch_result import (
    BatchResult,
    failures,
    printed_days,
    printed_means,
    read_folder,
    records,
)
from railhorizon.analysis.results.statistics import levels
from railhorizon.scenarios.errors import warning_lines
from railhorizon.scenarios.io.json_file import read_json
from railhorizon.sim.results.money import CostUnit

CONFIDENCE = 0.95
EVENTS = "blockage", "reduction", "closure", "cancellation", "delay", "slowdown", "breakdown"  # counted for each day
FEWEST_ORDINARY, CAUSES_SHOWN = 2, 5
_SHOWN = (
    "rows_used",
    "rows_skipped",
    "trains_cancelled",
    "trains_curtailed",
    "punctuality",
    "recorded_punctuality",
    "standing_hours",
    "extra_cost",
    "added_units",
)
_AVERAGED = "trains_cancelled", "trains_curtailed", "standing_hours", "extra_cost"


@dataclass(frozen=True, eq=False, repr=False)
class Replay(BatchResult):
    """`days` has a row for each day, `log` one for each row of the record, and `times` what each day took."""

    KIND = "replay"
    DERIVED = ("levels",)
    ABOUT: ClassVar[Mapping[str, type]] = {"log": str, "first": str, "last": str, "assumed": list}

    days: pd.DataFrame
    log: pd.DataFrame
    times: pd.DataFrame
    standing: pd.DataFrame = field(default_factory=pd.DataFrame)
    causes: pd.DataFrame = field(default_factory=pd.DataFrame)
    comparison: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def levels(self) -> pd.DataFrame:
        """A row for each measure: its `mean` for a day, with the interval from `low` to `high`."""
        return levels(self.days.assign(variant=""), [""], CONFIDENCE).drop(columns="variant")

    def verdict(self, day: str) -> str:
        """On one day of the `comparison`, in sentences."""
        table = self.comparison.set_index("day")
        unit = CostUnit.stored_in(self.about)
        table = unit.amount(table[["as_run", "control", "difference"]]).assign(ordinary=table["ordinary"])
        real, control, difference = table.loc[[day], ["as_run", "control", "difference"]].to_numpy(float)[0]
        told = f"On {day}, the extra cost was {real:,.0f} {unit.name} as it ran, and {control:,.0f} under control."
        usual = table.drop(day).query("ordinary")["difference"]
        if len(usual) < FEWEST_ORDINARY:
            return f"{told} The record has too few ordinary days to say how much of that is the model's own error."
        told += f" On {len(usual)} ordinary days, the two differ by {usual.min():+,.0f} to {usual.max():+,.0f}."
        if (error := usual.abs().max()) >= abs(difference):
            return f"{told} The model's own error could so explain all of this day's {difference:+,.0f}."
        share = error / abs(difference)
        return f"{told} An error of that size could explain {share:.0%} of this day's {difference:+,.0f}."

    def __str__(self) -> str:
        return "\n".join([self.account(), *warning_lines(self.about.get("warnings", ()))])

    def account(self) -> str:
        """Without the warnings."""
        unit, found = CostUnit.stored_in(self.about), self.levels.dropna().assign(variant="")
        lines = [printed_days(self.days, _SHOWN, unit)]
        if len(found):
            lines += [f"Means for a day, with their {CONFIDENCE * 100:g} % interval"]
            lines += [printed_means(found, _AVERAGED, unit)]
        if len(self.causes):
            measures = "train_delay_minutes", "extra_cost"
            largest = self.causes.head(CAUSES_SHOWN)
            largest = largest.assign(day=largest["kind"].astype(str) + " " + largest["place"].astype(str))
            lines += ["The largest causes (see causes.csv)", printed_days(largest, measures, unit)]
        for row in records(self.comparison.query("asked")) if len(self.comparison) else ():
            lines.append(f"{row['day']} was not compared: {row['error']}" if row["error"] else self.verdict(row["day"]))
        skipped = self.log.loc[self.log["status"] == "skipped", "reason"]
        if reasons := Counter(reason.split(";")[0].partition(" (")[0] for reason in skipped).most_common():
            lines += ["Skipped (see log.csv)", *(f"  {count:,}: {reason}" for reason, count in reasons)]
        for kind in "found", "assumed":
            if sentences := self.about.get(kind):
                lines += [kind.capitalize(), *(f"  {sentence}" for sentence in sentences)]
        return "\n".join(lines + failures(self.days, ["day"]))

    __repr__ = __str__


def read_replay(folder: Path | str) -> Replay:
    replay = read_folder(Replay, Path(folder))
    if "cost_weights" not in replay.about:  # earlier releases kept them only with each day
        summaries = (Path(folder, day, "summary.json") for day in replay.days["day"])
        stored = next((read_json(path) for path in summaries if path.is_file()), {})
        if weights := stored.get("cost_weights"):
            replay.about.update(cost_weights=weights, passenger_hour_points=weights.get("passenger_late_hours"))
    return replay
