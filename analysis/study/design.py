"""A study file: which days, and which variants of the settings."""

import datetime
import json
import math
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from railhorizon.analysis.batch.run import RunMode
from railhorizon.analysis.dotted_keys import dotted_items
from railhorizon.scenarios.errors import InputError, suggestion
from railhorizon.scenarios.io.limits import MAX_STUDY_RUNS, check_limit
from railhorizon.scenarios.io.tables.dates import parse_date
from railhorizon.scenarios.railway import Clock
from railhorizon.scenarios.schema.duration import Duration
from railhorizon.scenarios.schema.scenario_file import read_toml, validated
from railhorizon.scenarios.schema.settings import Name, Settings

SHIPPED = Path(__file__).with_name("shipped")

Date = Annotated[datetime.date, BeforeValidator(lambda value: parse_date(str(value)))]
ScenarioKeys = dict[str, Any]


class Sample(Settings):
    """Each of these days has one outage, at a random place and time."""

    days: int = Field(ge=1)
    """So many days are drawn. They also have everyday delays if the railway has a `lateness.csv`."""
    event: Literal["blockage", "slowdown", "breakdown"] = "blockage"
    """Each day has one outage of this kind."""
    tracks: int | None = Field(None, ge=1, le=100)
    """A blockage closes this many tracks, or else all. Sections that have fewer are not drawn."""
    minutes: float | None = Field(None, gt=0, le=1440)
    """A slowdown adds this many minutes, and needs the key."""
    between: tuple[tuple[Name, Name], ...] = ()
    """The place is drawn evenly from these pairs of stations, or else from all sections. A breakdown takes none: every
    minute that a train is planned to run is equally likely."""
    earliest: Clock = Field("07:00")  # type: ignore[assignment]
    """The outage starts at this time at the earliest."""
    latest: Clock = Field("19:00")  # type: ignore[assignment]
    """It starts at this time at the latest."""
    causes: tuple[str, ...] | None = Field(None, min_length=1)
    """The cause is drawn evenly from these. Left out, they are points failure, signal failure and collision for a
    blockage, defective railway track for a slowdown, and broken down train for a breakdown."""
    duration: Duration = Duration(distribution="model")
    """The length is drawn from this distribution, as in a scenario."""
    per_year: float | None = Field(None, gt=0, le=10**6)
    """A year has so many of these outages. The study then gives yearly values, and stratifies its days."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.earliest > self.latest:
            raise ValueError("expected earliest to be no later than latest")
        return self

    @model_validator(mode="after")
    def _keys_fit_the_event(self) -> Self:
        if self.tracks and self.event != "blockage":
            raise ValueError('expected tracks only with event = "blockage"')
        if (self.event == "slowdown") != (self.minutes is not None):
            raise ValueError('expected minutes with event = "slowdown", and with no other')
        if self.between and self.event == "breakdown":
            raise ValueError('expected no between with event = "breakdown": a train fails wherever it is')
        return self


class Placements(Settings):
    """In place of `[[variant]]`, this makes a variant without further spares, and one with them at each yard."""

    unit_type: Name
    """The spares are of this type."""
    units: int = Field(1, ge=1, le=1000)
    """Each placement has this many."""
    stations: tuple[Name, ...] | None = Field(None, min_length=1)
    """These yards are tried, or else all."""


class History(Settings):
    """These are the days of a log, or some of its blockages, each on a day of its own."""

    log: str
    """This is a log, a table of operating records or a folder of snapshots, which is played as by `replay`."""
    date: Date
    """This is the first day."""
    until: Date | None = None
    """This is the last day."""
    blockages: int | None = Field(None, ge=1)
    """So many different blockages are drawn from the log, and each is played alone on its day."""
    severity: str | None = None
    """This table says what each cause and length is taken to do."""
    feed: str | None = None
    """The snapshots refer to this GTFS feed."""
    timezone: str | None = None
    """The railway's times are in this zone."""
    columns: dict[str, str] | None = None
    """This table gives the log's own heading for any of our columns."""
    redecide: bool = False
    """Control decides anew on the trains that the records show as cancelled at a standstill."""


class StudyDesign(Settings):
    format: Literal[1] = 1
    """This is the version of the file's format."""
    name: str = ""
    """This is the title of the report, or else the file's name is."""
    seed: int = Field(1, ge=0)
    """Each day's seed follows from this one and the day's label."""
    mode: RunMode = "simulate"
    """With `reschedule`, each day has a single decision with the truth known."""
    regret: bool = False
    """Each day is also played with hindsight. It is true by itself if a variant sets that policy."""
    repeats: int = Field(1, ge=1)
    """Each day is played with this many seeds."""
    confidence: float = Field(0.95, gt=0, lt=1)
    """This is the level of the confidence intervals."""
    baselines: tuple[str, ...] = ()
    """All variants are compared with those that have these labels, or else with the first."""
    scenario: ScenarioKeys = Field(default_factory=dict)
    """All days share these tables of a scenario. Without other days, it is the only day."""
    day: tuple[ScenarioKeys, ...] = ()
    """Each `[[day]]` has a scenario's keys, or names a scenario as `file`."""
    sample: Sample | None = None
    history: History | None = None
    placements: Placements | None = None
    variant: tuple[ScenarioKeys, ...] = ()
    """Each `[[variant]]` has an optional `name` and the scenario's keys that it changes."""
    grid: ScenarioKeys = Field(default_factory=dict)
    """It lists values for any keys of a scenario. Every combination of them is played with every `[[variant]]`."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.regret and self.mode == "reschedule":
            raise ValueError('expected regret only with mode "simulate": reschedule knows the truth')
        if self.sample and self.sample.per_year and (self.day or self.history):
            raise ValueError("expected no other days beside a sample with per_year, since they would have no rate")
        if self.placements and self.variant:
            raise ValueError("expected either placements or variants; a grid goes with both")
        if "seed" in self.scenario:
            raise ValueError("expected seed at the top of the file; each day gets its own from that")
        for key, values in dotted_items(self.grid):
            if not isinstance(values, list | tuple) or not values:
                raise ValueError(f"grid.{key}: expected a list of values in square brackets")
        return self

    @property
    def variant_count(self) -> int:
        return max(len(self.variant), 1) * math.prod(len(values) for _, values in dotted_items(self.grid))

    def variants(self, source: str) -> dict[str, ScenarioKeys]:
        """The dotted keys that each variant sets, by its label: every `[[variant]]` with every point of the grid."""
        check_limit(self.variant_count, MAX_STUDY_RUNS, "runs", source)
        grid, found = dict(dotted_items(self.grid)), {}
        for variant, values in product(self.variant or ({},), product(*grid.values())):
            settings, point = dict(dotted_items(variant)), dict(zip(grid, values, strict=True))
            name = str(settings.pop("name", ""))
            if both := settings.keys() & point.keys():
                raise InputError(f"{source}: {min(both)} is set by both a variant and the grid")
            label = ", ".join(filter(None, (name or _label(settings), _label(point)))) or "base"
            if label in found:
                raise InputError(f"{source}: two variants are both {label!r}")
            found[label] = settings | point
        for label in self.baselines:
            if label not in found:
                hint = suggestion(label, found) or f"; the first is {next(iter(found))!r}"
                raise InputError(f"{source}: baselines: no variant {label!r}{hint}")
        return found


def read_design(study: Path | str | Mapping[str, Any]) -> tuple[StudyDesign, Path]:
    """From a file, a shipped study's name, or the tables themselves; with the path that its own paths start from."""
    if isinstance(study, Mapping):
        return validated(StudyDesign, study, "study"), Path("study")
    path, shipped = Path(study), sorted(each.stem for each in SHIPPED.glob("*.toml"))
    if not path.is_file() and str(study) in shipped:
        return validated(StudyDesign, read_toml(SHIPPED / f"{study}.toml"), str(study)), path
    if not path.exists() and not path.suffix:
        raise InputError(f"{study}: no such file; the shipped studies are {', '.join(shipped)}")
    return validated(StudyDesign, read_toml(path), str(path)), path


def as_text(value: object) -> str:
    if callable(value):
        return str(getattr(value, "__name__", "own"))
    return json.dumps(value, default=str) if isinstance(value, bool | list | tuple | dict) else str(value)


def _label(keys: ScenarioKeys) -> str:
    return ", ".join(f"{key.rpartition('.')[2]}={as_text(value)}" for key, value in keys.items())
