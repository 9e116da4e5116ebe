"""Passengers on the shared railways: `python .ci/passengers.py ../shared`."""

import sys
from pathlib import Path

from railhorizon.scenarios.gtfs import import_gtfs
from railhorizon.scenarios.information.announcements import announcements
from railhorizon.scenarios.io.railway_folder import read_railway
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import read_scenario
from railhorizon.sim import simulate
from railhorizon.sim.passengers import Offer, Travelled, Travellers
from railhorizon.solver.timetable import adjust
from support.reference_flows import ReferenceDay

JOURNEYS = 415_914
TEN_CARS = Offer(seats=560, room=1460)
ENDS = ("passengers_arrived", "passengers_left", "passengers_stranded")


def travelled(railway: Railway, scenario: Scenario, offer: Offer | None = None) -> Travelled:
    travellers, timetable = Travellers(railway, scenario.passengers), railway.timetable
    trains = dict.fromkeys(timetable.trips, offer) if offer else {}
    travellers.hear(0, timetable, trains)
    for announcement in announcements(railway, scenario):
        timetable = adjust(railway, announcement, timetable, {})
        travellers.hear(announcement.time, timetable, trains)
    return travellers.finish()


def every_bart_journey_is_accounted_for(data: Path) -> None:
    bart = import_gtfs(data / "gtfs/bart-2016.zip", "2016-03-31", demand=data / "bart/demand.csv", shapes=False).railway
    calm, closed = (
        travelled(bart, scenario, TEN_CARS).totals
        for scenario in (Scenario(), read_scenario(data / "bart/tube-closed.toml"))
    )
    for name, totals in (("BART", calm), ("BART, tube closed", closed)):
        print(f"{name}:", ", ".join(f"{key} {totals[key]:,.0f}" for key in (*ENDS, "denied_boardings")))
        assert abs(sum(totals[end] for end in ENDS) - JOURNEYS) < 1e-3
    assert calm["passengers_arrived"] >= 0.99 * JOURNEYS


def the_way_round_gets_busier(folder: Path) -> None:
    """As in figure 5.1a of van Veen (2021), where a change below 5 % does not count."""
    national, scenario = read_railway(folder), read_scenario(folder / "scenarios/den-haag-gouda.toml")
    [blockage], loads = scenario.blockage, travelled(national, scenario).loads
    for way in (("Gd", "Rta"), ("Rta", "Rtd"), ("Rtd", "Rta"), ("Rta", "Gd")):
        trips = [trip for trip in national.timetable.trips.values() if (trip.origin, trip.destination) == way]
        during = [trip for trip in trips if blockage.start <= trip.departure < blockage.end]
        ratio = sum(loads[trip.id] for trip in during) / sum(trip.passengers for trip in during)
        print(f"Den Haag - Gouda blocked: {' to '.join(way)} {ratio - 1:+.0%}")
        assert ratio > 1.05


def dynamic_expectations_seat_more(folder: Path) -> None:
    national, hours = read_railway(folder), {}
    for expected in ("dynamic", "static"):
        scenarios = [read_scenario(path, {"passengers.expected": expected}) for path in folder.glob("scenarios/*.toml")]
        hours[expected] = sum(simulate(national, scenario).summary["standing_hours"] for scenario in scenarios)
        print(f"{expected} expectations: {hours[expected]:,.0f} standing hours over {len(scenarios)} scenarios")
    assert hours["dynamic"] < hours["static"]


def a_whole_day_equals_the_reference(folder: Path) -> None:
    regional, scenario = read_railway(folder), read_scenario(folder / "scenarios/utrecht-amersfoort.toml")
    reference, timetable = ReferenceDay(regional, Behaviour()), regional.timetable
    for announcement in announcements(regional, scenario):
        timetable = adjust(regional, announcement, timetable, {})
        reference.hear(announcement.time, timetable)
    totals = travelled(regional, scenario).totals
    for name, expected in reference.totals().items():
        print(f"regional: {name} {totals[name]:,.2f}, by networkx {expected:,.2f}")
        assert abs(totals[name] - expected) < 0.01


if __name__ == "__main__":
    shared = Path(sys.argv[1])
    every_bart_journey_is_accounted_for(shared / "data")
    the_way_round_gets_busier(shared / "bench/national")
    dynamic_expectations_seat_more(shared / "bench/national")
    a_whole_day_equals_the_reference(shared / "bench/regional")
