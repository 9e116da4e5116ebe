"""The rules that are about one named unit, as a scenario file states them."""

from collections.abc import Sequence
from typing import Self

from pydantic import Field, model_validator

from railhorizon.scenarios.railway import NEVER, Clock, format_time
from railhorizon.scenarios.schema.events import Defect, Event, OpenEnd, expect_order
from railhorizon.scenarios.schema.locator import Locator, Misfit
from railhorizon.scenarios.schema.settings import UNSTATED, Name


class _OfUnit(Event):
    unit: Name
    """The unit is named by its type and number, such as `"ICM-3/07"`."""

    def expect_fit(self, locator: Locator, earlier: Sequence["UnitRule"]) -> None:
        """Raises Misfit if it names what the railway does not have, or clashes with an earlier one of its kind."""
        locator.defective_unit(Defect.model_construct(unit=self.unit, at=0))
        if any(self._clashes(other) for other in earlier if other.unit == self.unit):
            raise Misfit("unit", f"{self.unit} has one already that holds at the same time")

    def _clashes(self, other: "UnitRule") -> bool:
        return True


class Maintenance(_OfUnit):
    """The unit reaches the station by `by`, leaves its train, and takes no other before `until`.

    Without `known_at`, that is known from the start of the day. A unit's appointments may not overlap.
    """

    station: Name
    """The workshop is at this station."""
    by: Clock
    """The unit arrives there by this time."""
    until: OpenEnd = UNSTATED
    """It is free again at this time, which must be over `shunt_minutes` later. Left out, it stays for the day."""

    def expect_fit(self, locator: Locator, earlier: Sequence["UnitRule"]) -> None:
        super().expect_fit(locator, earlier)
        locator.station("station", self.station)
        if self.until <= (free := self.by + locator.railway.stations[self.station].shunt_seconds):
            raise Misfit("until", f"expected later than {format_time(free)}, since shunting takes that long")

    def _clashes(self, other: "UnitRule") -> bool:
        return isinstance(other, Maintenance) and other.by < self.until and self.by < other.until

    def __str__(self) -> str:
        until = f" until {format_time(self.until)}" if self.until < NEVER else ""
        return f"{self.unit} at {self.station} by {format_time(self.by)}{until}"

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        expect_order("known_at", self.known_at, "by", self.by, strictly=False)
        expect_order("by", self.by, "until", self.until)
        return self


class KmLimit(_OfUnit):
    """The unit runs no more than so many kilometres in the whole day.

    Without `known_at`, that is known from the start of the day.
    """

    km: float = Field(ge=0, le=10**5)
    """It runs at most this far."""

    def __str__(self) -> str:
        return f"{self.unit} to run at most {self.km:g} km"


class Damage(_OfUnit):
    """On the trips that depart from `at` up to `until`, the unit runs only coupled to another."""

    at: Clock = Field(0, validate_default=False)
    """It is damaged from this time."""
    until: OpenEnd = UNSTATED
    """It is mended at this time. Left out, it stays damaged for the day."""

    def _clashes(self, other: "UnitRule") -> bool:
        return isinstance(other, Damage) and other.at < self.until and self.at < other.until

    def __str__(self) -> str:
        until = f" until {format_time(self.until)}" if self.until < NEVER else ""
        return f"{self.unit} to run only coupled{f' from {format_time(self.at)}' if self.at else ''}{until}"

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        expect_order("known_at", self.known_at, "at", self.at, strictly=False)
        expect_order("at", self.at, "until", self.until)
        return self


UnitRule = Maintenance | KmLimit | Damage


def known_from(rule: UnitRule) -> int | None:
    """None for one that stands from the start of the day."""
    return rule.at if rule.known_at is None and isinstance(rule, Damage) and rule.at else rule.known_at
