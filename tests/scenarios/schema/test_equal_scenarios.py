"""Equal scenarios behave alike, whichever keys were typed, and a full dump gives an equal scenario."""

import json
import pickle
from math import inf
from random import Random

import pytest

from railhorizon.analysis.report.tables.settings import settings_of
from railhorizon.analysis.study.days import days_of
from railhorizon.analysis.study.design import read_design
from railhorizon.scenarios import InputError, Scenario, changed, read_scenario, write_scenario
from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.railway import NEVER
from railhorizon.scenarios.schema.scenario_file import merged
from railhorizon.sim import reschedule, simulate
from support.corridor import corridor

OUTAGE = {"between": ["B", "C"], "start": "08:00"}
SPAN = {"start": "09:00", "end": "09:30"}
DURATIONS = [
    "model",
    {"distribution": "uniform", "least_minutes": 0, "most_minutes": 50},
    {"distribution": "exponential", "mean_minutes": 1, "age_minutes": 5},
    {"distribution": "lognormal", "median_minutes": 40, "sigma": 1},
]
ADDED = {"trip": "x", "train": "x", "line": 1, "origin": "B", "destination": "A", "km": 10, "max_carriages": 6}
EVENTS = {
    "blockage": [
        OUTAGE | {"end": "08:30"},
        *(OUTAGE | {"duration": duration} for duration in DURATIONS),
        {"between": ["C", "D"], "tracks": 1, **SPAN},
        {"between": ["A", "C"], "via": ["B"], **SPAN},
    ],
    "slowdown": [OUTAGE | {"minutes": 2.5, "duration": "model"}],
    "breakdown": [{"train": "e0830", **SPAN}],
    "reduction": [OUTAGE | {"share": 0.5, "duration": "model", "estimates": [{"at": "08:00", "until": "08:20"}]}],
    "closure": [{"station": "C", "duration": "model", **SPAN}, {"station": "B", "train": "e0800", **SPAN}],
    "diversion": [{"way": ["A", "C"], "lines": ["1"]}],
    "cancellation": [{"train": "e0930", "origin": "B"}],
    "delay": [{"train": "w0740", "minutes": 7.5, "known_at": "07:00:30"}],
    "time_loss": [{"trip": "e0800-A", "minutes": 2}],
    "defect": [{"unit": "S/01", "at": "07:35"}, {"train": "e0730", "position": 2, "at": "07:35", "until": "25:00"}],
    "bus": [{"stations": ["A", "B"], "buses": 2, "start": "08:00", "end": "09:00", "minutes": [20]}],
    "crowd": [
        {"origin": "A", "destinations": ["D", "C"], "passengers": 9, "known_at": "never", **SPAN},
        {"origin": "A", "destination": "C", "passengers": 9, **SPAN},
    ],
    "handling": [{"known_at": "08:00", "trips": [ADDED | {"departure": "08:15", "arrival": "08:25"}]}],
    "shunting": [{"station": "A", "rule": "forbid", **SPAN}],
    "composition": [{"trip": "e0800-A", "composition": "S+S"}],
    "turning": [{"station": "A"}, {"station": "D", **SPAN}],
    "maintenance": [{"unit": "S/01", "station": "A", "by": "10:00"}],
    "spare": [{"station": "A", "unit_type": "S"}],
    "contingency": [{"line": "1", "action": "turn", "hold_minutes": 10}],
    "km_limit": [{"unit": "S/01", "km": 100}],
    "damage": [{"unit": "S/01"}, {"unit": "S/02", "at": "09:00", "until": "10:00"}],
}
SETTINGS = {  # the first value is what the key reads as when it is left out
    "seed": [1, 2],
    "control.policy": [None, "day", "window", "hedge"],
    "control.horizon_minutes": [180, 90],
    "control.dispatching": ["best", "turn"],
    "control.longest_hold_minutes": [30, 10],
    "control.inertia_minutes": [0, 20],
    "control.neighbourhoods": [None, []],
    "weights.preset": ["van-veen", "hoogervorst"],
    "passengers.standing_per_seat": [1, inf],
    "traffic.everyday_delays": [False, True],
}


def some_settings(draw, share):
    return {key: draw.choice(values) for key, values in SETTINGS.items() if draw.random() < share}


def copies(scenario):
    yield Scenario.model_validate(scenario.model_dump())
    yield Scenario.model_validate(scenario.model_dump(mode="json"))
    yield Scenario.model_validate(json.loads(scenario.model_dump_json()))
    yield Scenario.model_validate_json(scenario.model_dump_json())
    yield pickle.loads(pickle.dumps(scenario))


def in_force(scenario):
    return scenario.control.policy_in_force, scenario.control.dispatching_in_force, scenario.inertia_minutes


def test_the_examples_cover_every_kind_of_event():
    assert set(EVENTS) == {name for name, value in Scenario() if value == ()}


def test_a_dump_gives_an_equal_scenario_that_stays_equal_when_drawn_changed_or_written(tmp_path):
    draw = Random(1)
    for _ in range(60):
        events = {kind: draw.sample(examples, draw.randint(0, len(examples))) for kind, examples in EVENTS.items()}
        given, later = changed(Scenario(), events | some_settings(draw, 0.4)), some_settings(draw, 0.2)
        for copy in copies(given):
            assert copy == given and in_force(copy) == in_force(given)
            assert changed(copy, later) == changed(given, later)
        full = next(copies(given))
        assert drawn(full) == drawn(given) == next(copies(drawn(given)))
        write_scenario(full, tmp_path / "day.toml")
        assert read_scenario(tmp_path / "day.toml") == given


@pytest.mark.parametrize("play", [simulate, reschedule])
def test_a_dump_plays_the_same_day(play):
    given = Scenario(blockage=[OUTAGE | {"duration": DURATIONS[1]}], weights={"preset": "hoogervorst"})
    day, again = (play(corridor(), scenario) for scenario in (given, next(copies(given))))
    assert again.trips.equals(day.trips) and again.scenario == day.scenario
    assert (again.summary["policy"], again.summary["dispatching"]) == ("day", day.summary["dispatching"])


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([], ("day", "best", 0)),
        ([{"control.horizon_minutes": 180}], ("window", "best", 0)),
        ([{"control.horizon_minutes": 180}, {"control.policy": "day"}], ("day", "best", 0)),
        ([{"control.policy": "day"}, {"control.horizon_minutes": 90}], ("day", "best", 0)),
        ([{"control.horizon_minutes": 90}, {"control.horizon_minutes": None}], ("day", "best", 0)),
        ([{"control.longest_hold_minutes": 30}], ("day", "threshold", 0)),
        ([{"control.longest_hold_minutes": 30}, {"control.dispatching": "best"}], ("day", "threshold", 0)),
        ([{"control.longest_hold_minutes": 30}, {"control.dispatching": "hold"}], ("day", "hold", 0)),
        ([{"seed": 2}, {"weights.preset": "hoogervorst"}], ("day", "best", 30)),
        ([{"control.inertia_minutes": 0}, {"weights.preset": "hoogervorst"}], ("day", "best", 0)),
    ],
)
def test_what_stating_a_key_chooses(steps, expected):
    scenario = Scenario()
    for keys in steps:
        scenario = changed(next(copies(scenario)), keys)
    assert in_force(scenario) == expected


def test_a_key_is_also_stated_by_merging_and_by_copying():
    assert merged(Scenario(), {"control": {"horizon_minutes": 180}}).control.policy_in_force == "window"
    control = Scenario().control.model_copy(update={"horizon_minutes": 90})
    assert (control.policy_in_force, control.horizon_minutes) == ("window", 90)


@pytest.mark.parametrize(
    "key",
    [
        "control.horizon_minutes",
        "control.longest_hold_minutes",
        "control.inertia_minutes",
        "passengers.standing_per_seat",
    ],
)
def test_a_key_that_is_left_out_reads_as_its_default_but_is_not_equal_to_it(key):
    (table, name), default = key.split("."), SETTINGS[key][0]
    assert getattr(getattr(Scenario(), table), name) == default
    assert changed(Scenario(), {key: default}) != Scenario()
    summary = {"solver": "exact", "policy": "day", "weights": {}, "command": "simulate", "seed": 1}
    assert settings_of(Scenario(), summary)[key] == default
    for wrong in (-1, True, "long", float("nan")):
        with pytest.raises(InputError, match=f"{key}: expected"):
            changed(Scenario(), {key: wrong})


def test_an_open_end_reads_as_never():
    given = Scenario(**EVENTS)
    assert {given.blockage[1].end, given.turning[0].end, given.maintenance[0].until, given.damage[0].until} == {NEVER}


def test_reschedule_has_unlimited_standing_room_unless_it_is_stated():
    days = (reschedule(corridor(), Scenario(passengers=table)) for table in ({}, {"standing_per_seat": 1}))
    assert [day.scenario.passengers.standing_per_seat for day in days] == [inf, 1]


def test_a_day_of_a_study_keeps_a_seed_that_it_states_even_if_that_is_the_default():
    stated, left_out = days_of(corridor(), *read_design({"day": [{"seed": 1}, {}]}))
    assert stated.scenario.seed == 1 != left_out.scenario.seed
