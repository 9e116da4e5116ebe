"""Rules for named units on random days."""

from dataclasses import replace
from random import Random

import pytest

from railhorizon.scenarios.railway import Plan, format_time
from railhorizon.scenarios.schema.control import Control
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.scenarios.schema.unit_rules import Damage, Maintenance
from railhorizon.sim import reschedule, simulate
from railhorizon.solver import Limits, Problem, solve
from railhorizon.solver.model.compositions import catalogue
from railhorizon.solver.model.inventory import morning_places
from railhorizon.solver.problem import NamedFleet, Withdrawal
from support.random_days import random_railway, random_scenario
from support.ruled import faults_of

# None of these tells one type from another with the same seats and carriages.
WEIGHTS = {"carriage_km": 1, "standing_hours": 60, "cancelled_trips": 1e4, "couplings": 50, "off_balances": 0}
OPTIMUM = Limits(Control(gap=0))


def with_a_type_of_its_own(railway, unit):
    station, unit_type = morning_places(railway)[unit]
    inventory = {**railway.plan.inventory, (station, "own"): 1}
    inventory[station, unit_type] -= 1
    types = {**railway.unit_types, "own": replace(railway.unit_types[unit_type], id="own")}
    return replace(railway, unit_types=types, plan=Plan(railway.plan.circulation, inventory))


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_that_of_the_composition_model_if_the_unit_has_a_type_of_its_own(seed):
    railway, draw = random_railway(seed, hours=2, demand=False), Random(seed)
    timetable, unit = railway.timetable, draw.choice(list(morning_places(railway)))
    loads = {name: trip.passengers for name, trip in timetable.trips.items()}
    plain = Problem(railway, timetable, loads, WEIGHTS | {"lone_trips": 1e7, "missed_maintenance": 1e7})
    typed = replace(plain, railway=with_a_type_of_its_own(railway, unit))
    if seed % 2:
        rule, coupled = Damage(unit=unit), frozenset(catalogue(typed.railway, timetable).compositions) - {("own",)}
        typed = replace(typed, choices=dict.fromkeys(timetable.trips, coupled))
    else:
        home = morning_places(railway)[unit][0]
        chain = draw.choice([chain for chain in timetable.chains if chain[0].origin == home] or [None])
        station, by = (chain[-1].destination, chain[-1].arrival) if chain else (home, 0)
        rule = Maintenance(unit=unit, station=station, by=format_time(by))
        free = by + railway.stations[station].shunt_seconds
        # The ledger holds a withdrawal only against departures, so a last trip from there makes it count.
        last = replace(
            next(iter(timetable.trips.values())),
            id="last",
            origin=station,
            departure=free,
            arrival=free + 60,
            empty=True,
        )
        longer = replace(timetable, trips={**timetable.trips, "last": last})
        typed = replace(typed, timetable=longer, loads=loads | {"last": 0}, fixed={"last": ()})
        typed = replace(typed, withdrawals=(Withdrawal(station, "own", free),))
    found = solve(replace(plain, fleet=NamedFleet((rule,))), OPTIMUM)
    assert (found.objective, found.broken) == (pytest.approx(solve(typed, OPTIMUM).objective, abs=0.01), ())


def random_rules(railway, seed):
    draw = Random(seed)
    one, two, three = draw.sample(list(morning_places(railway)), 3)
    trip = draw.choice(list(railway.timetable.trips.values()))
    until = {"until": format_time(trip.arrival + 4000)} if draw.random() < 0.5 else {}
    return {
        "maintenance": [{"unit": one, "station": trip.destination, "by": format_time(trip.arrival), **until}],
        "km_limit": [{"unit": two, "km": draw.randint(0, 150), "known_at": "07:45"}],
        "damage": [{"unit": three, "at": format_time(trip.departure)}],
    }


@pytest.mark.parametrize("seed", range(6))
def test_the_trains_follow_the_duties_through_any_disruption(seed):
    railway = random_railway(seed, hours=2, demand=False)
    scenario = changed(random_scenario(railway, seed, settings={"control.gap": 0.02}), random_rules(railway, seed))
    result = (simulate if seed % 2 else reschedule)(railway, scenario)
    assert faults_of(result) == []
    assert "otherwise than" not in str(result.summary["notes"])
    if not seed % 2 and not scenario.defect:
        assert result.decisions["objective"].iloc[-1] == pytest.approx(result.summary["objective"], abs=0.01)
