"""Passengers on BART and on the benchmark railways. `--exhaustive -rP` shows the figures in benchmarks/figures."""

import pytest

from railhorizon.scenarios import Scenario, changed, read_railway, read_scenario
from railhorizon.scenarios.gtfs import import_gtfs
from railhorizon.scenarios.information.announcements import announcements
from railhorizon.sim import simulate
from railhorizon.sim.passengers import Offer, Travellers
from railhorizon.solver.timetable import adjust
from support.cases import exhaustive
from support.reference_flows import ReferenceDay
from support.shared import BART_JOURNEYS, NATIONAL_BLOCKAGES, REGIONAL_BLOCKAGE, scenario_file

TEN_CARS = Offer(seats=560, room=1460)
ENDS = ("passengers_arrived", "passengers_left", "passengers_stranded")


def adjusted_timetables(railway, scenario):
    timetable = railway.timetable
    for announcement in announcements(railway, scenario):
        timetable = adjust(railway, announcement, timetable, {})
        yield announcement.time, timetable


def travelled(railway, scenario, offer=None):
    travellers = Travellers(railway, scenario.passengers)
    trains = dict.fromkeys(railway.timetable.trips, offer) if offer else {}
    travellers.hear(0, railway.timetable, trains)
    for time, timetable in adjusted_timetables(railway, scenario):
        travellers.hear(time, timetable, trains)
    return travellers.finish()


@pytest.fixture(scope="module")
def bart(data):
    return import_gtfs(data / "gtfs/bart-2016.zip", "2016-03-31", demand=data / "bart/demand.csv", shapes=False).railway


@pytest.mark.parametrize("closed", [False, True], ids=["undisrupted", "tube-closed"])
def test_every_bart_journey_is_accounted_for(closed, bart, data):
    totals = travelled(bart, read_scenario(data / "bart/tube-closed.toml") if closed else Scenario(), TEN_CARS).totals
    print(", ".join(f"{key} {totals[key]:,.0f}" for key in (*ENDS, "denied_boardings")))
    assert abs(sum(totals[end] for end in ENDS) - BART_JOURNEYS) < 1e-3
    if not closed:
        assert totals["passengers_arrived"] >= 0.99 * BART_JOURNEYS


def test_the_way_round_a_blockage_gets_busier(national):
    """As in figure 5.1a of van Veen (2021), where a change below 5 % does not count."""
    railway, scenario = read_railway(national), read_scenario(scenario_file(national, "den-haag-gouda"))
    [blockage], loads = scenario.blockage, travelled(railway, scenario).loads
    for way in (("Gd", "Rta"), ("Rta", "Rtd"), ("Rtd", "Rta"), ("Rta", "Gd")):
        trips = [trip for trip in railway.timetable.trips.values() if (trip.origin, trip.destination) == way]
        during = [trip for trip in trips if blockage.start <= trip.departure < blockage.end]
        ratio = sum(loads[trip.id] for trip in during) / sum(trip.passengers for trip in during)
        print(f"{' to '.join(way)} {ratio - 1:+.0%}")
        assert ratio > 1.05, way


@pytest.mark.parametrize(
    ("size", "blockages"), [("regional", [REGIONAL_BLOCKAGE]), exhaustive("national", NATIONAL_BLOCKAGES)]
)
def test_dynamic_expectations_seat_more(size, blockages, bench):
    railway, hours = read_railway(bench / size), {}
    scenarios = [read_scenario(scenario_file(bench / size, name)) for name in blockages]
    for expected in ("dynamic", "static"):
        days = (simulate(railway, changed(each, {"passengers.expected": expected})) for each in scenarios)
        hours[expected] = sum(day.summary["standing_hours"] for day in days)
        print(f"{expected} expectations: {hours[expected]:,.0f} standing hours")
    assert hours["dynamic"] < hours["static"]


@pytest.mark.exhaustive
def test_a_whole_day_equals_the_reference(regional):
    railway, scenario = read_railway(regional), read_scenario(scenario_file(regional, REGIONAL_BLOCKAGE))
    reference = ReferenceDay(railway, Scenario().passengers)
    for time, timetable in adjusted_timetables(railway, scenario):
        reference.hear(time, timetable)
    totals = travelled(railway, scenario).totals
    for name, expected in reference.totals().items():
        print(f"{name} {totals[name]:,.2f}, by networkx {expected:,.2f}")
        assert abs(totals[name] - expected) < 0.01, name
