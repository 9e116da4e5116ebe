"""The sentences, against days worked out by hand and against the event log. support.reports has the days."""

from dataclasses import replace

import pytest

from railhorizon.analysis.report.tables.control_actions import ControlActions, what_control_did
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.outcome import key_figures, what_a_point_is, what_it_cost
from railhorizon.analysis.report.tables.story import events_in_words, what_happened
from railhorizon.analysis.report.tables.wording import percent
from railhorizon.scenarios.schema.scenario import EVENT_TABLES
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import simulate
from railhorizon.sim.world.log import CLOSED_SECTION
from support.corridor import scenario
from support.miniatures import railway, train, with_plan
from support.random_days import random_railway, random_scenario
from support.reports import blocked_day, express_day, loaded_corridor, queue_day, quiet_day
from support.travel import demand

TOWNS = {"A": "Ash", "B": "Birch", "C": "Cedar", "D": "Dale"}
NOT_FOLLOWED = (
    "Passengers were not followed, as the railway has no demand data. "
    "It is therefore not known how many of them were late or stranded."
)
PUNCTUALITY = (
    " Punctuality was {}\N{NO-BREAK SPACE}% on the lines and in the hours hit, {}\N{NO-BREAK SPACE}% at the termini "
    "and {}\N{NO-BREAK SPACE}% in all."
)
HOUR = 'start = "08:00", end = "09:00"'


def in_towns(**events):
    given = loaded_corridor()
    stations = {name: replace(each, name=TOWNS[name]) for name, each in given.stations.items()}
    return ReportDay(simulate(replace(given, stations=stations), scenario(**events)))


def last_train(passengers, settings=None, **events):
    """The day's only train goes from A to B at 08:00. Another 7 passengers come when it has gone."""
    wanted = demand(f"A B 07:50 07:55 {passengers}", "A B 09:00 09:05 7")
    given = with_plan(railway(train("t", "A 08:00, B 08:20"), demand=wanted), {"t": "S"}, {"A": "S"})
    return ReportDay(simulate(given, changed(scenario(**events), settings or {})))


def first_screen(day):
    return [*what_happened(day), *what_control_did(day), *what_it_cost(day)]


def test_trains_that_turn_short():
    # Three trains each way lose B - C, at 10 minutes of 50 points less 20 carriage km of 0.13.
    # Each has 60 passengers, which makes 10 unserved hours of 120.
    assert first_screen(ReportDay(blocked_day())) == [
        "The line between B and C was blocked from 08:00 to 09:30 (signal failure). "
        "Control first expected this to last until 09:00, and then until 10:00.",
        "Of the day's 20 trains, 6 ran only part of their route. No train arrived 5 minutes late or more."
        + PUNCTUALITY.format(75, 70, 90),
        "Control turned 6 trains short: 3 at B and 3 at C.",
        "The day cost 10,184 points more than an undisrupted one. "
        "The largest part, 71\N{NO-BREAK SPACE}%, came from passengers not carried.",
        f"{NOT_FOLLOWED} By the forecast loads, lost or full trips left 60 hours of passengers' travel unserved.",
    ]
    assert what_a_point_is(ReportDay(blocked_day())).endswith("of standing and 2 for each minute not carried.")


def test_trains_that_are_held():
    # All three are ordered to wait, though t3 stands only behind the others. They are 14, 13 and 12 minutes late,
    # at 30 points.
    assert first_screen(ReportDay(queue_day()))[1:4] == [
        "All 4 trains ran their whole route. In all, 3 trains arrived 5 minutes late or more, the worst by 14 minutes."
        + PUNCTUALITY.format(33.3, 25, 42.9),
        "Control held 3 trains, the longest for 14 minutes at B.",
        "The day cost 1,170 points more than an undisrupted one. That came from late trains.",
    ]


def test_a_day_without_events():
    assert first_screen(ReportDay(quiet_day())) == [
        "Nothing disrupted this day.",
        "All 20 trains ran their whole route. No train arrived 5 minutes late or more.",
        "Control had nothing to decide.",
        "The day cost no more than an undisrupted one.",
        NOT_FOLLOWED,
    ]


def test_a_train_that_turns_where_it_was_to_pass():
    day = ReportDay(express_day("best", 'between = ["C", "D"], start = "08:10", end = "12:00"'))
    assert what_control_did(day) == ["Control turned 1 train short at C. It cut 1 other train short without a turn."]


def test_a_train_that_is_held_in_vain():
    # e0800 waits at B from 08:12 for the announced 08:21, until the news of 08:20. w0810 is not yet due to leave C.
    told = 'estimates = [{ at = "08:05", until = "08:21" }, { at = "08:20", until = "09:30" }]'
    day = in_towns(blockage=f'between = ["B", "C"], start = "08:05", end = "08:31", {told}')
    assert what_control_did(day)[0].startswith(
        "Control kept 1 train waiting for 8 minutes at Birch, but that train did not get through."
    )


@pytest.mark.parametrize(
    ("kind", "event", "sentence"),
    [
        (
            "reduction",
            f'between = ["B", "C"], share = 0.5, {HOUR}',
            "The line between Birch and Cedar let only 50\N{NO-BREAK SPACE}% of the trains through "
            "from 08:00 to 09:00.",
        ),
        (
            "blockage",
            f'between = ["B", "C"], tracks = 1, {HOUR}',
            "The line between Birch and Cedar had one track out from 08:00 to 09:00.",
        ),
        (
            "blockage",
            f'between = ["B", "C"], tracks = 2, {HOUR}',
            "The line between Birch and Cedar was blocked from 08:00 to 09:00.",
        ),
        (
            "slowdown",
            f'between = ["B", "C"], minutes = 2.5, {HOUR}',
            "Trains took 2.5 minutes longer between Birch and Cedar from 08:00 to 09:00.",
        ),
        (
            "breakdown",
            f'train = "e1100", {HOUR}',
            "Train e1100 was to break down at 08:00, but was not under way.",
        ),
        ("closure", f'station = "B", {HOUR}', "Birch was closed to passengers from 08:00 to 09:00."),
        ("closure", f'station = "B", passing = false, {HOUR}', "Birch was closed to all trains from 08:00 to 09:00."),
        (
            "closure",
            f'station = "B", train = "e0800", {HOUR}',
            "Train e0800 could not call at Birch from 08:00 to 09:00.",
        ),
        ("cancellation", 'train = "e0800", cause = "no driver"', "Train e0800 could not run (no driver)."),
        ("cancellation", 'train = "e0800", origin = "C"', "Train e0800 could not run from Cedar to Dale."),
        ("delay", 'train = "e0800", minutes = 1', "Train e0800 was delayed by 1 minute at Ash."),
        ("delay", 'train = "e0800", station = "C", minutes = 9', "Train e0800 was delayed by 9 minutes at Cedar."),
        ("defect", 'train = "e0800", at = "08:05"', "A unit of train e0800 failed at 08:05."),
        (
            "defect",
            'unit = "S/01", at = "08:00", until = "09:00"',
            "Unit S/01 failed at 08:00 and was out of use until 09:00.",
        ),
        (
            "crowd",
            f'origin = "A", destination = "D", passengers = 1200, {HOUR}',
            "Ash had 1,200 extra passengers from 08:00 to 09:00.",
        ),
        (
            "bus",
            f'stations = ["B", "C"], buses = 1, {HOUR}',
            "One bus ran between Birch and Cedar from 08:00 to 09:00.",
        ),
        (
            "bus",
            f'stations = ["A", "B", "D"], buses = 4, {HOUR}',
            "4 buses ran between Ash and Dale by way of Birch from 08:00 to 09:00.",
        ),
    ],
)
def test_each_kind_of_event(kind, event, sentence):
    assert events_in_words(in_towns(**{kind: event})) == sentence


def test_every_kind_of_event_that_a_scenario_can_have_is_told():
    given = random_railway(2, hours=3)
    trip, hour = next(iter(given.timetable.trips.values())), {"start": "08:00", "end": "09:00"}
    others = {
        "slowdown": [{"between": trip.stations[:2], "minutes": 5, **hour}],
        "breakdown": [{"train": trip.train, **hour}],
        "bus": [{"stations": trip.stations[:2], "buses": 2, **hour}],
    }
    events = changed(random_scenario(given, 2, events=40), others)
    result = replace(simulate(given, scenario()), scenario=events)
    for kind in set(EVENT_TABLES) - {"handling"}:
        alone = events.model_copy(update={other: () for other in EVENT_TABLES if other != kind})
        assert getattr(alone, kind), kind
        assert "Nothing" not in events_in_words(ReportDay(replace(result, scenario=alone)))


def test_many_events_are_counted_after_the_gravest():
    delays = [f'train = "{name}", minutes = {1 + at}' for at, name in enumerate(loaded_corridor().timetable.trains)]
    day = in_towns(delay=delays, closure=f'station = "C", {HOUR}')
    assert events_in_words(day) == (
        "Cedar was closed to passengers from 08:00 to 09:00. Train w1140 was delayed by 20 minutes at Dale. "
        "The day also had 19 other train delays."
    )


@pytest.mark.parametrize(("passengers", "stranded"), [(1, "1 passenger was"), (40, "40 passengers were")])
def test_the_stranded_are_those_whom_the_timetable_would_have_served(passengers, stranded):
    day = last_train(passengers, {"passengers.delay_leave_fraction": 0}, cancellation='train = "t"')
    assert what_happened(day)[1] == "Of the day's 1 train, 1 did not run." + PUNCTUALITY.format(0, 0, 0)
    assert not ControlActions(day).cancelled  # the event did that
    # 300 for each who is stranded, 20 minutes at 50, two off-balances at 1,000, and 20 carriage km less at 0.13.
    points, people = what_it_cost(day)
    assert points.startswith(f"The day cost {300 * passengers + 2997:,} points more")
    assert people == f"{stranded} stranded, not counting 7 whom an undisrupted day strands too. Nobody gave up."
    assert key_figures(day)[1] == (passengers, f"{stranded.split()[1]} stranded")


def test_those_who_give_up_are_not_stranded():
    # By default three in ten give up when their way is lost.
    day = last_train(40, cancellation='train = "t"')
    assert key_figures(day)[1:3] == [(28, "passengers stranded"), (12, "passengers gave up")]
    assert what_it_cost(day)[1].endswith("In all, 12 passengers gave up.")


def test_late_passengers_under_the_results_own_weights():
    # 40 passengers are 12 minutes late: 8 hours at 30 points, beside the train's 12 minutes at 5.
    weights = {"weights.passenger_late_hours": 30, "weights.train_delay_minutes": 5, "weights.passengers_left": 2500}
    day = last_train(40, weights, delay='train = "t", minutes = 12')
    assert what_happened(day)[1].startswith(
        "The only train ran its whole route. One train arrived up to 12 minutes late."
    )
    assert what_it_cost(day) == [
        "The day cost 300 points more than an undisrupted one. "
        "The largest part, 80\N{NO-BREAK SPACE}%, came from passengers arriving late.",
        "Nobody was stranded, not counting 7 whom an undisrupted day strands too. "
        "40 passengers arrived 5 minutes late or more. Those who arrived lost 8 hours in all, and nobody gave up.",
    ]
    assert (40, "passengers late") in key_figures(day)
    assert what_a_point_is(day) == (
        "Points are not money. A passenger counts 0.5 for each minute late, 2,500 for giving up and 300 if stranded."
    )


def test_without_demand_only_a_crowd_is_followed():
    day = in_towns(crowd='origin = "A", destination = "D", passengers = 25, start = "13:00", end = "13:10"')
    assert what_it_cost(day)[1].startswith("Only the extra passengers were followed")
    assert [each.caption for each in key_figures(day) if "passenger" in each.caption] == []


def test_a_share_is_never_rounded_to_all_or_nothing():
    assert [percent(share)[:-2] for share in (0, 0.001, 0.504, 0.999, 1)] == ["0", "1", "50", "99", "100"]


@pytest.mark.parametrize("seed", range(12))
def test_trains_are_counted_as_the_summary_and_the_event_log_count_them(seed):
    given = random_railway(seed, hours=3)
    events = random_scenario(given, seed, events=6).model_copy(update={"cancellation": ()})
    result = simulate(given, events)
    summary, log, actions = result.summary, result.events, ControlActions(ReportDay(result))
    assert len(actions.cancelled) == summary["trains_cancelled"]
    assert len(actions.turned_short) + len(actions.cut_short) == summary["trains_curtailed"]
    holds = result.orders.query("measure == 'hold' and outcome == 'done'")["train"] if len(result.orders) else ()
    waits = log[(log["event"] == "wait") & log["train"].isin(holds)]
    assert set(waits.loc[waits["cause"] == CLOSED_SECTION, "train"]) <= actions.held <= set(waits["train"])
    assert actions.without_units == set(log.loc[log["event"] == "cancellation", "train"])
    turns = set(map(tuple, log.loc[log["event"] == "turn", ["cause", "station"]].to_numpy()))
    assert {(f"units of {name}", station) for name, station in actions.turned_short.items()} <= turns


@pytest.mark.parametrize("seed", range(12))
def test_trains_are_counted_again_for_a_result_of_the_first_release(seed):
    given = random_railway(seed, hours=3)
    events = random_scenario(given, seed, events=6, settings={"control.measures": []})
    result = simulate(given, events.model_copy(update={"cancellation": ()}))
    summary = result.summary
    counts = [name for name in summary if name.startswith("trains_")] + ["punctuality"]
    without = {name: value for name, value in summary.items() if name not in counts}
    recounted = ReportDay(replace(result, summary=without)).figures
    assert {name: recounted[name] for name in counts} == {name: summary[name] for name in counts}
