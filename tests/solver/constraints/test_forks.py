"""A train from A splits at Z into parts for G and W. Later two parts come back, and are combined for A."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

from railhorizon.scenarios import InputError, NoPlan, Scenario, read_railway, write_railway
from railhorizon.scenarios.railway import Plan, Transition
from railhorizon.scenarios.schema.control import Control
from railhorizon.sim import example, plan, simulate
from railhorizon.solver import Limits, Problem, evaluate, solve
from railhorizon.solver.fixing import joinable
from support.miniatures import railway, train, with_plan
from support.ruled import column, decided, faults_of, scenario_of, with_transitions, with_trips

LOADS = {"j-A": 250, "g-Z": 150, "w-Z": 100, "h-G": 150, "x-W": 100, "k-Z": 250}


def unplanned(reverses=(False,) * 4, positions=(1, 2, 1, 2), loads=LOADS, **stations):
    given = railway(
        train("j", "A 08:00, Z 09:00"),
        train("g", "Z 09:05, G 10:05"),
        train("w", "Z 09:08, W 10:08"),
        train("h", "G 10:20, Z 11:20"),
        train("x", "W 10:23, Z 11:23"),
        train("k", "Z 11:30, A 12:30"),
        turns=[("g", "h"), ("w", "x")],
        **({"yards": "A"} | stations),
    )
    pairs = [("j-A", "g-Z"), ("j-A", "w-Z"), ("h-G", "k-Z"), ("x-W", "k-Z")]
    forks = [
        Transition(*pair, turns, False, place) for pair, turns, place in zip(pairs, reverses, positions, strict=True)
    ]
    return with_trips(with_transitions(given, *forks), {name: {"passengers": load} for name, load in loads.items()})


def planned(inventory=None, **more):
    compositions = {"j": "L+S", "g": "L", "w": "S", "h": "L", "x": "S", "k": "L+S"}
    return with_plan(unplanned(**more), compositions, inventory or {"A": "L S"})


def test_a_plan_puts_the_parts_in_order():
    # 20 carriages x 10 km x 0.13, and two units out of the yard and back at 50 each. The forks are no shunting.
    found = plan(unplanned())
    assert found.summary["objective"] == pytest.approx(26 + 200)
    assert found.railway.plan == planned().plan
    other_way = plan(unplanned(positions=(2, 1, 1, 2))).railway.plan.circulation
    assert (other_way["j-A"], other_way["k-Z"]) == (("S", "L"), ("L", "S"))


def test_without_the_forks_the_parts_need_units_of_their_own():
    apart = unplanned().timetable.without(unplanned().timetable.forks)
    assert sum(plan(replace(unplanned(), timetable=apart)).summary["units"].values()) == 4


def test_the_order_follows_the_passengers():
    # Now 150 travel to W and back, and 100 to G. Left alone, 50 stand for two hours: 26 + 6,000. With S in front of L
    # all sit, and all six trips differ from the plan: 26 + 1,800.
    loads = LOADS | {"g-Z": 100, "w-Z": 150, "h-G": 100, "x-W": 150}
    result = decided(planned(loads=loads))
    assert result.summary["objective"] == pytest.approx(1826)
    assert list(result.trips["units"]) == ["S/01+L/01", "S/01", "L/01", "S/01", "L/01", "S/01+L/01"]


def test_the_units_of_a_part_that_cannot_run_wait_for_the_train_back():
    result = decided(planned(), blockage=[{"between": ["Z", "W"], "start": "08:30", "end": "11:00"}], closure=[])
    assert column(result, "units") == {
        "j-A": "L/01+S/01",
        **dict.fromkeys(("g-Z", "h-G"), "L/01"),
        **dict.fromkeys(("w-Z", "x-W"), ""),
        "k-Z": "L/01+S/01",
    }
    lone = result.transitions[result.transitions["position"] > 0]
    assert list(lone["fork"]) == ["split", "combined"]


def test_a_failed_unit_stays_behind_and_the_other_part_goes_on():
    scenario = scenario_of(planned(), defect=[{"unit": "L/01", "at": "08:30"}])
    result = simulate(planned(), scenario)
    assert faults_of(result) == []
    assert list(result.trips["units"]) == ["L/01+S/01", "", "S/01", "", "S/01", "S/01"]
    assert result.summary["notes"][0] == "Not split or combined as planned: trip j-A."


def test_the_joined_train_waits_for_a_late_part():
    result = decided(planned(), delay=[{"train": "x", "minutes": 15}])
    assert column(result, "departure")["k-Z"] == "11:39"
    late = decided(planned(), delay=[{"train": "j", "minutes": 10}])
    assert [column(late, "departure")[name] for name in ("g-Z", "w-Z")] == ["09:11", "09:11"]


def test_parts_that_are_too_long_together_are_not_combined():
    given = planned()
    ran = {"h-G": ("L", "L"), "x-W": ("L",), "g-Z": ("L", "L"), "w-Z": ("L",)}
    timetable = given.timetable.without([each for each in given.timetable.forks if each.fork == "split"])
    given = replace(given, plan=Plan(given.plan.circulation, {("Z", "L"): 3, ("A", "L"): 2}))
    problem = Problem(given, timetable, LOADS, Scenario().weights.rescheduling(), fixed=ran)
    with pytest.raises(NoPlan, match="can be split and combined"):
        solve(problem)
    assert solve(joinable(problem)).circulation["k-Z"] == ("L", "L")


def test_no_plan_if_the_parts_cannot_fit_the_joined_train():
    with pytest.raises(NoPlan, match="trip j-A is made up of g-Z and w-Z"):
        plan(with_trips(unplanned(), {"j-A": {"max_carriages": 3}}))


def test_check_and_evaluate_know_the_order():
    wrong = {**planned().plan.circulation, "k-Z": ("S", "L")}
    with pytest.raises(
        InputError, match="trip k-Z: S\\+L cannot be combined from L of trip h-G in front and S of trip"
    ):
        decided(replace(planned(), plan=Plan(wrong, planned().plan.inventory)))
    with pytest.raises(InputError, match="'k-Z' is split or combined, but its two parts do not make it up"):
        evaluate(
            Problem(planned(), planned().timetable, LOADS, Scenario().weights.rescheduling()),
            {**planned().plan.circulation, "k-Z": ("L",)},
        )
    result = decided(planned())
    swapped = result.transitions.assign(position=result.transitions["position"].map({0: 0, 1: 2, 2: 1}))
    assert any("no such part" in fault for fault in faults_of(replace(result, transitions=swapped)))


@pytest.mark.parametrize("solver", ["heuristic", "vns", "dispatcher"])
def test_the_heuristics_refuse_them(solver):
    with pytest.raises(InputError, match="cannot honour split and combined trains; use 'exact'"):
        decided(planned(), solver)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("j-A,w-Z,0,0,2,split", "j-A,w-Z,0,0,1,", "j-A is split; expected two rows, with position 1"),
        ("j-A,w-Z,0,0,2,split", "j-A,w-Z,0,1,2,", "expected shunting 0"),
        ("j-A,w-Z,0,0,2,split", "j-A,w-Z,0,0,2,combined", "expected that as its fork"),
        ("g-Z,h-G,1,0,0,", "g-Z,h-G,1,0,1,", "expected a second row"),
    ],
)
def test_bad_rows(tmp_path, old, new, message):
    write_railway(planned(), tmp_path / "railway")
    assert read_railway(tmp_path / "railway").timetable == planned().timetable
    path = tmp_path / "railway" / "transitions.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_railway(tmp_path / "railway")


@pytest.mark.parametrize("seed", range(6))
def test_equals_brute_force(seed):
    """Without a yard on the way, the first train and the place where it is split decide everything."""
    draw = Random(seed)
    reverses, positions = [draw.random() < 0.5 for _ in range(4)], (*draw.sample((1, 2), 2), *draw.sample((1, 2), 2))
    loads = {name: draw.randrange(330) for name in LOADS}
    given = with_trips(unplanned(reverses, positions, loads), {name: {"max_carriages": 9} for name in LOADS})

    def circulation(first, cut):
        parts = {1: first[:cut], 2: first[cut:]}
        g, w = (parts[positions[each]][:: -1 if reverses[each] else 1] for each in (0, 1))
        back = {positions[2]: g[::-1][:: -1 if reverses[2] else 1], positions[3]: w[::-1][:: -1 if reverses[3] else 1]}
        return dict(zip(LOADS, (first, g, w, g[::-1], w[::-1], back[1] + back[2]), strict=True))

    was = circulation(tuple(draw.choices("SL", k=3)), draw.choice((1, 2)))
    given = replace(given, plan=Plan(was, {("A", "S"): 3, ("A", "L"): 3}))

    def cost(each):
        total = 200 * max(len(each["j-A"]) - 3, 0)
        for name, units in each.items():
            total += 1.3 * given.carriages(units) + 60 * max(loads[name] - given.seats(units), 0)
            total += 300 * (units != was[name]) + 100 * (given.carriages(units) > 8 >= given.carriages(was[name]))
        return total

    firsts = [each for size in (2, 3, 4) for each in product("SL", repeat=size) if each.count("S") < 4]
    fitting = (each for each in firsts if given.carriages(each) <= 9)
    best = min(cost(circulation(first, cut)) for first in fitting for cut in range(1, len(first)))
    solution = solve(Problem(given, given.timetable, loads, Scenario().weights.rescheduling()), Limits(Control(gap=0)))
    assert (solution.objective, cost(solution.circulation)) == pytest.approx((best, best))
    result = decided(given)
    assert result.summary["objective"] == pytest.approx(best)


def test_the_example_splits_at_zwolle():
    given = example([500], splitting=True)
    forks, trips = given.timetable.whole_forks, given.timetable.trips
    assert {(fork.splits, *(part.line for part in fork.parts)) for fork in forks} == {
        (True, "500", "10500"),
        (False, "10500", "500"),
    }
    assert len(forks) == len({trip.train for trip in trips.values() if trip.line == "500"})
    result = decided(
        given, control={"gap": 0.01}, blockage=[{"between": ["Ut", "Amf"], "start": "18:00", "end": "20:00"}]
    )
    assert result.summary["blocked_trips"] > result.summary["cancelled_trips"] == 0
    with pytest.raises(InputError, match="expected it among the lines"):
        example([2000], splitting=True)
