"""The base of every table in a scenario file."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import pandas as pd
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    ValidatorFunctionWrapHandler,
    field_validator,
)
from pydantic_core import CoreSchema, core_schema

from railhorizon.scenarios.schema.event_frames import frame_events

UNSTATED: Any = None


def _name(value: object) -> object:
    # Train numbers and station codes are often written without quotes, but 600.10 would come out as 600.1.
    if isinstance(value, float):
        raise ValueError(f"expected a name in quotes, got the number {value}")
    return str(value) if type(value) is int else value


Name = Annotated[str, BeforeValidator(_name), Field(min_length=1)]


@dataclass(frozen=True)
class ReadsAs:
    """Annotates a key for which leaving it out means something else than stating its default.

    The table then holds None, so that comparisons, copies and dumps keep the difference. The attribute gives `default`.
    """

    default: float
    key: str = ""

    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.nullable_schema(handler(source))

    def __get__(self, table: "Settings | None", owner: type) -> object:
        if table is None:  # pydantic would take an attribute of the class for the default of a subclass
            raise AttributeError(self.key)
        value = vars(table)[self.key]
        return self.default if value is None else value

    def __set__(self, table: "Settings", value: object) -> None:
        """Without this method, Python would look in the table first and never call `__get__`."""
        raise AttributeError(f"{self.key} is frozen")


class Settings(BaseModel):
    """Frozen, and strict about keys, so that a misspelt one cannot pass unnoticed.

    Behaviour depends on the values alone, never on which keys were typed: equal tables behave alike.
    The docstring under each key is its row in the manual, which `tools/manual_tables.py` writes.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, ser_json_inf_nan="constants"
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        for key, field in cls.model_fields.items():
            for annotation in field.metadata:
                if isinstance(annotation, ReadsAs):
                    setattr(cls, key, replace(annotation, key=key))

    def states(self, key: str) -> bool:
        """Whether a key that is annotated with `ReadsAs` has a value of its own."""
        return vars(self)[key] is not None

    @field_validator("*", mode="before")
    @classmethod
    def _frame_as_list(cls, given: object) -> object:
        return frame_events(given) if isinstance(given, pd.DataFrame) else given

    @field_validator("*", mode="wrap")
    @classmethod
    def _no_flag_as_number(cls, given: object, validate: ValidatorFunctionWrapHandler) -> object:
        value = validate(given)
        if isinstance(given, bool) and not isinstance(value, bool):
            raise ValueError(f"expected a number, got {str(given).lower()}")
        return value
