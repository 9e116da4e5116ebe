"""One clock for all trains: those of agencies in other time zones, and those that set out the day before.

If agencies have different time zones, all times are changed to the zone of most trains.

A train of the day before runs on from its first call after 03:00. If its `trip_id` also runs on the day itself, it gets
its date as a suffix, such as `night@2024-05-14`.
"""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from railhorizon.scenarios.gtfs.feed import Feed
from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.trains import FeedTrain
from railhorizon.scenarios.io.tables.dates import named_zone
from railhorizon.scenarios.io.tables.local_times import day_origin
from railhorizon.scenarios.railway import DAY, HOUR, format_time

MORNING = 3 * HOUR  # a train that has made its last departure by then belongs to the evening before


class Clock:
    """That of the day, in the zone in which most trains are timed. GTFS allows one zone, but merged feeds have more."""

    def __init__(self, feed: Feed, date: datetime.date, trains: Sequence[FeedTrain]) -> None:
        agencies = feed.table("agency", (), ("agency_id", "agency_timezone"), needed=False)
        self._zones = {
            name: zone for name, zone in zip(agencies["agency_id"], agencies["agency_timezone"], strict=True) if zone
        }
        self._place, self._date = f"{agencies.name}, agency_timezone: ", date
        used = Counter(self._zones[train.agency] for train in trains if train.agency in self._zones)
        self.zone = max(used, key=used.__getitem__, default=feed.timezone)

    def todays(self, trains: Sequence[FeedTrain], notes: Notes) -> list[FeedTrain]:
        ahead = {agency: self._ahead(agency) for agency in dict.fromkeys(train.agency for train in trains)}
        if moved := [f"{agency} ({self._zones[agency]})" for agency, seconds in ahead.items() if seconds]:
            notes.assume(
                f"The agencies have different time zones, which GTFS forbids. All times are changed to {self.zone}, "
                f"from the zone of: {some(moved)}."
            )
        kept = []
        for train in trains:
            shifted = train.shifted(-ahead[train.agency]) if ahead[train.agency] else train
            if rest := _from(shifted, 0):
                kept.append(rest)
            if rest is not shifted:
                notes.leave_out("start" if rest else "service", train.id, f"before midnight in {self.zone}")
        return kept

    def overnight(self, trains: Sequence[FeedTrain], taken: set[str], notes: Notes) -> list[FeedTrain]:
        """What is left of yesterday's trains in the morning. An id that is `taken` gets their date."""
        yesterday = self._date - datetime.timedelta(days=1)
        late = [train for train in trains if train.arrival > DAY // 2]
        length = self._start(self._date, self.zone) - self._start(yesterday, self.zone) if self._is_known() else DAY
        kept = [
            replace(rest, id=f"{rest.id}@{yesterday}" if rest.id in taken else rest.id, block="")
            for train in late
            if (rest := _from(train.shifted(-length - self._ahead(train.agency)), MORNING))
        ]
        if kept:
            notes.assume(
                f"Night trains of {yesterday} run on from their first call after {format_time(MORNING)}, "
                f"{counted(len(kept), 'train')}: {some(train.id for train in kept)}."
            )
        return kept

    def _is_known(self) -> bool:
        try:
            return bool(self.zone and named_zone(self.zone))
        except ValueError:
            return False

    def _ahead(self, agency: str) -> int:
        """By how many seconds an agency's clock is ahead of ours."""
        zone = self._zones.get(agency, self.zone)
        return 0 if zone == self.zone else self._start(self._date, self.zone) - self._start(self._date, zone)

    def _start(self, date: datetime.date, zone: str | None) -> int:
        return day_origin(date, named_zone(zone or "UTC", self._place))


def _from(train: FeedTrain, time: int) -> FeedTrain | None:
    """The train from its first departure at or after that time."""
    first = next((index for index, call in enumerate(train.calls[:-1]) if call.departure >= time), None)
    return None if first is None else train.between(first, len(train.calls) - 1) if first else train
