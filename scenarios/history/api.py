"""Opens a log or GTFS Realtime snapshots, and picks their days."""

import datetime
from pathlib import Path

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.feed import open_feed
from railhorizon.scenarios.history.log_events import DisruptionLog
from railhorizon.scenarios.history.realtime import RealtimeArchive
from railhorizon.scenarios.history.snapshots import SUFFIXES
from railhorizon.scenarios.io.limits import MAX_REPLAY_DAYS, check_limit
from railhorizon.scenarios.io.tables.dates import parse_date
from railhorizon.scenarios.railway import Railway

DisruptionRecord = DisruptionLog | RealtimeArchive


def open_record(
    railway: Railway, path: Path | str, severity: Path | str | None, feed: Path | str | None, timezone: str | None
) -> DisruptionRecord:
    path = Path(path)
    if path.is_dir() or (path.is_file() and path.suffix and path.suffix.casefold() in SUFFIXES):
        if severity:
            raise InputError(f"{path}: holds GTFS Realtime, to which a severity table does not apply")
        return RealtimeArchive(railway, path, feed, timezone)
    if feed and not timezone:
        with open_feed(Path(feed)) as static:
            timezone = static.timezone
    return DisruptionLog(railway, path, severity, timezone)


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
