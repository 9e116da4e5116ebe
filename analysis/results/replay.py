"""What a replay found."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import pandas as pd

from railhorizon.analysis.results.batch_result import BatchResult, failures, read_folder

_SHOWN = (
    "day",
    "rows_used",
    "rows_skipped",
    "extra_cost",
    "trains_cancelled",
    "trains_curtailed",
    "blocked_trips",
    "cancelled_trips",
    "standing_hours",
)


@dataclass(frozen=True, eq=False, repr=False)
class Replay(BatchResult):
    """`days` has a row for each day, `log` one for each row of the record, and `times` what each day took."""

    KIND = "replay"
    ABOUT: ClassVar[Mapping[str, type]] = {"log": str, "first": str, "last": str, "assumed": list}

    days: pd.DataFrame
    log: pd.DataFrame
    times: pd.DataFrame

    def __str__(self) -> str:
        shown = self.days[[name for name in _SHOWN if name in self.days]]
        if {"recorded_punctuality", "punctuality"} <= set(self.days):
            shares = {"punctual": self.days["punctuality"], "in_records": self.days["recorded_punctuality"]}
            shown = shown.assign(**{name: each.map("{:.1%}".format, "ignore") for name, each in shares.items()})
        lines = [shown.to_string(index=False, float_format="{:,.0f}".format, na_rep="-")]
        skipped = self.log.loc[self.log["status"] == "skipped", "reason"]
        if reasons := Counter(reason.split(";")[0].partition(" (")[0] for reason in skipped).most_common():
            lines += ["Skipped (see log.csv)", *(f"  {count:,}: {reason}" for reason, count in reasons)]
        for kind in "found", "assumed":
            if sentences := self.about.get(kind):
                lines += [kind.capitalize(), *(f"  {sentence}" for sentence in sentences)]
        return "\n".join(lines + failures(self.days, ["day"]))

    __repr__ = __str__


def read_replay(folder: Path | str) -> Replay:
    return read_folder(Replay, Path(folder))
