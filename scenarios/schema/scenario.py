"""A scenario: what goes wrong, and the settings under which the day is played."""

from dataclasses import dataclass, field
from typing import Self

from pydantic import Field, PrivateAttr, model_validator

from railhorizon.scenarios.io.limits import MAX_EVENTS, MAX_TRIPS
from railhorizon.scenarios.schema.contingency import Contingency
from railhorizon.scenarios.schema.control import Control
from railhorizon.scenarios.schema.duration import Estimating
from railhorizon.scenarios.schema.events import (
    Blockage,
    Breakdown,
    Bus,
    Buses,
    Cancellation,
    Closure,
    Crowd,
    Defect,
    Delay,
    Handling,
    Reduction,
    Slowdown,
    TimeLoss,
)
from railhorizon.scenarios.schema.instructions import FixedComposition, Instruction, Shunting, Turning
from railhorizon.scenarios.schema.measures import Diversion
from railhorizon.scenarios.schema.money import Money
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.scenarios.schema.settings import Settings
from railhorizon.scenarios.schema.spares import Spare
from railhorizon.scenarios.schema.traffic import Traffic
from railhorizon.scenarios.schema.unit_rules import Damage, KmLimit, Maintenance, UnitRule
from railhorizon.scenarios.schema.weights import PRESETS, Weights

OUTAGE_TABLES = ("blockage", "reduction", "closure", "slowdown", "breakdown")
EVENT_TABLES = (*OUTAGE_TABLES, "cancellation", "delay", "defect", "crowd", "bus", "handling")


@dataclass(frozen=True)
class _Source:
    name: str = field(default="scenario", compare=False)  # where it was read does not make a scenario different


class Scenario(Settings):
    """All that a scenario file holds."""

    name: str = ""
    """This is the title of the result."""
    seed: int = Field(1, ge=0)
    """It fixes everything that is drawn at random."""
    blockage: tuple[Blockage, ...] = Field((), max_length=MAX_EVENTS)
    reduction: tuple[Reduction, ...] = Field((), max_length=MAX_EVENTS)
    closure: tuple[Closure, ...] = Field((), max_length=MAX_EVENTS)
    slowdown: tuple[Slowdown, ...] = Field((), max_length=MAX_EVENTS)
    breakdown: tuple[Breakdown, ...] = Field((), max_length=MAX_EVENTS)
    cancellation: tuple[Cancellation, ...] = Field((), max_length=MAX_EVENTS)
    delay: tuple[Delay, ...] = Field((), max_length=MAX_EVENTS)
    time_loss: tuple[TimeLoss, ...] = Field((), max_length=2 * MAX_TRIPS)
    defect: tuple[Defect, ...] = Field((), max_length=MAX_EVENTS)
    crowd: tuple[Crowd, ...] = Field((), max_length=MAX_EVENTS)
    bus: tuple[Bus, ...] = Field((), max_length=MAX_EVENTS)
    handling: tuple[Handling, ...] = Field((), max_length=MAX_EVENTS)
    diversion: tuple[Diversion, ...] = Field((), max_length=MAX_EVENTS)
    contingency: tuple[Contingency, ...] = Field((), max_length=MAX_EVENTS)
    shunting: tuple[Shunting, ...] = Field((), max_length=MAX_EVENTS)
    composition: tuple[FixedComposition, ...] = Field((), max_length=MAX_EVENTS)
    turning: tuple[Turning, ...] = Field((), max_length=MAX_EVENTS)
    maintenance: tuple[Maintenance, ...] = Field((), max_length=MAX_EVENTS)
    km_limit: tuple[KmLimit, ...] = Field((), max_length=MAX_EVENTS)
    damage: tuple[Damage, ...] = Field((), max_length=MAX_EVENTS)
    spare: tuple[Spare, ...] = Field((), max_length=MAX_EVENTS)
    control: Control = Control()
    traffic: Traffic = Traffic()
    buses: Buses = Buses()
    weights: Weights = Weights()
    money: Money = Money()
    passengers: Behaviour = Behaviour()
    durations: Estimating = Estimating()

    _source: _Source = PrivateAttr(_Source())

    @property
    def source(self) -> str:
        """The file that messages about this scenario name."""
        return self._source.name

    @property
    def instructions(self) -> tuple[Instruction, ...]:
        return (*self.shunting, *self.composition)

    @property
    def unit_rules(self) -> tuple[UnitRule, ...]:
        return (*self.maintenance, *self.km_limit, *self.damage)

    @property
    def inertia_minutes(self) -> float:
        """As `[control]` gives it, or else as the preset's authors did."""
        given = self.control.states("inertia_minutes")
        return self.control.inertia_minutes if given else PRESETS[self.weights.preset].inertia_minutes

    @property
    def chooses_times(self) -> bool:
        """Whether the solver decides when trains leave, as in delay management."""
        return bool(self.weights.late_passenger_minutes) or self.control.solver == "unchanged"

    @model_validator(mode="after")
    def _money_has_a_rate(self) -> Self:
        if self.money.passenger_hour and self.weights.passenger_late_hours == 0:
            raise ValueError("expected weights.passenger_late_hours above 0, since money.passenger_hour is its price")
        return self

    def read_from(self, source: str) -> "Scenario":
        copy = self.model_copy()
        copy._source = _Source(source)
        return copy
