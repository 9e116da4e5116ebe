"""Miniatures. A carriage costs 1 on each trip, a changed composition 300, a unit off at night 2 x 1,000."""

import json

import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import InputError, Scenario
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import read_result, reschedule, simulate
from railhorizon.solver import solve
from support.miniatures import SMALL, railway, train, with_plan
from support.ruled import column, decided, faults_of, scenario_of, with_station

WEIGHTS = {"carriage_km": 0.1}
solvers = pytest.mark.parametrize("solver", ["exact", "path"])


def two_ways():
    """The plan sends S/01 to B and S/02 to C, for 2 + 2."""
    trains = train("b", "A 08:00, B 08:30", passengers=50), train("c", "A 09:00, C 09:30", passengers=50)
    return with_plan(railway(*trains, unit_types=(SMALL,)), {"b": "S", "c": "S"}, {"A": "S S"})


def through_b(composition="S+S", **settings):
    """S/01 and S/02 run from A by the yard at B to C, for 4 + 4."""
    given = railway(
        train("t", "A 08:00, B 08:30-08:35, C 09:00", passengers=50), yards="B", unit_types=(SMALL,), **settings
    )
    return with_plan(given, {"t": composition}, {"A": "S S"})


def outcome(given, solver, **tables):
    result = decided(given, solver, WEIGHTS | tables.pop("weights", {}), **tables)
    return result.summary["objective"], column(result, "units")


def due(unit, station, by, **more):
    return [{"unit": unit, "station": station, "by": by, **more}]


@solvers
def test_an_appointment_is_kept_by_exchanging_duties(solver):
    assert outcome(two_ways(), solver) == (4, {"b-A": "S/01", "c-A": "S/02"})
    assert outcome(two_ways(), solver, maintenance=due("S/01", "C", "09:30")) == (4, {"b-A": "S/02", "c-A": "S/01"})


@solvers
def test_an_appointment_may_take_another_composition(solver):
    # S/01 has to be the rear unit, and is uncoupled at B: 4 + 2, an uncoupling, a changed trip and a unit off at night.
    assert outcome(through_b(), solver)[0] == 8
    kept = outcome(through_b(), solver, maintenance=due("S/01", "B", "08:30"))
    assert kept == (6 + 100 + 300 + 2000, {"t-A": "S/02+S/01", "t-B": "S/02"})


@solvers
def test_the_place_in_the_train_decides_which_unit_can_be_uncoupled(solver):
    # Told on the way, with S/01 in front. It could only stay at B with the whole train, and a cancellation costs more
    # than the appointment's 1,000,000. Where both ends can be uncoupled, it is kept as above.
    def day(given):
        scenario = scenario_of(given, solver, WEIGHTS, maintenance=due("S/01", "B", "08:30", known_at="08:10"))
        result = simulate(given, scenario)
        assert faults_of(result) == []
        return result

    missed, kept = day(through_b()), day(through_b(uncouple="both"))
    assert (missed.summary["objective"], missed.summary["missed_maintenance"]) == (8 + 1_000_000, 1)
    assert missed.summary["notes"] == [
        "Not kept: S/01 at B by 08:30; it ended the day at C; at 08:10 (S/01 at B by 08:30) keeping it would have cost "
        "more than its weight, in cancelled trips or other units' rules."
    ]
    assert (kept.summary["objective"], column(kept, "units")["t-B"]) == (2406, "S/02")


@solvers
def test_a_unit_runs_again_after_its_appointment(solver):
    # Until 08:45 it misses only b, which S/02 takes. Until 09:15 it would miss both, so a trip would be cancelled.
    assert outcome(two_ways(), solver, maintenance=due("S/01", "A", "07:00", until="08:45"))[1]["c-A"] == "S/01"
    assert outcome(two_ways(), solver, maintenance=due("S/01", "A", "07:00", until="09:15"))[0] == 4 + 1_000_000


@solvers
def test_a_limit_on_kilometres(solver):
    # 15 km allow one trip of the two. S/01 is uncoupled at B as above; kept in the yard, both trips would change.
    assert outcome(through_b(), solver, km_limit=[{"unit": "S/01", "km": 20}])[0] == 8
    limited = outcome(through_b(), solver, km_limit=[{"unit": "S/01", "km": 15}])
    assert limited == (2406, {"t-A": "S/02+S/01", "t-B": "S/02"})
    # At 10 for each kilometre too many, running on is cheaper.
    assert outcome(through_b(), solver, km_limit=[{"unit": "S/01", "km": 15}], weights={"excess_km": 10})[0] == 58


@solvers
def test_a_damaged_unit_runs_only_coupled(solver):
    # With a spare at A, that one runs. Without, one of two trips is cancelled, and the other gets S/02 alone:
    # that costs 2, and a unit is off at night.
    assert outcome(through_b("S"), solver, damage=[{"unit": "S/01"}]) == (4, {"t-A": "S/02", "t-B": "S/02"})
    objective, units = outcome(two_ways(), solver, damage=[{"unit": "S/01"}])
    assert (objective, sorted(units.values())) == (10_000_000 + 2 + 2000, ["", "S/02"])
    assert outcome(two_ways(), solver, damage=[{"unit": "S/01", "at": "08:40", "known_at": "07:00"}])[0] == 4


@solvers
def test_a_unit_damaged_on_the_way_gets_another_coupled_to_it(solver):
    # S/03 joins at B, for 2 + 4, a coupling, a changed trip, one more uncoupling at C and a unit off at night.
    given = with_plan(through_b(), {"t": "S"}, {"A": "S S", "B": "S"})
    result = simulate(given, scenario_of(given, solver, WEIGHTS, damage=[{"unit": "S/01", "at": "08:10"}]))
    assert (result.summary["objective"], column(result, "units")["t-B"]) == (6 + 100 + 300 + 100 + 2000, "S/03+S/01")


def test_rules_that_the_plan_keeps_bring_no_decision():
    kept, moved = (changed(Scenario(), {"maintenance": due("S/01", station, "10:00")}) for station in "BC")
    assert simulate(two_ways(), kept).summary["decisions"] == 0
    assert list(reschedule(two_ways(), moved).decisions["time"]) == ["00:00"]


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        ({"blockage": [{"between": ["A", "B"], "start": "07:50", "end": "08:50"}]}, "no trains were left"),
        ({"defect": [{"unit": "S/01", "at": "07:50"}]}, "the unit was out of order"),
    ],
)
def test_the_result_says_why_an_appointment_was_missed(event, reason, tmp_path):
    keys = {"maintenance": due("S/01", "B", "10:00"), "control.dispatching": "turn", **event}
    result = simulate(two_ways(), changed(Scenario(), keys))
    result.save(tmp_path / "day")
    (row,) = read_result(tmp_path / "day").unit_rules.itertuples()
    assert (row.unit, row.status) == ("S/01", "not kept")
    assert row.reason.startswith("at 07:50") and reason in row.reason
    assert check(tmp_path / "day" / "railway", tmp_path / "day") == []

    summary = json.loads((tmp_path / "day" / "summary.json").read_text())
    (tmp_path / "day" / "summary.json").write_text(json.dumps(summary | {"missed_maintenance": 0}))
    faults = check(tmp_path / "day" / "railway", tmp_path / "day")
    assert "the rule S/01 at B by 10:00 was not kept, and summary.json does not say so" in faults


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"maintenance": due("S/03", "B", "10:00")}, "maintenance.1.unit: no unit 'S/03'"),
        ({"maintenance": due("S/01", "X", "10:00")}, "maintenance.1.station"),
        ({"maintenance": due("S/01", "B", "10:00", until="10:30")}, "later than 10:30"),
        ({"maintenance": due("S/01", "B", "10:00") + due("S/01", "C", "12:00")}, "maintenance.2.unit: S/01 has one"),
        ({"km_limit": [{"unit": "S/1", "km": 5}]}, "did you mean 'S/01'"),
        ({"damage": [{"unit": "S/01", "at": "09:00", "until": "08:00"}]}, "to be before until"),
        (
            {"damage": [{"unit": "S/01"}], "control.solver": "vns"},
            "'vns' cannot honour the rules of named units; use 'exact' or 'path'",
        ),
    ],
)
def test_bad_input(tables, message):
    with pytest.raises(InputError, match=message):
        simulate(with_station(two_ways(), "B", yard=True), changed(Scenario(), tables))


def test_a_solver_of_ones_own_is_refused():
    with pytest.raises(InputError, match="of your own cannot honour"):
        simulate(two_ways(), changed(Scenario(), {"damage": [{"unit": "S/01"}]}), solver=solve)
