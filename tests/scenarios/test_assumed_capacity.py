import pytest

from railhorizon.scenarios.example.railway import unplanned
from railhorizon.scenarios.railway import HOUR, MINUTE, format_time
from railhorizon.scenarios.railway.assumed_capacity import with_assumed_capacity
from support.feeds import feed, imported
from support.miniatures import railway, train


def tracks(*trains):
    return {name: each.tracks for name, each in with_assumed_capacity(railway(*trains)).stations.items()}


def test_junctions_and_terminals_have_more_tracks():
    main, branch = train("1", "A 08:00, B 08:10, C 08:20, D 08:30"), train("2", "A 09:00, B 09:10, C 09:20, E 09:30")
    assert tracks(main, branch) == {"A": 3, "B": 2, "C": 4, "D": 3, "E": 3}


def test_a_station_holds_the_timetable_at_its_fullest():
    assert tracks(*(train(f"{n}", f"A 08:0{n}, B 08:1{n}-08:2{n}, C 08:3{n}") for n in range(4)))["B"] == 4


@pytest.mark.parametrize(
    ("running", "departures", "headway"),
    [
        (10, range(0, 300, 10), 180),
        (2, range(0, 300, 10), 120),  # a metro
        (2, range(0, 300, 30), 180),  # a local train
        (10, [*range(0, 300, 10), 1], 180),  # one exception
        (10, [*range(0, 300, 10), *range(2, 300, 10)], 120),
        (10, [*range(0, 300, 10), *range(0, 300, 10)], 60),  # side by side
    ],
)
def test_the_headway_suits_the_service(running, departures, headway):
    times = [(8 * HOUR + each * MINUTE, 8 * HOUR + (each + running) * MINUTE) for each in departures]
    trains = [train(f"{n}", "A {}, B {}".format(*map(format_time, each))) for n, each in enumerate(times)]
    assert with_assumed_capacity(railway(*trains)).stations["A"].headway_seconds == headway


def test_an_import_says_what_it_assumed(tmp_path):
    result = imported(tmp_path, feed())
    assert [(each.tracks, each.headway_seconds) for each in result.railway.stations.values()] == [
        (3, 180),
        (2, 180),
        (3, 180),
    ]
    assert "Stations have 2 to 3 tracks" in str(result)
    assert "Headways are 3 min" in str(result)


def test_the_example_has_them():
    assert all(each.tracks >= 2 and each.headway_seconds for each in unplanned([500]).stations.values())


def test_a_late_train_can_gain_seven_per_cent_to_a_tenth_of_a_minute():
    trips = with_assumed_capacity(railway(train("t", "A 08:00, B 08:10, C 08:12, D 08:12"))).timetable.trips
    assert [trip.min_seconds for trip in trips.values()] == [558, 114, 0]
