"""The scans against a networkx search for each group, on random small railways."""

from dataclasses import replace
from random import Random

import pytest

from railhorizon.scenarios.railway import parse_time
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.sim.passengers import Forecast
from support.miniatures import railway, train
from support.reference_flows import ReferenceDay
from support.travel import demand, random_news, random_railway, random_settings, travel, with_trips


def expect_equal(given, news, settings):
    reference = ReferenceDay(given, Behaviour(**settings))
    for now, timetable in news:
        reference.hear(now, timetable)
    day = travel(given, *news, **settings)
    assert day.loads == pytest.approx(reference.flows(), abs=1e-3)
    expected = reference.totals()
    # The reference gives each passenger one of two ways that tie from the start, and the scan only at the fork. News
    # before the fork then finds them with different promises in the reference, which can only add to both sides.
    sides = {name: expected.pop(name) for name in ("passenger_late_hours", "passenger_early_hours")}
    for name, hours in sides.items():
        assert -2e-3 <= hours - day.totals[name] <= 2e-3 + 0.01 * sum(sides.values())
    assert {name: day.totals[name] for name in expected} == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize(("count", "only_removals"), [(0, True), (1, True), (1, False), (3, False)])
def test_loads_head_counts_and_delay_are_equal(seed, count, only_removals):
    random = Random(seed)
    given, settings = random_railway(random), random_settings(random)
    news = random_news(random, given.timetable, count, only_removals)
    expect_equal(given, news, settings)


@pytest.mark.parametrize("seed", range(30))
def test_the_forecast_changes_in_proportion_to_the_flow(seed):
    """Van Veen's rule where a trip has a flow; elsewhere the new flow is added, at the whole railway's ratio."""
    random = Random(seed)
    given, settings = random_railway(random), random_settings(random)
    reference = ReferenceDay(given, Behaviour(**settings))
    before = reference.flows()
    forecast = {name: flow * random.uniform(2, 3.5) if flow >= 1 else 7.0 for name, flow in before.items()}
    trips = [replace(trip, passengers=forecast[name]) for name, trip in given.timetable.trips.items()]
    given = replace(given, timetable=with_trips(given.timetable, trips))
    [(now, timetable)] = random_news(random, given.timetable, 1, only_removals=True)
    reference.hear(now, timetable)
    used = [name for name, flow in before.items() if flow >= 1]
    overall = sum(forecast[name] for name in used) / sum(before[name] for name in used) if used else 1
    expected = {
        name: forecast[name] * flow / before[name] if name in used else 7 + overall * (flow - before[name])
        for name, flow in reference.flows().items()
    }
    assert Forecast(given, Behaviour(**settings)).loads(now, timetable) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("now", ["07:55", "08:10", "08:20", "08:22", "08:26", "08:30", "08:35"])
@pytest.mark.parametrize("gone", [(), ("t-D",), ("t-B", "t-D"), ("t-D", "u", "v")])
@pytest.mark.parametrize("closed", ["", "B", "D"])
def test_news_reaches_them_on_the_move_and_in_a_standing_train(now, gone, closed):
    trains = train("t", "A 08:00, B 08:20-08:30, D 08:40, C 09:00"), train("u", "B 08:25, C 09:30")
    given = railway(*trains, train("v", "D 08:50, C 10:00"), demand=demand("A C 07:50 08:00 100", "A D 07:50 08:00 10"))
    now = parse_time(now)
    trips = [
        trip
        if trip.departure < now
        else replace(trip, boarding=trip.origin != closed, alighting=trip.destination != closed)
        for trip in given.timetable.trips.values()
        if trip.departure < now or not {trip.id, trip.train} & {*gone}
    ]
    expect_equal(given, [(now, with_trips(given.timetable, trips))], {})


@pytest.mark.parametrize("gone", [(), ("t6",), ("t6", "t7", "u9"), ("t6", "u15"), ("t6", "u19"), ("t19",)])
@pytest.mark.parametrize("renamed", ["", "u17"])
def test_a_long_day_whose_later_hours_are_taken_from_the_undisrupted_one(gone, renamed):
    """Some wait three hours to change, so the trains run as planned long before everybody is back on their way."""
    trains = [train(f"t{hour}", f"A {hour:02}:10, B {hour:02}:50") for hour in range(6, 20)]
    trains += [train(f"u{hour}", f"B {hour:02}:30, C {hour + 1:02}:20") for hour in (9, 12, 15, 17, 19)]
    given = railway(*trains, demand=demand("A C 05:00 18:00 1300", "A B 05:00 19:00 700"))
    kept = [trip for trip in given.timetable.trips.values() if trip.train not in gone]
    timetable = with_trips(given.timetable, [replace(t, id="relief") if t.train == renamed else t for t in kept])
    reference, now = ReferenceDay(given, Behaviour()), parse_time("06:05")
    reference.hear(now, timetable)
    assert Forecast(given, Behaviour()).loads(now, timetable) == pytest.approx(reference.flows(), abs=1e-3)
