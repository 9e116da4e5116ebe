import random
from itertools import pairwise

import networkx as nx
import pytest

from railhorizon.scenarios.railway import format_time
from support.feeds import LINE, column, feed, imported, shape

STOPPING = {"local": "A 08:00, B 08:10, C 08:20, D 08:30, E 08:40"}


def via_of(result, train="express"):
    return [trip.via for trip in result.railway.timetable.trains[train]]


@pytest.mark.parametrize("places", [LINE, dict.fromkeys(LINE)], ids=["placed", "unplaced"])
def test_an_express_passes_the_stations_of_the_stopping_train(tmp_path, places):
    result = imported(tmp_path, feed(STOPPING | {"express": "E 09:00, B 09:25, A 09:34"}, places))
    assert via_of(result) == [("D", "C"), ()]


def test_skip_stop_trains_of_which_none_calls_everywhere(tmp_path):
    trains = {"one": "A 08:00, B 08:10, C 08:20, E 08:38", "express": "A 09:00, C 09:18, D 09:28, E 09:38"}
    result = imported(tmp_path, feed(trains))
    assert via_of(result, "one") == [(), (), ("D",)]
    assert via_of(result) == [("B",), (), ()]


def test_a_much_quicker_train_has_a_line_of_its_own(tmp_path):
    assert via_of(imported(tmp_path, feed(STOPPING | {"express": "A 09:00, E 09:12"}))) == [()]


def test_the_third_side_of_a_triangle_is_a_line_of_its_own(tmp_path):
    trains = {"local": "A 08:00, top 08:15, C 08:30", "express": "A 09:00, C 09:30"}
    assert via_of(imported(tmp_path, feed(trains, LINE | {"top": (10, 15)}))) == [()]


def test_of_two_routes_an_express_takes_the_quicker(tmp_path):
    trains = {"slow": "A 08:00, B 08:14, C 08:28", "fast": "A 08:00, N 08:11, C 08:22", "express": "A 09:00, C 09:21"}
    assert via_of(imported(tmp_path, feed(trains, LINE | {"N": (10, 4)}))) == [("N",)]


def test_a_shape_tells_the_route_and_a_crossing_line_is_not_passed(tmp_path):
    places = LINE | {"N": (10, 4), "X": (5, 2), "Y": (5, 9)}
    trains = {
        "express": "A 09:00, C 09:30",
        "fast": "A 08:00, B 08:08, C 08:16",
        "slow": "A 08:00, N 08:15, C 08:30",
        "crossing": "X 08:00, Y 08:10",
    }
    tables = feed(trains, places) | {"shapes": shape("s", (0, 0), (10, 4), (20, 0))}
    column(tables["trips"], "shape_id", "s")
    assert via_of(imported(tmp_path, tables)) == [("N",)]
    assert via_of(imported(tmp_path, tables, shapes=False)) == [("B",)]


@pytest.mark.parametrize("seed", range(10))
def test_random_expresses_on_a_branching_railway_pass_what_lies_between(tmp_path, seed):
    chance = random.Random(seed)
    track, places = nx.Graph(), {"s0": (0, 0)}
    for heading in -0.6, 0, 0.6:  # three branches from one trunk
        last = "s2" if track else "s0"
        for _ in range(7):
            name, km = f"s{len(places)}", chance.uniform(2, 9)
            places[name] = places[last][0] + km, places[last][1] + km * heading
            track.add_edge(last, name, km=km)
            last = name
    ways = [nx.shortest_path(track, "s0", end) for end in ("s7", "s14", "s21")]
    patterns = ways + [
        [way[0], *(each for each in way[1:-1] if each == "s2" or chance.random() < 0.4), way[-1]] for way in ways * 2
    ]
    trains = {}
    for number, calls in enumerate(patterns):
        time, written = 3600 * number, []
        for one, other in pairwise([calls[0], *calls]):
            time += 60 * round(nx.shortest_path_length(track, one, other, weight="km") + 1)
            written.append(f"{other} {format_time(time)}")
        trains[f"t{number}"] = ", ".join(written)
    for trip in imported(tmp_path, feed(trains, places)).railway.timetable.trips.values():
        assert list(trip.stations) == nx.shortest_path(track, trip.origin, trip.destination)
