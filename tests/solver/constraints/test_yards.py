from dataclasses import replace
from random import Random

import pytest

from railhorizon.scenarios import InputError, NoPlan
from railhorizon.scenarios.schema.control import Control
from railhorizon.scenarios.schema.weights import Weights
from railhorizon.sim import plan
from railhorizon.solver import Limits, Problem, evaluate, solve
from support.brute_force import circulations, rescheduling_cost, shunted, tiny_railway, with_any_plan
from support.miniatures import SMALL, railway, train, with_plan
from support.ruled import column, cost, decided, faults_of, with_station, with_trips

ANYWHERE = {"off_balances": 0}


def line(capacity=None):
    """Two S are planned all the way, but one would do for the 2,000 km from B."""
    given = railway(train("t", "A 08:00, B 09:00-09:05, C 10:05", passengers=200), yards="A B C", unit_types=[SMALL])
    given = with_trips(given, {"t-B": {"passengers": 50, "km": 2000}})
    return with_station(with_plan(given, {"t": "S+S"}, {"A": "S S", "B": "S"}), "B", yard_carriages=capacity)


def test_a_full_yard_takes_no_unit():
    # Uncoupling at B costs 5.20 + 520 + 300 + 100, and running on 5.20 + 1,040. B holds one S already.
    assert cost(line(), weights=ANYWHERE) == cost(line(4), weights=ANYWHERE).expected == pytest.approx(925.2)
    assert cost(line(3), weights=ANYWHERE) == 1045.2


def test_the_result_shows_how_full_it_was():
    yards = decided(line(4), weights=ANYWHERE).yards
    assert yards.values.tolist() == [["B", "07:00", "09:00", 2, 4], ["B", "09:00", "11:05", 4, 4]]


def test_check_finds_an_overfull_yard():
    result = decided(line(), weights=ANYWHERE)
    assert faults_of(result, line(3)) == ["the yard of B holds 4 carriages at 09:00; expected at most 3"]


def test_an_overflow_that_cannot_be_helped_is_told():
    # The train has left A when it is cancelled from B, so 3 carriages too many stand there from 09:00 until 10:00.
    fault = "the yard of B holds 6 carriages at 09:00; expected at most 3"
    stopped = [{"train": "t", "origin": "B", "known_at": "08:30"}]
    result = decided(line(3), closure=[], cancellation=stopped, faults=[fault])
    assert (result.summary["yard_overflow"], result.summary["notes"]) == (3, [f"No room was found: {fault}."])
    assert column(result, "composition")["t-A"] == "S+S"


def test_a_plan_that_overfills_a_yard_is_refused():
    with pytest.raises(InputError, match="the yard of B holds 2 carriages in the morning; expected at most 1"):
        decided(line(1))


@pytest.mark.parametrize("solver", ["heuristic", "vns", "dispatcher"])
def test_the_heuristics_refuse_it(solver):
    with pytest.raises(InputError, match=f"the solver '{solver}' cannot honour yard capacity; use 'exact'"):
        decided(line(4), solver)


def test_planning_keeps_within_it():
    assert plan(line()).railway.plan.circulation["t-B"] == ("S",)
    assert plan(line(1)).railway.plan.circulation["t-B"] == ("S", "S")
    with pytest.raises(NoPlan, match="the yard of A holds 2 carriages in the morning; expected at most 1"):
        plan(with_station(line(), "A", yard_carriages=1))


def test_spare_units_go_where_there_is_room():
    given = replace(with_station(line(2), "A", yard_carriages=5), unit_types={"S": replace(SMALL, count=4)})
    assert plan(given).railway.plan.inventory == {("A", "S"): 2, ("C", "S"): 2}
    with pytest.raises(NoPlan, match="no yard has room all day for a spare S"):
        plan(with_station(given, "C", yard_carriages=4))


def overflow_hours(given, circulation):
    """Counted every ten minutes, on which all the trains' times fall."""
    trips, hours = given.timetable.trips.values(), 0
    for time in range(min(each.departure for each in trips) - 3600, max(each.arrival for each in trips) + 3600, 600):
        for name, station in given.stations.items():
            there = sum(
                given.carriages((unit,)) * count for (at, unit), count in given.plan.inventory.items() if at == name
            )
            for trip, joining, leaving in shunted(given.timetable, circulation):
                there -= given.carriages(joining.elements()) * (trip.origin == name and trip.departure <= time)
                there += given.carriages(leaving.elements()) * (trip.destination == name and trip.arrival <= time)
            hours += max(there - station.yard_carriages, 0) / 6
    return hours


@pytest.mark.parametrize("seed", range(8))
def test_equals_brute_force(seed):
    given, draw = with_any_plan(tiny_railway(seed), seed), Random(seed)
    for name in "AB":
        given = with_station(given, name, yard_carriages=draw.randrange(4, 16))
    costs = [(rescheduling_cost(given, given.timetable, each), each) for each in circulations(given, given.timetable)]
    best = min(cost + 500 * overflow_hours(given, each) for cost, each in costs if cost < 1e7)
    loads = {name: trip.passengers for name, trip in given.timetable.trips.items()}
    problem = Problem(given, given.timetable, loads, Weights(yard_overflow=500).rescheduling())
    solution = solve(problem, Limits(Control(gap=0)))
    assert (solution.objective, solution.stop) == (pytest.approx(best, abs=1e-4), "optimal")
    assert evaluate(problem, solution.circulation).objective == pytest.approx(best, abs=1e-4)
