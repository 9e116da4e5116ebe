"""The loads that the controller expects, and how a forecast and the demand are reconciled."""

import pytest

from railhorizon.scenarios.railway import HOUR
from railhorizon.scenarios.schema.events import Crowd
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.sim.passengers import Forecast, Offer, with_forecast, would_overflow
from support.miniatures import railway, train
from support.travel import demand, with_trips, without

SEVEN = 7 * HOUR
MATCH = Crowd(origin="A", destination="B", start="08:01", end="08:05", passengers=500)


def shuttle(*forecasts, flows=(100, 50, 0)):
    """Trains t, u and v leave ten minutes apart, and the demand gives them these flows."""
    trains = [
        train(name, f"A 08:{at}0, B 08:{at + 2}0", passengers=forecast)
        for at, (name, forecast) in enumerate(zip("tuv", forecasts or [None] * 3, strict=True))
    ]
    spans = "07:50 08:00", "08:00 08:10", "08:10 08:20"
    return railway(*trains, demand=flows and demand(*(f"A B {span} {n}" for span, n in zip(spans, flows, strict=True))))


def expected_without(given, *gone, **settings):
    return Forecast(given, Behaviour(**settings)).loads(SEVEN, without(given.timetable, *gone))


def test_an_undisrupted_day_gives_the_forecast_exactly():
    assert expected_without(shuttle(0.1 + 0.2, 977, 13)) == {"t-A": 0.1 + 0.2, "u-A": 977, "v-A": 13}


def test_only_trips_without_a_forecast_get_one_from_the_demand():
    trips = with_forecast(shuttle(None, 7, None), Behaviour()).timetable.trips
    assert [trip.passengers for trip in trips.values()] == pytest.approx([100, 7, 0])
    trips = with_forecast(shuttle(None, 7, None, flows=None), Behaviour()).timetable.trips
    assert [trip.passengers for trip in trips.values()] == [0, 7, 0]


def test_a_flow_that_triples_triples_the_forecast():
    assert expected_without(shuttle(120, 80, 10), "t") == pytest.approx({"u-A": 240, "v-A": 10})


def test_without_a_flow_newcomers_count_at_the_ratio_of_the_whole_railway():
    # 200 forecast for a flow of 150, so the 50 of u add 66.7 to v.
    assert expected_without(shuttle(120, 80, 10), "u") == pytest.approx({"t-A": 120, "v-A": 10 + 50 * 200 / 150})


def test_a_small_flow_does_not_blow_up_the_forecast():
    # u has 40 forecast for each passenger of its flow, the railway 204 / 102 = 2. Newcomers count 4 each, not 40.
    assert expected_without(shuttle(124, 80, 0, flows=(100, 2, 0)), "t")["u-A"] == pytest.approx(80 + 100 * 4)


def test_a_flow_that_halves_halves_the_forecast_whatever_the_ratio():
    trains = train("t", "A 08:00, B 08:20", passengers=1000), train("u", "B 08:30, C 08:50", passengers=900)
    given = railway(*trains, demand=demand("A B 07:50 08:00 990", "A C 07:50 08:00 10", "B C 08:00 08:10 10"))
    assert expected_without(given, "t") == pytest.approx({"u-B": 450})


def test_an_added_trip_carries_those_who_choose_it():
    given = shuttle(200, 100, 0)
    extra = with_trips(given.timetable, [*given.timetable.trips.values(), *train("x", "A 08:05, B 08:25")])
    assert Forecast(given, Behaviour()).loads(SEVEN, extra) == pytest.approx(
        {"t-A": 200, "x-A": 50, "u-A": 50, "v-A": 0}
    )


def test_static_expectations_keep_the_undisrupted_forecast():
    given = shuttle()
    forecast = Forecast(given, Behaviour(expected="static"))
    assert forecast.loads(SEVEN, without(given.timetable, "t"), [MATCH]) == pytest.approx({"u-A": 50, "v-A": 0})


def test_the_noise_is_not_foreseen():
    assert expected_without(shuttle(), "t", demand_noise=0.5) == pytest.approx({"u-A": 150, "v-A": 0})


@pytest.mark.parametrize("flows", [(100, 50, 0), None])
def test_an_announced_crowd_is_added_head_for_head(flows):
    given = shuttle(300, 150, 0, flows=flows)
    forecast = Forecast(given, Behaviour())
    forecast.commit(SEVEN - HOUR, given.timetable)
    assert forecast.loads(SEVEN, given.timetable, [MATCH]) == pytest.approx({"t-A": 300, "u-A": 650, "v-A": 0})


def test_a_full_train_is_still_wanted_and_spills_onto_the_next():
    given, trains = shuttle(), {"t-A": Offer(50, 60)}
    forecast = Forecast(given, Behaviour())
    assert would_overflow(forecast.loads(SEVEN, given.timetable), trains)
    assert not would_overflow(forecast.loads(SEVEN, given.timetable), {"t-A": Offer(50, 100)})
    assert forecast.loads(SEVEN, given.timetable, (), trains) == pytest.approx({"t-A": 100, "u-A": 90, "v-A": 0})


def test_a_cancelled_train_is_still_wanted():
    given = shuttle()
    loads = Forecast(given, Behaviour()).loads(SEVEN, given.timetable, (), {"t-A": Offer(0, 0)})
    assert loads == pytest.approx({"t-A": 100, "u-A": 150, "v-A": 0})


def test_only_what_is_committed_is_remembered():
    given, trains, after = shuttle(), {"t-A": Offer(50, 60)}, 8 * HOUR + 60
    asked, told = Forecast(given, Behaviour()), Forecast(given, Behaviour())
    for forecast in (asked, told):
        forecast.loads(SEVEN, given.timetable, (), trains)
    told.commit(SEVEN, given.timetable, (), trains)
    assert asked.loads(after, given.timetable) == pytest.approx({"t-A": 100, "u-A": 50, "v-A": 0})
    assert told.loads(after, given.timetable) == pytest.approx({"t-A": 60, "u-A": 90, "v-A": 0})


@pytest.mark.parametrize("flows", [(100, 50, 0), None])
def test_a_fork_leaves_the_forecast_as_it_was(flows):
    given, after = shuttle(100, 50, 0, flows=flows), 8 * HOUR + 60
    forecast = Forecast(given, Behaviour())
    forecast.fork().commit(SEVEN, without(given.timetable, "t"))
    assert forecast.loads(after, given.timetable, [MATCH]) == pytest.approx({"t-A": 100, "u-A": 550, "v-A": 0})
