"""One day that has been, whichever record it comes from."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.limits import MAX_REPLAY_DAYS, check_limit
from railhorizon.scenarios.io.tables.dates import parse_date

Events = Mapping[str, list[dict[str, Any]]]  # as the tables of a scenario file


class Verdict(NamedTuple):
    """What became of one row of the record."""

    source: str
    id: str
    cause: str
    start: str
    end: str
    status: str  # used or skipped
    effect: str
    where: str
    reason: str


@dataclass(frozen=True)
class PastDay:
    date: datetime.date
    events: Events
    verdicts: list[Verdict]
    assumed: list[str]  # a sentence each


class DisruptionRecord(Protocol):
    name: str

    @property
    def span(self) -> tuple[datetime.date, datetime.date]:
        """The first and the last day of which it says anything."""

    @property
    def severity(self) -> str:
        """The severity table that it goes by, as CSV; empty if it needs none."""

    def day(self, date: datetime.date) -> PastDay: ...


def dates_of(
    record: DisruptionRecord, first: datetime.date | str, last: datetime.date | str | None
) -> list[datetime.date]:
    """The days from `first` to `last`, which must not lie wholly outside the record."""
    try:
        begin, end = parse_date(str(first)), parse_date(str(last or first))
    except ValueError as error:
        raise InputError(str(error)) from None
    if end < begin:
        raise InputError(f"expected the last day ({end}) to be no earlier than the first ({begin})")
    check_limit((end - begin).days + 1, MAX_REPLAY_DAYS, "days", f"{begin} to {end}")
    earliest, latest = record.span
    if end < earliest or begin > latest:
        raise InputError(f"{record.name}: covers {earliest} to {latest}, not {begin}")
    return [begin + datetime.timedelta(days=count) for count in range((end - begin).days + 1)]
