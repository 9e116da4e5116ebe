"""`links.csv`: walks, metros and other operators' services between stations."""

from collections.abc import Callable, Collection
from dataclasses import replace

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.railway_folder import checks
from railhorizon.scenarios.io.tables.columns import FLAG, MINUTES, NAME, Column, TableLayout, Values, integer, time
from railhorizon.scenarios.io.tables.table import shown
from railhorizon.scenarios.railway import MINUTE, PassengerLink

MOST_LINKS = 2000  # each is hundreds of departures in the passengers' network
_TIME = time("start", "end")
LINKS = TableLayout(
    "links",
    (
        Column("origin", NAME, aliases=("from",), about="The link leaves this station."),
        Column("destination", NAME, aliases=("to",), about="It leads to this station."),
        Column("mode", NAME, about="It is any name, such as `metro`. Only `walk` is special."),
        Column("minutes", MINUTES, field="seconds", about="The journey takes this long."),
        Column(
            "every_minutes",
            MINUTES,
            "nothing",
            field="every_seconds",
            about="It leaves this often. With 0, it leaves to suit each planned train, and every five minutes.",
        ),
        Column(
            "places",
            integer(1, 100_000),
            "nothing",
            about="One departure has room for this many, or else for any number. It needs `every_minutes`.",
        ),
        Column("start", _TIME, "nothing", about="It runs from this time."),
        Column("end", _TIME, "nothing", about="It runs up to, but not including, this time."),
        Column(
            "both_ways", FLAG, "nothing", about="This flag says that it also runs from the destination to the origin."
        ),
        Column(
            "always",
            FLAG,
            "nothing",
            about="With 1, anybody may take it. With 0, it is only for those whose planned journey has failed.",
        ),
    ),
    PassengerLink,
    optional=True,
    max_rows=MOST_LINKS,
)
_RULES: tuple[tuple[str, Callable[[PassengerLink], object], str], ...] = (
    ("destination", lambda link: link.origin == link.destination, "another station than the origin"),
    ("minutes", lambda link: link.seconds <= 0, "more than 0"),
    ("every_minutes", lambda link: 0 < link.every_seconds < MINUTE, "at least 1, or 0 for a link without waiting"),
    ("places", lambda link: link.places and not link.every_seconds, "every_minutes too, to say of which departures"),
    ("end", lambda link: link.end is not None and link.end <= (link.start or 0), "a time after the start"),
)


def checked_links(values: Values, stations: Collection[str]) -> tuple[PassengerLink, ...]:
    table, faults, links = values.table, list(values.faults), LINKS.records(values)
    for end in "origin", "destination":
        faults += checks.unknown_names(values, end, stations, "station")
    for column, is_wrong, expected in _RULES:
        rows = [index for index, link in links.items() if is_wrong(link)]
        texts = {index: f"expected {expected}, got {shown(table[column][index])}" for index in rows}
        faults += table.faults(rows, column, texts.__getitem__)
    if faults:
        raise InputError(*faults)
    return tuple(
        replace(each, mode=PassengerLink.WALK) if each.mode.casefold() == PassengerLink.WALK else each
        for each in links.values()
    )
