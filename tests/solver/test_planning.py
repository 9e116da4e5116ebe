from dataclasses import replace
from math import inf

import pytest

from railhorizon.scenarios import InputError, NoPlan, read_railway, read_scenario, write_railway
from railhorizon.scenarios.railway import Line, UnitType
from railhorizon.sim import plan
from railhorizon.solver.faults import plan_faults
from support.brute_force import circulations, planning_cost, tiny_railway
from support.miniatures import LARGE, SMALL, railway, train

OPTIMUM = read_scenario(None, {"control.gap": 0})
OTHER = UnitType("M", "G", carriages=3, seats=130)


def on_one_line(given):
    trips = {name: replace(trip, line="1") for name, trip in given.timetable.trips.items()}
    return replace(given, timetable=replace(given.timetable, trips=trips))


@pytest.mark.parametrize("seed", range(30))
def test_equals_brute_force(seed):
    given, mixing = tiny_railway(seed), seed % 4 == 3
    if seed % 2:  # so that trains which never meet must share a family, unless the line may mix
        given = replace(on_one_line(given), lines={"1": Line("1", "any" if mixing else None)})
    possible = circulations(given, given.timetable)
    best = min(planning_cost(given, each, mixing=mixing) for each in possible)
    if best == inf and not mixing:
        mixing, best = True, min(planning_cost(given, each, mixing=True) for each in possible)
    if best == inf:
        with pytest.raises(NoPlan, match="the fleet is too small"):
            plan(given, OPTIMUM)
        return
    planned = plan(given, OPTIMUM)
    assert planned.summary["objective"] == pytest.approx(best)
    assert planning_cost(given, planned.railway.plan.circulation, mixing=mixing) == pytest.approx(best)
    assert plan_faults(planned.railway) == []


def two_trains(*unit_types, **more):
    first, second = train("a", "A 08:00, B 09:00", passengers=90), train("b", "A 08:30, B 09:30", passengers=190)
    return railway(first, second, yards="A B", unit_types=unit_types, **more)


def test_an_empty_count_is_sized_and_spares_are_placed():
    assert plan(two_trains(SMALL)).railway.plan.inventory == {("A", "S"): 3}
    planned = plan(two_trains(replace(SMALL, count=5)))
    assert planned.summary["units"] == {"S": 3}
    assert sum(planned.railway.plan.inventory.values()) == 5


def test_a_small_fleet_is_told_where_and_when_it_runs_short():
    with pytest.raises(NoPlan, match=r"too small: it takes 1 more S\. Without them A lacks 1 S for trip b-A at 08:30"):
        plan(two_trains(replace(SMALL, count=1)))


def test_a_line_keeps_to_its_family():
    given = replace(two_trains(SMALL, OTHER), lines={"1": Line("1", "G")})
    assert plan(given).railway.plan.circulation == {"a-A": ("M",), "b-A": ("M", "M")}


def families_used(planned):
    return ["".join(each) for each in planned.railway.plan.circulation.values()]


def test_a_line_mixes_families_if_it_is_told_to():
    # One S seats the 90 and one X the 190, in 5 carriages. Within one family they take 6.
    given = two_trains(SMALL, UnitType("X", "G", carriages=3, seats=200))
    assert families_used(plan(given)) == ["X", "X"]
    planned = plan(replace(given, lines={"1": Line("1", "any")}))
    assert families_used(planned) == ["S", "X"]
    assert planned.summary["families"] == {"1": "any"}
    assert planned.railway.lines["1"].family == "any"


@pytest.mark.parametrize("smallest_fleet", [False, True])
def test_a_line_without_a_family_mixes_if_no_one_family_can_run_it(smallest_fleet):
    # Both trains are under way at 08:30, and each family has one unit. The larger one takes the busier train.
    given = two_trains(replace(SMALL, count=1), replace(OTHER, count=1))
    planned = plan(given, read_scenario(None, {"control.smallest_fleet": smallest_fleet}))
    assert families_used(planned) == ["S", "M"]
    assert planned.summary["families"] == {"1": "any"}
    with pytest.raises(NoPlan, match="the fleet is too small: it takes 1 more M"):
        plan(replace(given, lines={"1": Line("1", "G")}))


def test_a_family_called_any_is_that_family():
    given = two_trains(SMALL, replace(OTHER, family="any"))
    assert families_used(plan(replace(given, lines={"1": Line("1", "any")}))) == ["M", "MM"]


def test_the_family_any_is_written_and_read(tmp_path):
    write_railway(replace(two_trains(SMALL, OTHER), lines={"1": Line("1", "any")}), tmp_path / "railway")
    assert read_railway(tmp_path / "railway", with_plan=False).mixes_families("1")


def test_a_free_train_follows_the_family_of_the_line_that_takes_its_units():
    out, back = train("a", "A 08:00, B 09:00", passengers=1), train("b", "B 09:10, A 10:00", line="2", passengers=1)
    given = railway(
        out, back, train("c", "A 08:30, B 09:30", passengers=1), turns=[("a", "b")], unit_types=(SMALL, OTHER)
    )
    assert families_used(plan(replace(given, lines={"1": Line("1", "any"), "2": Line("2", "G")}))) == ["M", "M", "S"]


def test_a_search_that_runs_out_of_time_says_so():
    # Two units can run it, but the first schedule seats everyone, which takes three.
    with pytest.raises(NoPlan, match=r"^time ran out before a plan was found within the fleet, though one may exist"):
        plan(two_trains(replace(SMALL, count=2)), read_scenario(None, {"control.time_limit": 1e-9}))


def test_lines_that_share_units_cannot_have_two_families():
    out, back = train("a", "A 08:00, B 09:00", passengers=1), train("b", "B 09:10, A 10:00", line="2", passengers=1)
    given = railway(out, back, turns=[("a", "b")], unit_types=(SMALL, OTHER))
    with pytest.raises(NoPlan, match="line 1 is to run with F and line 2 with G"):
        plan(replace(given, lines={"1": Line("1", "F"), "2": Line("2", "G")}))


def test_a_trip_that_no_unit_fits_is_named():
    with pytest.raises(NoPlan, match="fits trip a-A"):
        plan(railway(train("a", "A 08:00, B 09:00", max_carriages=2, passengers=1), unit_types=(LARGE,)))


def test_a_heuristic_cannot_plan():
    with pytest.raises(InputError, match="use 'exact'"):
        plan(two_trains(SMALL), read_scenario(None, {"control.solver": "dispatcher"}))
