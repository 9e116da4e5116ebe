from collections import Counter
from dataclasses import replace

import pytest

from railhorizon.scenarios.information.announcements import announcements
from railhorizon.solver.timetable import adjust
from support.random_days import KINDS, random_railway, random_scenario


def steps(seed, kinds=KINDS):
    railway = random_railway(seed, demand=False)
    before = railway.timetable
    for known in announcements(railway, random_scenario(railway, seed, kinds=kinds)):
        after = adjust(railway, known, before, {})
        yield railway, known, before, after
        before = after


def past(timetable, time):
    return {name: (trip, timetable.before.get(name)) for name, trip in timetable.trips.items() if trip.departure < time}


@pytest.mark.parametrize("seed", range(80))
def test_the_past_stays_and_the_future_is_possible(seed):
    for railway, known, before, after in steps(seed):
        assert past(after, known.time) == past(before, known.time)
        for name, trip in after.trips.items():
            planned = railway.timetable.trips[name]
            assert trip.arrival - planned.arrival == trip.departure - planned.departure >= 0
            assert trip.departure < known.time or not known.forbids(trip)
        assert max(Counter(each.arriving for each in after.transitions).values()) == 1
        assert max(Counter(each.departing for each in after.transitions).values()) == 1
        for link in after.transitions:
            arriving, departing = after.trips[link.arriving], after.trips[link.departing]
            station = railway.stations[departing.origin]
            assert arriving.destination == station.id
            assert arriving.arrival <= departing.departure
            if railway.timetable.after.get(link.arriving) != link:
                assert station.turning and link.shunting == station.yard
                assert arriving.arrival + station.turn_seconds <= departing.departure


@pytest.mark.parametrize("seed", range(40))
def test_only_trains_that_meet_a_blockage_or_its_restart_lose_trips(seed):
    met = set()
    for railway, known, _, after in steps(seed, ["blockage"]):
        trips = railway.timetable.trips.values()
        with_restart = [replace(each, end=each.end + 90 * 60) for each in known.blockages]
        met |= {trip.train for trip in trips if any(each.meets(trip) for each in with_restart)}
        assert {trip.train for trip in trips if trip.id not in after.trips} <= met
