"""The sentences in a result's tables, with the names of trains and stations in place of their ids.

An id can be any text, even a number, so only one that stands where a sentence has a train or a station is replaced.
"""

import re

from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.measures import MEASURES

_END = r"(?= \(| at | with the units | from \d| until \d|[,;]|$)"
_PHRASES = (
    # Announcements, as the reasons of decisions. Earlier releases worded them with ids.
    r"(?:^|; ){way} (?:blocked|open again|has \w+ tracks? out|reduced to|\S+ min slower|at full|closed|impassable)",
    r"(?:^|; ){train} (?:broken down|can move again|cancelled from|\S+ min late)",
    r"cancelled from {way} to ",
    r"(?:cancelled from [^;]+? to|min late from|more passengers at|bus for|buses for|ended the day at) {way}" + _END,
    r"unit \d+ of {train} (?:fails|will fail)",
    # Instructions and rules about units.
    r"shunting of {train} (?:forbidden|penalised|forced)",
    r" at {way}(?: by \d|" + _END + ")",
    # Measures, what they were for, and what came of them.
    rf"^(?:{'|'.join(MEASURES)}) {{train}}" + _END,
    r"\({way}\)(?= from \d| until \d|$)",
    r"(?:closed to|units of|units for|give way to) {train}" + _END,
    r"(?:^| and ){train} gave up ",
    r"^have {train} leave ",
    # Causes.
    r"^[a-z ]+? of {train}, ",
)
_PATTERNS = [re.compile(re.sub(r"\{(way|train)\}", r"(?P<\1>[^;]+?)", phrase)) for phrase in _PHRASES]


def with_names(railway: Railway, text: str) -> str:
    def named(found: re.Match[str]) -> str:
        [(kind, ids)] = found.groupdict().items()
        name = railway.train_name(ids) if kind == "train" else _way(railway, ids)
        return text[found.start() : found.start(kind)] + name + text[found.end(kind) : found.end()]

    for pattern in _PATTERNS:
        text = pattern.sub(named, text)
    return text


def _way(railway: Railway, ids: str) -> str:
    """A name stays, even if it is another station's id."""
    stations = [ids] if ids in railway.stations else ids.split(" - ")
    if not all(each in railway.stations for each in stations):
        return ids
    names = {station.name for station in railway.stations.values()}
    return ids if names.issuperset(stations) else railway.place_name(stations)
