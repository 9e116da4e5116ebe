"""A log's rows become one day's blockages and reductions."""

import datetime
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.log import LogRow, read_log
from railhorizon.scenarios.history.places import Places
from railhorizon.scenarios.history.record import PastDay, Verdict
from railhorizon.scenarios.history.severity import LAYOUT, SeverityRule, read_severity, rule_for
from railhorizon.scenarios.history.zones import local_zone
from railhorizon.scenarios.io.output import csv_text
from railhorizon.scenarios.railway import DAY, Railway, format_time

ESTIMATED = "The log does not say what was estimated: estimates come from the model of durations, never from the end."
OPEN = "A row without an end is taken to last to the end of the day on which it began."


class DisruptionLog:
    """A log, laid over a railway."""

    def __init__(
        self, railway: Railway, path: Path | str, severity: Path | str | None = None, timezone: str | None = None
    ) -> None:
        self.name = str(path)
        self.rows = read_log(path, located=True, zone=local_zone(railway, timezone))
        if not self.rows:
            raise InputError(f"{path}: has no rows")
        # Whoever writes a plain log lists what blocked the line; the archive lists every hitch.
        self.rules = read_severity(severity) if severity or self.rows[0].archived else []
        self.table = Path(severity).name if severity else "the default severity table"
        self.places = Places(railway)
        trips = railway.timetable.trips.values()
        self.first_departure = min(trip.departure for trip in trips)
        self.last_departure = max(trip.departure for trip in trips)
        self.closing = max(DAY, *(trip.arrival + 1 for trip in trips))

    @property
    def span(self) -> tuple[datetime.date, datetime.date]:
        """The first and the last day of which it says anything."""
        first = min(row.start for row in self.rows) - datetime.timedelta(seconds=self.closing - DAY)
        return first.date(), max(max(row.end or row.start, row.start) for row in self.rows).date()

    @property
    def severity(self) -> str:
        """The severity table that it goes by, as CSV; empty if it needs none."""
        return csv_text(LAYOUT.frame(self.rules)) if self.rules else ""

    def day(self, date: datetime.date) -> PastDay:
        return self._day(date, self._rows(date))

    def blockages(self, date: datetime.date) -> list[PastDay]:
        """Each blockage that begins on this date, as if nothing else had happened."""
        alone = (self._day(date, [row]) for row in self.rows if row.start.date() == date)
        return [day for day in alone if "blockage" in day.events]

    def _rows(self, date: datetime.date) -> Iterator[LogRow]:
        """Those that touch the service day."""
        midnight = datetime.datetime.combine(date, datetime.time())
        closing = midnight + datetime.timedelta(seconds=self.closing)
        return (
            row for row in self.rows if row.start < closing and (row.start >= midnight or self._end(row) > midnight)
        )

    def _day(self, date: datetime.date, rows: Iterable[LogRow]) -> PastDay:
        events: dict[str, list[dict[str, Any]]] = {}
        verdicts, assumed = [], list[str]()
        for row in rows:
            verdict, tables = self._judge(row, datetime.datetime.combine(date, datetime.time()))
            verdicts.append(verdict)
            assumed += row.assumed
            if tables:
                events.setdefault(verdict.effect, []).extend(tables)
                assumed += [ESTIMATED] * ("duration" in tables[0]) + [OPEN] * (row.end is None)
            if self.rules and not row.effect:
                assumed.append(f"How severe each row was is assumed, from its cause and length, by {self.table}.")
        return PastDay(date, events, verdicts, sorted(set(assumed)))

    def _end(self, row: LogRow) -> datetime.datetime:
        return row.end or row.start.replace(hour=0, minute=0, second=0) + datetime.timedelta(seconds=self.closing)

    def _judge(self, row: LogRow, midnight: datetime.datetime) -> tuple[Verdict, list[dict[str, Any]]]:
        start, end = _seconds(row.start, midnight), _seconds(self._end(row), midnight)
        sections, unknown = self.places.hit(row.places)
        stretches = list(self.places.stretches(sections))
        rule = self._rule(row, (end - start) / 60)
        if row.fault:
            objection = row.fault
        elif not row.places:
            objection = "it names no station"
        elif not sections:
            objection = "no section of this railway has both ends among its stations"
        elif rule.effect == "nothing":
            objection = "its effect is nothing" if row.effect else "the severity table gives it no effect"
        elif end <= self.first_departure:
            objection = "it is over before the first train"
        elif start > self.last_departure:
            objection = "it starts after the last train has left"
        else:
            objection = ""
        remarks = {
            objection: bool(objection),
            f"not on this railway: {', '.join(unknown)}": bool(unknown) and not row.archived,
            "began on an earlier day": not objection and start < 0,
            "no end: taken to last out the day": not objection and row.end is None,
            "goes on past the day": not objection and row.end is not None and end > self.closing,
        }
        verdict = Verdict(
            row.source,
            row.id,
            row.cause,
            str(row.start),
            str(row.end or ""),
            "skipped" if objection else "used",
            "" if objection else rule.effect,
            "|".join(" - ".join(stretch) for stretch in stretches),
            "; ".join(remark for remark, holds in remarks.items() if holds),
        )
        if objection:
            return verdict, []
        outage = self._outage(row, midnight) | ({"share": rule.share} if rule.effect == "reduction" else {})
        return verdict, [{"between": list(stretch)} | outage for stretch in stretches]

    def _rule(self, row: LogRow, minutes: float) -> SeverityRule:
        if row.effect or not self.rules:
            return SeverityRule(row.cause, row.effect or "blockage", share=row.share)
        return rule_for(self.rules, row.cause, minutes)

    def _outage(self, row: LogRow, midnight: datetime.datetime) -> dict[str, Any]:
        def clock(moment: datetime.datetime) -> str:
            return format_time(min(max(_seconds(moment, midnight), 0), self.closing))

        outage: dict[str, Any] = {"start": clock(row.start), "end": clock(self._end(row)), "cause": row.cause}
        # Of what was told before midnight, only the last word counts.
        told = {clock(at): until for at, until in row.estimates if _seconds(at, midnight) < self.closing}
        if estimates := [{"at": at, "until": clock(until)} for at, until in told.items() if until > midnight]:
            return outage | {"estimates": estimates}
        age = round(max(-_seconds(row.start, midnight), 0) / 60)
        return outage | {"duration": {"distribution": "model"} | ({"age_minutes": age} if age else {})}


def _seconds(moment: datetime.datetime, midnight: datetime.datetime) -> int:
    return int((moment - midnight).total_seconds())
