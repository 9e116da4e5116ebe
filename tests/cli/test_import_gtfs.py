import json

import pytest

from railhorizon.cli.main import main
from railhorizon.scenarios.io.railway_folder import read_railway
from support.feeds import DATE, LINE, OUT_AND_BACK, column, feed, files, imported, zipped

FLEET = "unit_type,family,carriages,seats,count\nshort,X,3,200,\nlong,X,6,400,5\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trains = OUT_AND_BACK | {"stub": "A 07:00", "extra": "A 10:00, B_2 10:10"}
    zipped(tmp_path / "feed.zip", files(feed(trains, LINE | {"B_2": (10, 0.01)})))
    (tmp_path / "fleet.csv").write_text(FLEET)
    return lambda *words: main(["import", "gtfs", "feed.zip", "--date", DATE, "--out", "railway", "--quiet", *words])


def test_says_and_keeps_what_it_assumed_and_left_out(run, tmp_path, capsys):
    assert run() == 0
    printed = capsys.readouterr().out
    assert printed.startswith("feed.zip on 2024-05-15: 3 trains, 5 trips, 1 line, 3 stations")
    for words in "No fleet was given", "No demand was given", "B_2 into B", "1 service with fewer than two stops: stub":
        assert words in printed
        assert words in (tmp_path / "railway/import-notes.txt").read_text()
    assert "service,stub,with fewer than two stops" in (tmp_path / "railway/import-left-out.csv").read_text()
    assert [(unit.carriages, unit.count) for unit in read_railway("railway").unit_types.values()] == [(4, None)]


def test_with_a_fleet_and_demand_under_a_merged_id(run, tmp_path, capsys):
    (tmp_path / "demand.csv").write_text(
        "origin,destination,start,end,passengers\nA,B_2,07:00,08:00,30\nA,nowhere,07:00,08:00,4\n"
    )
    assert run("--fleet", "fleet.csv", "--demand", "demand.csv", "--max-carriages", "9", "--json") == 0
    figures = json.loads(capsys.readouterr().out)
    assert (figures["trains"], figures["services_left_out"], figures["km"], figures["passengers"]) == (3, 1, 50, 30)
    assert any("left out 4 journeys" in each for each in figures["assumed"])
    railway = read_railway("railway")
    assert list(railway.unit_types) == ["short", "long"]
    assert {trip.max_carriages for trip in railway.timetable.trips.values()} == {9}
    assert railway.demand.stations[railway.demand.destination[0]] == "B"


def test_the_assumed_unit_fits_a_short_train(run):
    assert run("--max-carriages", "2") == 0
    assert read_railway("railway").unit_types["unit"].carriages == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--max-carriages", "0"], "expected 1 to 100"),
        (["--fleet", "fleet.csv", "--max-carriages", "2"], "every unit type is longer"),
        (["--demand-names", "fleet.csv"], "give that with --demand"),
        (["--routes", "Red,Blue"], "no route 'Blue'"),
        (["--route-types", "3"], "no train on 2024-05-15"),
        (["--date", "2030-01-01"], "nothing runs"),
    ],
)
def test_bad_input_leaves_the_earlier_import_whole(run, tmp_path, capsys, words, message):
    run()
    before = {path.name: path.read_bytes() for path in (tmp_path / "railway").iterdir()}
    assert run(*words) == 2
    assert message in capsys.readouterr().err
    assert {path.name: path.read_bytes() for path in (tmp_path / "railway").iterdir()} == before


def test_a_strangers_folder_is_not_overwritten(run, tmp_path):
    (tmp_path / "railway").mkdir()
    (tmp_path / "railway/trips.csv").write_text("mine")
    assert run() == 2
    assert (tmp_path / "railway/trips.csv").read_text() == "mine"


def test_the_account_says_what_was_read_assumed_and_left_out(tmp_path):
    tables = feed()
    tables["routes"].append({"route_id": "bus", "route_short_name": "12", "route_type": 3})
    column(tables["trips"], "route_id", "bus")
    read, assumed, left_out = str(imported(tmp_path, tables, demand=100)).split("\n\n")[1:]
    assert "2 services on 2 routes" in read
    assert "one total, 100 journeys" in read
    assert "No fleet was given" in assumed
    assert "--with-routes NAME keeps one): 12" in left_out
