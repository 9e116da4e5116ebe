"""What passengers go through when things go wrong, on railways small enough to work out."""

from dataclasses import replace

import numpy as np
import pytest

from railhorizon.scenarios.information.announcements import announcements
from railhorizon.scenarios.schema.events import Crowd
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.sim.passengers import Offer
from railhorizon.solver.timetable import adjust
from support.miniatures import railway, train
from support.travel import demand, travel, without

FIGURES = {
    "standing": "standing_hours",
    "longest": "longest_stand_minutes",
    "delay": "passenger_net_delay_hours",
    "denied": "denied_boardings",
    "arrived": "passengers_arrived",
    "left": "passengers_left",
    "stranded": "passengers_stranded",
}


def played(given, seats=100, room=np.inf, offers=None, **events):
    """Every train has the same seats and room, unless `offers` says otherwise."""
    scenario, timetable = Scenario(**events), given.timetable
    trains = dict.fromkeys(timetable.trips, Offer(seats, room)) | (offers or {})
    news = [(0, timetable, trains)]
    for announcement in announcements(given, scenario):
        timetable = adjust(given, announcement, timetable, {})
        news.append((announcement.time, timetable, trains))
    return travel(given, *news, crowds=scenario.crowd, **scenario.passengers.model_dump())


def expect(day, **figures):
    """The figures that are not named are 0."""
    found = {short: day.totals[name] for short, name in FIGURES.items()}
    assert found == pytest.approx(dict.fromkeys(FIGURES, 0) | figures, abs=1e-4)


def blocked(end, *estimates, between=("A", "C"), start="07:55"):
    told = [{"at": at, "until": until} for at, until in estimates]
    return [{"between": between, "start": start, "end": end, "estimates": told}]


@pytest.fixture
def triangle():
    """200 want the 08:00 from A to C. The way round by B arrives 40 minutes later, and carries 60 of its own."""
    return railway(
        train("eight", "A 08:00, C 08:20"),
        train("half", "A 08:30, C 08:50"),
        train("ten", "A 10:00, C 10:20"),
        train("round", "A 08:10, B 08:30, C 09:00"),
        demand=demand("A C 07:40 07:50 200", "B C 08:20 08:30 60"),
    )


def test_an_undisrupted_day(triangle):
    expect(played(triangle), standing=100 / 3, longest=20, arrived=260)  # 100 stand for 20 minutes


def test_a_detour(triangle):
    # 40 minutes longer, so 30 % of 200 give up and 140 go round: 40 stand for 20 minutes, then 100 for 30.
    day = played(triangle, blockage=blocked("09:30"))
    assert day.loads == pytest.approx({"round-A": 140, "round-B": 200, "ten-A": 0})
    expect(day, standing=40 / 3 + 50, longest=50, delay=140 * 40 / 60, arrived=200, left=60)


def test_an_estimate_that_is_too_short_leaves_a_crowd_waiting(triangle):
    # Told 08:25, they wait for the 08:30: 30 minutes longer, so 60 give up. When the estimate grows at 08:20 the way
    # round has gone, and 140 take the 10:00, two hours late; 40 of them stand for 20 minutes.
    day = played(triangle, blockage=blocked("09:30", ("07:55", "08:25"), ("08:20", "09:30")))
    assert day.loads == pytest.approx({"round-A": 0, "round-B": 60, "ten-A": 140})
    expect(day, standing=40 / 3, longest=20, delay=280, arrived=200, left=60)


def test_an_estimate_that_is_too_long_sends_them_round_for_nothing(triangle):
    # The line opens at 08:15, when the 140 have just left the long way; the 08:30 runs empty.
    day = played(triangle, blockage=blocked("08:15", ("07:55", "09:30")))
    assert day.loads == pytest.approx({"round-A": 140, "round-B": 200, "half-A": 0, "ten-A": 0})
    expect(day, standing=40 / 3 + 50, longest=50, delay=140 * 40 / 60, arrived=200, left=60)


def test_good_news_in_time_keeps_them_from_the_detour(triangle):
    # The line opens at 08:05. The 60 have already left; 140 take the 08:30, 30 minutes late.
    day = played(triangle, blockage=blocked("08:05", ("07:55", "09:30")))
    expect(day, standing=40 / 3, longest=20, delay=70, arrived=200, left=60)


def test_small_delays_add_up_to_giving_up():
    # Two times 15 minutes make the 30 at which 30 % leave.
    trains = [train(name, f"A 08:{at:02}, C 08:{at + 10}") for name, at in [("t", 0), ("u", 15), ("v", 30)]]
    given = railway(*trains, demand=demand("A C 07:40 07:50 100"))
    day = played(given, blockage=blocked("08:20", ("07:55", "08:10"), ("08:05", "08:20")))
    expect(day, delay=35, arrived=70, left=30)


def test_those_under_way_go_on_from_where_they_are_and_do_not_give_up():
    # On the way to B they hear that the train ends there. The way by D arrives an hour late.
    trains = train("t", "A 08:00, B 08:20, C 08:40"), train("u", "B 08:30, D 09:00, C 09:40")
    given = railway(*trains, demand=demand("A C 07:50 08:00 100"))
    day = played(given, blockage=blocked("12:00", between=("B", "C"), start="08:10"))
    assert day.loads == pytest.approx({"t-A": 100, "u-B": 100, "u-D": 100})
    expect(day, delay=100, arrived=100)


@pytest.fixture
def line():
    """120 from A and 80 from B want train t to C; train u follows after 15 minutes."""
    trains = train("t", "A 08:00, B 08:20, C 08:50"), train("u", "A 08:15, B 08:35, C 09:05")
    return railway(*trains, demand=demand("A C 07:50 08:00 120", "B C 08:10 08:20 80"))


def test_a_full_train_keeps_those_on_board(line):
    # Room for 150: 30 of the 80 get on at B, and 50 are 15 minutes late. 20 stand for 20 minutes, then 50 for 30.
    day = played(line, room=150)
    assert day.loads == pytest.approx({"t-A": 120, "t-B": 150, "u-A": 0, "u-B": 50})
    expect(day, standing=20 / 3 + 25, longest=50, denied=50, delay=12.5, arrived=200)


def test_the_figures_by_trip_line_station_and_hour(line):
    day = played(line, room=150)
    assert day.trips.set_index("trip")["denied_boardings"].to_dict() == pytest.approx(
        {"t-A": 0, "t-B": 50, "u-A": 0, "u-B": 0}
    )
    assert day.lines.set_index("line").loc["1", "longest_stand_minutes"] == 50
    stations = day.stations.set_index("station")
    assert stations["standing_hours"].to_dict() == pytest.approx({"A": 20 / 3, "B": 25, "C": 0})
    assert stations["passenger_delay_hours"].to_dict() == pytest.approx({"A": 0, "B": 0, "C": 12.5})
    assert day.hours.set_index("hour")["passengers_arrived"].to_dict() == pytest.approx({8: 150, 9: 50})


def test_a_train_that_gets_shorter_puts_passengers_off(line):
    # From B there is room for 100: 20 of those on board and all 80 on the platform wait for u.
    day = played(line, seats=200, offers={"t-B": Offer(100, 100)})
    expect(day, denied=100, delay=25, arrived=200)


def test_those_whom_the_last_train_leaves_behind_give_up_or_are_stranded(line):
    # Without u, the 50 left at B have no way: 15 give up and 35 stay.
    day = played(replace(line, timetable=without(line.timetable, "u")), seats=150, room=150)
    expect(day, denied=50, arrived=150, left=15, stranded=35)
    assert day.trips.set_index("trip").loc["t-B", "passengers_stranded"] == pytest.approx(35)


def test_a_train_without_units_is_known_not_to_run(line):
    # All 200 plan on u, so nobody is denied: 20 stand for 20 minutes, then 100 for 30.
    day = played(line, offers=dict.fromkeys(["t-A", "t-B"], Offer(0, 0)))
    expect(day, standing=20 / 3 + 50, longest=50, delay=50, arrived=200)


@pytest.mark.parametrize(("minutes", "figures"), [(1, {}), (2, {"delay": 40, "standing": 10, "longest": 20})])
def test_a_missed_transfer(minutes, figures):
    # The change at B has a minute to spare. If it fails, 80 are 30 minutes late, and join the 50 of v: 30 stand.
    trains = train("t", "A 08:00, B 08:20"), train("u", "B 08:25, C 08:45"), train("v", "B 08:55, C 09:15")
    given = railway(*trains, demand=demand("A C 07:50 08:00 80", "B C 08:30 08:50 50"))
    day = played(given, delay=[{"train": "t", "minutes": minutes}], passengers={"delay_tolerance_minutes": 31})
    expect(day, arrived=130, **figures)


def test_a_closed_station_is_passed_by_those_on_board(line):
    # The 80 at B cannot get on t, and take u 15 minutes later.
    day = played(line, seats=200, closure=[{"station": "B", "start": "08:10", "end": "08:30"}])
    assert day.loads == pytest.approx({"t-A": 120, "t-B": 120, "u-A": 0, "u-B": 80})
    expect(day, delay=20, arrived=200)


def test_those_who_cannot_get_off_come_back():
    # B closes when they are on their way to it. They ride on to C and are back at 09:10, 50 minutes late.
    trains = train("t", "A 08:00, B 08:20, C 08:40"), train("back", "C 08:50, B 09:10")
    given = railway(*trains, demand=demand("A B 07:50 08:00 60"))
    day = played(
        given,
        closure=[{"station": "B", "start": "07:59", "end": "08:30", "known_at": "07:59"}],
        passengers={"delay_leave_fraction": 0},
    )
    assert day.loads == pytest.approx({"t-A": 60, "t-B": 60, "back-C": 60})
    expect(day, delay=50, arrived=60)


def test_a_crowd_travels_even_if_nobody_knew(line):
    # 100 more from B, half for each train: t carries 250 for 30 minutes.
    crowd = {"origin": "B", "destination": "C", "start": "08:10", "end": "08:30", "passengers": 100}
    day = played(line, seats=200, crowd=[crowd | {"known_at": "never"}])
    expect(day, standing=25, longest=30, arrived=300)
    assert day.totals["passengers_total"] == pytest.approx(300)


def test_without_demand_the_forecast_travels_and_crowds_are_added():
    given = railway(train("t", "A 08:00, B 08:30, C 09:00", passengers=120))
    crowd = Crowd(origin="B", destination="C", start="08:00", end="08:10", passengers=50)
    day = travel(given, (0, given.timetable, dict.fromkeys(["t-A", "t-B"], Offer(100, 150))), crowds=[crowd])
    assert day.loads == pytest.approx({"t-A": 120, "t-B": 150})
    assert (day.totals["standing_hours"], day.totals["denied_boardings"]) == pytest.approx((10 + 25, 20))
    assert "passengers_total" not in day.totals


def test_a_free_seat_goes_to_whoever_has_stood_longest():
    # 20 stand to B. There half of the 120 get off, so the other 10 sit; of the 70 who get on, 30 stand for 30 minutes.
    rows = "A B 07:50 08:00 60", "A C 07:50 08:00 60", "B C 08:00 08:20 70"
    day = played(railway(train("t", "A 08:00, B 08:20, C 08:50"), demand=demand(*rows)))
    expect(day, standing=20 / 3 + 15, longest=30, arrived=190)


@pytest.mark.parametrize("with_demand", [True, False])
def test_noise_has_the_stated_mean_and_spread_and_repeats_by_seed(with_demand):
    hours = range(6, 26)
    trains = [train(f"t{hour}", f"A {hour}:59, B {hour + 1}:20", passengers=100) for hour in hours]
    rows = demand(*(f"A B {hour}:00 {hour}:50 100" for hour in hours))
    given = railway(*trains, demand=rows if with_demand else None)
    days = [list(travel(given, seed=seed, demand_noise=0.2).loads.values()) for seed in [*range(20), 0]]
    assert days[0] == days[-1] != days[1]
    assert np.mean(days) == pytest.approx(100, abs=3)  # three standard errors of 400 draws
    assert np.std(days) == pytest.approx(20, abs=2.5)


def test_a_trip_that_has_left_cannot_be_taken_back(line):
    with pytest.raises(ValueError, match=r"t-A.* has left"):
        travel(line, ("08:10", without(line.timetable, "t")))


def test_a_day_on_which_no_train_runs(line):
    expect(travel(line, (0, without(line.timetable, "t", "u"))), left=60, stranded=140)


def test_first_class_stands_apart():
    # 10 of 30 stand in first class for 30 minutes, though second class has seats; nobody stands on a cancelled trip.
    given = railway(train("t", "A 08:00, B 08:30, C 09:00", passengers=50, first_passengers=30))
    day = travel(given, (0, given.timetable, {"t-A": Offer(100, 200, 20), "t-B": Offer(0, 0, 0)}))
    assert day.lines["standing_hours"].tolist() == pytest.approx([5])


def test_nobody_boards_an_empty_run():
    trains = train("empty", "A 08:00, B 08:10", empty=True), train("t", "A 08:30, B 08:50")
    day = travel(railway(*trains, demand=demand("A B 07:50 08:00 60")))
    assert day.loads == pytest.approx({"empty-A": 0, "t-A": 60})
