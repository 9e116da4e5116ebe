"""What must hold on any day, read from the result's tables alone."""

from collections import Counter, defaultdict
from functools import cache
from itertools import pairwise
from random import Random

import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import Scenario
from railhorizon.scenarios.io.railway_folder import write_railway
from railhorizon.scenarios.railway import MINUTE, NEVER, format_time, parse_time
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import reschedule, simulate
from support.random_days import joined, random_railway, random_scenario

SEEDS = range(10)
SETTINGS = [
    {"control.policy": "day"},
    {"control.policy": "window", "control.horizon_minutes": 60, "control.period_minutes": 30},
    {"control.policy": "day", "control.inertia_minutes": 20, "passengers.choice": "logit"},
    {"control.policy": "hedge", "passengers.expected": "static"},
    {"control.policy": "window", "control.horizon_minutes": 120, "passengers.demand_noise": 0.2},
]


@cache
def played(seed):
    railway = random_railway(seed, hours=3)
    return simulate(railway, random_scenario(railway, seed, settings=SETTINGS[seed % len(SETTINGS)]))


def run_trips(result):
    trips = result.trips[result.trips["status"] == "run"]
    trips = trips.assign(departure=trips["departure"].map(parse_time), arrival=trips["arrival"].map(parse_time))
    return list(trips.sort_values(["departure", "trip"]).itertuples(index=False))


def duties(result):
    found = defaultdict(list)
    for trip in run_trips(result):
        for unit in trip.units.split("+"):
            found[unit].append(trip)
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_no_unit_is_made_or_lost(seed):
    result = played(seed)
    railway, starts = result.railway, Counter()
    stays_on = set(zip(result.transitions["arriving"], result.transitions["departing"], strict=True))
    for trip in run_trips(result):
        assert [unit.split("/")[0] for unit in trip.units.split("+")] == trip.composition.split("+")
    for unit, duty in duties(result).items():
        starts[duty[0].origin, unit.split("/")[0]] += 1
        for one, other in pairwise(duty):
            shunting = 0 if (one.trip, other.trip) in stays_on else railway.stations[other.origin].shunt_seconds
            assert one.destination == other.origin
            assert one.arrival + shunting <= other.departure
    assert starts <= Counter(railway.plan.inventory)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_passenger_is_made_or_lost(seed):
    result = played(seed)
    fates = [result.summary[f"passengers_{fate}"] for fate in ("arrived", "left", "stranded")]
    assert min(fates) >= 0
    assert sum(fates) == pytest.approx(result.summary["passengers_total"])
    if not result.scenario.passengers.demand_noise:
        crowds = sum(crowd.passengers for crowd in result.scenario.crowd)
        assert sum(fates) == pytest.approx(result.railway.demand.passengers.sum() + crowds)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_train_is_over_its_capacity(seed):
    result = played(seed)
    for trip in result.trips.itertuples():
        room = result.railway.room(tuple(trip.composition.split("+"))) if trip.status == "run" else 0
        assert 0 <= trip.passengers <= room + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_no_train_runs_where_the_truth_forbids_it(seed):
    result = played(seed)
    scenario = result.scenario
    for trip in run_trips(result):
        planned = result.railway.timetable.trips[trip.part_of or trip.trip]
        stations = trip.origin, *filter(None, trip.via.split("|")), trip.destination
        entries = trip.departure, *map(parse_time, filter(None, trip.via_times.split("|")))
        for section, time in zip(pairwise(stations), entries, strict=True):
            met = [each for each in scenario.blockage if set(each.between) == set(section)]
            met += [each for each in scenario.closure if not each.passing and each.station in section]
            assert not any(each.start <= time < each.end for each in met)
        assert not any((each.train, each.origin) == (trip.train, trip.origin) for each in scenario.cancellation)
        for delay in scenario.delay:
            if (delay.train, delay.station) == (trip.train, trip.origin):
                assert trip.departure >= planned.departure + delay.minutes * MINUTE


@pytest.mark.parametrize("seed", SEEDS)
def test_a_unit_that_fails_leaves_service(seed):
    railway = random_railway(seed, hours=3, demand=False)
    result = simulate(railway, random_scenario(railway, seed, kinds=["defect"], events=1))
    [defect] = result.scenario.defect
    unit = defect.unit
    if unit is None:
        first, *later = (trip for trip in run_trips(result) if trip.train == defect.train)
        unit = [first, *(trip for trip in later if trip.departure < defect.at)][-1].units.split("+")[0]
    unshunted = {(each.arriving, each.departing) for each in result.transitions.itertuples() if not each.shunting}
    for before, trip in pairwise([None, *duties(result)[unit]]):
        if defect.at < trip.departure < (defect.until or NEVER):
            assert defect.leaves == "next yard" and before and (before.trip, trip.trip) in unshunted


def until(result, moment):
    trips = [trip for trip in run_trips(result) if trip.departure < moment]
    before = dict(zip(result.transitions["departing"], result.transitions["arriving"], strict=True))
    # A trip that is under way may yet be held, or cut short to a part.
    whole = {trip.trip: trip.part_of or trip.trip for trip in result.trips.itertuples()}
    trains = [
        (whole[trip.trip], trip.departure, min(trip.arrival, moment), trip.units, before.get(trip.trip))
        for trip in trips
    ]
    return trains, [trip.passengers for trip in trips]


@pytest.mark.parametrize("seed", SEEDS)
def test_days_that_are_the_same_until_some_moment_have_the_same_trains_and_passengers_until_then(seed):
    one = played(seed)
    moment = parse_time("07:45") + Random(seed).randrange(75) * MINUTE
    scenario = joined(one.scenario, random_scenario(one.railway, seed + 1000, since=moment))
    for kind in ("blockage", "reduction", "closure"):
        for number, event in enumerate(getattr(one.scenario, kind), 1):
            if event.estimates and event.end >= moment:
                scenario = changed(scenario, {f"{kind}.{number}.end": format_time(event.end + 47 * MINUTE)})
    trains, passengers = until(one, moment)
    other_trains, other_passengers = until(simulate(one.railway, scenario), moment)
    assert trains and trains == other_trains
    assert passengers == pytest.approx(other_passengers, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS[:2])
@pytest.mark.parametrize("play", [simulate, reschedule])
def test_a_day_without_events_gives_the_plan(seed, play):
    railway = random_railway(seed)
    ran = {trip.trip: tuple(trip.composition.split("+")) for trip in run_trips(play(railway, Scenario()))}
    assert ran == railway.plan.circulation


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_check_finds_no_fault(seed, tmp_path):
    day = played(seed)
    write_railway(day.railway, tmp_path / "railway")
    for result in (day, reschedule(day.railway, day.scenario)):
        result.save(tmp_path / "result")
        assert check(tmp_path / "railway", tmp_path / "result") == []
