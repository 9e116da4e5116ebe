"""How a scenario file states a duration that is left to chance."""

import math
from statistics import NormalDist
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from railhorizon.scenarios.schema.settings import UNSTATED, ReadsAs, Settings

_PARAMETERS = {
    "model": set[str](),
    "uniform": {"least_minutes", "most_minutes"},
    "exponential": {"mean_minutes"},
    "lognormal": {"median_minutes", "sigma"},
}
_LONGEST = 10**6  # minutes

ShippedYears = Literal["2021-2022", "2021-2023"]  # each names a model in the package
LATEST_YEARS: ShippedYears = "2021-2023"


class Duration(Settings):
    """An outage's `duration` is the fitted model for its cause, or a table that states a distribution."""

    distribution: Literal["model", "uniform", "exponential", "lognormal"]
    """`model` is the fitted model for the outage's `cause`. `duration = "model"` is short for it."""
    least_minutes: Annotated[float, Field(ge=0, le=_LONGEST), ReadsAs(0.0)] = UNSTATED
    """`uniform` needs this shortest length."""
    most_minutes: Annotated[float, Field(ge=0, le=_LONGEST), ReadsAs(0.0)] = UNSTATED
    """`uniform` needs this longest length."""
    mean_minutes: Annotated[float, Field(gt=0, le=_LONGEST), ReadsAs(1.0)] = UNSTATED
    """`exponential` needs this mean."""
    median_minutes: Annotated[float, Field(gt=0, le=_LONGEST), ReadsAs(1.0)] = UNSTATED
    """`lognormal` needs this median."""
    sigma: Annotated[float, Field(gt=0, le=5), ReadsAs(1.0)] = UNSTATED
    """`lognormal` needs this standard deviation of the logarithm."""
    age_minutes: float = Field(0, ge=0)
    """The outage had already lasted this long at `start`."""

    @model_validator(mode="before")
    @classmethod
    def _named(cls, given: object) -> object:
        return {"distribution": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _its_parameters(self) -> Self:
        wanted = _PARAMETERS[self.distribution]
        if {key for keys in _PARAMETERS.values() for key in keys if self.states(key)} != wanted:
            raise ValueError(f"expected {' and '.join(sorted(wanted)) or 'no parameter'} with {self.distribution!r}")
        if self.least_minutes > self.most_minutes:
            raise ValueError("expected least_minutes to be at most most_minutes")
        return self

    def remaining(self, age: float, level: float) -> float:
        """A stated distribution's quantile of the minutes still to go, once `age` minutes have passed."""
        if self.distribution == "exponential":
            return -self.mean_minutes * math.log1p(-level)
        if self.distribution == "uniform":
            least = max(self.least_minutes, age)
            return max(least + level * (self.most_minutes - least) - age, 0)
        logarithm = NormalDist(math.log(self.median_minutes), self.sigma)
        passed = logarithm.cdf(math.log(age)) if age else 0.0
        share = min(max(passed + level * (1 - passed), 1e-12), 1 - 1e-12)
        return max(math.exp(logarithm.inv_cdf(share)) - age, 0)


class Estimating(Settings):
    """These keys say how the ends of outages with a `duration` are estimated."""

    file: str = ""
    """A model from `durations fit` takes the place of the shipped one. Its path is relative to the scenario file."""
    shipped: ShippedYears = LATEST_YEARS
    """The shipped model was fitted on these years. Choose the earlier one to replay days of 2023."""
    quantile: float = Field(0.5, gt=0, lt=1)
    """This quantile of the time still to go is announced. A higher one is more cautious."""
    revise_minutes: float | None = Field(None, ge=5, le=60_000)
    """An estimate is revised when it runs out, and after this long at the latest."""
