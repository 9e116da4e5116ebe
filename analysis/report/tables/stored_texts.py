"""Releases up to 0.6 stored some sentences with the ids of trains and stations. Here those get their names.

Today's sentences are worded with names where they are made, so a new one needs no pattern.
An id can be any text, even a number, so only one that stands where a sentence has a train or a station is replaced.
"""

import re

from railhorizon.scenarios.railway import Railway

_END = r"(?= \(| at | from \d| until \d|[,;]|$)"
_PHRASES = (
    # Announcements, as the reasons of decisions.
    r"(?:^|; ){way} (?:blocked|open again|reduced to|closed|impassable)",
    r"(?:^|; ){train} (?:cancelled from|\S+ min late)",
    r"cancelled from {way} to ",
    r"(?:cancelled from [^;]+? to|min late from|more passengers at|bus for|buses for|ended the day at) {way}" + _END,
    r"closed to {train}" + _END,
    r"unit \d+ of {train} (?:fails|will fail)",
    # Instructions and rules about units.
    r"shunting of {train} (?:forbidden|penalised|forced)",
    r" at {way}(?: by \d|" + _END + ")",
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
