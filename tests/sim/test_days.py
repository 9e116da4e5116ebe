from math import inf

import pandas as pd
import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import InputError, Scenario, changed, write_railway
from railhorizon.scenarios.railway import parse_time
from railhorizon.scenarios.schema.control import Control
from railhorizon.sim import read_result, reschedule, simulate
from railhorizon.sim.control.horizon import balance_share
from railhorizon.solver import solve
from support.miniatures import railway, train, with_plan
from support.random_days import random_railway, random_scenario


@pytest.fixture
def shuttle():
    """One unit runs A - B - A twice; a spare stands at A. The third trip needs both, but was planned with one."""
    trains = [
        train("1", "A 08:00, B 08:30", passengers=50),
        train("2", "B 09:00, A 09:30", passengers=50),
        train("3", "A 14:00, B 14:30", passengers=200),
        train("4", "B 15:00, A 15:30", passengers=50),
    ]
    given = railway(*trains, yards="A B", turns=[("1", "2"), ("2", "3"), ("3", "4")])
    return with_plan(given, dict.fromkeys("1234", "S"), {"A": "S S"})


def late(**control):
    return Scenario(delay=[{"train": "1", "minutes": 1}], control=control)


def units(result):
    return dict(zip(result.trips["train"], result.trips["units"], strict=True))


@pytest.mark.parametrize("play", [simulate, reschedule])
@pytest.mark.parametrize("seed", range(3))
def test_a_day_without_disruption_gives_the_plan(play, seed):
    given = random_railway(seed, capacity=False, demand=False)
    result = play(given, Scenario(passengers={"standing_per_seat": 5}))
    trips = result.trips.set_index("trip")
    assert trips["composition"].to_dict() == {name: "+".join(each) for name, each in given.plan.circulation.items()}
    assert trips["passengers"].to_dict() == {name: trip.passengers for name, trip in given.timetable.trips.items()}
    assert trips["units"].equals(trips["planned_units"])
    assert result.decisions.empty
    assert result.overview["planned"].equals(result.overview["realised"])
    assert result.summary["extra_cost"] == 0


def test_a_window_rolls_on_each_period(shuttle):
    decisions = simulate(shuttle, late(horizon_minutes=180, period_minutes=120)).decisions
    assert decisions["time"].tolist() == ["08:00", "10:00", "12:00", "14:00"]
    assert decisions["window_end"].tolist() == ["11:00", "13:00", "15:00", "15:30"]


def test_no_solver_is_called_while_nothing_is_new(shuttle):
    calls = []

    def counting(problem, limits):
        calls.append(problem)
        return solve(problem, limits)

    result = simulate(shuttle, late(policy="day"), solver=counting)
    assert len(calls) == 1
    assert result.decisions["stop"].tolist()[1:] == ["kept"] * 7
    assert set(result.decisions["solver"]) == {"counting"}
    assert units(result)["3"] == "S/01+S/02"  # coupled at the front, and then reversed


def test_inertia_keeps_the_trains_that_leave_soon(shuttle):
    assert units(simulate(shuttle, late(policy="day", inertia_minutes=361)))["3"] == "S/01"
    assert units(simulate(shuttle, late(policy="day", inertia_minutes=360)))["3"] == "S/01+S/02"


def test_a_solver_of_ones_own_cannot_make_trains_do_the_impossible(shuttle):
    with pytest.raises(InputError, match="short of L"):
        simulate(shuttle, late(), solver=lambda problem, limits: dict.fromkeys(problem.timetable.trips, ("L",)))


def test_a_failed_unit_is_replaced_where_there_is_a_spare(shuttle):
    result = simulate(shuttle, Scenario(defect=[{"train": "2", "at": "09:10"}]))
    assert units(result) == {"1": "S/01", "2": "S/01", "3": "S/02", "4": "S/02"}


def test_a_failed_unit_with_no_spare_near_cancels_its_next_trip(shuttle):
    result = simulate(shuttle, Scenario(defect=[{"unit": "S/01", "at": "08:10"}]))
    assert result.trips["status"].tolist() == ["run", "cancelled", "run", "run"]


def test_the_weight_on_balance_rises_along_an_s_curve():
    shares = [balance_share(Control(), parse_time(time)) for time in ("15:30", "17:00", "18:30", "20:00", "21:30")]
    assert shares[::2] == [0, pytest.approx(0.5), 1]
    assert 0 < shares[1] < 0.25
    assert shares[1] + shares[3] == pytest.approx(1)


@pytest.mark.parametrize("policy", ["window", "day", "hedge", "hindsight"])
@pytest.mark.parametrize("seed", range(3))
def test_every_policy_gives_a_day_that_could_happen_and_repeats(policy, seed, tmp_path):
    given = random_railway(seed)
    scenario = random_scenario(given, seed, kinds=("blockage", "defect"), events=3, settings={"control.policy": policy})
    result = simulate(given, scenario)
    write_railway(given, tmp_path / "railway")
    result.save(tmp_path / "result")
    assert check(tmp_path / "railway", tmp_path / "result") == []
    assert simulate(given, scenario).trips.equals(result.trips)


def test_hindsight_keeps_a_unit_that_wait_and_see_sends_away():
    # B - C is said to be blocked all day, so the only unit at B goes to strengthen the crowded train to A. But the line
    # opens at 09:00, and the train to C finds no unit. Hindsight keeps it, and lets 100 people stand instead.
    crowded, restored = train("1", "B 08:30, A 09:30", passengers=200), train("2", "B 10:00, C 10:30", passengers=10)
    given = with_plan(railway(crowded, restored, yards="A B C"), {"1": "S", "2": "S"}, {"B": "S S"})
    told = [{"at": "08:00", "until": "23:00"}]
    scenario = Scenario(blockage=[{"between": ["B", "C"], "start": "08:00", "end": "09:00", "estimates": told}])
    outcome = {
        policy: simulate(given, changed(scenario, {"control.policy": policy}))
        for policy in ("day", "hindsight", "hedge")
    }
    assert outcome["day"].trips["composition"].tolist() == ["S+S", ""]
    assert outcome["hindsight"].trips["composition"].tolist() == ["S", "S"]
    # Most blockages are over within two hours, so hedging keeps it too.
    assert outcome["hedge"].trips["composition"].tolist() == ["S", "S"]


def test_a_result_reads_back_as_it_was_saved(tmp_path):
    given = random_railway(1)
    result = simulate(given, random_scenario(given, 1, kinds=("blockage", "closure"), events=2))
    result.save(tmp_path / "result")
    again = read_result(tmp_path / "result")
    assert again.summary == result.summary
    assert again.scenario == result.scenario
    assert again.railway.plan == given.plan
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(again.tables[name], table, check_dtype=False, obj=name)


def test_hedging_does_not_chase_a_crowd_that_may_not_come():
    # The line is said to open at 08:10, so 120 want the 08:10, and a second unit for 402.6 would save 20 of them half
    # an hour of standing, worth 600. But few blockages are over in ten minutes, and then that train does not run.
    given = with_plan(railway(train("1", "A 08:10, B 08:40", passengers=120), yards="A B"), {"1": "S"}, {"A": "S S"})
    told = [{"at": "08:00", "until": "08:10"}]
    blockage = [{"between": ["A", "B"], "start": "08:00", "end": "08:10", "estimates": told}]
    scenario = Scenario(blockage=blockage, weights={"off_balances": 0, "new_uncouplings": 0})
    first = {
        policy: simulate(given, changed(scenario, {"control.policy": policy})).decisions for policy in ("day", "hedge")
    }
    assert first["day"]["objective"][0] == pytest.approx(400 + 2 * 2.6)
    assert first["hedge"]["objective"][0] < 600 / 2


def test_a_type_without_standing_room_gets_it_by_the_seat():
    # 100 seats and half as many places to stand take 150 of the 400.
    given = with_plan(railway(train("t", "A 08:00, B 09:00", passengers=400.0)), {"t": "S"}, {"A": "S"})
    unlimited, limited = (
        simulate(given, changed(Scenario(), {"passengers.standing_per_seat": room})).summary for room in (inf, 0.5)
    )
    assert (unlimited["standing_hours"], limited["standing_hours"], limited["denied_boardings"]) == (300, 50, 250)
