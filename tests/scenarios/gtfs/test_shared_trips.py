import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import write_railway
from railhorizon.sim import plan
from support.feeds import LINE, column, feed, imported, reasons, trains_of, turns_of

WHOLE = "A 08:00, B 08:10, C 08:20, D 08:30"
FORK = LINE | {"NE": (30, 8), "NW": (0, 8)}


def numbered(trains, *numbers, places=FORK, routes=(), route_type=2):
    tables = feed(trains, places)
    column(tables["trips"], "trip_short_name", *numbers)
    column(tables["trips"], "route_id", *routes)
    tables["routes"].append({"route_id": "other", "route_short_name": "Other"})
    column(tables["routes"], "route_type", route_type, route_type)
    return tables


def runs(result):
    return sorted((trip.origin, trip.destination) for trip in result.railway.timetable.trips.values())


def units(result):
    return sum(plan(result.railway).railway.plan.inventory.values())


@pytest.mark.parametrize(
    ("again", "number", "route"),
    [
        ("B 08:10, C 08:20, D 08:30", "4711", "r"),
        ("B 08:11, C 08:19", "4711", "other"),  # rounded differently
        ("A 08:00, D 08:30", "4711", "other"),  # without the calls on the way
        ("A 08:00, B 08:10, C 08:20", "34711", "other"),  # regional tickets on an express
        ("C 08:20, D 08:30", "", "r"),
    ],
)
def test_a_train_that_is_listed_again_runs_once(tmp_path, again, number, route):
    result = imported(tmp_path, numbered({"again": again, "whole": WHOLE}, number, "4711", routes=[route]))
    assert runs(result) == [("A", "B"), ("B", "C"), ("C", "D")]
    assert reasons(result) == {"again": "that another listing of the same train already covers"}


@pytest.mark.parametrize(
    ("other", "route_type"),
    [
        ("NW 08:02, B 08:10, C 08:20, NE 08:31", 2),  # ten minutes on parallel tracks
        ("A 08:00, B 08:10, C 08:20, NE 08:31", 1),  # metros do not couple
        ("A 08:02, B 08:12, C 08:22", 2),  # follows closely
    ],
)
def test_trains_of_two_lines_may_run_side_by_side(tmp_path, other, route_type):
    result = imported(tmp_path, numbered({"other": other, "whole": WHOLE}, routes=["other"], route_type=route_type))
    assert len(runs(result)) == 3 + other.count(",")


def test_a_name_that_every_train_has_is_no_number(tmp_path):
    trains = {f"t{minute}": f"A 08:{minute:02}, B 08:{minute + 10:02}" for minute in range(0, 24, 2)}
    assert trains_of(imported(tmp_path, numbered(trains, *["S1"] * 12))) == set(trains)


SPLITS = {"main": WHOLE + ", E 08:40", "portion": "A 08:00, B 08:10, C 08:20-08:24, NE 08:35"}
COMBINES = {
    "main": "E 07:50, D 08:00, C 08:10-08:14, B 08:24, A 08:34",
    "portion": "NE 07:58, C 08:08-08:14, B 08:24, A 08:34",
}


def test_portions_share_their_trips(tmp_path):
    result = imported(tmp_path, numbered(SPLITS))
    assert runs(result) == [("A", "B"), ("B", "C"), ("C", "D"), ("C", "NE"), ("D", "E")]
    assert not turns_of(result)
    assert "2 shared trips run once" in str(result)
    assert "With --splitting" in str(result)


@pytest.mark.parametrize(
    ("trains", "fork", "shared"),
    [
        (SPLITS, {("main-2", "main-3", 1), ("main-2", "portion-1", 2)}, "main-1"),  # the first to leave is in front
        (COMBINES, {("portion-1", "main-3", 1), ("main-2", "main-3", 2)}, "main-4"),  # and so is the first to come
    ],
)
def test_portions_split_and_combine_on_request(tmp_path, trains, fork, shared):
    result = imported(tmp_path, numbered(trains), splitting=True)
    transitions = result.railway.timetable.transitions
    assert {(each.arriving, each.departing, each.position) for each in transitions if each.position} == fork
    planned = plan(result.railway).railway
    assert len(planned.plan.circulation[shared]) == 2
    write_railway(planned, tmp_path / "railway")
    assert check(tmp_path / "railway") == []


def test_portions_that_would_make_the_train_too_long_use_the_yard(tmp_path):
    result = imported(tmp_path, numbered(SPLITS), splitting=True, max_carriages=7)
    assert (list(reasons(result, "portion")), units(result)) == (["portion"], 2)


def test_a_portion_that_joins_and_leaves_again_runs_in_two_parts(tmp_path):
    trains = {
        "main": "A 07:50, B 08:10, C 08:30, D 08:50",
        "portion": "NW 07:55, B 08:05-08:10, C 08:30-08:34, NE 08:45",
    }
    result = imported(tmp_path, numbered(trains), splitting=True)
    assert trains_of(result) == {"main", "portion", "portion@08:34"}
    assert set(turns_of(result)) == {("portion", "main"), ("main", "portion@08:34")}


@pytest.mark.parametrize(
    ("later", "number"),
    [
        ("C 08:22, D 08:30, E 08:40", "4711"),
        ("C 08:40, D 08:50, E 09:00", "4711"),  # as at a border
        ("B 08:10, C 08:20, D 08:30, E 08:39", "815"),  # the two listings overlap
    ],
)
def test_the_parts_of_a_train_are_one_train(tmp_path, later, number):
    result = imported(tmp_path, numbered({"first": "A 07:40, B 08:10, C 08:20", "later": later}, "4711", number))
    assert (trains_of(result), len(runs(result)), units(result)) == ({"first"}, 4, 1)
    assert {name for name, station in result.railway.stations.items() if station.yard} == {"A", "E"}
    assert list(reasons(result, "trip_id")) == ["later"]


def test_a_return_under_the_same_number_is_another_train(tmp_path):
    result = imported(tmp_path, numbered({"out": "A 08:00, B 08:10", "back": "B 08:20, A 08:30"}, "7", "7"))
    assert set(turns_of(result)) == {("out", "back")}
