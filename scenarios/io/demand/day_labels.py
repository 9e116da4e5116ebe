"""Which days a label such as `Avg Weekday`, `Mon-Fri` or `March 2016` stands for."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

Key = TypeVar("Key")

_DAYS = (
    "monday mondays mon maandag montag lundi lunes",
    "tuesday tuesdays tue tues dinsdag dienstag mardi martes",
    "wednesday wednesdays wed woensdag mittwoch mercredi miercoles",
    "thursday thursdays thu thur thurs donderdag donnerstag jeudi jueves",
    "friday fridays fri vrijdag freitag vendredi viernes",
    "saturday saturdays sat zaterdag samstag samedi sabado",
    "sunday sundays sun zondag sonntag dimanche domingo",
)
_DAY = {word: day for day, words in enumerate(_DAYS) for word in words.split()}
_KINDS = {
    **dict.fromkeys(("weekday", "weekdays", "wkdy", "workday", "working", "werkdag", "werktag", "laborable"), range(5)),
    **dict.fromkeys(("weekend", "weekends", "wknd", "wochenende"), range(5, 7)),
}
_MONTHS = "january february march april may june july august september october november december"
_MONTH = {word: month for month, name in enumerate(_MONTHS.split(), 1) for word in (name, name[:3])}
_HOLIDAYS = {"holiday", "holidays", "feestdag", "feiertag", "festivo"}
_NEUTRAL = re.compile(
    r"avg|average|mean|typical|adj|adjusted|od|o|d|matrix|days?|and|or|public|bank|trips|journeys|riders(hip)?|demand"
)
_RANGE = re.compile(r"([a-z]+)\s*(?:-|\u2013|\bto\b|\bthrough\b)\s*([a-z]+)")
_ISO = re.compile(r"\b((?:19|20)[0-9]{2})[-/.]?(0[1-9]|1[0-2])(?:[-/.]?([0-3][0-9]))?\b")


@dataclass(frozen=True)
class DayLabel:
    """What a label leaves open is None."""

    weekdays: frozenset[int] | None = None  # from 0 for Monday; empty for holidays, which no date shows
    year: int | None = None
    month: int | None = None
    day: int | None = None
    other_words: tuple[str, ...] = ()  # which may narrow it to some of the passengers, as `Fast Pass` does

    @property
    def tells(self) -> bool:
        return (self.weekdays, self.year, self.month, self.day) != (None,) * 4

    def covers(self, date: datetime.date) -> bool:
        parts = (self.year, date.year), (self.month, date.month), (self.day, date.day)
        on_weekday = self.weekdays is None or date.weekday() in self.weekdays
        return on_weekday and all(own in (None, wanted) for own, wanted in parts)


def day_label(text: str) -> DayLabel:
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text[:200].casefold())).replace("_", " ")
    year = month = day = None
    if iso := _ISO.search(text):
        year, month, day = (int(part) if part else None for part in iso.groups())
        text = text.replace(iso[0], " ")
    weekdays: set[int] = set()
    for span in _RANGE.finditer(text):
        if span[1] in _DAY and span[2] in _DAY:
            weekdays |= {(_DAY[span[1]] + step) % 7 for step in range((_DAY[span[2]] - _DAY[span[1]]) % 7 + 1)}
            text = text.replace(span[0], " ")
    words, others = re.findall(r"[^\W\d]+|\d+", text), []
    for word in words:
        if word in _DAY or word in _KINDS:
            weekdays.update(_KINDS.get(word) or [_DAY[word]])
        elif word in _MONTH and month is None:
            month = _MONTH[word]
        elif re.fullmatch(r"(19|20)[0-9]{2}", word) and year is None:
            year = int(word)
        elif word not in _HOLIDAYS and not _NEUTRAL.fullmatch(word):
            others.append(word)
    holiday = not _HOLIDAYS.isdisjoint(words)
    if holiday:  # `Sunday and holiday` is every Sunday, but `weekday holiday` is not every weekday
        weekdays -= set(range(5))
    return DayLabel(frozenset(weekdays) if weekdays or holiday else None, year, month, day, tuple(others))


def best_for(date: datetime.date, labels: Mapping[Key, DayLabel]) -> list[Key]:
    """Those that fit the date most closely: `Friday` before `Weekday`, and that before `Fast Pass Weekday`."""
    ranks = {
        key: (bool(label.other_words), label.day is None, len(label.weekdays or range(7)))
        for key, label in labels.items()
        if label.tells and label.covers(date)
    }
    closest = min(ranks.values(), default=None)
    return [key for key, rank in ranks.items() if rank == closest]


def other_day(labels: Iterable[str], date: datetime.date | None) -> str | None:
    """The label that names a kind of day, if none names that of the date."""
    kinds = {text: days for text in labels if (days := day_label(text).weekdays) is not None}
    if date is None or any(date.weekday() in days for days in kinds.values()):
        return None
    return next(iter(kinds), None)
