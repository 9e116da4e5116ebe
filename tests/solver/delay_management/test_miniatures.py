"""A carriage costs 1 on each trip, a passenger-minute 1, a changed composition 300, a changed turning 1,000."""

import pytest

from railhorizon.scenarios import InputError
from railhorizon.sim import simulate
from support.miniatures import SMALL, railway, train, with_plan
from support.ruled import column, decided, scenario_of, with_station

WEIGHTS = {"carriage_km": 0.1, "late_passenger_minutes": 1}
methods = pytest.mark.parametrize("solver", ["exact", "path"])


def late(minutes):
    return [{"train": "in", "minutes": minutes}]


def outcome(given, solver, minutes, weights=WEIGHTS, **tables):
    result = decided(given, solver, weights, delay=late(minutes), **tables)
    return result.summary["objective"], {
        trip: delay for trip, delay in column(result, "delay_minutes").items() if delay
    }


def passing_a_unit_on(passengers):
    """The unit of `in` is free at B at 09:00, just in time to be the second unit of `out`. The plan costs 2 + 4."""
    trains = train("in", "A 08:00, B 08:30", passengers=10), train("out", "B 09:00, C 09:30", passengers=passengers)
    return with_plan(railway(*trains, unit_types=(SMALL,)), {"in": "S", "out": "S+S"}, {"A": "S", "B": "S"})


@methods
def test_a_train_waits_for_a_late_unit_only_while_that_is_cheaper(solver):
    # Leaving without it costs 300 and 2 x 1,000 at night, and saves 2. Waiting costs the 100 aboard 15 minutes each.
    assert outcome(passing_a_unit_on(100), solver, 15) == (6 + 150 + 1500, {"in-A": 15, "out-B": 15})
    # At twice the weight, it leaves without. With no weight it waits, and that costs nothing.
    twice = WEIGHTS | {"late_passenger_minutes": 2}
    assert outcome(passing_a_unit_on(100), solver, 15, twice) == (4 + 300 + 2300, {"in-A": 15})
    assert outcome(passing_a_unit_on(100), solver, 15, {"carriage_km": 0.1}) == (6, {"in-A": 15, "out-B": 15})


@methods
def test_the_emptier_train_is_the_one_that_waits(solver):
    # B has one unit, and the next comes at 09:20 instead of 09:00. First come, first served would hold `full` for 15
    # minutes, which is 1,500. Holding `thin` for 20 is 200. `in` itself is 200, and the carriages 6.
    trains = [
        train("in", "A 08:00, B 08:30", passengers=10),
        train("thin", "B 09:00, C 09:30", passengers=10),
        train("full", "B 09:05, D 09:35", passengers=100),
    ]
    given = with_plan(
        railway(*trains, unit_types=(SMALL,)), dict.fromkeys(["in", "thin", "full"], "S"), {"A": "S", "B": "S"}
    )
    assert outcome(given, solver, 20) == (406, {"in-A": 20, "thin-B": 20})
    assert outcome(given, "unchanged", 20) == (1706, {"in-A": 20, "full-B": 15})


def terminal():
    """`in` turns into `first` at B in 10 minutes, and `early` stands there for 40 until `second`. 5 are needed."""
    trains = [
        train("in", "A 08:00, B 08:30", passengers=10),
        train("early", "A 07:55, B 08:25", passengers=10),
        train("first", "B 08:40, A 09:10", passengers=100),
        train("second", "B 09:05, A 09:35", passengers=50),
    ]
    given = railway(*trains, turns=[("in", "first"), ("early", "second")], unit_types=(SMALL,))
    return with_plan(given, dict.fromkeys(["in", "early", "first", "second"], "S"), {"A": "S S"})


@methods
def test_a_late_train_changes_its_turning(solver):
    # 35 late, it is ready at 09:10. `first` would be 30 late: 3,000. Two changed turnings leave `second` 5 late: 2,250.
    assert outcome(terminal(), solver, 35) == (8 + 350 + 3000, {"in-A": 35, "first-B": 30})
    flexible = outcome(terminal(), solver, 35, turning=[{"station": "B"}])
    assert flexible == (8 + 350 + 2250, {"in-A": 35, "second-B": 5})
    # 20 late, `first` is 15 late: 1,500, which is less than the two turnings.
    assert outcome(terminal(), solver, 20, turning=[{"station": "B"}]) == (1708, {"in-A": 20, "first-B": 15})


@methods
def test_no_train_waits_into_a_blockage(solver):
    # With 10 aboard, waiting is cheap. But no train waits over 20 minutes for a unit, nor until its track is blocked.
    blockage = [{"between": ["B", "C"], "start": "09:20", "end": "10:00"}]
    assert outcome(passing_a_unit_on(10), solver, 25)[1] == {"in-A": 25}
    assert outcome(passing_a_unit_on(10), solver, 15, blockage=blockage)[1] == {"in-A": 15, "out-B": 15}
    assert outcome(passing_a_unit_on(10), solver, 20, blockage=blockage)[1] == {"in-A": 20}


def test_the_root_node_heuristic_finds_the_changed_turning():
    found = outcome(terminal(), "path", 35, turning=[{"station": "B"}], control={"branching": False})
    assert found == (8 + 350 + 2250, {"in-A": 35, "second-B": 5})


def test_unchanged_duties_wait_for_as_long_as_it_takes():
    assert outcome(passing_a_unit_on(100), "unchanged", 45) == (6 + 450 + 4500, {"in-A": 45, "out-B": 45})


def test_an_appointment_is_kept_on_the_times_that_were_chosen():
    # S/01 comes with `in`, and has to stay at B. `out` has waited for it in vain: 1,500, and 2,300 - 2 without it.
    due = [{"unit": "S/01", "station": "B", "by": "09:00"}]
    result = decided(passing_a_unit_on(100), "exact", WEIGHTS, delay=late(15), maintenance=due)
    assert (result.summary["missed_maintenance"], column(result, "units")["out-B"]) == (0, "S/02")
    assert result.summary["bound"] <= 4 + 150 + 2300 <= result.summary["objective"]


@pytest.mark.parametrize(
    ("solver", "tables", "message"),
    [
        ("heuristic", {}, "'heuristic' cannot honour a weight on passenger delay; use 'exact' or 'path'"),
        ("exact", {"turning": [{"station": "B", "platforms": 1}]}, "no solver honours all the rules in use together"),
        ("exact", {"control": {"policy": "hedge"}}, "'hedge' cannot weigh passenger delay"),
        ("unchanged", {"cancellation": [{"train": "second"}]}, "cannot honour lost trains or units"),
    ],
)
def test_what_cannot_be_honoured_is_refused(solver, tables, message):
    given = with_station(terminal(), "B", yard=True)
    with pytest.raises(InputError, match=message):
        simulate(given, scenario_of(given, solver, WEIGHTS, delay=late(20), **tables))
