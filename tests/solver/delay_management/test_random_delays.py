"""The delay models against each other, and against the trains that then ran."""

from collections import defaultdict
from itertools import pairwise
from random import Random

import pytest

from railhorizon.scenarios import Scenario
from railhorizon.scenarios.railway import parse_time
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import reschedule, simulate
from support.random_days import joined, random_railway, random_scenario
from support.ruled import faults_of

WEIGHT = {"weights.late_passenger_minutes": 1}


def late_day(seed):
    """Two early trains are 15 to 30 minutes late. Every other day has flexible turning at each terminal."""
    railway, draw = random_railway(seed, hours=2, demand=False), Random(seed)
    trains = list(railway.timetable.trains)
    delays = [{"train": name, "minutes": draw.randint(15, 30)} for name in draw.sample(trains[: len(trains) // 2], 2)]
    terminals = sorted({trips[-1].destination for trips in railway.timetable.trains.values()})
    turning = [{"station": name} for name in terminals if seed % 2]
    settings = {"control.gap": 0, "weights.changed_turnings": 200, "weights.off_balances": 200, **WEIGHT}
    return railway, changed(Scenario(), {"delay": delays, "turning": turning, **settings})


def unexplained_delays(railway, scenario, result):
    """Follows the named units: a trip leaves late only if it was told to, or the moment that some unit is ready."""
    trips = {row.trip: row for row in result.trips.itertuples()}
    planned, joined_to = (
        railway.timetable,
        dict(zip(result.transitions["departing"], result.transitions["arriving"], strict=True)),
    )
    ready = defaultdict(set)
    for each in scenario.delay:
        first = planned.trains[each.train][0]
        ready[first.id].add(first.departure + each.minutes * 60)
    for name, before in joined_to.items():
        least = railway.stations[trips[name].origin].turn_seconds if trips[before].train != trips[name].train else 60
        if planned.after.get(before) and planned.after[before].departing == name:
            least = min(least, planned.trips[name].departure - planned.trips[before].arrival)
        ready[name].add(parse_time(trips[before].arrival) + least)
    duties = defaultdict(list)
    for row in sorted(trips.values(), key=lambda row: parse_time(row.departure)):
        for unit in filter(None, row.units.split("+")):
            duties[unit].append(row)
    for before, after in (pair for duty in duties.values() for pair in pairwise(duty)):
        if joined_to.get(after.trip) != before.trip:
            ready[after.trip].add(parse_time(before.arrival) + railway.stations[after.origin].shunt_seconds)
    expected = {name: max([planned.trips[name].departure, *ready[name]]) for name in trips}
    return [name for name, row in trips.items() if parse_time(row.departure) != expected[name]]


@pytest.mark.parametrize("seed", range(10))
def test_the_models_agree_and_predict_the_delays_of_the_simulated_units(seed):
    railway, scenario = late_day(seed)
    objectives = {}
    for solver in ("exact", "path", *(() if scenario.turning else ("unchanged",))):
        result = reschedule(railway, changed(scenario, {"control.solver": solver}))
        assert faults_of(result) == []
        assert unexplained_delays(railway, scenario, result) == []
        objectives[solver] = result.summary["objective"]
        assert result.decisions["objective"].iloc[-1] == pytest.approx(objectives[solver], abs=0.01)
    assert objectives["path"] == pytest.approx(objectives["exact"], abs=0.01)
    assert objectives["exact"] <= objectives.get("unchanged", objectives["exact"]) + 0.01


@pytest.mark.parametrize("seed", range(6))
def test_any_day_can_be_played_with_a_weight_on_delay(seed):
    railway, delays = late_day(seed)
    scenario = random_scenario(railway, seed, settings={"control.gap": 0.01, **WEIGHT})
    assert faults_of(simulate(railway, joined(scenario, delays).model_copy(update={"turning": delays.turning}))) == []
