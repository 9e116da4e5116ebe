from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

from railhorizon.scenarios import InputError, read_railway, write_railway
from railhorizon.scenarios.railway import Line, Plan, UnitType
from railhorizon.sim import plan
from railhorizon.sim.results.night_moves import night_moves
from support.miniatures import SMALL, railway, train, with_plan
from support.ruled import OPTIMISING, column, cost, decided

EMPTY_RUN = {"train": "e", "line": "e", "origin": "A", "departure": "08:00", "destination": "B", "arrival": "08:30"}


def homeward(passengers, *more):
    """The train from B is planned with one S. A spare one stands at A."""
    given = railway(train("t", "B 10:00, A 11:00", passengers=passengers), *more, yards="A B")
    circulation = {name: ("S",) if name == "t-B" else () for name in given.timetable.trips}
    return replace(given, plan=Plan(circulation, {("A", "S"): 1, ("B", "S"): 1}))


def empty_run(calls="A 08:00, B 08:30"):
    return train("e", calls, line="e", empty=True)


@pytest.mark.parametrize("solver", OPTIMISING)
def test_an_empty_run_is_used_where_it_pays(solver):
    # The run costs 500 + 2.60 + 200 for shunting, and S+S home 5.20 + 300 + 200. Otherwise 100 stand: 2.60 + 6,000.
    result = decided(homeward(200, empty_run()), solver)
    assert (result.summary["objective"], result.summary["empty_runs"]) == (pytest.approx(1207.8), 1)
    assert cost(homeward(200), solver) == 6002.6


@pytest.mark.parametrize("solver", [*OPTIMISING, "dispatcher"])
def test_one_that_is_left_is_no_cancellation(solver):
    result = decided(homeward(100, empty_run()), solver)
    assert column(result, "status") == {"t-B": "run", "e-A": "unused"}
    assert (result.summary["objective"], result.summary["cancelled_trips"]) == (pytest.approx(2.6), 0)


def test_a_handling_plan_can_offer_one():
    trip = {"trip": "e", **EMPTY_RUN, "km": 10, "max_carriages": 6, "empty": True}
    assert cost(homeward(200), handling=[{"known_at": "00:01", "trips": [trip]}]) == 1207.8


def test_nobody_travels_on_one():
    crowd = [{"origin": "A", "destination": "B", "start": "07:00", "end": "07:30", "passengers": 80}]
    result = decided(homeward(200, empty_run()), crowd=crowd)
    assert (column(result, "status")["e-A"], column(result, "passengers")["e-A"]) == ("run", 0)


@pytest.mark.parametrize(("daily_cost", "units"), [(100, 2), (1000, 1)])
def test_a_plan_weighs_one_against_a_further_unit(daily_cost, units):
    # The run costs 500 + 2.60 + 100 for shunting, and saves a unit and two differences of 50 in the inventories.
    fleet = (replace(SMALL, daily_cost=daily_cost), UnitType("M", "G", 4, 100, daily_cost=5000))
    trains = train("t", "B 06:00, A 07:00", passengers=0), train("u", "B 10:00, A 11:00", passengers=0)
    planned = plan(replace(railway(*trains, empty_run(), unit_types=fleet), lines={"e": Line("e")}))
    assert (planned.summary["units"]["S"], planned.summary["empty_runs"]) == (units, 2 - units)
    assert planned.summary["families"] == {"1": "F"}


def test_passengers_on_one_are_refused(tmp_path):
    write_railway(railway(train("e", "A 08:00, B 08:30", passengers=5, empty=True)), tmp_path / "railway")
    with pytest.raises(InputError, match="expected no passengers on an empty run"):
        read_railway(tmp_path / "railway")


def test_the_night_moves_of_a_day():
    given = railway(train("t", "A 08:00, B 09:00, C 10:00", passengers=0), train("u", "A 07:00, B 07:30", passengers=0))
    given = with_plan(given, {"t": "S+S", "u": "L"}, {"A": "S S L"})
    result = decided(given, cancellation=[{"train": "t"}])
    assert result.night_moves.values.tolist() == [["S", 2, "A", "C", 20.0]]
    assert "night_moves" not in decided(given).tables


@pytest.mark.parametrize("seed", range(10))
def test_night_moves_are_the_shortest_that_repair_the_balance(seed):
    draw, stations = Random(seed), "ABCDEF"
    line = railway(train("t", ", ".join(f"{name} 0{hour}:00" for hour, name in enumerate(stations))))
    mixed = draw.sample(stations, 6)
    over, short = draw.choices(mixed[:3], k=4), draw.choices(mixed[3:], k=4)
    off = {(name, "S"): over.count(name) - short.count(name) for name in over + short}
    moves = night_moves(line.timetable, off)
    assert sorted(each.origin for each in moves for _ in range(each.number)) == sorted(over)
    assert sorted(each.destination for each in moves for _ in range(each.number)) == sorted(short)
    least = min(sum(abs(ord(a) - ord(b)) for a, b in zip(over, order, strict=True)) for order in permutations(short))
    assert sum(each.km * each.number for each in moves) == 10 * least


def test_a_night_move_without_track_has_no_distance():
    apart = railway(train("t", "A 08:00, B 09:00"), train("u", "C 08:00, D 09:00"))
    assert night_moves(apart.timetable, {("A", "S"): 1, ("D", "S"): -1}) == [("S", 1, "A", "D", None)]
