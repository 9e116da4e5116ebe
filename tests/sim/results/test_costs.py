"""The total cost, on days small enough to count by hand."""

import json
from dataclasses import replace

import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import InputError, Scenario, write_railway
from railhorizon.sim import read_result, reschedule, simulate
from support.corridor import corridor
from support.miniatures import railway, train, with_plan
from support.random_days import random_railway, random_scenario
from support.traffic import blocked, played
from support.travel import demand

NOBODY_GIVES_UP = {"passengers__delay_leave_fraction": 0}


def line(*rows, second="A 09:00, B 09:20-09:22, C 09:40"):
    """Two trains with 100 seats each, and 20 km in 38 minutes of running."""
    first = train("t", "A 08:00, B 08:20-08:22, C 08:40", max_carriages=2)
    given = railway(
        first, train("u", second, line="2", max_carriages=2), yards="B", demand=demand(*rows) if rows else None
    )
    return with_plan(given, {"t": "S", "u": "S"}, {"A": "S S"})


def expect(result, **figures):
    assert {name: result.summary[name] for name in figures} == pytest.approx(figures, abs=1e-3)


def extra_costs(result):
    return {
        (row.term, row.line, row.hour): row.extra_cost
        for row in result.costs.astype(object).where(result.costs.notna(), "night").itertuples()
    }


def test_a_held_train_costs_its_delay_its_passengers_time_and_their_standing():
    # t waits 12 minutes at B with 150 aboard, of whom 50 stand: 12 x 30 + 30 h x 60 + 10 h x 60.
    day = played(line("A C 07:50 08:00 150"), blockage=blocked("B", "C", "08:10", "08:34"))
    expect(day, train_delay_minutes=12, passenger_late_hours=30, held_standing_hours=10, extra_cost=2760)
    expect(day, trains_late=1, trains_curtailed=0, trains_cancelled=0, punctuality=3 / 4)
    # The plan has 80 carriage km, and 50 standing for 38 minutes.
    expect(day, total_cost=2760 + 80 * 0.13 + 50 * 38)
    assert extra_costs(day) == pytest.approx(
        {
            ("train_delay_minutes", "1", 8): 360,
            ("passenger_late_hours", "1", 8): 1800,
            ("held_standing_hours", "1", 8): 600,
        }
    )


def test_a_cancelled_train_costs_its_minutes_and_those_who_give_up_or_wait():
    # Of 100, 30 give up and 70 arrive an hour late by u. One unit ends the day at A instead of C.
    day = played(line("A C 07:50 08:00 100"), cancellation=[{"train": "t", "known_at": "07:00"}])
    expect(day, trains_cancelled=1, trains_curtailed=0, punctuality=1 / 2, passenger_delay_hours=70 + 2 * 30)
    assert extra_costs(day) == pytest.approx(
        {
            ("train_minutes_not_run", "1", 8): 38 * 50,
            ("passengers_left", "1", 8): 30 * 120,
            ("passenger_late_hours", "2", 9): 70 * 60,
            ("carriage_km", "1", 8): -40 * 0.13,
            ("off_balances", "", "night"): 2000,
        }
    )


def test_those_whom_an_ordinary_day_strands_cost_nothing():
    # 40 lose the last train, and 25 came after it anyway.
    given = line("A C 08:50 09:00 40", "A C 09:05 09:10 25")
    day = played(given, cancellation=[{"train": "u", "origin": "B", "known_at": "07:00"}], **NOBODY_GIVES_UP)
    expect(day, passengers_stranded=65, passengers_newly_stranded=40, passenger_delay_hours=200)
    expect(day, trains_curtailed=1, trains_cancelled=0, train_minutes_not_run=18)


def test_delaying_the_last_train_earns_nothing_from_those_who_then_catch_it():
    day = played(line("A C 09:05 09:10 25"), delay=[{"train": "u", "minutes": 15}])
    expect(day, passengers_arrived=25, passenger_late_hours=0, passenger_early_hours=0, extra_cost=15 * 30)


def test_those_whom_a_full_last_train_strands_every_day_cost_nothing():
    given = line("A C 08:50 09:00 260")  # u takes 200
    expect(played(given, **NOBODY_GIVES_UP), passengers_stranded=60, passengers_newly_stranded=0, extra_cost=0)
    day = played(given, cancellation=[{"train": "u", "known_at": "07:00"}], **NOBODY_GIVES_UP)
    expect(day, passengers_stranded=260, passengers_newly_stranded=200)


def test_nobodys_gain_offsets_the_lateness_of_others():
    # One comes each minute. t gains a minute at B, so the 30 who came for it are 19 minutes late.
    # 20 more catch it, and arrive 41 minutes before u.
    day = played(line("A C 07:30 09:00 90"), delay=[{"train": "t", "minutes": 20}], passengers__alternative_fraction=0)
    expect(day, passenger_late_hours=9.5, passenger_early_hours=41 / 3, passenger_net_delay_hours=9.5 - 41 / 3)
    expect(day, passenger_delay_hours=9.5)


def test_lateness_counts_up_to_four_hours_for_each_passenger():
    # They ride u together: 10 who wanted t are six hours late, and 50 are on time.
    given = line("A C 07:50 08:00 10", "A C 13:50 14:00 50", second="A 14:00, B 14:20-14:22, C 14:40")
    day = played(given, cancellation=[{"train": "t", "known_at": "07:00"}], **NOBODY_GIVES_UP)
    expect(day, passenger_late_hours=40, passenger_net_delay_hours=60)


@pytest.mark.parametrize(("settings", "carried"), [({}, 200), ({"passengers__standing_per_seat": 0.5}, 150)])
def test_those_who_do_not_fit_take_the_next_train(settings, carried):
    day = played(line("A C 07:50 08:00 230"), **NOBODY_GIVES_UP, **settings)
    assert day.trips["passengers"].tolist() == pytest.approx([carried] * 2 + [230 - carried] * 2)
    expect(day, denied_boardings=230 - carried, passenger_late_hours=230 - carried, extra_cost=0)


def test_reschedule_keeps_the_papers_unlimited_trains_and_says_so():
    day = reschedule(line("A C 07:50 08:00 230"), Scenario())
    assert day.trips["passengers"].max() == pytest.approx(230)
    assert "more than the train could hold" in day.summary["notes"][0]


def test_every_weight_can_be_set_and_a_preset_changes_none():
    events = {"blockage": blocked("B", "C", "08:10", "08:34")}
    weights = {"preset": "nielsen", "train_delay_minutes": 1, "passenger_late_hours": 10, "held_standing_hours": 0}
    day = played(line("A C 07:50 08:00 150"), weights=weights, **events)
    expect(day, extra_cost=12 + 300, total_cost=312 + 80 * 0.13 + 50 * 38, objective=0)


@pytest.mark.parametrize("dispatching", ["turn", "hold", "best"])
@pytest.mark.parametrize("with_demand", [True, False])
def test_a_longer_blockage_costs_more_and_a_day_without_trains_most(dispatching, with_demand):
    rows = (f"{one} {other} 06:30 11:30 150" for one in "ABCD" for other in "ABCD" if one != other)
    given = replace(corridor(), demand=demand(*rows) if with_demand else None)
    ends = "08:20", "09:20", "10:20", "11:20"
    days = [
        played(given, dispatching, blockage=blocked("B", "C", "08:00", end), control__dispatch_options=3)
        for end in ends
    ]
    shut = played(given, "turn", blockage=blocked("A", "D", "05:00", "27:00"))
    costs = [day.summary["extra_cost"] for day in (played(given, dispatching), *days, shut)]
    assert costs[0] == 0
    assert costs[:-1] == sorted(set(costs[:-1]))
    assert costs[-1] > costs[-2] or dispatching == "hold"  # holding for hours can be worse than announcing no trains
    assert shut.summary["trains_cancelled"] == 20


@pytest.mark.parametrize("seed", range(8))
def test_the_cost_table_adds_up_and_everybody_is_accounted_for(seed):
    given = random_railway(seed)
    noise = {"passengers.demand_noise": 0.3 * (seed % 2)}
    day = simulate(given, random_scenario(given, seed, settings=noise))
    summary = day.summary
    assert day.costs["extra_cost"].sum() == pytest.approx(summary["extra_cost"], abs=0.01)
    quiet = simulate(given, Scenario(seed=day.scenario.seed, passengers=day.scenario.passengers)).summary
    assert quiet["extra_cost"] == 0
    assert summary["total_cost"] - quiet["total_cost"] == pytest.approx(summary["extra_cost"], abs=0.01)
    ends = sum(summary[f"passengers_{each}"] for each in ("arrived", "left", "stranded"))
    assert ends == pytest.approx(summary["passengers_total"])


@pytest.fixture
def stored(tmp_path):
    given = line("A C 07:50 08:00 150")
    write_railway(given, tmp_path / "railway")
    played(given, blockage=blocked("B", "C", "08:10", "08:34")).save(tmp_path / "day")
    return tmp_path / "railway", tmp_path / "day"


def rewrite_summary(folder, **keys):
    path = folder / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | keys))


@pytest.mark.parametrize("key", ["total_cost", "train_delay_minutes", "trains_curtailed", "punctuality"])
def test_check_counts_the_cost_again(stored, key):
    rewrite_summary(stored[1], **{key: 7})
    assert [fault.split()[1] for fault in check(*stored)] == [key]


def test_check_finds_a_load_beyond_the_room(stored):
    path = stored[1] / "scenario.toml"
    path.write_text(path.read_text() + "\n[passengers]\nstanding_per_seat = 0.2\n")
    assert check(*stored)[0] == "trip t-A carries 150 passengers, and has room for 120"


@pytest.mark.parametrize("key", ["extra_cost", "cost_weights"])
def test_a_damaged_cost_is_refused_on_reading(stored, key):
    assert read_result(stored[1]).costs["extra_cost"].sum() == pytest.approx(2760)
    rewrite_summary(stored[1], **{key: "much"})
    with pytest.raises(InputError, match=key):
        read_result(stored[1])
