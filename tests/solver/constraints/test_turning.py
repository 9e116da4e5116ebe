"""Two trains stand at B together: `a` with an L from 09:00 to 09:20, and `b` with an S from 09:05 to 09:25."""

from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

from railhorizon.scenarios import InputError, changed
from railhorizon.scenarios.railway import Plan, Railway, Station, Timetable, Transition, Trip
from railhorizon.scenarios.schema.instructions import Turning
from railhorizon.sim import reschedule, simulate
from railhorizon.solver import Solution, solve
from railhorizon.solver.building import build_network
from railhorizon.solver.constraints.flexible_turning import TurningModel
from railhorizon.solver.constraints.turning_options import alternatives, with_exchanges
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact import rescheduling
from railhorizon.solver.exact.relaxation import relax
from railhorizon.solver.exact.turning_ascent import TurningAscent
from railhorizon.solver.greedy import first_schedule
from support.brute_force import FLEET, circulations, morning, rescheduling_cost
from support.cutting import solved_to_the_optimum
from support.miniatures import railway, train, with_plan
from support.random_days import random_railway, random_scenario
from support.ruled import column, cost, decided, faults_of, scenario_of, with_station

AT_B = [{"station": "B"}]
SOLVERS = ["exact", "vns", "path"]


def terminal(yards="", **stations):
    given = railway(
        train("a", "A 08:00, B 09:00", passengers=150),
        train("b", "A 08:05, B 09:05", passengers=100),
        train("c", "B 09:20, A 10:20", passengers=100),
        train("d", "B 09:25, A 11:25", passengers=150),
        turns=[("a", "c"), ("b", "d")],
        yards=yards,
        **stations,
    )
    return with_plan(given, {"a": "L", "b": "S", "c": "L", "d": "S"}, {"A": "S L"})


# The 150 passengers of `d` need the L. Left alone, 50 stand for two hours: 13 + 6,000. With the units exchanged at A,
# 50 stand in `a`: 13 + 4 x 300 + 3,000. With the turnings exchanged, all sit: 13 + 2 x 300 + 2 x 1,000.
FIXED, FLEXIBLE = 4213, 2613


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("yards", ["", "B"])
def test_trains_take_each_others_departures(solver, yards):
    assert cost(terminal(yards), solver) == FIXED
    result = decided(terminal(yards), solver, turning=AT_B)
    assert (result.summary["objective"], result.summary["changed_turnings"]) == (pytest.approx(FLEXIBLE), 2)
    assert result.transitions[["arriving", "departing"]].values.tolist() == [["a-A", "d-B"], ["b-A", "c-B"]]
    assert column(result, "units") == {"a-A": "L/01", "b-A": "S/01", "c-B": "S/01", "d-B": "L/01"}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("setting", "optimum"),
    [
        ({"start": "09:00", "end": "09:06"}, FLEXIBLE),
        ({"start": "09:01"}, FIXED),
        ({"longest_minutes": 25}, FLEXIBLE),
        ({"longest_minutes": 24}, FIXED),
        ({"platforms": 2}, FLEXIBLE),
        ({"platforms": 1}, FIXED),
    ],
)
def test_within_the_hours_and_the_platforms(solver, setting, optimum):
    assert cost(terminal(), solver, turning=[{"station": "B", **setting}]) == optimum


@pytest.mark.parametrize("solver", SOLVERS)
def test_within_the_turning_time(solver):
    assert cost(terminal(turn_seconds=15 * 60), solver, turning=AT_B) == FLEXIBLE
    assert cost(terminal(turn_seconds=16 * 60), solver, turning=AT_B) == FIXED


def test_the_units_never_enter_the_yard():
    assert cost(with_station(terminal("B"), "B", yard_carriages=0), turning=AT_B) == FLEXIBLE


@pytest.mark.parametrize("start", ["08:30", "09:10", "09:22"])
def test_a_change_outlasts_later_news(start):
    news = [{"station": "A", "start": each, "end": "23:00", "train": "a"} for each in ("00:01", start)]
    result = simulate(terminal(), scenario_of(terminal(), turning=AT_B, closure=news))
    assert (result.summary["objective"], faults_of(result)) == (pytest.approx(FLEXIBLE), [])


def test_an_own_solver_may_turn_only_as_allowed():
    scenario = scenario_of(terminal(), turning=AT_B)
    assert reschedule(terminal(), scenario, solver=solve).summary["objective"] == pytest.approx(FLEXIBLE)

    def half_a_swap(problem, limits):
        return Solution(terminal().plan.circulation, 0, 0, turnings=solve(problem, limits).turnings[:1])

    with pytest.raises(InputError, match="one each"):
        reschedule(terminal(), scenario, solver=half_a_swap)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"solver": "heuristic"}, "cannot honour flexible turning; use 'exact'"),
        (
            {"solver": "vns", "turning": [{"station": "B", "exchange": True}]},
            "exchange of units in a turning; use 'exact'",
        ),
        ({"solver": "dispatcher"}, "cannot honour flexible turning; use 'exact'"),
        ({"control": {"policy": "hedge"}}, "'hedge' cannot weigh flexible turning"),
        ({"turning": [{"station": "X"}]}, "turning.1.station: the railway has no station 'X'"),
        ({"turning": AT_B * 2}, "turning.2.start: expected hours that no other turning at B has"),
    ],
)
def test_refused(tables, message):
    with pytest.raises(InputError, match=message):
        simulate(terminal(), scenario_of(terminal(), **{"turning": AT_B} | tables))


def meeting(seed):
    """Three trains from A turn at B. They were planned for other loads."""
    draw = Random(seed)
    sides = draw.choice((("front", "rear"), ("both", "both"), ("rear", "rear")))
    stations = {
        name: Station(
            name, name, seed % 4 > 0, shunt_seconds=draw.choice((300, 1800)), couple=sides[0], uncouple=sides[1]
        )
        for name in "AB"
    }
    trips, transitions = {}, []
    for number in range(3):
        arrival, leaves = 7200 + draw.randrange(4) * 300, 8100 + draw.randrange(1, 4) * 300
        for name, *run in ((f"in{number}", "A", 3600, "B", arrival), (f"out{number}", "B", leaves, "A", 14_400)):
            trips[name] = Trip(name, name, "1", *run, 20, draw.choice((5, 6)), float(draw.randrange(80, 220)))
        transitions.append(Transition(f"in{number}", f"out{number}", True, stations["B"].yard and draw.random() < 0.7))
    given = Railway(stations, {each.id: each for each in FLEET[:2]}, Timetable(trips, tuple(transitions)))
    circulation = draw.choice([each for each in circulations(given, given.timetable) if all(each.values())])
    inventory = morning(given, given.timetable, circulation)
    inventory["B", "S"] += 1
    return replace(given, plan=Plan(circulation, dict(inventory)))


def by_brute_force(given, exchange):
    costs = []
    trips, planned = given.timetable.trips, given.timetable.transitions
    for order in permutations(planned):
        turns = [
            one if one == other else Transition(one.arriving, other.departing, True, given.stations["B"].yard)
            for one, other in zip(planned, order, strict=True)
        ]
        changes = len(set(turns) - set(planned))
        timetable = Timetable(trips, tuple(replace(each, exchange=exchange) for each in turns))
        costs += [50 * changes + rescheduling_cost(given, timetable, each) for each in circulations(given, timetable)]
    return min(costs)


@pytest.mark.parametrize("seed", range(6))
def test_equals_brute_force(seed):
    given = meeting(seed)
    assert cost(given, weights={"changed_turnings": 50}, turning=[Turning(station="B")]) == by_brute_force(given, False)


def exchanging(*more, **stations):
    """`a` brings two S to B, where an L stands. `c` takes 250 passengers back, and has room for five carriages."""
    given = railway(
        train("a", "A 08:00, B 09:00", passengers=200, max_carriages=4),
        train("c", "B 09:20, A 10:20", passengers=250, max_carriages=5),
        *more,
        turns=[("a", "c")],
        yards="A B",
        **stations,
    )
    return with_plan(given, {"a": "S+S", "c": "S+S"}, {"A": "S S", "B": "L"})


# With one move, 50 passengers stand in `c` for an hour: 8 x 1.3 + 3,000. An S for the L seats them all, for 9 x 1.3,
# 300 for the other train, 2 x 100 for the shunting, and four units out of place at night, here 100 each.
EXCHANGE, CHEAP_NIGHT = [{"station": "B", "exchange": True}], {"off_balances": 100}


@pytest.mark.parametrize(
    ("couple", "uncouple", "units"),
    [("front", "rear", "S/01+L/01"), ("rear", "rear", "L/01+S/01"), ("rear", "front", "L/01+S/02")],
)
def test_a_turning_train_exchanges_a_unit(couple, uncouple, units):
    given = exchanging(couple=couple, uncouple=uncouple)
    assert cost(given, weights=CHEAP_NIGHT, turning=AT_B) == 3010.4
    result = decided(given, weights=CHEAP_NIGHT, turning=EXCHANGE)
    assert (result.summary["objective"], result.summary["changed_turnings"]) == (pytest.approx(911.7), 0)
    assert column(result, "units") == {"a-A": "S/01+S/02", "c-B": units}


@pytest.mark.parametrize("start", ["08:30", "09:10", "09:30"])
def test_an_exchange_outlasts_later_news(start):
    news = [{"station": "A", "start": each, "end": "23:00", "train": "a"} for each in ("00:01", start)]
    result = simulate(exchanging(), scenario_of(exchanging(), weights=CHEAP_NIGHT, turning=EXCHANGE, closure=news))
    assert (result.summary["objective"], faults_of(result)) == (pytest.approx(911.7), [])


def test_check_allows_an_exchange_only_where_the_scenario_does():
    result = decided(exchanging(), weights=CHEAP_NIGHT, turning=EXCHANGE)
    (fault,) = faults_of(replace(result, scenario=scenario_of(exchanging(), weights=CHEAP_NIGHT, turning=AT_B)))
    assert "the shunting rules of B forbid" in str(fault)


def fuller_and_with_a_spare(given):
    """Two of the three trains, with room for longer ones."""
    inventory = {**given.plan.inventory, ("B", "L"): given.plan.inventory.get(("B", "L"), 0) + 1}
    trips = {name: replace(trip, max_carriages=8) for name, trip in given.timetable.trips.items() if "2" not in name}
    transitions = given.timetable.transitions[:2]
    circulation = {name: given.plan.circulation[name] for name in trips}
    trips = {name: replace(trip, passengers=trip.passengers + 90) for name, trip in trips.items()}
    return replace(given, timetable=Timetable(trips, transitions), plan=Plan(circulation, inventory))


@pytest.mark.parametrize("seed", range(1, 13))
def test_exchanges_equal_brute_force(seed):
    given = fuller_and_with_a_spare(meeting(seed))
    assert cost(given, weights={"changed_turnings": 50}, turning=EXCHANGE) == by_brute_force(given, True)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_day_with_exchanges_has_no_fault(seed):
    given = random_railway(seed, demand=False)
    turning = [{"station": name, "exchange": True} for name in given.stations]
    cheap = dict.fromkeys(("changed_turnings", "off_balances", "different_compositions"), 10)
    scenario = changed(
        random_scenario(given, seed, kinds=("blockage", "defect", "delay")), {"turning": turning, "weights": cheap}
    )
    assert faults_of(simulate(given, scenario)) == []


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 7, 8, 9, 10, 11])  # on the days of 0 and 6, no two trains can swap
def test_the_prices_of_trains_give_a_true_bound_near_that_of_the_simplex_method(seed, monkeypatch):
    given = random_railway(seed, demand=False)
    turning = [{"station": name, "exchange": bool(seed % 2), "longest_minutes": 120} for name in given.stations]
    scenario = random_scenario(given, seed, kinds=("blockage",), events=1)
    _, problem, optimum = solved_to_the_optimum(
        given, changed(scenario, {"turning": turning, "weights.changed_turnings": 50})
    )
    monkeypatch.setattr(rescheduling, "MANY_WAYS", 0)
    found = solve(problem)
    assert found.bound - 1e-3 <= optimum.objective <= found.objective + 1e-3

    problem = with_exchanges(problem)
    flexible, plain = TurningModel(problem, alternatives(problem)), build_network(problem)
    start = flexible.opened.schedule_of(plain.circulation(first_schedule(plain)))
    estimate = TurningAscent(flexible, start).climb(Deadline())
    by_simplex = relax(flexible.model, start, estimate, 1e-3, Deadline()).bound
    assert optimum.cancellation_cost or estimate.bound == pytest.approx(by_simplex, rel=0.02)
