"""The time zone in which a railway's timetable is written."""

import datetime
import math
from collections.abc import Sequence
from zoneinfo import ZoneInfo

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.tables.dates import named_zone
from railhorizon.scenarios.railway import DAY, HOUR, MINUTE, Railway

HALF_HOUR = 30 * MINUTE
WESTMOST = -10 * HOUR - HALF_HOUR  # the 24 hours from here hold Hawaii, and New Zealand in summer
EARLY = 5 * MINUTE  # the most that trains are taken to run ahead of their time


def local_zone(railway: Railway, name: str | None) -> ZoneInfo | None:
    """The zone with this name, or else the one that the railway's stations give."""
    stated = sorted({station.timezone for station in railway.stations.values() if station.timezone})
    if not name and len(stated) > 1:
        raise InputError(f"stations.csv, timezone: expected one zone for the whole timetable, got {', '.join(stated)}")
    if not (chosen := name or next(iter(stated), None)):
        return None
    return named_zone(chosen, "" if name else "stations.csv, timezone: ")


def inferred_zone(gaps: Sequence[int]) -> datetime.timezone:
    """The distance from UTC, to the half hour, from planned times of day less predicted POSIX times.

    Lateness makes a gap smaller and trains are seldom early, so the larger gaps count and are rounded up.
    """
    offsets = sorted((gap - WESTMOST) % DAY + WESTMOST for gap in gaps)
    offset = offsets[len(offsets) * 3 // 4]
    return datetime.timezone(datetime.timedelta(seconds=math.ceil((offset - EARLY) / HALF_HOUR) * HALF_HOUR))
