"""The base of every table in a scenario file."""

import pandas as pd
from pydantic import BaseModel, ConfigDict, ValidatorFunctionWrapHandler, field_validator

from railhorizon.scenarios.schema.event_frames import frame_events


class Settings(BaseModel):
    """Frozen, and strict about keys, so that a misspelt one cannot pass unnoticed."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)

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
