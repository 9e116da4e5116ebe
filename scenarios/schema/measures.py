"""What control may do besides holding, turning and cancelling, as a scenario or a dispatcher states it."""

from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from railhorizon.scenarios.railway import Clock, format_time
from railhorizon.scenarios.schema.settings import Name, Settings

MeasureName = Literal["annul", "turn late", "step up", "extra stop", "extra train", "empty run", "divert", "buses"]
MEASURES: tuple[MeasureName, ...] = get_args(MeasureName)


class Measure(Settings):
    """A measure is one order. Each kind of `measure` takes only some of the other keys."""

    measure: MeasureName
    """This is the kind of measure."""
    train: Name | None = None
    """It concerns this train."""
    station: Name | None = None
    """The train ends, turns or is stepped up at this call. Left out, it is the first call."""
    stations: tuple[Name, ...] | None = Field(None, min_length=1, max_length=200)
    """The train or the buses call at these stations. A diversion's first or last may lie off the train's route, and is
    then its terminus."""
    departure: Clock | None = None
    """The added train or the first bus leaves at this time. Buses must be ordered `callout_minutes` before."""
    until: Clock | None = None
    """The buses run until this time."""
    line: Name | None = None
    """The added train belongs to this line."""
    units_of: Name | None = None
    """The train is stepped up with the units of this other train, and not with units from the yard."""
    buses: int | None = Field(None, ge=1, le=1000)
    """So many of the available buses are called out."""

    def __str__(self) -> str:
        words = (
            f"{self.buses} bus{'es' * (self.buses > 1)}" if self.buses else self.measure,
            self.train,
            self.station and f"at {self.station}",
            self.units_of and f"with the units of {self.units_of}",
            self.stations and f"({' - '.join(self.stations)})",
            self.departure is not None and f"from {format_time(self.departure)}",
            self.until is not None and f"until {format_time(self.until)}",
        )
        return " ".join(word for word in words if word)


class Diversion(Settings):
    """Control may send trains this way, and back, while their own is closed."""

    way: tuple[Name, ...] = Field(min_length=2, max_length=100)
    """Trains call at these stations in place of their route, and take the shortest track between them. An end that is
    not on a train's route becomes its terminus."""
    lines: tuple[Name, ...] | None = Field(None, min_length=1)
    """Only the trains of these lines may take it. Left out, all may."""

    @model_validator(mode="after")
    def _goes_somewhere(self) -> Self:
        if len(set(self.way)) < len(self.way):
            raise ValueError("expected way to name each station once")
        return self
