"""A day, step by step."""

import datetime

import pandas as pd
import pytest

from railhorizon.scenarios import InputError, Scenario, changed
from railhorizon.scenarios.railway import MINUTE, format_time, parse_time
from railhorizon.sim import Simulation, read_result, simulate
from support.corridor import corridor
from support.random_days import KINDS, joined, random_railway, random_scenario
from support.ruled import with_station
from support.traffic import blocked, congested

SHUT = changed(Scenario(), {"blockage": blocked("B", "C", "08:00", "08:50"), "control.dispatching": "hold"})


def assert_same(one, other):
    assert one.scenario == other.scenario
    assert one.summary | {"solve_seconds": 0} == other.summary | {"solve_seconds": 0}
    assert one.tables.keys() == other.tables.keys()
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(
            *(each.drop(columns="seconds", errors="ignore") for each in (table, other.tables[name]))
        )


@pytest.mark.parametrize("seed", range(6))
def test_stepping_through_a_day_gives_the_result_of_simulate(seed):
    railway = congested(random_railway(seed, hours=3), seed)
    scenario = random_scenario(railway, seed, settings={"control.dispatching": ("best", "hold", "turn")[seed % 3]})
    day, logged = Simulation(railway, scenario), 0
    for time in range(parse_time("06:30"), parse_time("13:00"), 17 * MINUTE):
        day.run(until=format_time(time))
        assert set(day.trains["train"]) == set(railway.timetable.trains)
        assert logged <= (logged := len(day.events))
    assert_same(day.finish(), simulate(railway, scenario))


@pytest.mark.parametrize("seed", range(8))
def test_adding_events_gives_the_day_that_had_them_all_along(seed):
    railway = congested(random_railway(seed, hours=3), seed)
    scenario = random_scenario(railway, seed, events=seed % 3)
    more = random_scenario(railway, seed + 50, since=parse_time("08:15"), events=3)
    tables = more.model_dump(mode="json", include=set(KINDS), exclude_unset=True)
    day = Simulation(railway, scenario).run(until="08:15")
    day.add(**tables)
    assert_same(day.finish(), simulate(railway, joined(scenario, more)))


def test_the_trains_table_says_where_each_train_is():
    # e0800 has stood at B since 08:10, so e0830 reaches it at 08:40 and finds its one track taken.
    day = Simulation(with_station(corridor(), "B", tracks=1), SHUT).run(until="08:45")
    trains = day.trains.set_index("train")
    shown = ["status", "trip", "station", "next_station", "delay_minutes", "waiting_for", "composition"]
    assert day.now == "08:45"
    assert trains.loc["e0700", shown].tolist() == ["finished", "e0700-C", "D", "", 0, "", "S"]
    assert trains.loc["e0800", shown].tolist() == ["waiting", "e0800-B", "B", "C", 33, "closed section", "S"]
    assert trains.loc["e0830", shown].tolist() == ["waiting", "e0830-A", "A", "B", 5, "track", "S"]
    assert trains.loc["e1100", shown].tolist() == ["not started", "e1100-A", "A", "B", 0, "", ""]
    trains = day.run(until=datetime.time(8, 55)).trains.set_index("train")
    assert trains.loc["e0800", shown].tolist() == ["running", "e0800-B", "B", "C", 38, "", "S"]
    trains = day.run(until="09:00:30").trains.set_index("train")
    assert trains.loc["e0800", shown].tolist() == ["standing", "e0800-C", "C", "D", 38, "", "S"]


def test_the_log_so_far_has_the_wait_that_is_going_on_and_nothing_of_the_future():
    events = Simulation(corridor(), SHUT).run(until="08:20").events
    assert events["time"].max() < "08:20"
    assert events[events["train"] == "e0800"][["time", "event", "station", "minutes", "cause"]].to_numpy().tolist() == [
        ["08:00", "departure", "A", 0, ""],
        ["08:10", "arrival", "B", 0, ""],
        ["08:12", "wait", "B", 8, "closed section"],
    ]
    assert events[events["train"] == ""]["event"].tolist() == ["closure", "decision"]


def test_the_log_is_stored_with_the_result(tmp_path):
    result = simulate(corridor(), SHUT)
    result.save(tmp_path / "day")
    pd.testing.assert_frame_equal(read_result(tmp_path / "day").events, result.events, check_dtype=False)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"blockage": blocked("A", "B", "08:29", "09:00")}, "known at 08:30 or later"),
        ({"blockage": blocked("A", "B", "09:00", "09:30", known_at="08:00")}, "known at 08:30 or later"),
        (
            {
                "crowd": [
                    {
                        "origin": "A",
                        "destination": "B",
                        "start": "08:00",
                        "end": "09:00",
                        "passengers": 9,
                        "known_at": "never",
                    }
                ]
            },
            "known at 08:30 or later",
        ),
        ({"blockage": blocked("A", "X", "09:00", "09:30")}, "no station 'X'"),
        ({"blockage": blocked("A", "B", "09:00", "09:30")[0]}, "a list of events"),
        ({"control": [{"gap": 0}]}, "expected a kind of event"),
    ],
)
def test_an_event_that_cannot_be_added_leaves_the_day_as_it_was(tables, message):
    day = Simulation(corridor(), SHUT).run(until="08:30")
    with pytest.raises(InputError, match=message):
        day.add(**tables)
    assert_same(day.finish(), simulate(corridor(), SHUT))


def test_a_day_cannot_be_wound_back_or_added_to_once_it_is_finished():
    day = Simulation(corridor(), SHUT).run(until="08:30")
    with pytest.raises(InputError, match="expected 08:30 or later"):
        day.run(until="08:00")
    with pytest.raises(InputError, match="expected a time such as"):
        day.run(until=9)
    assert day.finish() is day.finish()
    with pytest.raises(InputError, match="has been finished"):
        day.add(delay=[{"train": "e1100", "minutes": 1}])
