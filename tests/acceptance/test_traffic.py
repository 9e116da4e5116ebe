"""Trains that wait for each other, on the benchmark railways, judged by all three referees."""

from functools import cache
from itertools import product

import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import changed, read_railway, read_scenario
from railhorizon.sim import Simulation, example, example_scenario, simulate
from support.cases import exhaustive, usually
from support.random_days import KINDS, LINE_KINDS, day_with_measures, random_scenario
from support.shared import scenario_file
from support.traffic import PAPERS_SETTING, times, waits

POLICIES = ("day", "window")
DISPATCHING = ("turn", "hold", "best")
RANDOM_DAYS = [*product(["regional"], range(500), DISPATCHING), *product(["national"], range(30), DISPATCHING)]
USUAL = [*product(["regional"], range(2), DISPATCHING), ("national", 0, "turn")]
railway_in = cache(read_railway)


@pytest.mark.parametrize(("railway", "seed", "dispatching"), usually(USUAL, RANDOM_DAYS))
def test_a_random_day_has_no_fault(railway, seed, dispatching, bench, referee, out):
    folder, settings = bench / railway, {"control.dispatching": dispatching, "control.policy": POLICIES[seed % 2]}
    settings["control.dispatch_options"] = 12 if railway == "regional" else 4
    result = simulate(railway_in(folder), random_scenario(railway_in(folder), seed, settings=settings))
    result.save(out)
    referee.check(folder, out, out / "scenario.toml")
    assert result.summary["total_cost"] == pytest.approx(referee.traffic(folder, out)["total_cost"], abs=1)
    assert check(folder, out) == []


OPEN_LINE_DAYS = [
    *product(["branch"], range(300)),
    *product(["regional"], range(200)),
    *product(["national"], range(10)),
]


@pytest.mark.parametrize(
    ("railway", "seed"), usually([*product(["branch"], range(6)), ("regional", 0)], OPEN_LINE_DAYS)
)
def test_nor_has_one_with_closed_tracks_slowdowns_and_breakdowns(railway, seed, bench, referee, out):
    folder, settings = (
        bench / railway,
        {"control.dispatching": ("best", "threshold", "best", "hold", "best", "turn")[seed % 6]},
    )
    given = railway_in(folder)
    result = simulate(given, random_scenario(given, seed, kinds=KINDS + 2 * LINE_KINDS, settings=settings))
    result.save(out)
    referee.check(folder, out, out / "scenario.toml")
    assert result.summary["total_cost"] == pytest.approx(referee.traffic(folder, out)["total_cost"], abs=1)
    assert check(folder, out) == []


@pytest.mark.parametrize("seed", range(300))
def test_nor_has_one_with_every_measure(seed, referee, out):
    result, folder = simulate(*day_with_measures(seed)), out / "railway"
    result.save(out)
    referee.check(folder, out, out / "scenario.toml")
    assert result.summary["total_cost"] == pytest.approx(referee.traffic(folder, out)["total_cost"], abs=1)
    assert check(folder, out) == []


@pytest.mark.parametrize(
    ("railway", "blockage", "objective"),
    [("regional", "utrecht-amersfoort", 64_129.13), exhaustive("national", "den-haag-gouda", 754_809.58)],
)
def test_the_papers_setting_gives_the_figures_of_the_first_release(railway, blockage, objective, bench):
    scenario = read_scenario(scenario_file(bench / railway, blockage), PAPERS_SETTING)
    assert simulate(railway_in(bench / railway), scenario).summary["objective"] == pytest.approx(objective, abs=0.01)


@pytest.mark.parametrize("lines", [[2000, 2100, 8800], exhaustive(None)], ids=["part", "whole"])
def test_the_example_without_events_is_its_plan_until_a_blockage_is_added(lines):
    scenario = example_scenario("den-haag-gouda")
    (blockage,) = scenario.model_dump(mode="json", exclude_unset=True)["blockage"]
    quiet = Simulation(example(lines), changed(scenario, {"blockage": []})).finish()
    assert set(quiet.events["minutes"]) == {0}
    day = Simulation(quiet.railway, quiet.scenario).run(until="07:30")
    day.add(blockage=[blockage])
    assert day.finish().trips.equals(simulate(quiet.railway, scenario).trips)


@pytest.fixture
def fault(shared, regional, referee, out):
    """Plays one of the small inputs on the regional railway."""

    def play(name):
        result = simulate(railway_in(regional), read_scenario(shared / "faults" / f"{name}.toml"))
        result.save(out)
        assert result.summary["total_cost"] == pytest.approx(referee.traffic(regional, out)["total_cost"], abs=1)
        return result

    return play


def test_a_blockage_of_one_minute_holds_a_train_for_one_minute(fault):
    blocked, held = fault("one-minute-cancels/one-minute"), fault("one-minute-cancels/held")
    assert waits(blocked) == [("09:43", "500.07-Zl", "Zl", 1, "closed section")]
    assert times(blocked) == times(held)
    assert round(blocked.summary["objective"]) == 28_319


def test_two_trains_that_are_ready_in_the_same_second_leave_a_headway_apart(fault):
    ran = times(fault("same-second/late"))
    assert [ran[trip].split()[0] for trip in ("2800.15-Rtd", "500.09-Rtd")] == ["09:20", "09:23"]


@pytest.mark.parametrize("name", ["notice", "notice-window"])
def test_notice_of_a_closure_costs_no_more_than_a_surprise(name, fault):
    notice, surprise = fault(f"notice-makes-it-worse/{name}"), fault("notice-makes-it-worse/surprise")
    assert notice.summary["extra_cost"] <= surprise.summary["extra_cost"]


def test_a_reduction_by_one_per_cent_removes_no_train(fault):
    assert fault("reduction-rounds-down/share-99").summary["blocked_trips"] == 0


@pytest.mark.exhaustive
def test_a_day_without_trains_costs_most(fault):
    six, seven, shut = (
        fault(f"no-trains-is-cheapest/{name}").summary for name in ("six-hours", "seven-hours", "all-shut")
    )
    assert 0 < six["extra_cost"] < seven["extra_cost"] < shut["extra_cost"]
    assert (shut["trains_cancelled"], shut["punctuality"]) == (shut["trains_planned"], 0)


def test_the_delay_of_passengers_includes_those_who_never_arrive(fault):
    names = "five-minutes", "rest-of-day", "utrecht-shut"
    short, long, shut = (fault(f"delay-omits-the-worst-off/{name}").summary["passenger_delay_hours"] for name in names)
    assert 0 < short < long < shut
    assert shut > 22_000


def test_no_train_carries_more_than_twice_its_seats(fault):
    day = fault("load-beyond-any-train/blockage")
    assert (day.trips["passengers"] - 2 * day.trips["seats"]).max() == pytest.approx(0, abs=1e-6)
    assert day.summary["denied_boardings"] > 0


def test_those_who_catch_an_earlier_train_do_not_offset_the_late(shared):
    folder = shared / "faults/mini-negative-delay"
    summary = simulate(read_railway(folder / "railway"), read_scenario(folder / "late.toml")).summary
    names = "passenger_delay_hours", "passenger_late_hours", "passenger_early_hours"
    assert [summary[name] for name in names] == pytest.approx([16.67, 16.67, 22.22], abs=0.01)
