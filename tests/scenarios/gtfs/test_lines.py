import pytest

from railhorizon.sim import plan
from support.feeds import LINE, column, feed, imported, turns_of

PLACES = LINE | {"N": (20, 10)}


def with_routes(*routes):
    """Each is its short name, long name, type and its trains' stations, such as `"ABC CBA"`. Trains follow hourly."""
    ways = [(index, way) for index, route in enumerate(routes) for way in route[3].split()]
    trains = {
        f"t{hour}": ", ".join(f"{station} {hour:02}:{10 * call:02}" for call, station in enumerate(way))
        for hour, (_, way) in enumerate(ways, 6)
    }
    tables = feed(trains, PLACES)
    column(tables["trips"], "route_id", *(f"r{index}" for index, _ in ways))
    tables["routes"] = [
        {"route_id": f"r{index}", "route_short_name": short, "route_long_name": long, "route_type": kind}
        for index, (short, long, kind, _) in enumerate(routes)
    ]
    return tables


@pytest.mark.parametrize(
    ("one", "other", "lines"),
    [
        (("Yellow-N", "", "ABCD"), ("Yellow-S", "", "DCBA"), {"Yellow"}),
        (("Blue", "", "ABCD DCBA"), ("Blue (Sunday)", "", "AB BA"), {"Blue"}),
        (("S1", "", "ABCD DCBA"), ("S1a", "", "ABC CBA"), {"S1"}),
        (("L3", "Limited 3", "ABDE EDBA"), ("L4", "Limited 4", "ACDE EDCA"), {"Limited"}),
        (("", "Alder - Damson", "ABCD"), ("", "Damson - Alder", "DCBA"), {"Alder - Damson"}),
        (("", "Alder - Damson", "ABCD DCBA"), ("", "Alder - Cedar", "ABC CBA"), {"Alder - Damson"}),
        (("", "", "ABCD DCBA"), ("", "", "ABD DBA"), {"r0"}),
        (("101", "", "ABCD"), ("102", "", "DCBA"), {"101"}),
        # Lines that share a trunk, and kinds of train on one line, stay apart.
        (("", "Alder - Damson", "ABCD DCBA"), ("", "Alder - North", "ABCN NCBA"), {"Alder - Damson", "Alder - North"}),
        (("Line 1", "", "ABCD DCBA"), ("Line 2", "", "ABCN NCBA"), {"Line 1", "Line 2"}),
        (("Line N", "", "ABCD DCBA"), ("Line W", "", "ABCN NCBA"), {"Line N", "Line W"}),
        (("S1", "", "ABCD DCBA"), ("S11", "", "ABC CBA"), {"S1", "S11"}),
        (("Local", "", "ABCD DCBA"), ("Express", "", "ABD DBA"), {"Local", "Express"}),
    ],
)
def test_variants_of_a_route_are_one_line(tmp_path, one, other, lines):
    result = imported(tmp_path, with_routes(*((short, long, 2, ways) for short, long, ways in (one, other))))
    assert set(result.railway.lines) == lines
    assert ("Variants of a route" in str(result)) == (len(lines) == 1)


TRAM_AND_TRAIN = ("1", "", 2, "AB"), ("1", "", 0, "BA")  # the tram leaves where the train has arrived


def types_by_line(result):
    planned = plan(result.railway).railway
    return {trip.line: planned.plan.circulation[trip.id] for trip in planned.timetable.trips.values()}


@pytest.mark.parametrize(
    ("fleet", "train", "tram"),
    [
        (None, "unit", "light-rail-unit"),
        ("EMU,electric,3,200,\n", "EMU", "light-rail-unit"),
        ("Citadis,tram,1,60,\nEMU,electric,3,200,\n", "EMU", "Citadis"),
        ("LRV,low floor,1,60,\n", "rail-unit", "LRV"),
    ],
)
def test_a_tram_and_a_train_share_neither_line_nor_units(tmp_path, fleet, train, tram):
    (tmp_path / "fleet.csv").write_text(f"unit_type,family,carriages,seats,count\n{fleet}")
    result = imported(tmp_path, with_routes(*TRAM_AND_TRAIN), fleet=fleet and tmp_path / "fleet.csv")
    assert not turns_of(result)
    assert types_by_line(result) == {"rail 1": (train,), "light rail 1": (tram,)}


def test_a_tram_train_keeps_its_unit(tmp_path):
    tables = with_routes(*TRAM_AND_TRAIN)
    column(tables["trips"], "block_id", "x", "x")
    assert set(types_by_line(imported(tmp_path, tables)).values()) == {("unit",)}


def test_a_train_does_not_pass_the_stops_of_a_tram_beside_it(tmp_path):
    tables = with_routes(("S", "", 2, "AC"), ("T", "", 0, "ABC"))
    column(tables["stop_times"], "arrival_time", "06:00:00", "06:20:00")
    assert not any(trip.via for trip in imported(tmp_path, tables).railway.timetable.trips.values())


def test_a_short_name_that_tells_trains_apart_becomes_their_number(tmp_path):
    tables = feed()
    column(tables["trips"], "trip_short_name", "1819", "Local")
    assert imported(tmp_path, tables).railway.train_names == {"out": "1819", "back": "back"}
