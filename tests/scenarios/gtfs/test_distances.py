import pytest

from support.feeds import LINE, column, feed, imported, shape

OUT = {"out": "A 08:00, B 08:10, C 08:30"}


def km_of(result):
    return pytest.approx([trip.km for trip in result.railway.timetable.trips.values()], abs=0.06)


def on_shape(trains, *corners, places=LINE):
    tables = feed(trains, places) | {"shapes": shape("s", *corners)}
    column(tables["trips"], "shape_id", "s")
    return tables


def test_along_a_shape_or_else_straight(tmp_path):
    # Two sides of a triangle of 5, 12 and 13 km, then two of one of 3.75, 5 and 6.25 km.
    tables = on_shape(OUT, (0, 0), (5, 12), (10, 0), (15, 3.75), (20, 0))
    assert km_of(imported(tmp_path, tables)) == [26, 12.5]
    assert km_of(imported(tmp_path, tables, shapes=False)) == [10, 10]


def test_a_shape_that_runs_out_and_back(tmp_path):
    tables = on_shape({"loop": "A 08:00, B 08:20, A 08:40"}, (0, 0), (5, 3.75), (10, 0), (5, 12), (0, 0))
    assert km_of(imported(tmp_path, tables)) == [12.5, 26]


@pytest.mark.parametrize("corners", [[(0, 40), (5, 50), (20, 40)], [(20, 0), (15, 9), (10, 0), (0, 0)], [(0, 0)]])
def test_a_shape_that_is_elsewhere_backwards_or_a_point_is_not_used(tmp_path, corners):
    assert km_of(imported(tmp_path, on_shape(OUT, *corners))) == [10, 10]


@pytest.mark.parametrize("places", [LINE, dict.fromkeys(LINE)], ids=["placed", "unplaced"])
@pytest.mark.parametrize(("unit", "per_km"), [("kilometres", 1), ("metres", 1000)])
def test_the_unit_of_stated_distances_is_found(tmp_path, places, unit, per_km):
    tables = feed(OUT, places)
    column(tables["stop_times"], "shape_dist_traveled", 0, 11 * per_km, 23 * per_km)
    result = imported(tmp_path, tables)
    assert km_of(result) == [11, 12]
    assert f"read as {unit}" in str(result)


def test_each_agency_has_its_own_unit(tmp_path):
    tables = feed({"miles": "A 08:00, B 08:10", "feet": "A 09:00, B 09:10"})
    tables["routes"] = [{"route_id": name, "agency_id": name, "route_type": 2} for name in "xy"]
    column(tables["trips"], "route_id", "x", "y")
    column(tables["stop_times"], "shape_dist_traveled", 0, 7, 0, 7 * 5280)
    assert km_of(imported(tmp_path, tables)) == [11.27, 11.27]


def test_stated_distances_in_no_known_unit_are_not_used(tmp_path):
    tables = feed(OUT)
    column(tables["stop_times"], "shape_dist_traveled", 0, 500, 1000)
    assert km_of(imported(tmp_path, tables)) == [10, 10]


@pytest.mark.parametrize("cell", ["", "0"])
def test_without_coordinates_distance_follows_from_time(tmp_path, cell):
    tables = feed(OUT)
    for name in "stop_lat", "stop_lon":
        column(tables["stops"], name, *[cell] * 3)
    result = imported(tmp_path, tables)
    assert km_of(result) == [10, 20]
    assert "at 60 km/h, for want of coordinates" in str(result)


def test_a_station_in_the_wrong_hemisphere(tmp_path):
    result = imported(tmp_path, feed(OUT, LINE | {"C": (-7000, 0)}))
    assert km_of(result) == [10, 20]
    assert "coordinates cannot be right" in str(result)


@pytest.mark.parametrize(("stated", "km"), [(18, 18), (18_000, 18), (26_000, 26), (8, 12.87), (500, 10)])
def test_a_winding_line_keeps_its_length(tmp_path, stated, km):
    """The straight line is 10 km. 8 can only be miles, and 500 fits no unit."""
    tables = feed({"train": "A 08:00, B 08:20, C 08:40"})
    column(tables["stop_times"], "shape_dist_traveled", 0, stated, 2 * stated)
    result = imported(tmp_path, tables)
    assert [trip.km for trip in result.railway.timetable.trips.values()] == [km, km]
    assert ("shape_dist_traveled is not used for 2 trips" in str(result)) == (stated == 500)
