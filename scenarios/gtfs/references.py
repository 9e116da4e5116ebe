"""Ids that refer to nothing. Only the day's rows are kept, so a misspelt id would otherwise vanish unseen."""

from collections.abc import Container
from dataclasses import dataclass, field

from railhorizon.scenarios.gtfs.feed import Feed
from railhorizon.scenarios.gtfs.notes import Notes
from railhorizon.scenarios.io import limits

MAX_IDS = 3_000_000  # of one kind, on all days together


@dataclass
class _UnknownIds:
    """A filter that lets no row through, but remembers the ids that are not `known`."""

    where: str
    known: Container[str]
    found: set[str] = field(default_factory=set)

    def __contains__(self, cell: object) -> bool:
        if cell not in self.known:
            self.found.add(str(cell))
            limits.check_limit(len(self.found), MAX_IDS, "ids", self.where)
        return False


def _ids(feed: Feed, table: str, column: str, but: Container[str] = ()) -> set[str]:
    unknown = _UnknownIds(f"{feed.name}, {table}.txt", but)
    feed.table(table, (column,), where=(column, unknown), needed=False)
    return unknown.found


def report_loose_ids(feed: Feed, notes: Notes) -> None:
    services = _ids(feed, "calendar", "service_id") | _ids(feed, "calendar_dates", "service_id")
    for name in sorted(_ids(feed, "trips", "service_id", but=services)):
        notes.leave_out("service_id", name, "in trips.txt but in no calendar")
    trips = _ids(feed, "trips", "trip_id")
    for table in "stop_times", "frequencies":
        for name in sorted(_ids(feed, table, "trip_id", but=trips)):
            notes.leave_out("trip_id", name, f"in {table}.txt but not in trips.txt")
