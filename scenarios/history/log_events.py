"""A log's rows become one day's blockages, reductions, slowdowns and breakdowns."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.effects import LoggedEffect
from railhorizon.scenarios.history.log import NO_LENGTH, LogRow, read_log
from railhorizon.scenarios.history.places import Places
from railhorizon.scenarios.history.record import PastDay, Verdict
from railhorizon.scenarios.history.severity import LAYOUT, assumed_effect, read_severity
from railhorizon.scenarios.history.zones import local_zone
from railhorizon.scenarios.io.output import csv_text
from railhorizon.scenarios.io.tables.headings import Headings
from railhorizon.scenarios.io.tables.local_times import service_seconds
from railhorizon.scenarios.io.tables.table import some
from railhorizon.scenarios.railway import DAY, Railway, Section, format_time
from railhorizon.scenarios.railway.line_tracks import line_tracks
from railhorizon.scenarios.railway.track import sections_between

ESTIMATED = "The log does not say what was estimated: estimates come from the model of durations, never from the end."
OPEN = "A row without an end is taken to last to the end of the day on which it began."


class DisruptionLog:
    """A log, laid over a railway."""

    def __init__(
        self,
        railway: Railway,
        path: Path | str,
        severity: Path | str | None = None,
        timezone: str | None = None,
        columns: Headings | None = None,
    ) -> None:
        self.name = str(path)
        self.zone = local_zone(railway, timezone)
        self.rows = read_log(path, located=True, zone=self.zone, columns=columns)
        if not self.rows:
            raise InputError(f"{path}: has no rows")
        # Whoever writes a plain log lists what blocked the line; the archive lists every hitch.
        self.rules = read_severity(severity) if severity or self.rows[0].archived else []
        self.table = Path(severity).name if severity else "the default severity table"
        self.railway, self.places, self.trains = railway, Places(railway), railway.timetable.trains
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
        rows = list(self._rows(date))
        day = self._day(date, rows)
        if malformed := [row.source for row in self.rows if row.refusal]:
            day.assumed.append(f"Rows of other days have a bad cell, and are not used: {some(malformed, 3)}.")
        return replace(day, warnings=list(self._warnings(date, [row for row in rows if not row.archived])))

    def _warnings(self, date: datetime.date, rows: Sequence[LogRow]) -> Iterator[str]:
        """The archive covers a whole country, but one's own log is about this railway."""
        if backwards := [row.source for row in rows if row.fault == NO_LENGTH]:
            yield f"Rows that do not end after their start are not used: {some(backwards, 3)}."
        rows = [row for row in rows if not row.fault]
        unknown = [self.places.hit(row.places)[1] for row in rows]
        for place in dict.fromkeys(place for places in unknown for place in places):
            if namesakes := self.places.namesakes(place):
                yield f"The log's {place!r} is not used, because {namesakes}."
        if astray := [
            row
            for row, own in zip(rows, unknown, strict=True)
            if len(own) == len(row.places) and self._needs_a_place(row)
        ]:
            which = (
                "no row of the log names a"
                if len(astray) == len(rows)
                else f"{len(astray):,} of the log's {len(rows):,} rows name no"
            )
            first = repr(astray[0].places[0]) if astray[0].places else "an empty cell"
            yield f"On {date}, {which} place of this railway; the first has {first} ({astray[0].source})."
        for one, other in combinations((row for row in rows if row.id), 2):
            if one.id == other.id and one.end != other.end and one.overlaps(other):
                yield f"Disruption {one.id} has rows with other places and ends. None is taken to update another."

    def _needs_a_place(self, row: LogRow) -> bool:
        minutes = (self._end(row) - row.start).total_seconds() / 60
        return self._effect(row, minutes).kind not in ("breakdown", "nothing")

    def blockages(self, date: datetime.date) -> list[PastDay]:
        """Each blockage that begins on this date, as if nothing else had happened."""
        alone = (self._day(date, [row]) for row in self.rows if row.start.date() == date)
        return [day for day in alone if "blockage" in day.events]

    def each_alone(self) -> Iterator[PastDay]:
        """Each row on the day on which it began, as if nothing else had happened."""
        return (self._day(row.start.date(), [row]) for row in self.rows)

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
            if row.refusal:
                raise InputError(row.refusal)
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
        start, end = self._seconds(row.start, midnight), self._seconds(self._end(row), midnight)
        sections, unknown = self.places.hit(row.places)
        alone = not row.archived and len(row.places) == 1 and self.places.station(row.places[0])
        if alone:
            sections = self.places.around(alone)
        effect = self._effect(row, (end - start) / 60)
        breakdown = effect.kind == "breakdown"
        if row.fault:
            objection = row.fault
        elif breakdown and row.train not in self.trains:
            objection = f"the railway has no such train ({row.train})"
        elif breakdown and start < 0:
            objection = "the train that broke down is an earlier day's"
        elif not breakdown and not row.places:
            objection = "it names no station"
        elif not breakdown and not sections:
            objection = "no section of this railway has both ends among its stations"
        elif effect.kind == "nothing":
            objection = "its effect is nothing" if row.effect else "the severity table gives it no effect"
        elif end <= self.first_departure:
            objection = "it is over before the first train"
        elif not breakdown and start > self.last_departure:
            objection = "it starts after the last train has left"
        else:
            objection = ""
        remarks = {
            objection: bool(objection),
            f"on every section at {alone}": not (objection or breakdown) and bool(alone),
            effect.extent: not objection and bool(effect.extent),
            f"the railway has no train {row.train}": not breakdown and self._lacks_failed_train(row, end - start),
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
            "" if objection else effect.kind,
            f"train {row.train}" if breakdown else "|".join(map(" - ".join, self.places.stretches(sections))),
            "; ".join(remark for remark, holds in remarks.items() if holds),
        )
        if objection:
            return verdict, []
        if breakdown:
            # Nobody is told of a breakdown before it happens.
            told = tuple((max(at, row.start), until) for at, until in row.estimates)
            return verdict, [{"train": row.train} | self._outage(replace(row, estimates=told), midnight)]
        outage = self._outage(row, midnight)
        return verdict, [stretch | outage for stretch in self._stretches(row, effect, sections)]

    def _effect(self, row: LogRow, minutes: float) -> LoggedEffect:
        if row.effect or not self.rules:
            return row.effect or LoggedEffect("blockage")
        return assumed_effect(self.rules, row.cause, minutes, has_train=row.train in self.trains)

    def _lacks_failed_train(self, row: LogRow, seconds: int) -> bool:
        """Whether the severity table would have made a breakdown of it, if the railway had its train."""
        if row.effect or not row.train or row.train in self.trains:
            return False
        return assumed_effect(self.rules, row.cause, seconds / 60, has_train=True).kind == "breakdown"

    def _stretches(self, row: LogRow, effect: LoggedEffect, sections: set[Section]) -> Iterator[dict[str, Any]]:
        """Each with the keys that say how much it loses."""
        for closed, alike in self._by_closed_tracks(row, effect.tracks, sections).items():
            for stretch in self.places.stretches(alike):
                keys = {"between": list(stretch), "share": effect.share, "tracks": closed}
                if effect.extra_minutes:
                    part = len(sections_between(self.places.track, *stretch)) / len(sections)
                    keys["minutes"] = effect.extra_minutes * part
                yield {key: value for key, value in keys.items() if value is not None}

    def _by_closed_tracks(
        self, row: LogRow, closed: int | None, sections: set[Section]
    ) -> dict[int | None, set[Section]]:
        """A severity table speaks of every line, so a section with fewer tracks than it closes loses all of them."""
        if closed is None:
            return {None: sections}
        tracks, grouped = line_tracks(self.railway), dict[int | None, set[Section]]()
        for section in sorted(sections):
            if row.effect and closed > tracks[section]:
                raise InputError(
                    f"{row.source}, tracks: expected at most the {tracks[section]} that {' - '.join(section)} has, "
                    f"got {closed}"
                )
            grouped.setdefault(min(closed, tracks[section]), set()).add(section)
        return grouped

    def _outage(self, row: LogRow, midnight: datetime.datetime) -> dict[str, Any]:
        def clock(moment: datetime.datetime) -> str:
            return format_time(min(max(self._seconds(moment, midnight), 0), self.closing))

        outage: dict[str, Any] = {"start": clock(row.start), "end": clock(self._end(row)), "cause": row.cause}
        # Of what was told before midnight, only the last word counts.
        told = {clock(at): until for at, until in row.estimates if self._seconds(at, midnight) < self.closing}
        if estimates := [{"at": at, "until": clock(until)} for at, until in told.items() if until > midnight]:
            return outage | {"estimates": estimates}
        age = round(max(-self._seconds(row.start, midnight), 0) / 60)
        return outage | {"duration": {"distribution": "model"} | ({"age_minutes": age} if age else {})}

    def _seconds(self, moment: datetime.datetime, midnight: datetime.datetime) -> int:
        return service_seconds(moment, midnight.date(), self.zone)
