"""Whatever goes wrong, the simulated trains can follow the orders, and `check` finds the rules kept."""

from dataclasses import replace
from random import Random

import pytest

from railhorizon.scenarios import Scenario
from railhorizon.scenarios.railway import Line
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import reschedule, simulate
from railhorizon.solver.model.yards import stays
from support.forked import forked_railway
from support.random_days import random_railway, random_scenario
from support.ruled import faults_of, with_station, with_trips

SETTINGS = [
    {"control.policy": "day"},
    {"control.policy": "window", "control.horizon_minutes": 45, "control.period_minutes": 30},
    {"control.policy": "hindsight", "weights.preset": "hoogervorst"},
    {"control.policy": "day", "control.period_minutes": 30, "weights.preset": "haahr"},
    {"control.policy": "window", "control.horizon_minutes": 90, "weights.preset": "nielsen"},
]


def overflows_only(result):
    """No fault, but for a yard that the result itself says was too full."""
    return [fault for fault in faults_of(result) if f"No room was found: {fault}." not in result.summary["notes"]] == []


def everywhere(railway, **setting):
    return [{"station": name, **setting} for name in railway.stations]


def with_all_rules(seed):
    """The limits are as tight as the plan allows."""
    draw, given = Random(seed), random_railway(seed, hours=2, demand=False)
    trips, circulation = given.timetable.trips, given.plan.circulation
    fleet = {
        name: replace(each, length_m=26 * each.carriages + 3, first_seats=20) for name, each in given.unit_types.items()
    }
    types = tuple(sorted({unit for name, trip in trips.items() if trip.line == "1" for unit in circulation[name]}))
    given = replace(given, unit_types=fleet, lines={**given.lines, "1": Line("1", unit_types=types)})
    changes = {
        name: {"first_passengers": draw.randrange(40), "max_length_m": max(given.length_m(circulation[name]), 140)}
        for name in trips
    }
    return with_trips(given, changes)


def with_full_yards(given):
    for name in given.stations:
        roomy = with_station(given, name, yard_carriages=0)
        found = stays(roomy, given.timetable, given.plan.circulation)
        given = with_station(
            given, name, yard_carriages=2 + max(each.carriages for each in found if each.station == name)
        )
    return given


def play_forks(seed):
    given = forked_railway(seed % 3)
    settings = SETTINGS[seed % len(SETTINGS)] | ({"turning": everywhere(given)} if seed % 2 else {})
    return simulate(given, random_scenario(given, seed, settings=settings))


def play_rules(seed):
    solver = ("exact", "vns", "exact", "heuristic")[seed % 4]
    given, draw = with_all_rules(seed), Random(seed)
    word = {"station": draw.choice(sorted(given.stations)), "start": "07:30", "end": "08:15"}
    settings = {
        "control.solver": solver,
        "control.iterations": 3,
        "shunting": [word | {"rule": draw.choice(("forbid", "force"))}],
    }
    if solver != "heuristic":
        settings |= {"turning": everywhere(given, platforms=draw.choice((2, 9))), "weights.changed_turnings": 10}
    given = with_full_yards(given) if solver == "exact" else given
    return simulate(given, random_scenario(given, seed, settings=SETTINGS[seed % len(SETTINGS)] | settings))


@pytest.mark.parametrize("seed", range(5))
def test_split_and_combined_trains(seed):
    assert faults_of(play_forks(seed)) == []


@pytest.mark.parametrize("seed", range(5))
def test_the_other_rules_together(seed):
    assert overflows_only(play_rules(seed))


def test_an_undisrupted_day_is_the_plan():
    result = simulate(forked_railway(0), Scenario())
    assert list(result.trips["units"]) == list(result.trips["planned_units"])
    assert (result.summary["new_couplings"], result.summary["off_balances"], faults_of(result)) == (0, 0, [])


@pytest.mark.parametrize("seed", range(2))
def test_flexible_turning_never_costs_more_and_vns_is_no_better_than_exact(seed):
    given = random_railway(seed, hours=2, demand=False)
    fixed = random_scenario(given, seed, settings={"control.gap": 0, "weights.changed_turnings": 10})
    flexible = changed(fixed, {"turning": everywhere(given)})
    results = [reschedule(given, each) for each in (fixed, flexible, changed(flexible, {"control.solver": "vns"}))]
    objectives = [each.summary["objective"] for each in results]
    assert objectives[1] <= min(objectives) + 1e-4
    assert [each.decisions["objective"].iloc[-1] for each in results] == pytest.approx(objectives)
    assert results[2].summary["bound"] <= objectives[1] + 1e-4


def play_empty_runs(seed):
    given = with_all_rules(seed)
    runs = {
        f"e{name}": replace(
            trip, id=f"e{name}", train=f"e{name}", line="e", passengers=0, first_passengers=0, empty=True
        )
        for name, trip in Random(seed).sample(sorted(given.timetable.trips.items()), 6)
    }
    given = replace(
        given,
        timetable=replace(given.timetable, trips={**given.timetable.trips, **runs}),
        plan=replace(given.plan, circulation={**given.plan.circulation, **dict.fromkeys(runs, ())}),
    )
    settings = {"control.solver": ("dispatcher", "heuristic", "exact")[seed % 3], "weights.empty_runs": 10}
    return simulate(given, random_scenario(given, seed, settings=SETTINGS[seed % len(SETTINGS)] | settings))


@pytest.mark.parametrize("seed", range(3))
def test_empty_runs_and_limits(seed):
    assert faults_of(play_empty_runs(seed)) == []
