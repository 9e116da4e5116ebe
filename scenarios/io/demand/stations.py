"""Which station a count means: by id, by name, or through a table of the counts' own codes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.demand.counts import Reporter, Request
from railhorizon.scenarios.io.tables import read_table
from railhorizon.scenarios.io.tables.reading import Source, source_name
from railhorizon.scenarios.io.tables.sheet import folded
from railhorizon.scenarios.io.tables.table import shown, unknown
from railhorizon.scenarios.railway import Station

_SHORT = {"street": "st", "saint": "st", "international": "intl", "avenue": "ave", "road": "rd", "centre": "center"}


class StationFinder:
    """`names` is a table of the counts' own codes, and `aliases` maps other ids to stations."""

    def __init__(
        self, stations: Mapping[str, Station], names: Source | None, aliases: Mapping[str, str], request: Request
    ) -> None:
        self.stations, self._request = stations, request
        self._codes = {**aliases, **({} if names is None else read_names(names))}
        self._by_part = names is not None or not request.stored

    def stations_of(self, labels: Iterable[str], where: str) -> dict[str, str]:
        """The station of each label that stands for one."""
        labels = list(dict.fromkeys(labels))
        self._codes |= in_other_case([label for label in labels if label not in self.stations], self._codes)
        meant = recognised(labels, self.stations, self._codes)
        if self._by_part:
            taken = set(meant.values())
            unmatched = {label: self._codes.get(label, label) for label in labels if label not in meant}
            free = (each for each in self.stations.values() if each.id not in taken)
            meant |= shortened(unmatched, free, where, self._request.report)
        return meant

    def problem(self, label: str) -> str:
        """The message for a label that stands for no station."""
        spellings = [*self.stations, *(each.name for each in self.stations.values())]
        if label in self._codes:
            return f"{shown(label)} stands for the {unknown('station', self._codes[label], spellings)}"
        return unknown("station", label, spellings)


def read_names(source: Source) -> dict[str, str]:
    """Each code of the counts, with the station's name or id."""
    table = read_table(source, name=source_name(source, "demand_names"))
    headers = list(table.columns)
    codes = [each for each in headers if re.search(r"code|abbr", folded(each))] or headers[:1]
    others = [each for each in headers if each != codes[0]]
    names = [each for each in others if "name" in folded(each)] or others
    if len(names) != 1:
        raise InputError(f"{table.name}: expected two columns, `code` and `name`; got {shown(', '.join(headers))}")
    found: dict[str, str] = {}
    for index, (code, name) in enumerate(zip(table[codes[0]], table[names[0]], strict=True)):
        if code and name and found.setdefault(code, name) != name:
            raise InputError(f"{table.place(index)}: {shown(code)} is already the code of {shown(found[code])}")
    return found


def in_other_case(labels: Iterable[str], names: Mapping[str, str]) -> dict[str, str]:
    """The name of each label that, but for its case, is exactly one code."""
    options: dict[str, set[str]] = {}
    for code, name in names.items():
        options.setdefault(code.casefold(), set()).add(name)
    return {label: min(found) for label in labels if len(found := options.get(label.casefold(), set())) == 1}


def recognised(labels: Iterable[str], stations: Mapping[str, Station], names: Mapping[str, str]) -> dict[str, str]:
    """The station of each label that is, or stands in `names` for, exactly one station's id or name."""
    spellings: dict[str, set[str]] = {}
    for station in stations.values():
        for text in (station.id, station.name):
            spellings.setdefault("".join(_words(text)), set()).add(station.id)
    found = {}
    for label in labels:
        meant = names.get(label, label)
        key = "".join(_words(meant))
        options = {meant} if meant in stations else spellings.get(key, set()) if key else set()
        if not options and label in stations:
            options = {label}
        if len(options) == 1:
            found[label] = next(iter(options))
    return found


def shortened(names: Mapping[str, str], free: Iterable[Station], where: str, report: Reporter) -> dict[str, str]:
    """The station of each label whose name is part of just one `free` station's name, which no other label's is."""
    free = list(free)
    having: dict[str, set[int]] = {}
    for index, station in enumerate(free):
        for word in _words(station.name):
            having.setdefault(word, set()).add(index)
    options = {
        label: set.intersection(*(having.get(word, set()) for word in words))
        for label, name in names.items()
        if (words := _words(name))
    }
    claims = Counter(index for indices in options.values() for index in indices)
    found = {}
    guesses: list[str] = []
    for label, indices in options.items():
        if len(indices) == 1 and claims[index := min(indices)] == 1:
            found[label] = free[index].id
            verb = "to be" if guesses else "is taken to be"
            guesses.append(f"{shown(names[label])} {verb} {free[index].name} ({free[index].id})")
    if guesses:
        report(f"{where}: {', '.join(guesses)}")
    return found


def _words(name: str) -> list[str]:
    plain = re.sub(r"['\u2019\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    return [_SHORT.get(word, word) for word in re.findall(r"[^\W_]+", plain)]
