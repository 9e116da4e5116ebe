"""Tells a log from GTFS Realtime snapshots."""

from pathlib import Path

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.log_events import DisruptionLog
from railhorizon.scenarios.history.realtime import RealtimeArchive
from railhorizon.scenarios.history.record import DisruptionRecord
from railhorizon.scenarios.history.snapshots import SUFFIXES
from railhorizon.scenarios.railway import Railway


def open_record(
    railway: Railway, path: Path | str, severity: Path | str | None, feed: Path | str | None, timezone: str | None
) -> DisruptionRecord:
    path = Path(path)
    if path.is_dir() or (path.is_file() and path.suffix and path.suffix.casefold() in SUFFIXES):
        if severity:
            raise InputError(f"{path}: holds GTFS Realtime, to which a severity table does not apply")
        return RealtimeArchive(railway, path, feed, timezone)
    record = DisruptionLog(railway, path, severity)
    if feed or timezone:
        raise InputError(f"{path}: is a log, whose times are local; a feed or a time zone is only for GTFS Realtime")
    return record
