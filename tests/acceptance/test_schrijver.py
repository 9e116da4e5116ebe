"""The cheapest fleets for Amsterdam - Vlissingen, with two classes (Schrijver, 1993)."""

from dataclasses import replace

import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import Scenario, changed, read_railway, write_railway
from railhorizon.sim import plan

SETTINGS = {
    "weights.standing_hours": 1e9,
    "weights.inventory_differences": 1e6,
    "weights.carriage_km": 0,
    "weights.couplings": 0,
    "weights.uncouplings": 0,
    "control.gap": 0,
}


@pytest.mark.parametrize(("units", "cost"), [({"III": 22}, 88), ({"III": 5, "IV": 12}, 80)], ids=["one", "two"])
def test_the_plan_has_the_published_fleet(units, cost, data, out):
    railway = read_railway(data / "schrijver")
    fleet = {name: railway.unit_types[name] for name in units}
    planned = plan(replace(railway, unit_types=fleet), changed(Scenario(), SETTINGS))
    found = planned.summary
    assert (found["units"], round(found["objective"]), found["stop"]) == (units, cost, "optimal")
    write_railway(planned.railway, out)
    assert check(out) == []
