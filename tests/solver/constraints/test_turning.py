"""Two trains stand at B together: `a` with an L from 09:00 to 09:20, and `b` with an S from 09:05 to 09:25."""

from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

from railhorizon.scenarios import InputError
from railhorizon.scenarios.railway import Plan, Railway, Station, Timetable, Transition, Trip
from railhorizon.scenarios.schema.instructions import Turning
from railhorizon.sim import reschedule, simulate
from railhorizon.solver import Solution, solve
from support.brute_force import FLEET, circulations, morning, rescheduling_cost
from support.miniatures import railway, train, with_plan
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


@pytest.mark.parametrize("seed", range(6))
def test_equals_brute_force(seed):
    given, costs = meeting(seed), []
    trips, planned = given.timetable.trips, given.timetable.transitions
    for order in permutations(planned):
        turns = [
            one if one == other else Transition(one.arriving, other.departing, True, given.stations["B"].yard)
            for one, other in zip(planned, order, strict=True)
        ]
        timetable, changes = Timetable(trips, tuple(turns)), len(set(turns) - set(planned))
        costs += [50 * changes + rescheduling_cost(given, timetable, each) for each in circulations(given, timetable)]
    assert cost(given, weights={"changed_turnings": 50}, turning=[Turning(station="B")]) == min(costs)
