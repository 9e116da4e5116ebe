import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import InputError, Scenario, changed, read_railway, write_railway
from railhorizon.scenarios.railway import UnitType
from railhorizon.sim import read_result, simulate
from support.miniatures import railway, train, with_plan

ONE_UNIT = with_plan(
    railway(
        train("out", "Z 08:00, M 08:10-08:11, B 08:20", passengers=50),
        train("back", "B 09:00, M 09:10-09:11, Z 09:20", passengers=50),
        yards="Z B",
        turns=[("out", "back")],
        unit_types=[UnitType("S", "F", carriages=2, seats=100, count=1)],
    ),
    {"out": "S", "back": "S"},
    {"Z": "S"},
)
FAILURE = Scenario(defect=[{"unit": "S/01", "at": "08:15", "leaves": "next yard"}])


def with_spare(station, **keys):
    return changed(FAILURE, {"spare": [{"station": station, "unit_type": "S"} | keys]})


def test_a_spare_helps_only_where_it_is_needed_and_the_other_units_keep_their_names():
    # The only unit fails on its way to B. A spare there, though B sorts first, is S/02 and runs the train back.
    def units(scenario):
        return simulate(ONE_UNIT, scenario).trips.units.tolist()

    assert units(with_spare("B")) == ["S/01", "S/01", "S/02", "S/02"]
    assert "The day had spare units: 2 S at B. Of those, 1 ran." in str(simulate(ONE_UNIT, with_spare("B", units=2)))
    assert units(FAILURE) == ["S/01", "S/01", "", ""]


def test_an_idle_spare_costs_nothing():
    assert simulate(ONE_UNIT, changed(with_spare("B", units=3), {"defect": []})).summary["extra_cost"] == 0


def test_a_stored_day_is_checked_and_repeated_with_its_spares_counted_once(tmp_path):
    write_railway(ONE_UNIT, tmp_path / "railway")
    simulate(ONE_UNIT, with_spare("B")).save(tmp_path / "day")
    assert check(tmp_path / "railway", tmp_path / "day") == []
    own = read_railway(tmp_path / "day/railway")
    assert (own.plan, own.unit_types) == (ONE_UNIT.plan, ONE_UNIT.unit_types)
    stored = read_result(tmp_path / "day")
    assert simulate(stored.railway, stored.scenario).railway.plan.inventory == {("Z", "S"): 1, ("B", "S"): 1}


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (with_spare("M"), "spare.1.station: expected a station with a yard"),
        (with_spare("B", unit_type="T"), "no unit type 'T'"),
    ],
)
def test_a_spare_that_does_not_fit_is_refused(scenario, message):
    with pytest.raises(InputError, match=message):
        simulate(ONE_UNIT, scenario)
