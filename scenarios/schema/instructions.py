"""What a dispatcher demands of the circulation, and what they leave open, as a scenario file states it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from railhorizon.scenarios.railway import Clock, Composition, Trip, format_time
from railhorizon.scenarios.schema.events import Event, OpenEnd, expect_order
from railhorizon.scenarios.schema.locator import Locator, Misfit, expect_known
from railhorizon.scenarios.schema.settings import UNSTATED, Name, Settings


class Shunting(Event):
    """This instruction is for the trains that stand at a station between two trips, at any moment of its time."""

    station: Name
    """The instruction holds at this station."""
    start: Clock
    """It holds from this time."""
    end: Clock
    """It holds up to this time."""
    rule: Literal["forbid", "penalise", "force"]
    """This says what becomes of shunting there."""
    penalty: float | None = Field(None, gt=0, le=10**9)
    """With `penalise`, each train that is shunted costs this much."""
    train: Name | None = None
    """It holds only for this train, as it arrives or leaves."""

    def covers(self, arriving: Trip, departing: Trip) -> bool:
        return departing.origin == self.station and arriving.arrival < self.end and departing.departure >= self.start

    def concerns(self, arriving: Trip, departing: Trip) -> bool:
        return self.covers(arriving, departing) and self.train in (None, arriving.train, departing.train)

    def begins(self, locator: Locator) -> int:
        """Its first moment. Raises Misfit if it names what the railway does not have."""
        locator.station("station", self.station)
        if self.train and not any(
            self.station in (each.origin, each.destination) for each in locator.train(self.train)
        ):
            raise Misfit("train", f"expected a train that calls at {self.station}, got {self.train!r}")
        return self.start

    def __str__(self) -> str:
        verb = {"forbid": "forbidden", "penalise": "penalised", "force": "forced"}[self.rule]
        of = f" of {self.train}" if self.train else ""
        return f"shunting{of} {verb} at {self.station} from {format_time(self.start)} until {format_time(self.end)}"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        expect_order("start", self.start, "end", self.end)
        if (self.rule == "penalise") != (self.penalty is not None):
            raise ValueError('expected a penalty with rule = "penalise", and with no other rule')
        return self


class FixedComposition(Event):
    """A trip is to run with these unit types, front first."""

    trip: Name
    """The instruction holds for this trip."""
    composition: Name
    """These are its unit types, joined by `+`."""

    @property
    def units(self) -> Composition:
        return tuple(name.strip() for name in self.composition.split("+"))

    def begins(self, locator: Locator) -> int:
        """The trip's departure. Raises Misfit if it could never run so."""
        railway = locator.railway
        expect_known("trip", "trip", self.trip, railway.timetable.trips)
        for name in self.units:
            expect_known("composition", "unit type", name, railway.unit_types)
        if len({railway.unit_types[name].family for name in self.units}) > 1:
            raise Misfit("composition", f"{self.composition} couples units of different families")
        if misfit := railway.misfit(railway.timetable.trips[self.trip], self.units):
            raise Misfit("composition", f"{self.composition} {misfit}")
        return railway.timetable.trips[self.trip].departure

    def __str__(self) -> str:
        return f"trip {self.trip} to run with {'+'.join(self.units)}"


Instruction = Shunting | FixedComposition


class Turning(Settings):
    """Trains that end their run at a station, from `start` up to `end`, may take each other's departures."""

    station: Name
    """The turnings are flexible at this station."""
    start: Clock = Field(0, validate_default=False)
    """They are flexible from this time."""
    end: OpenEnd = UNSTATED
    """They are flexible up to this time, or else for the rest of the day."""
    longest_minutes: float = Field(60, gt=0, le=1440)
    """A train waits at most this long for another departure than its own."""
    platforms: int | None = Field(None, ge=0, le=1000)
    """At most this many trains wait for such a departure at once. Short turns count, but are never refused."""
    exchange: bool = False
    """At a yard, a turning train may both leave units and take those of another type. The solver must be `exact`."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        expect_order("start", self.start, "end", self.end)
        return self
