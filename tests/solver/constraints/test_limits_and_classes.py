"""One trip of 10 km and an hour. S has 2 carriages and 100 seats, L has 3 and 150; a carriage costs 1.30."""

from dataclasses import replace

import pytest

from railhorizon.scenarios import InputError, NoPlan, read_railway, write_railway
from railhorizon.scenarios.railway import Line
from railhorizon.sim import plan
from support.miniatures import LARGE, SMALL, railway, train, with_plan
from support.ruled import OPTIMISING, column, cost, decided, faults_of, with_trips

FLEET = (replace(SMALL, length_m=50), replace(LARGE, length_m=80, first_seats=30))
ANYWHERE = {"off_balances": 0}


def one_trip(planned, spare, **trip):
    given = railway(train("t", "A 08:00, B 09:00", **trip), yards="A B", unit_types=FLEET)
    return with_plan(given, {"t": planned}, {"A": f"{planned} {spare}"})


@pytest.mark.parametrize("solver", OPTIMISING)
def test_first_class_runs_short_though_second_has_room(solver):
    # S leaves 30 standing: 2.60 + 30 x 60. L costs 3.90 + 300 for the change. In one class all 80 would sit in S.
    assert cost(one_trip("S", "L", passengers=50, first_passengers=30, max_carriages=3), solver, ANYWHERE) == 303.9
    assert cost(one_trip("S", "L", passengers=80, max_carriages=3), solver, ANYWHERE) == 2.6


def test_standing_is_counted_in_each_class():
    result = decided(one_trip("L", "", passengers=160, first_passengers=35))
    assert result.summary["standing_hours"] == result.trips["standing_hours"].sum() == 10 + 5
    assert result.summary["seat_cover"] == pytest.approx(180 / 195)


@pytest.mark.parametrize("solver", OPTIMISING)
def test_length_in_metres(solver):
    # A second unit costs 300 + 100 + 100. L+L seats all 300 for 7.80, but is 160 m; L+S costs 6.50 + 50 x 60.
    assert cost(one_trip("L", "S L", passengers=300), solver, ANYWHERE) == 507.8
    assert cost(one_trip("L", "S L", passengers=300, max_length_m=130), solver, ANYWHERE) == 3506.5


@pytest.mark.parametrize("solver", OPTIMISING)
def test_types_allowed_on_a_line(solver):
    # L+S seats all 250 for 500 + 6.50. Where only L may run, it takes L+L for 500 + 7.80.
    given = one_trip("L", "S L", passengers=250)
    assert cost(given, solver, ANYWHERE) == 506.5
    assert cost(replace(given, lines={"1": Line("1", unit_types=("L",))}), solver, ANYWHERE) == 507.8


@pytest.mark.parametrize("solver", [*OPTIMISING, "dispatcher"])
def test_a_type_that_may_not_run_is_no_spare(solver):
    given = replace(one_trip("L", "S", passengers=10), lines={"1": Line("1", unit_types=("L",))})
    result = decided(given, solver, defect=[{"unit": "L/01", "at": "00:01"}])
    assert column(result, "status") == {"t-A": "cancelled"}


def test_plans_keep_the_limits():
    given = replace(one_trip("L", "", passengers=300), plan=None)
    assert plan(given).railway.plan.circulation == {"t-A": ("L", "L")}
    assert sorted(plan(with_trips(given, {"t-A": {"max_length_m": 130}})).railway.plan.circulation["t-A"]) == ["L", "S"]
    assert set(plan(replace(given, lines={"1": Line("1", unit_types=("S",))})).railway.plan.circulation["t-A"]) == {"S"}
    with pytest.raises(NoPlan, match="t-A, of at most 6 carriages and 40 m"):
        plan(with_trips(given, {"t-A": {"max_length_m": 40}}))


def test_check_knows_the_limits():
    given = one_trip("L", "S", passengers=250)
    result = decided(given, weights=ANYWHERE)
    [fault] = faults_of(result, replace(given, lines={"1": Line("1", unit_types=("L",))}))
    assert fault.endswith("may not run line 1; expected only L")
    limited = with_trips(given, {"t-A": {"max_length_m": 100}})
    assert "differ from the railway's" in faults_of(result, limited)[0]
    [fault] = faults_of(replace(result, trips=result.trips.assign(max_length_m=100)), limited)
    assert fault.endswith("is 130 m long; expected at most 100")


def test_the_columns_are_read_back(tmp_path):
    given = replace(one_trip("L", "", max_length_m=130.5), lines={"1": Line("1", unit_types=("L", "S"))})
    write_railway(given, tmp_path / "railway")
    again = read_railway(tmp_path / "railway")
    assert (again.timetable, again.lines) == (given.timetable, given.lines)


def test_a_limit_in_metres_needs_every_length(tmp_path):
    write_railway(railway(train("t", "A 08:00, B 09:00", max_length_m=130)), tmp_path / "railway")
    with pytest.raises(InputError, match="length_m: expected a length"):
        read_railway(tmp_path / "railway")
