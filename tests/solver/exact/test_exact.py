from dataclasses import replace
from random import Random

import pytest

from railhorizon.scenarios import InputError
from railhorizon.scenarios.railway import Timetable
from railhorizon.scenarios.schema.control import Control
from railhorizon.scenarios.schema.weights import Weights
from railhorizon.solver import Limits, Problem, evaluate, solve
from railhorizon.solver.problem import Withdrawal
from support.brute_force import circulations, rescheduling_cost, tiny_railway, with_any_plan
from support.miniatures import railway, train, with_plan

OPTIMUM = Limits(Control(gap=0))


def problem_of(given, timetable=None, **more):
    timetable = timetable or given.timetable
    loads = {name: trip.passengers for name, trip in timetable.trips.items()}
    return Problem(given, timetable, loads, Weights().rescheduling(), **more)


def disrupted(seed):
    given = with_any_plan(tiny_railway(seed), seed)
    gone = Random(seed).choice(sorted(given.timetable.trips))
    trips = {name: trip for name, trip in given.timetable.trips.items() if name != gone}
    joins = tuple(each for each in given.timetable.transitions if gone not in (each.arriving, each.departing))
    return given, Timetable(trips, joins)


@pytest.mark.parametrize("seed", range(40))
def test_equals_brute_force(seed):
    given, timetable = disrupted(seed)
    best = min(rescheduling_cost(given, timetable, each) for each in circulations(given, timetable))
    solution = solve(problem_of(given, timetable), OPTIMUM)
    assert solution.objective == pytest.approx(best, abs=1e-4)
    assert rescheduling_cost(given, timetable, solution.circulation) == pytest.approx(best, abs=1e-4)
    assert solution.bound == pytest.approx(best, abs=0.1)
    assert solution.stop == "optimal"


@pytest.mark.parametrize("seed", range(10))
def test_without_time_the_schedule_is_feasible_and_the_bound_true(seed):
    given, timetable = disrupted(seed)
    best = min(rescheduling_cost(given, timetable, each) for each in circulations(given, timetable))
    solution = solve(problem_of(given, timetable), Limits(Control(time_limit=1e-9)))
    assert rescheduling_cost(given, timetable, solution.circulation) == pytest.approx(solution.objective)
    assert solution.bound <= best + 1e-6
    assert solution.stop == "time limit" or solution.gap <= 0.001


@pytest.fixture
def shuttle():
    out = train("out", "A 08:00, B 09:00", passengers=200)
    back = train("back", "B 09:10, A 10:10", passengers=50)
    return with_plan(railway(out, back, yards="A B", turns=[("out", "back")]), {"out": "S", "back": "S"}, {"A": "S S"})


def test_a_spare_unit_is_added_and_brought_home(shuttle):
    # 100 standing for an hour cost 6,000. A second unit out and back costs 2 x 300 for the changed trains, 2 x 100
    # for its shunting and 2.6 a trip for each unit. Leaving it at B would save 302.6, but cost 2 x 1,000 at night.
    solution = solve(problem_of(shuttle), OPTIMUM)
    assert solution.circulation == {"out-A": ("S", "S"), "back-B": ("S", "S")}
    assert solution.objective == pytest.approx(800 + 4 * 2.6)


def test_without_a_weight_on_balance_the_spare_stays_away(shuttle):
    assert solve(problem_of(shuttle, balance_share=0), OPTIMUM).circulation["back-B"] == ("S",)


def test_withdrawn_units_cannot_run(shuttle):
    away = Withdrawal("A", "S", 0)
    assert solve(problem_of(shuttle, withdrawals=(away,))).circulation["out-A"] == ("S",)
    assert solve(problem_of(shuttle, withdrawals=(away, away))).cancellation_cost == 2e7
    back_in_time = away._replace(end=8 * 3600)
    assert solve(problem_of(shuttle, withdrawals=(back_in_time,))).circulation["out-A"] == ("S", "S")


def test_trips_beyond_the_window_are_left_out(shuttle):
    assert solve(problem_of(shuttle, window_end=8 * 3600 + 60, balance_share=0)).circulation == {"out-A": ("S", "S")}


def test_a_train_under_way_may_be_too_long_until_it_can_shunt():
    long, short = train("a", "A 08:00, B 08:30", passengers=0), train("b", "B 08:40, A 09:10", passengers=0)
    given = with_plan(railway(long, short, yards="A", turns=[("a", "b")]), {"a": "L+L", "b": "L+L"}, {"A": "L L"})
    narrow = replace(given.timetable, trips={"a-A": long[0], "b-B": replace(short[0], max_carriages=3)})
    assert solve(problem_of(given, narrow, fixed={"a-A": ("L", "L")})).circulation["b-B"] == ("L", "L")
    assert solve(problem_of(given, narrow)).circulation["b-B"] == ("L",)


@pytest.mark.parametrize(
    ("circulation", "fault"),
    [
        ({"out-A": ("S",)}, "no composition for trip 'back-B'"),
        ({"out-A": ("S",) * 4, "back-B": ()}, "trip 'out-A' cannot run with S\\+S\\+S\\+S"),
        ({"out-A": ("L",), "back-B": ("L",)}, "leaves A short of L by 08:00"),
    ],
)
def test_a_circulation_that_cannot_be_run_is_refused(shuttle, circulation, fault):
    with pytest.raises(InputError, match=fault):
        evaluate(problem_of(shuttle), circulation)


def test_a_day_without_trips_costs_its_off_balances():
    given = with_plan(railway(train("a", "A 08:00, B 09:00", passengers=1)), {"a": "S"}, {"A": "S"})
    solution = solve(problem_of(given, Timetable({}, ())))
    assert (solution.objective, solution.gap) == (2000, 0)
