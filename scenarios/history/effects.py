"""What a logged disruption does to the trains, in the columns that a log and a severity table share.

A row that closes more tracks than a section has is refused. A breakdown is skipped if the railway has no such train,
and it counts only on the service day on which it began. In `log.csv`, the `reason` says how many tracks were out.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from railhorizon.scenarios.io.tables.columns import Column, choice, integer, number

KINDS = choice("blockage", "reduction", "slowdown", "breakdown", "nothing")
AMOUNTS = (
    Column("share", number(0, 1), "nothing"),
    Column("tracks", integer(1, 100), "nothing"),
    Column("extra_minutes", number(0.1, 1440), "nothing"),
)


@dataclass(frozen=True)
class LoggedEffect:
    kind: str  # a table of a scenario file, or "nothing"
    share: float | None = None  # of the trains, which a reduction lets through
    tracks: int | None = None  # that a blockage closes; None: all
    extra_minutes: float | None = None  # that a slowdown adds

    def faults(self) -> Iterator[tuple[str, str]]:
        """Each with its column."""
        if (self.kind == "reduction") != (self.share is not None):
            yield "share", "expected a share for a reduction, and for nothing else"
        if self.kind != "blockage" and self.tracks is not None:
            yield "tracks", "expected a number of closed tracks only for a blockage"
        if (self.kind == "slowdown") != (self.extra_minutes is not None):
            yield "extra_minutes", "expected extra minutes for a slowdown, and for nothing else"

    @property
    def extent(self) -> str:
        """In words, where the kind alone would overstate it."""
        if self.tracks:
            return "one track out" if self.tracks == 1 else f"{self.tracks} tracks out"
        return f"{self.extra_minutes:g} min slower" if self.extra_minutes else ""
