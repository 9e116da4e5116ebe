"""The services that run on a date."""

import datetime
from dataclasses import dataclass, field

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.feed import Feed, require
from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.tables import flags, moments
from railhorizon.scenarios.io.tables.dates import moment_parser, readings

WEEKDAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
MAX_DATES = 50_000


@dataclass(frozen=True)
class ServiceDay:
    date: datetime.date
    services: set[str]
    coverage: str  # the dates that the feed has, in words

    def refusal(self, feed: Feed) -> InputError:
        weekday = WEEKDAYS[self.date.weekday()].title()
        idle = f"trips.txt has no trip with service_id {some(sorted(self.services), 3)}; " if self.services else ""
        return InputError(f"{feed.name}: nothing runs on {weekday} {self.date}; {idle}{self.coverage}")


def service_day(feed: Feed, date: datetime.date) -> ServiceDay:
    weekly, weeks = _weekly(feed, date)
    added, removed, days = _exceptions(feed, date)
    if not weeks and not days:
        raise InputError(f"{feed.name}: no dates of service; expected them in calendar.txt or calendar_dates.txt")
    services = (weekly - removed) | added
    if weekly and not services:
        days = "calendar_dates.txt takes that day's service away"
    return ServiceDay(date, services, ", and ".join(filter(None, (weeks, days))))


def warn_outside_validity(feed: Feed, date: datetime.date, notes: Notes) -> None:
    """A feed often has a few trains on days for which it does not claim to have all."""
    table = feed.table("feed_info", (), ("feed_start_date", "feed_end_date"), needed=False)
    for column, word, sign in ("feed_start_date", "from", 1), ("feed_end_date", "until", -1):
        limit = next((each.date() for cell in table[column][:1] for each in readings(cell).values()), date)
        if sign * (limit - date).days > 0:
            notes.assume(f"feed_info.txt vouches for the timetable only {word} {limit}, so trains may be missing.")


def _weekly(feed: Feed, date: datetime.date) -> tuple[set[str], str]:
    table = feed.table("calendar", ("service_id", *WEEKDAYS, "start_date", "end_date"), needed=False)
    if not len(table):
        return set(), ""
    require(table, "service_id", "start_date", "end_date")
    starts = [each.date() for each in moments(table, "start_date", "end_date") if each]
    ends = [each.date() for each in moments(table, "end_date", "start_date") if each]
    rows = zip(table["service_id"], flags(table, WEEKDAYS[date.weekday()]), starts, ends, strict=True)
    running = {service for service, runs, start, end in rows if runs and start <= date <= end}
    weekdays = [day.title() for day in WEEKDAYS if any(flags(table, day))]
    only = f" on {', '.join(weekdays)}" if 0 < len(weekdays) < len(WEEKDAYS) else ""
    return running, f"calendar.txt runs from {min(starts)} to {max(ends)}{only}"


@dataclass
class _DateFilter:
    """Lets through the cells that can mean one date, or no date at all, and remembers every spelling."""

    date: datetime.date
    where: str
    seen: dict[str, bool] = field(default_factory=dict)

    def __contains__(self, cell: object) -> bool:
        if (text := str(cell)) not in self.seen:
            limits.check_limit(len(self.seen), MAX_DATES, "dates", self.where)
            meant = [each.date() for each in readings(text).values()]
            self.seen[text] = not meant or self.date in meant
        return self.seen[text]


def _exceptions(feed: Feed, date: datetime.date) -> tuple[set[str], set[str], str]:
    days = _DateFilter(date, f"{feed.name}, calendar_dates.txt")
    table = feed.table("calendar_dates", ("service_id", "date", "exception_type"), where=("date", days), needed=False)
    require(table, "service_id", "date", "exception_type")
    rows = zip(
        table["service_id"],
        table.convert("date", moment_parser([*days.seen, *table["date"]])),
        table.convert("exception_type", _is_added),
        strict=True,
    )
    today = [(service, added) for service, moment, added in rows if moment and moment.date() == date]
    named = sorted({min(meant.values()).date() for cell in days.seen if (meant := readings(cell))})
    coverage = f"calendar_dates.txt names {counted(len(named), 'date')} from {named[0]} to {named[-1]}" if named else ""
    return {service for service, added in today if added}, {service for service, added in today if not added}, coverage


def _is_added(cell: str) -> bool:
    if cell not in ("1", "2"):
        raise ValueError(f"expected 1 (added) or 2 (removed), got {cell[:40]!r}")
    return cell == "1"
