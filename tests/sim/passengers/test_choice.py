"""How passengers choose on a day without news."""

from dataclasses import replace
from math import exp

import pytest

from railhorizon.scenarios.railway import Line
from support.miniatures import railway, train
from support.travel import demand, travel, with_trips

HUNDRED = demand("A C 07:50 08:00 100")


def loads(given, **settings):
    return {trip: pytest.approx(load, abs=1e-3) for trip, load in travel(given, **settings).loads.items() if load}


def test_those_who_come_between_two_departures_form_a_group():
    # One a minute from 07:40 to 08:40: 20 for the 08:00, 30 for the 08:30, and 10 come too late.
    trains = train("t", "A 08:00, B 08:20"), train("u", "A 08:30, B 08:50")
    day = travel(railway(*trains, demand=demand("A B 07:40 08:40 60")))
    assert day.loads == pytest.approx({"t-A": 20, "u-A": 30})
    assert day.stranded.to_numpy().tolist() == [["A", 8, pytest.approx(10), 0]]


def test_the_stranded_are_counted_in_the_hour_of_their_coming():
    trains = train("t", "A 08:30, B 08:50"), train("u", "A 09:30, B 09:50"), train("v", "C 06:00, B 06:20")
    day = travel(railway(*trains, demand=demand("A C 07:00 08:00 5", "A C 08:00 09:00 10", "A C 09:00 10:00 10")))
    assert dict(zip(day.stranded["hour"], day.stranded["passengers_stranded"], strict=True)) == pytest.approx(
        {7: 5, 8: 10, 9: 10}
    )


@pytest.mark.parametrize(("minutes", "taken"), [(4, "u-B"), (4.5, "v-B")])
def test_a_change_needs_the_transfer_time(minutes, taken):
    trains = train("t", "A 08:00, B 08:20"), train("u", "B 08:24, C 08:40"), train("v", "B 08:54, C 09:10")
    assert loads(railway(*trains, demand=HUNDRED), transfer_minutes=minutes) == {"t-A": 100, taken: 100}


@pytest.mark.parametrize(
    ("penalty", "expected"),
    [(19, {"t-A": 100, "u-B": 100}), (20, {"t-A": 50, "u-B": 50, "direct-A": 50}), (21, {"direct-A": 100})],
)
def test_a_change_must_save_more_than_its_penalty(penalty, expected):
    trains = train("t", "A 08:00, B 08:20"), train("u", "B 08:25, C 08:40"), train("direct", "A 08:00, C 09:00")
    given = railway(*trains, demand=HUNDRED)
    assert loads(given, transfer_penalty_minutes=penalty, alternative_fraction=0) == expected


def test_ties_are_split_over_whole_journeys():
    # Three journeys arrive at 09:00 with one change. Two begin with t, so it gets two thirds and not half.
    trains = [train("t", "A 08:00, B 08:20"), train("u", "B 08:30, C 09:00"), train("v", "B 08:40, C 09:00")]
    trains += [train("w", "A 08:05, D 08:20"), train("x", "D 08:30, C 09:00")]
    given = railway(*trains, demand=demand("A C 07:50 08:00 90"))
    assert loads(given) == {"t-A": 60, "u-B": 30, "v-B": 30, "w-A": 30, "x-D": 30}


@pytest.mark.parametrize(("arrival", "expected"), [("09:00", {"t-A": 80, "u-A": 20}), ("09:01", {"t-A": 100})])
def test_a_fifth_take_a_second_way_that_is_at_most_a_fifth_longer(arrival, expected):
    trains = train("t", "A 08:00, C 08:50"), train("u", f"A 08:10, C {arrival}")  # 50 minutes, and 60 or 61
    assert loads(railway(*trains, demand=HUNDRED)) == expected


@pytest.mark.parametrize(("penalty", "expected"), [(10, {"s-A": 100, "s-B": 100}), (20, {"ic-A": 100})])
def test_each_trip_of_a_sprinter_is_penalised(penalty, expected):
    # The sprinter's two trips arrive 30 minutes earlier.
    trains = train("s", "A 08:00, B 08:15, C 08:30", line="local"), train("ic", "A 08:35, C 09:00")
    given = replace(railway(*trains, demand=HUNDRED), lines={"local": Line("local", category="Sprinter")})
    assert loads(given, sprinter_penalty_minutes=penalty, alternative_fraction=0) == expected


def test_logit_shares_fall_with_the_cost_of_each_whole_journey():
    # Arrival plus penalty: t alone 09:00; t and u 08:45 + 20 = 09:05; v 09:10. With a scale of 5: 1, 1/e, 1/e^2.
    trains = train("t", "A 08:00, B 08:20, C 09:00"), train("u", "B 08:25, C 08:45"), train("v", "A 08:10, C 09:10")
    stay, change, wait = (100 * exp(-step) / (1 + exp(-1) + exp(-2)) for step in range(3))
    expected = {"t-A": stay + change, "t-B": stay, "u-B": change, "v-A": wait}
    assert loads(railway(*trains, demand=HUNDRED), choice="logit") == expected


@pytest.mark.parametrize(("minutes", "arrived"), [(180, 0), (240, 100)])
def test_a_station_far_out_of_the_way_is_not_searched(minutes, arrived):
    # By B is 240 minutes on the move, 230 more than by the direct train, which has gone.
    trains = train("gone", "A 06:00, C 06:10"), train("round", "A 08:00, B 10:00, C 12:00")
    day = travel(railway(*trains, demand=HUNDRED), longest_detour_minutes=minutes)
    assert day.totals["passengers_arrived"] == pytest.approx(arrived)


def test_hops_that_take_no_time_may_be_listed_in_any_order():
    given = railway(train("t", "A 08:00, B 08:00, D 08:00, C 08:10"), demand=HUNDRED)
    backwards = with_trips(given.timetable, reversed(given.timetable.trips.values()))
    assert loads(replace(given, timetable=backwards)) == {"t-A": 100, "t-B": 100, "t-D": 100}
