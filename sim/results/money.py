"""Costs are stored in points. People read them in points, or in money."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self, TypeVar

import pandas as pd

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.schema.money import amount_and_currency
from railhorizon.scenarios.schema.scenario import Scenario

PointsT = TypeVar("PointsT", float, "pd.Series[float]", pd.DataFrame)


class CostUnit(NamedTuple):
    per_point: float = 1.0
    currency: str = ""  # empty: points

    @classmethod
    def of(cls, scenario: Scenario, passenger_hour: str | None = None) -> Self:
        """A `passenger_hour` takes the place of the scenario's own."""
        points = scenario.weights.total_cost()["passenger_late_hours"]
        return cls.at(passenger_hour or scenario.money.passenger_hour, points)

    @classmethod
    def stored_in(cls, about: Mapping[str, Any], passenger_hour: str | None = None) -> Self:
        """Of many days, whose `about` has the keys of `money_keys`. Earlier releases stored none."""
        usual = Scenario().weights.total_cost()["passenger_late_hours"]
        return cls.at(passenger_hour or about.get("passenger_hour"), about.get("passenger_hour_points", usual))

    @classmethod
    def at(cls, passenger_hour: str | None, points: float | None) -> Self:
        """If a passenger's hour is worth so much, and counts so many points."""
        if passenger_hour is None:
            return cls()
        try:
            amount, currency = amount_and_currency(passenger_hour)
        except ValueError as error:
            raise InputError(f"passenger_hour: {error}") from None
        if not points:
            raise InputError("passenger_hour: expected weights.passenger_late_hours above 0, and alike in all runs")
        return cls(amount / points, currency)

    @property
    def name(self) -> str:
        return self.currency or "points"

    def amount(self, points: PointsT) -> PointsT:
        return points * self.per_point

    def text(self, points: float) -> str:
        amount = round(self.amount(points))
        return f"{amount:,} {'point' if abs(amount) == 1 and not self.currency else self.name}"


def money_keys(*scenarios: Scenario) -> dict[str, Any]:
    """What a study or a replay stores, so that its costs can be shown in money. Raises InputError if they cannot."""
    values = {scenario.money.passenger_hour for scenario in scenarios}
    weights = {scenario.weights.total_cost()["passenger_late_hours"] for scenario in scenarios}
    if len(values) > 1:
        raise InputError("expected one money.passenger_hour for all days and variants; state it under [scenario.money]")
    keys = {"passenger_hour": values.pop(), "passenger_hour_points": weights.pop() if len(weights) == 1 else None}
    CostUnit.stored_in(keys)
    return keys
