"""What a logged disruption is assumed to have done to the trains, by its cause and its length.

The first rule that fits decides, and a disruption that fits none does nothing. A `breakdown` fits only a row whose
`train` the railway has, so the next rule decides for the others. A section with fewer tracks than a rule closes loses
all of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.effects import AMOUNTS, KINDS, LoggedEffect
from railhorizon.scenarios.io.tables.columns import TEXT, Column, TableLayout, number
from railhorizon.scenarios.io.tables.sheet import plainly_spaced

SHIPPED = Path(__file__).with_name("severity.csv")


@dataclass(frozen=True)
class SeverityRule:
    cause: str  # in any letter case; * stands for any text
    effect: str
    from_minutes: float | None = None
    below_minutes: float | None = None
    share: float | None = None
    tracks: int | None = None
    extra_minutes: float | None = None

    @property
    def assumed(self) -> LoggedEffect:
        return LoggedEffect(self.effect, self.share, self.tracks, self.extra_minutes)

    def fits(self, cause: str, minutes: float) -> bool:
        long_enough = (self.from_minutes or 0) <= minutes < (self.below_minutes or math.inf)
        return long_enough and fnmatchcase(cause.casefold(), plainly_spaced(self.cause).casefold().replace("[", "[[]"))


LAYOUT = TableLayout(
    "severity",
    (
        Column("cause", TEXT),
        Column("from_minutes", number(0, 10**7), "nothing"),
        Column("below_minutes", number(1, 10**7), "nothing"),
        Column("effect", KINDS),
        *AMOUNTS,
    ),
    SeverityRule,
    max_rows=10_000,
)


def read_severity(path: Path | str | None = None) -> list[SeverityRule]:
    values = LAYOUT.read(Path(path or SHIPPED))
    if values.faults:
        raise InputError(*values.faults)
    rules: dict[int, SeverityRule] = LAYOUT.records(values)
    for index, rule in rules.items():
        for column, fault in rule.assumed.faults():
            raise InputError(f"{values.table.place(index, column)}: {fault}")
        if (rule.from_minutes or 0) >= (rule.below_minutes or math.inf):
            raise InputError(f"{values.table.place(index, 'below_minutes')}: expected more than from_minutes")
    return list(rules.values())


def assumed_effect(rules: Sequence[SeverityRule], cause: str, minutes: float, *, has_train: bool) -> LoggedEffect:
    """That of the first rule that fits, or else nothing. A breakdown fits only where there is a train to stop."""
    usable = (rule for rule in rules if has_train or rule.effect != "breakdown")
    return next((rule.assumed for rule in usable if rule.fits(cause, minutes)), LoggedEffect("nothing"))
