"""Fitted quantiles of a disruption's whole duration, from which those of its remainder follow.

The file is JSON: `format` (1), `credit`, `levels`, and `curves`, each with its `name`, `causes`, `rows` and the
`minutes` of the whole duration at each level. The first curve serves the causes that no other lists.
"""

import json
import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.json_file import read_json
from railhorizon.scenarios.io.output import replacing_file, write_text
from railhorizon.scenarios.schema.duration import LATEST_YEARS, ShippedYears
from railhorizon.scenarios.schema.scenario_file import validated
from railhorizon.scenarios.schema.settings import Settings

SHIPPED = {years: Path(__file__).with_name(f"shipped-{years}.json") for years in get_args(ShippedYears)}


class Curve(Settings):
    """The durations of one cause, or of a pool of rare ones."""

    name: str
    causes: tuple[str, ...]  # those that use this curve
    rows: int = Field(ge=0)
    minutes: tuple[Annotated[float, Field(gt=0, le=1e12)], ...]  # at each of the model's levels


class Durations(Settings):
    """What `durations fit` writes. The first curve is that of all causes, and serves any that is not listed."""

    format: Literal[1]
    credit: str = ""
    levels: tuple[Annotated[float, Field(gt=0, lt=1)], ...] = Field(min_length=1)
    curves: tuple[Curve, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        for name, values in (("levels", self.levels), *((curve.name, curve.minutes) for curve in self.curves)):
            if len(values) != len(self.levels) or any(one >= other for one, other in pairwise(values)):
                raise ValueError(f"expected {len(self.levels)} rising numbers for {name!r}")
        return self

    @cached_property
    def _by_cause(self) -> dict[str, Curve]:
        return {cause.casefold(): curve for curve in self.curves for cause in curve.causes}

    def remaining(self, cause: str, age_minutes: float, levels: Sequence[float]) -> list[float]:
        """Quantiles of the minutes still to go, for a disruption that has lasted `age_minutes` and is not over."""
        if age_minutes < 0 or not all(0 <= level < 1 for level in levels):
            raise InputError("expected an age of 0 or more, and levels from 0 up to, not including, 1")
        minutes = (0, *self._by_cause.get(cause.strip().casefold(), self.curves[0]).minutes)
        hazards = (0, *(-math.log1p(-level) for level in self.levels))
        # Cumulative hazards add up. Past the last level, a disruption is as likely as not to double its age.
        spent = np.interp(age_minutes, minutes, hazards) + math.log(max(age_minutes / minutes[-1], 1))
        wanted = spent - np.log1p(-np.array(levels, dtype=float))
        whole = np.interp(wanted, hazards, minutes) * np.exp(np.maximum(wanted - hazards[-1], 0))
        return [max(float(each) - age_minutes, 0.0) for each in whole]

    def save(self, path: Path | str) -> None:
        """Writes JSON, with a line for each curve."""
        tables = self.model_dump(mode="json")
        curves = ",\n  ".join(json.dumps(curve) for curve in tables.pop("curves"))
        head = "".join(f' "{key}": {json.dumps(value)},\n' for key, value in tables.items())
        with replacing_file(path) as draft:
            write_text(f'{{\n{head} "curves": [\n  {curves}\n ]\n}}\n', draft)


def read_durations(path: Path | str | None = None, *, shipped: ShippedYears = LATEST_YEARS) -> Durations:
    """A fitted model; without a path, the shipped one of those years."""
    if shipped not in SHIPPED:
        raise InputError(f"shipped: expected {' or '.join(map(repr, SHIPPED))}, got {shipped!r}")
    path = path or SHIPPED[shipped]
    return validated(Durations, read_json(Path(path)), str(path))
