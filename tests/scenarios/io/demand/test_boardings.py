"""Boardings and alightings beside a timetable."""

from dataclasses import replace

import pytest

from railhorizon.scenarios import InputError
from support import miniatures
from support.demand import read

# Of 100 from A, 40 get off at B, where 20 get on. Half of the 80 then on board get off at C.
JOURNEYS = {"AB 07:55": 40, "AC 07:55": 30, "AD 07:55": 30, "BC 08:05": 10, "BD 08:05": 10}


@pytest.mark.parametrize(
    "content",
    [
        "train,station,boardings,alightings / A8,C,0,40 / A8,A,100, / A8,B,20,40",
        "trip_id,stop_id,stop_sequence,record_use,boardings,alightings,service_date / A8,A,1,0,100,0,20240515 / "
        "A8,B,2,0,20,40,20240515 / A8,C,3,0,0,40,20240515 / A8,D,4,1,,,20240515 / A8,A,1,0,999,0,20240516",
        "Trip;Stop;Class;Ons;Offs / A8;A;1;10;0 / A8;A;2;90;0 / A8;platform-b;2;20;40 / A8;C;2;0;40",
        "train,stop,ons,offs,utc / A8,A,100,0,2024-05-15 23:55 / A8,B,20,40,2024-05-16 00:05 / "
        "A8,C,0,40,2024-05-16 00:15",
    ],
    ids=["plain", "gtfs-ride", "by class", "past midnight"],
)
def test_counts_become_journeys(content):
    journeys, notes = read(content, aliases={"platform-b": "B"})
    assert journeys == JOURNEYS
    assert "33 of 34 trains have no counts" in notes


def test_a_loop_takes_the_rows_of_a_station_in_turn():
    trips = miniatures.train("o", "A 08:00, B 08:10, C 08:20, B 08:30, D 08:40")
    loop = miniatures.railway([replace(trip, id=str(number)) for number, trip in enumerate(trips)])
    content = "train,station,stop_sequence,ons,offs / o,B,4,7,0 / o,B,2,5,0 / o,C,3,0,5"
    assert read(content, railway=loop)[0] == {"BC 08:05": 5, "BD 08:25": 7}


def test_what_is_no_call_is_left_out_aloud():
    journeys, notes = read("train,station,ons,offs / A8,A,5,0 / Z1,A,7,0 / A8,Q,2,0")
    assert journeys == {"AD 07:55": 5}
    assert "left out 9 boardings, on 2 of 3 rows" in notes
    assert "row 3: unknown train 'Z1'" in notes
    assert "No alightings are counted" in notes


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Z1,A,7,0", "no row is a call of the day's trains; unknown train 'Z1'"),
        ("A8,A,7,0 / A8,A,8,0", "row 3: train A8 at A is also on row 2; expected one row for each call"),
        ("A8,A,many,0", "row 2, boardings: expected a number"),
        ("A8,D,7,0", "nobody boards a train before its last call"),
    ],
)
def test_a_refusal_names_its_cause(rows, message):
    with pytest.raises(InputError, match=message):
        read(f"train,station,ons,offs / {rows}")
