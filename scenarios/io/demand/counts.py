"""Journeys as a file gives them, before their stations are recognised."""

from collections.abc import Callable
from dataclasses import dataclass

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.io.tables.columns import number
from railhorizon.scenarios.railway import HOUR

Reporter = Callable[[str], None]  # is told each thing that was assumed or left out

DAY_START = 3 * HOUR  # by the clock, earlier hours belong to the evening before
PASSENGERS = number(0, 10_000_000, counts=True)
ORIGIN_WORDS = ("origin", "origins", "from", "entry", "entries", "boarding", "orig", "o", "van", "von", "herkomst")
DESTINATION_WORDS = ("destination", "destinations", "to", "exit", "exits", "alighting", "dest", "d", "naar", "nach")
COUNT_WORDS = ("num", "number", "count", "journeys", "trips", "riders", "ridership", "pax", "demand", "volume", "flow")


@dataclass(frozen=True)
class Counts:
    """One entry of each list for each row or cell."""

    origins: list[str]
    destinations: list[str]
    passengers: Floats
    periods: Ints | None  # a start and an end each; None if the counts are for the whole day
    place: Callable[[int], str]  # where an entry stands, for messages
