"""How trains move, on days that are worked out on paper."""

from dataclasses import replace

import pytest

from railhorizon.scenarios.information.knowledge import Announcement, KnownClosure
from railhorizon.scenarios.railway import NEVER, Transition, format_time, parse_time
from railhorizon.scenarios.railway.traffic import traffic_rules
from railhorizon.sim.world.duties import planned_duties
from railhorizon.sim.world.fleet import Units
from railhorizon.sim.world.orders import Orders
from railhorizon.sim.world.trains import Trains
from support.miniatures import railway, train, with_plan
from support.ruled import with_station, with_transitions, with_trips
from support.traffic import blocked, played, times, waits


def three_trains(**at_b):
    """They follow each other from A over B to C at five minutes. The headway is three."""
    given = railway(
        train("1", "A 08:00, B 08:10-08:11, C 08:21"),
        train("2", "A 08:05, B 08:15-08:16, C 08:26"),
        train("3", "A 08:10, B 08:20-08:21, C 08:31"),
        yards="A C",
        headway_seconds=180,
    )
    return with_plan(with_station(given, "B", **at_b), dict.fromkeys("123", "S"), {"A": "S S S"})


SHUT = blocked("B", "C", "08:05", "08:30")


def test_a_queue_forms_behind_a_closure_and_clears_at_the_headway():
    day = played(three_trains(), blockage=SHUT)
    assert [times(day)[f"{name}-B"] for name in "123"] == ["08:30 08:40", "08:33 08:43", "08:36 08:46"]
    assert waits(day) == [
        ("08:11", "1-B", "B", 19, "closed section"),
        ("08:16", "2-B", "B", 14, "closed section"),
        ("08:21", "3-B", "B", 9, "closed section"),
        ("08:30", "2-B", "B", 3, "headway"),
        ("08:30", "3-B", "B", 6, "headway"),
    ]
    assert day.summary["blocked_trips"] == 0


@pytest.mark.parametrize(
    ("tracks", "arrivals"),
    [(1, ["08:10", "08:30", "08:33"]), (2, ["08:10", "08:15", "08:30"]), (3, ["08:10", "08:15", "08:20"])],
)
def test_a_train_waits_outside_a_full_station_until_another_leaves(tracks, arrivals):
    # The departures from B stay 08:30, 08:33 and 08:36, and each lets the next train in.
    day = played(three_trains(tracks=tracks), blockage=SHUT)
    assert [times(day)[f"{name}-A"].split()[1] for name in "123"] == arrivals
    assert [times(day)[f"{name}-B"].split()[0] for name in "123"] == ["08:30", "08:33", "08:36"]
    assert sum(cause == "track" for *_, cause in waits(day)) == 3 - tracks


def test_without_capacity_the_whole_queue_leaves_at_once():
    day = played(three_trains(tracks=1), blockage=SHUT, traffic__capacity=False)
    assert {times(day)[f"{name}-B"] for name in "123"} == {"08:30 08:40"}
    assert times(day)["3-A"] == "08:10 08:20"


def test_the_trains_wait_for_the_true_end_and_not_for_the_estimate():
    for until in ("08:20", "09:30"):
        day = played(three_trains(), blockage=[SHUT[0] | {"estimates": [{"at": "08:05", "until": until}]}])
        assert times(day)["1-B"] == "08:30 08:40"


def test_a_train_that_is_on_a_section_clears_it():
    day = played(three_trains(), blockage=blocked("B", "C", "08:12", "08:17"))
    assert [times(day)[name] for name in ("1-B", "2-B", "3-B")] == ["08:11 08:21", "08:17 08:27", "08:21 08:31"]


def test_a_late_train_that_is_ready_with_another_follows_it_at_the_headway():
    day = played(three_trains(), delay=[{"train": "1", "minutes": 5}])
    assert [times(day)[name] for name in ("2-A", "1-A", "3-A")] == ["08:05 08:15", "08:08 08:18", "08:11 08:21"]


def test_a_late_train_recovers_on_its_way_and_at_its_stops():
    # It gains two minutes on each trip and two at each stop: 7 late at A, 5 and 3 at B, 1 and 0 at C.
    given = railway(train("t", "A 08:00, B 08:10-08:13, C 08:23-08:26, D 08:36", min_seconds=480))
    day = played(with_plan(given, {"t": "S"}, {"A": "S"}), delay=[{"train": "t", "minutes": 7}])
    assert times(day) == {"t-A": "08:07 08:15", "t-B": "08:16 08:24", "t-C": "08:26 08:36"}
    on_paper = played(day.railway, "turn", delay=[{"train": "t", "minutes": 7}], traffic__capacity=False)
    assert times(on_paper)["t-A"] == "08:07 08:17"


def test_a_plan_that_is_tighter_than_the_tracks_and_headways_holds():
    given = railway(
        train("1", "A 08:00, B 08:10-08:20, C 08:30"),
        train("2", "A 08:01, B 08:11-08:21, C 08:31"),
        train("3", "A 08:02, B 08:12, C 08:22"),  # its stop of no length takes no third track
        tracks=1,
        headway_seconds=300,
    )
    day = played(with_plan(given, dict.fromkeys("123", "S"), {"A": "S S S"}))
    assert waits(day) == []
    assert day.trips["delay_minutes"].max() == 0


def express(**at_b):
    """It passes B at 08:04, although that lies half way."""
    passing = {"via": ("B",), "via_times": (parse_time("08:04"),)}
    given = railway(train("x", "A 08:00, C 08:20", **passing), train("s", "B 08:08, C 08:28"), headway_seconds=180)
    return with_plan(with_station(given, "B", **at_b), {"x": "S", "s": "S"}, {"A": "S", "B": "S"})


@pytest.mark.parametrize("dispatching", ["turn", "hold"])
def test_a_train_under_way_waits_where_it_was_to_pass(dispatching):
    day = played(express(), dispatching, blockage=blocked("B", "C", "08:02", "08:07"))
    assert times(day) == {"x-A": "08:00 08:07 08:23", "s-B": "08:10 08:30"}
    assert waits(day) == [("08:04", "x-A", "B", 3, "closed section"), ("08:08", "s-B", "B", 2, "headway")]


def test_a_train_that_has_passed_before_the_closure_runs_on():
    day = played(express(), blockage=blocked("B", "C", "08:05", "08:07"))
    assert times(day) == {"x-A": "08:00 08:04 08:20", "s-B": "08:08 08:28"}


def test_a_train_that_waits_where_it_was_to_pass_takes_a_track():
    given = railway(train("x", "A 08:00, C 08:20", via=("B",)), train("s", "D 08:05, B 08:15-08:17, A 08:27"), tracks=1)
    given = with_plan(given, {"x": "S", "s": "S"}, {"A": "S", "D": "S"})
    day = played(given, blockage=blocked("B", "C", "08:05", "08:25"))
    assert times(day) == {"x-A": "08:00 08:25 08:35", "s-D": "08:05 08:25", "s-B": "08:26 08:36"}


def test_a_station_that_cannot_be_passed_closes_its_sections():
    day = played(three_trains(), closure=[{"station": "B", "passing": False, "start": "08:03", "end": "08:14"}])
    assert [times(day)[name] for name in ("1-A", "1-B", "2-A")] == ["08:00 08:10", "08:14 08:24", "08:14 08:24"]


def relay():
    """`out` turns into `back`. `feeder` leaves its unit in B's yard, where `onward` takes it 30 minutes later."""
    given = railway(
        train("out", "A 08:00, B 08:20"),
        train("back", "B 08:30, A 08:50"),
        train("feeder", "A 08:05, B 08:25"),
        train("onward", "B 09:00, C 09:20"),
        turns=[("out", "back")],
    )
    return with_plan(given, {"out": "S", "back": "S", "feeder": "L", "onward": "L"}, {"A": "S L"})


def on_their_own(given, orders=None, closed=None):
    """The departures when nobody is in control, and the trips whose orders failed."""
    trains, failed = Trains(traffic_rules(given, capacity=True), Units(given, planned_duties(given))), []
    if closed:
        trains.expect(Announcement(0, closures=(KnownClosure("A", *map(parse_time, closed), passing=False),)), 0)
    trains.follow(orders or Orders.as_planned(given), 0)
    while trains.next_time < NEVER:
        trains.advance(NEVER)
        failed += trains.take_reports()
    left = {
        trip: time for time, event, _, trip, *_ in trains.log.entries(NEVER) if event in ("departure", "cancellation")
    }
    return {trip: (format_time(time), "+".join(trains.units.ran[trip])) for trip, time in left.items()}, failed


def test_a_delay_spreads_through_turns_and_yards_without_any_control():
    # Both reach B at 08:40. Turning takes 5 minutes and shunting 30.
    departures, failed = on_their_own(relay(), closed=("07:50", "08:20"))
    assert (departures["back-B"], departures["onward-B"], failed) == (("08:45", "S"), ("09:10", "L"), [])


def test_the_log_names_the_turn_and_the_units_as_causes():
    day = played(relay(), blockage=blocked("A", "B", "07:50", "08:20"))
    assert waits(day)[2:] == [("08:30", "back-B", "B", 15, "incoming train"), ("09:00", "onward-B", "B", 10, "units")]


def test_an_order_for_units_that_never_come_is_given_up_after_an_hour():
    given = relay()
    orders = Orders.as_planned(given)
    departures, failed = on_their_own(given, replace(orders, circulation={**orders.circulation, "onward-B": ("S",)}))
    assert (departures["onward-B"], failed) == (("10:00", ""), ["onward did not get its units at B"])


def test_a_train_that_holds_the_only_track_does_not_wait_for_ever_for_a_unit_outside():
    # `long` is to couple a unit of `short`, which cannot come in. It goes on without, and frees the track.
    given = railway(
        train("short", "A 07:00, B 07:10-07:15, D 07:25"),
        train("long", "C 07:20, B 07:30-07:50, D 08:00"),
        yards="B",
        tracks=1,
    )
    given = with_plan(given, {"short-A": "S+S", "short-B": "S", "long-C": "S", "long-B": "S+S"}, {"A": "S S", "C": "S"})
    departures, failed = on_their_own(given, closed=("06:50", "07:25"))
    assert (departures["long-B"], departures["short-B"]) == (("08:50", "S"), ("08:51", "S"))
    assert failed == ["long did not get its units at B"]
    day = played(given, blockage=blocked("A", "B", "06:50", "07:25"))
    assert day.summary["cancelled_trips"] == day.summary["blocked_trips"] == 0


def test_the_parts_of_a_combined_train_share_a_track():
    given = railway(
        train("a", "A 08:00, Z 08:10"), train("b", "B 08:00, Z 08:12"), train("j", "Z 08:16, C 08:30"), tracks=1
    )
    given = with_transitions(
        given, Transition("a-A", "j-Z", False, False, 1), Transition("b-B", "j-Z", False, False, 2)
    )
    given = with_plan(given, {"a": "S", "b": "S", "j": "S+S"}, {"A": "S", "B": "S"})
    day = played(given, delay=[{"train": "b", "minutes": 10}])
    assert times(day) == {"a-A": "08:00 08:10", "b-B": "08:10 08:22", "j-Z": "08:23 08:37"}


@pytest.mark.parametrize(("used", "leaves"), [(True, "08:03 08:13"), (False, "08:01 08:11")])
def test_an_empty_run_keeps_other_trains_at_the_headway_only_if_it_runs(used, leaves):
    given = railway(
        train("t", "A 07:55, B 08:05"),
        train("e", "A 08:00, B 08:10"),
        train("u", "B 09:00, C 09:10"),
        headway_seconds=180,
    )
    given = with_plan(with_trips(given, {"e-A": {"empty": True}}), {"t": "S", "e": "L", "u": "L"}, {"A": "S L"})
    if not used:
        plan = replace(given.plan, circulation={"t-A": ("S",), "e-A": (), "u-B": ("S",)})
        given = replace(given, plan=plan)
    assert times(played(given, delay=[{"train": "t", "minutes": 6}]))["t-A"] == leaves
