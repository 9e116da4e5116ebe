"""Trains that lose time unannounced. t runs A - B - C and turns into u; v follows t five minutes later."""

from dataclasses import replace

import pytest

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.story import what_happened
from railhorizon.scenarios import InputError, Scenario, changed
from railhorizon.scenarios.railway import parse_time
from railhorizon.scenarios.records import import_records
from railhorizon.sim import Simulation, plan, reschedule, simulate
from support import miniatures
from support.forked import forked_railway
from support.miniatures import train, with_plan
from support.random_days import random_losses, random_railway, random_scenario
from support.records import write_records
from support.ruled import faults_of
from support.traffic import blocked, congested, played, times

LINE = with_plan(
    miniatures.railway(
        train("t", "A 08:00, B 08:10-08:13, C 08:23"),
        train("u", "C 08:30, B 08:40-08:41, A 08:51"),
        train("v", "A 08:05, B 08:15-08:18, C 08:28"),
        turns=[("t", "u")],
        yards="A C",
    ),
    dict.fromkeys("tuv", "S"),
    {"A": "S S"},
)


def loss(trip, minutes, **more):
    return {"trip": trip, "minutes": minutes, **more}


def logged(day):
    found = day.events[day.events["event"] == "time loss"]
    return [(each.time, each.trip, each.station, each.minutes, each.cause) for each in found.itertuples()]


def test_losses_add_up_and_are_passed_on():
    # t leaves at 08:04 and takes 13 minutes. It stops for one, loses 2 more, and is at C by 08:30; u needs 5 to turn.
    day = played(LINE, time_loss=[loss("t-A", 4), loss("t-A", 3, running=True), loss("t-B", 2)])
    assert [times(day)[trip] for trip in ("t-A", "t-B", "u-C")] == ["08:04 08:17", "08:20 08:30", "08:35 08:45"]
    assert logged(day) == [
        ("08:00", "t-A", "A", 4, "stop"),
        ("08:14", "t-A", "B", 3, "running"),
        ("08:18", "t-B", "B", 2, "stop"),
    ]


@pytest.mark.parametrize(("ahead", "leaves"), [(0.5, "08:05"), (6, "08:08"), (9, "08:11"), (30, "08:12")])
def test_a_train_behind_another_waits_for_it_and_no_longer_than_its_loss(ahead, leaves):
    day = played(LINE, time_loss=[loss("t-A", ahead), loss("v-A", 7, behind="t-A", headway_minutes=2)])
    assert times(day)["v-A"].split()[0] == leaves


def test_nobody_waits_behind_a_cancelled_train():
    day = played(LINE, cancellation=[{"train": "t"}], time_loss=[loss("v-A", 7, behind="t-A")])
    assert (times(day)["v-A"], logged(day)) == ("08:05 08:15", [])


def test_control_hears_of_a_long_loss_when_it_is_over():
    day = played(LINE, time_loss=[loss("t-A", 12, running=True), loss("v-A", 9)])
    assert day.decisions[["time", "reason"]].to_numpy().tolist() == [
        ["08:00", "control begins to watch the trains"],
        ["08:22:01", "t has lost 12 min before B"],
    ]


def test_a_train_that_loses_its_way_into_a_blockage_waits_for_it():
    # It would have left B at 08:13, before the line closes.
    day = played(LINE, time_loss=[loss("t-B", 2)], blockage=blocked("B", "C", "08:14", "08:17"))
    assert times(day)["t-B"] == "08:17 08:27"


@pytest.mark.parametrize(
    ("losses", "message"),
    [
        ([loss("t-X", 1)], "time_loss.1.trip: the railway has no trip 't-X'"),
        ([loss("t-A", 1, behind="w")], "time_loss.1.behind: the railway has no trip 'w'"),
        ([loss("t-A", 1), loss("t-A", 2)], "time_loss.2.trip: 't-A' loses time there already"),
        ([loss("t-A", 1, headway_minutes=2)], "expected behind to name another trip"),
    ],
)
def test_a_loss_that_does_not_fit(losses, message):
    with pytest.raises(InputError, match=message):
        simulate(LINE, changed(Scenario(), {"time_loss": losses}))


def test_reschedule_says_that_it_leaves_losses_out():
    day = reschedule(LINE, Scenario(time_loss=[loss("t-A", 4)]))
    assert times(day)["t-A"] == "08:00 08:10"
    assert "Time losses and everyday delays are left out" in day.summary["notes"][0]


def test_everyday_delays_are_drawn_from_the_learnt_days_but_never_from_a_disruption(tmp_path):
    records = write_records(tmp_path / "records.csv", LINE, {"v": 2}, {"v": 6}, {"v": 45})
    railway = plan(import_records(records, "2025-03-04").railway, Scenario()).railway
    days = [simulate(railway, Scenario(seed=seed, traffic={"everyday_delays": True})) for seed in (*range(8), 0)]
    assert {times(day)["v-1"].split()[0] for day in days} == {"08:07", "08:11"}
    assert days[0].trips.equals(days[-1].trips)
    assert set(simulate(railway, Scenario()).events["minutes"]) == {0}
    with pytest.raises(InputError, match=r"everyday_delays: the railway has no lateness\.csv"):
        simulate(replace(railway, lateness=None), days[0].scenario)


SETTINGS = [
    {"control.dispatching": "best"},
    {"control.dispatching": "turn", "traffic.capacity": False},
    {"control.dispatching": "hold", "control.policy": "window", "control.horizon_minutes": 90},
    {"control.dispatching": "threshold", "control.policy": "hindsight"},
    {"control.dispatching": "turn", "control.policy": "hedge", "control.hedge_ends": 2},
    {"control.dispatching": "threshold", "control.solver": "heuristic"},
    {"control.dispatching": "turn", "control.policy": "hindsight"},
]


def random_day(seed):
    settings = SETTINGS[seed % len(SETTINGS)]
    forked = seed % 5 == 0 and "control.solver" not in settings
    railway = congested(forked_railway(seed % 3) if forked else random_railway(seed, hours=3), seed)
    settings = settings | {"time_loss": random_losses(railway, seed)}
    return railway, random_scenario(railway, seed, events=seed % 4, settings=settings)


@pytest.mark.parametrize("seed", range(14))
def test_a_random_day_with_losses_keeps_every_rule(seed):
    day = simulate(*random_day(seed))
    assert faults_of(day) == []
    assert logged(day)
    if day.railway.demand:
        fates = sum(day.summary[f"passengers_{fate}"] for fate in ("arrived", "left", "stranded"))
        assert fates == pytest.approx(day.summary["passengers_total"])


@pytest.mark.parametrize("seed", [1, 2, 7])
def test_control_does_not_foresee_a_loss(seed):
    railway, scenario = random_day(seed)
    now, trips = parse_time("08:30"), railway.timetable.trips
    later = [trips[each.trip].departure >= now for each in scenario.time_loss]
    longer = [each.model_copy(update={"minutes": 25.0}) for each in scenario.time_loss]
    other = scenario.model_copy(
        update={
            "time_loss": tuple(b if late else a for a, b, late in zip(scenario.time_loss, longer, later, strict=True))
        }
    )
    one, two = (Simulation(railway, each).run("08:30") for each in (scenario, other))
    assert any(later)
    assert one.events.equals(two.events)
    assert one.trains.equals(two.trains)


def test_the_report_tells_of_the_losses():
    day = ReportDay(played(LINE, time_loss=[loss("t-A", 4), loss("v-B", 6, running=True)]))
    assert what_happened(day)[0] == "No disruption was announced on this day."
    assert what_happened(day)[1].startswith("2 trains lost 10 minutes at stops and on the way; the largest loss was 6")
