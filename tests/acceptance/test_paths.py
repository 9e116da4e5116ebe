"""The path model on the benchmark railways."""

from math import isclose
from random import Random

import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import changed, read_railway, read_scenario
from railhorizon.scenarios.railway import format_time
from railhorizon.sim import reschedule, simulate
from railhorizon.solver import Limits, solve
from support.shared import NATIONAL_BLOCKAGES, REGIONAL_BLOCKAGE, scenario_file


@pytest.fixture(scope="module")
def regional_day(regional):
    return read_railway(regional), read_scenario(scenario_file(regional, REGIONAL_BLOCKAGE))


def duties(trips):
    """Each unit's trips, from pairs of a trip and its units in running order."""
    found = {}
    for trip, units in trips:
        for unit in units.split("+") if isinstance(units, str) and units else ():
            found.setdefault(unit, []).append(trip)
    return found


@pytest.fixture(scope="module")
def appointments(regional_day):
    """For each unit that the blockage leads astray: due where its planned duty ends, at the time that it does."""
    railway, scenario = regional_day
    rows = list(simulate(railway, scenario).trips.sort_values("departure").itertuples())
    units = {row.trip: row.planned_units for row in rows}
    planned = duties((trip, units[trip.id]) for trip in railway.timetable.running_order)
    realised = duties((row, row.units) for row in rows)
    homes = {unit: trips[0].origin for unit, trips in (realised | planned).items()}
    due = []
    for unit in sorted(homes, key=lambda unit: (homes[unit], unit.split("/"))):
        last = planned[unit][-1] if unit in planned else None
        station, time = (last.destination, last.arrival) if last else (homes[unit], 0)
        if station != (realised[unit][-1].destination if unit in realised else homes[unit]):
            due.append({"unit": unit, "station": station, "by": format_time(time)})
    return due


def test_it_finds_the_optimum_of_the_composition_model(regional, regional_day, out):
    railway, scenario = regional_day
    exact, path = (
        reschedule(railway, changed(scenario, {"control.solver": solver, "control.gap": 0}))
        for solver in ("exact", "path")
    )
    assert isclose(exact.summary["objective"], path.summary["objective"], abs_tol=0.01)
    assert path.summary["gap"] < 1e-6
    path.save(out)
    assert check(regional, out) == []


@pytest.mark.parametrize("seed", range(3))
def test_an_appointment_is_kept_or_a_reason_is_given(seed, regional, regional_day, appointments, out):
    railway, scenario = regional_day
    result = simulate(railway, changed(scenario, {"maintenance": Random(seed).sample(appointments, 5)}))
    kept = result.unit_rules["status"] == "kept"
    print(f"{kept.sum()} of 5 kept, objective {result.summary['objective']:,.0f}", *result.summary["notes"], sep="\n")
    assert (kept | (result.unit_rules["reason"] != "")).all()
    result.save(out)
    assert check(regional, out) == []


@pytest.mark.parametrize("blockage", NATIONAL_BLOCKAGES)
def test_three_national_hours_are_solved_to_one_per_cent(blockage, national):
    gaps = []

    def first_by_paths(problem, limits):
        if gaps:
            return solve(problem, limits)
        found = solve(problem, Limits(limits.control.model_copy(update={"solver": "path"})))
        gaps.append(found.gap)
        return found

    settings = {"control.horizon_minutes": 180, "control.period_minutes": 180, "control.gap": 0.01}
    scenario = changed(read_scenario(scenario_file(national, blockage)), settings)
    simulate(read_railway(national), scenario, solver=first_by_paths)
    assert gaps[0] <= 0.01
