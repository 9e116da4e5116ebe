"""A train of one S runs A - B - C, with 50 passengers and then 200. A spare S stands at A, and one at B.

S costs 2.60 a trip. A changed trip costs 300, and a further unit 100 to couple and 100 to uncouple. So coupling at B
costs 7.80 + 300 + 200 = 507.80; two units all the way 10.40 + 600 + 200 = 810.40; and one 5.20 + 100 x 60.
"""

from dataclasses import replace

import pytest

from railhorizon.scenarios import InputError
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import read_result, simulate
from support.miniatures import railway, train, with_plan
from support.ruled import OPTIMISING, column, cost, decided, faults_of, scenario_of, with_trips

ANYWHERE = {"off_balances": 0}


def line(passengers=200, inventory=None, yards="A B C"):
    given = railway(train("t", "A 08:00, B 09:00-09:05, C 10:05", passengers=50), yards=yards)
    given = with_trips(given, {"t-B": {"passengers": passengers}})
    return with_plan(given, {"t": "S"}, inventory or {"A": "S S", "B": "S"})


def at_b(rule, **more):
    return [{"station": "B", "start": "09:00", "end": "09:30", "rule": rule, **more}]


@pytest.mark.parametrize("solver", OPTIMISING)
def test_forbid(solver):
    assert cost(line(), solver, ANYWHERE) == 507.8
    assert cost(line(), solver, ANYWHERE, shunting=at_b("forbid")) == 810.4
    assert cost(line(), solver, ANYWHERE, shunting=at_b("forbid", start="09:06")) == 507.8


@pytest.mark.parametrize("solver", OPTIMISING)
def test_penalise(solver):
    paid = decided(line(), solver, ANYWHERE, shunting=at_b("penalise", penalty=200))
    assert paid.summary["objective"] == pytest.approx(707.8)
    assert list(paid.instructions["status"]) == ["paid"]
    assert cost(line(), solver, ANYWHERE, shunting=at_b("penalise", penalty=400)) == 810.4


@pytest.mark.parametrize("solver", OPTIMISING)
def test_force(solver):
    assert cost(line(passengers=50), solver, ANYWHERE) == 5.2
    assert cost(line(passengers=50), solver, ANYWHERE, shunting=at_b("force", train="t")) == 507.8


@pytest.mark.parametrize("solver", OPTIMISING)
def test_fix_a_composition(solver):
    result = decided(line(), solver, ANYWHERE, composition=[{"trip": "t-A", "composition": "S + S"}])
    assert result.summary["objective"] == pytest.approx(810.4)
    assert result.instructions.values.tolist() == [["trip t-A to run with S+S", "obeyed", ""]]


def test_a_word_is_obeyed_even_if_a_trip_must_be_cancelled():
    given = railway(train("t", "A 08:00, B 09:00", passengers=0), train("u", "A 08:10, B 09:10", passengers=0))
    given = with_plan(given, {"t": "S", "u": "S"}, {"A": "S S"})
    result = decided(given, composition=[{"trip": "t-A", "composition": "S+S"}])
    assert column(result, "status") == {"t-A": "run", "u-A": "cancelled"}


@pytest.mark.parametrize("solver", OPTIMISING)
def test_a_word_that_cannot_be_obeyed_is_answered(solver, tmp_path):
    words = [{"trip": "t-A", "composition": "L"}]
    result = decided(line(), solver, ANYWHERE, composition=words, shunting=at_b("forbid"))
    assert list(result.instructions["status"]) == ["obeyed", "not obeyed"]
    assert result.summary["disobeyed_instructions"] == 1
    assert result.summary["objective"] == pytest.approx(1e9 + 810.4, abs=1e-3)
    [note] = result.summary["notes"]
    assert note.startswith("Not obeyed: trip t-A to run with L; ")
    assert note.endswith("no way, so trip t-A got S+S.")
    result.save(tmp_path / "day")
    assert read_result(tmp_path / "day").instructions.equals(result.instructions)


@pytest.mark.parametrize(
    ("given", "tables", "reason"),
    [
        (line(yards="A C"), {"shunting": at_b("force")}, "the stop after trip t-A allows no shunting"),
        (line(), {"shunting": at_b("force", start="09:10")}, "no such train stands there between two trips"),
        (
            line(),
            {"composition": [{"trip": "t-B", "composition": "S"}], "cancellation": [{"train": "t", "origin": "B"}]},
            "the disruption removed trip t-B",
        ),
    ],
)
def test_the_timetable_can_be_the_obstacle(given, tables, reason):
    assert decided(given, **tables).instructions[["status", "reason"]].values.tolist() == [["not obeyed", reason]]


def test_a_word_is_not_acted_on_before_it_is_given():
    def compositions(known_at):
        scenario = scenario_of(line(), weights=ANYWHERE, shunting=at_b("forbid", known_at=known_at))
        return list(simulate(line(), scenario).trips["composition"])

    assert compositions("07:00") == ["S+S", "S+S"]
    assert compositions("08:30") == ["S", "S"]


def test_a_word_alone_brings_a_decision():
    scenario = changed(scenario_of(line(), composition=[{"trip": "t-A", "composition": "S+S"}]), {"closure": []})
    result = simulate(line(), scenario)
    assert (result.decisions["time"][0], result.trips["composition"][0]) == ("00:00", "S+S")


def test_check_finds_a_word_that_was_passed_over():
    result = decided(line(), weights=ANYWHERE)
    [fault] = faults_of(replace(result, scenario=scenario_of(line(), shunting=at_b("forbid"))))
    assert "disobeys an instruction" in fault


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"shunting": at_b("penalise")}, "expected a penalty"),
        ({"shunting": at_b("forbid", station="X")}, "shunting.1.station: the railway has no station 'X'"),
        ({"shunting": at_b("forbid", known_at="09:01")}, "known_at: expected no later than 09:00"),
        ({"composition": [{"trip": "t-X", "composition": "S"}]}, "no trip 't-X'"),
        ({"composition": [{"trip": "t-A", "composition": "S+X"}]}, "no unit type 'X'"),
        ({"composition": [{"trip": "t-A", "composition": "L+L+L"}]}, "has 9 carriages; expected at most 6"),
        (
            {"solver": "dispatcher", "shunting": at_b("forbid")},
            "cannot honour a dispatcher's instructions; use 'exact'",
        ),
    ],
)
def test_bad_input(tables, message):
    with pytest.raises(InputError, match=message):
        decided(line(), **tables)
