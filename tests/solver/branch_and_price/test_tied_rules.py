"""Forks, yard capacity and flexible turning are the same rows in both models, on other inventories."""

import pytest

from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import reschedule
from support.forked import forked_railway
from support.miniatures import SMALL, railway, train, with_plan
from support.random_days import random_railway, random_scenario
from support.ruled import cost, with_station, with_trips


def test_a_full_yard_takes_no_unit():
    # One S would do for the 2,000 km from B. Uncoupling costs 5.20 + 520 + 300 + 100, and running on 5.20 + 1,040.
    given = railway(train("t", "A 08:00, B 09:00-09:05, C 10:05", passengers=200), yards="A B C", unit_types=[SMALL])
    given = with_plan(with_trips(given, {"t-B": {"passengers": 50, "km": 2000}}), {"t": "S+S"}, {"A": "S S", "B": "S"})
    assert cost(with_station(given, "B", yard_carriages=4), "path", {"off_balances": 0}) == 925.2
    assert cost(with_station(given, "B", yard_carriages=3), "path", {"off_balances": 0}) == 1045.2


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_with_forks_or_flexible_turning_is_the_exact_one(seed):
    given = random_railway(seed, hours=2, demand=False) if seed % 2 else forked_railway(seed)
    turning = [{"station": name} for name in given.stations if seed % 2]
    settings = {"control.gap": 0, "weights.changed_turnings": 10, "passengers.capacity_rounds": 0, "turning": turning}
    scenario = random_scenario(given, seed, kinds=("blockage", "crowd"), settings=settings)
    exact, path = (reschedule(given, changed(scenario, {"control.solver": solver})) for solver in ("exact", "path"))
    assert path.summary["objective"] == pytest.approx(exact.summary["objective"], abs=0.01)
