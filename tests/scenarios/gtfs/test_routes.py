import pytest

from railhorizon.scenarios import InputError
from support.feeds import column, feed, imported, reasons, trains_of

ROUTES = {  # each has one train of the same name
    "rail": ("Red", 2, "ours"),
    "metro": ("M1", 1, "city"),
    "fast": ("Express", 101, "ours"),
    "suburban": ("S2", 109, "ours"),
    "bus": ("12", 3, "city"),
    "replacement": ("Red", 714, "ours"),
    "ferry": ("F", 4, "city"),
    "bus-as-rail": ("Bus 40", 2, "ours"),
    "rail-as-bus": ("Airport Train", 3, "ours"),
}


def mixed(routes=ROUTES):
    tables = feed({name: f"A 08:{index:02}, B 09:{index:02}" for index, name in enumerate(routes)})
    column(tables["trips"], "route_id", *routes)
    tables["agency"].append({"agency_id": "city", "agency_name": "City Transport"})
    tables["routes"] = [
        {"route_id": route, "route_short_name": name, "route_type": kind, "agency_id": agency}
        for route, (name, kind, agency) in routes.items()
    ]
    return tables


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, {"rail", "metro", "fast", "suburban"}),
        ({"agencies": ["city transport"]}, {"metro"}),
        ({"agencies": "ours", "without_routes": ["S*"]}, {"rail", "fast"}),
        ({"routes": ["rail", "Airport*"]}, {"rail", "rail-as-bus"}),
        ({"route_types": [2, 3], "agencies": ["ours"]}, {"rail", "bus-as-rail", "rail-as-bus"}),
        ({"with_routes": ["Airport Train"]}, {"rail", "metro", "fast", "suburban", "rail-as-bus"}),
        ({"routes": ["*"]}, set(ROUTES)),
    ],
)
def test_every_service_is_imported_or_reported(tmp_path, options, expected):
    result = imported(tmp_path, mixed(), **options)
    assert trains_of(result) == expected
    assert set(reasons(result)) == set(ROUTES) - expected


def test_routes_that_are_left_out_are_named_with_the_way_to_keep_them(tmp_path):
    account = str(imported(tmp_path, mixed()))
    assert "route_type 3, which is not rail (--with-routes NAME keeps one): Airport Train, 12" in account


@pytest.mark.parametrize(
    ("short", "long", "is_bus"),
    [
        ("Rail replacement bus", "", True),
        ("RE3 SEV", "", True),
        ("SEV-S1", "", True),
        ("BUS", "", True),
        ("Snelbus i.p.v. trein", "", True),
        ("", "Bus Alder - Birch", True),
        ("RB 5", "Schienenersatzverkehr Alder - Birch", True),
        ("A1", "Alder - Birch (ZKA)", True),
        ("", "Berlin - Cottbus", False),
        ("", "Milano - Busto Arsizio", False),
        ("", "Airport - Central Bus Station", False),
        ("", "Sevilla - Sevran", False),
        ("", "Praha - Ústí nad Labem", False),
        ("S1", "Airport - Bus Park", False),
    ],
)
def test_a_bus_is_known_by_its_name(tmp_path, short, long, is_bus):
    tables = feed()
    tables["routes"].append({"route_id": "x", "route_short_name": short, "route_long_name": long, "route_type": 2})
    column(tables["trips"], "route_id", "x")
    assert ("out" in reasons(imported(tmp_path, tables))) == is_bus


@pytest.mark.parametrize(
    ("heading", "cell"), [("trip_route_type", 3.0), ("trip_short_name", "Bus 4711"), ("trip_headsign", "SEV Cedar")]
)
def test_a_bus_among_a_routes_trains(tmp_path, heading, cell):
    tables = feed()
    column(tables["trips"], heading, cell)
    result = imported(tmp_path, tables)
    assert trains_of(result) == {"back"}
    assert "--route-types" in reasons(result)["out"]
    assert trains_of(imported(tmp_path, tables, route_types=[2, 3])) == {"out", "back"}


def test_extended_types_give_the_category(tmp_path):
    lines = imported(tmp_path, mixed()).railway.lines
    assert {name: line.category for name, line in lines.items()} == {
        "Red": None,
        "M1": None,
        "Express": "intercity",
        "S2": "sprinter",
    }


def test_a_feed_of_buses_names_the_options(tmp_path):
    with pytest.raises(
        InputError, match=r"only 1 service of route_type 3, which is not rail; choose with .* routes 12"
    ):
        imported(tmp_path, mixed({"bus": ROUTES["bus"]}))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"routes": ["Expres"]}, "did you mean 'Express'"), ({"agencies": ["xyz"]}, "no agency 'xyz'; it has ours")],
)
def test_a_choice_that_fits_nothing_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, mixed(), **options)


def test_a_route_without_trips_and_a_trip_without_a_route(tmp_path):
    tables = feed()
    tables["routes"].append({"route_id": "idle", "route_short_name": "Idle", "route_type": 2})
    column(tables["trips"], "route_id", "lost")
    result = imported(tmp_path, tables)
    assert list(result.railway.lines) == ["Red"]
    assert reasons(result, "route") == {"idle": "without a train on this day"}
    assert reasons(result) == {"out": "on a route that routes.txt lacks"}


def test_a_name_is_one_line_only_within_an_agency(tmp_path):
    routes = {"north": ("S1", 2, "ours"), "south": ("S1", 2, "ours"), "other": ("S1", 2, "city")}
    trips = imported(tmp_path, mixed(routes)).railway.timetable.trips.values()
    assert {trip.train: trip.line for trip in trips} == {"north": "ours S1", "south": "ours S1", "other": "city S1"}


def test_routes_that_are_train_numbers_become_kinds_of_train(tmp_path):
    routes = {f"r{number}": (f"{'IC' if number % 2 else 'RE'} {number}", 2, "ours") for number in range(30)}
    assert set(imported(tmp_path, mixed(routes)).railway.lines) == {"IC", "RE"}
