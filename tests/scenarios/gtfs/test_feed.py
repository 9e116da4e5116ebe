"""However a feed is packed and spelt, it gives the same railway."""

import zipfile

import pytest

from railhorizon.scenarios import InputError
from railhorizon.scenarios.gtfs import feed as feed_module
from railhorizon.scenarios.gtfs import import_gtfs, references, shapes
from railhorizon.scenarios.io import limits
from support.feeds import DATE, column, feed, files, imported, reasons, shape, text, zipped

CLEAN = files(feed())
APPLE = b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X"


def padded(rows):
    return text([{f" {name} ": f" {cell}   " for name, cell in row.items()} for row in rows]).encode()


def each_table(write):
    return {f"{name}.txt": write(rows) for name, rows in feed().items()}


PACKINGS = {
    "in a folder": {f"gtfs/2024/{name}": content for name, content in CLEAN.items()},
    "in a Windows folder": {f"gtfs\\{name}": content for name, content in CLEAN.items()},
    "beside macOS metadata": {f"gtfs/{name}": content for name, content in CLEAN.items()}
    | {f"__MACOSX/gtfs/._{name}": APPLE for name in CLEAN}
    | {"gtfs/.DS_Store": APPLE},
    "above an older copy": CLEAN | {"old/stop_times.txt": b"broken"},
    "names in capitals": {name.upper(): content for name, content in CLEAN.items()},
    "saved as .csv": {name.replace(".txt", ".csv"): content for name, content in CLEAN.items()},
    "empty optional files": CLEAN
    | {
        "frequencies.txt": b"",
        "calendar_dates.txt": b"\xef\xbb\xbf\r\n",
        "transfers.txt": b"from_stop_id,to_stop_id\n",
        "shapes.txt": b"\n",
    },
    "no agency": {name: content for name, content in CLEAN.items() if name != "agency.txt"},
    "padded": each_table(padded),
    "padded in one table": CLEAN | {"stop_times.txt": padded(feed()["stop_times"])},
    "byte-order mark": each_table(lambda rows: text(rows).encode("utf-8-sig")),
    "UTF-16": each_table(lambda rows: text(rows).encode("utf-16")),
    "semicolons and decimal commas": each_table(lambda rows: text(rows, delimiter=";").replace(".", ",").encode()),
    "calls in any order": CLEAN | {"stop_times.txt": text(feed()["stop_times"][::-1]).encode()},
    "rows written twice": each_table(lambda rows: text(rows * 2).encode()),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_gives_the_clean_railway(tmp_path, packing):
    clean = imported(tmp_path, feed()).railway
    found = import_gtfs(zipped(tmp_path / "other.zip", PACKINGS[packing]), DATE).railway
    assert (found.timetable, found.stations, found.lines) == (clean.timetable, clean.stations, clean.lines)


@pytest.mark.parametrize("inside", [".", "unpacked"])
def test_a_folder_is_read_like_a_zip(tmp_path, inside):
    with zipfile.ZipFile(zipped(tmp_path / "clean.zip", CLEAN)) as archive:
        archive.extractall(tmp_path / "folder" / inside)
    assert import_gtfs(tmp_path / "folder", DATE).railway.timetable == imported(tmp_path, feed()).railway.timetable


def test_ids_that_refer_to_nothing_are_reported(tmp_path):
    tables = feed()
    column(tables["trips"], "service_id", "week", "Week")
    column(tables["stop_times"], "trip_id", "Out")
    tables["frequencies"] = [{"trip_id": "gone", "start_time": "6:00:00", "end_time": "7:00:00", "headway_secs": 600}]
    result = imported(tmp_path, tables)
    assert reasons(result, "service_id") == {"Week": "in trips.txt but in no calendar"}
    assert reasons(result, "trip_id") == {
        "Out": "in stop_times.txt but not in trips.txt",
        "gone": "in frequencies.txt but not in trips.txt",
    }


def test_ids_stay_text(tmp_path):
    tables = feed({"007": "NA 08:00, 01 08:10, 1 08:20"}, {"NA": (0, 0), "01": (10, 0), "1": (20, 0)})
    trips = imported(tmp_path, tables).railway.timetable.trips.values()
    assert [(trip.train, trip.origin, trip.destination) for trip in trips] == [("007", "NA", "01"), ("007", "01", "1")]


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"readme.txt": b"hello"}, "no stop_times.txt"),
        ({"rail.zip": b"", "bus.zip": b""}, "it holds bus.zip, rail.zip: import one of those"),
        ({f"{part}/{name}": content for part in "ab" for name, content in CLEAN.items()}, r"several feeds \(a, b\)"),
        ({name: content for name, content in CLEAN.items() if name != "stops.txt"}, "no stops.txt"),
        (CLEAN | {"trips.txt": b"route_id,trip_id\nr,out\n"}, "trips.txt, row 1: no column 'service_id'"),
    ],
)
def test_what_is_no_feed_is_refused(tmp_path, members, message):
    with pytest.raises(InputError, match=message):
        import_gtfs(zipped(tmp_path / "feed.zip", members), DATE)


def test_a_zip_that_was_cut_short_or_misnamed(tmp_path):
    path = zipped(tmp_path / "feed.zip", CLEAN)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="cut short"):
        import_gtfs(path, DATE)
    with pytest.raises(InputError, match=r"did you mean 'feed\.zip'"):
        import_gtfs(tmp_path / "fed.zip", DATE)


@pytest.mark.parametrize(
    ("table", "name", "cell", "message"),
    [
        ("stop_times", "departure_time", "08:61:00", "stop_times.txt, row 2, departure_time: expected a time"),
        ("stop_times", "stop_sequence", "", "row 2, stop_sequence: expected a value"),
        ("stop_times", "pickup_type", "7", "row 2, pickup_type: expected 0, 1, 2 or 3"),
        ("stops", "stop_lat", "95", "stops.txt, row 2, stop_lat: expected a number up to 90"),
        ("stops", "parent_station", "two\nlines", "parent_station: expected an id"),
        ("trips", "trip_id", "x" * 300, "trips.txt, row 2, trip_id: expected an id"),
        ("routes", "route_type", "rail", "routes.txt, row 2, route_type: expected a whole number"),
        ("calendar", "end_date", "20241332", "calendar.txt, row 2, end_date: expected a date"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, table, name, cell, message):
    tables = feed()
    column(tables[table], name, cell)
    with pytest.raises(InputError, match=message):
        imported(tmp_path, tables)


@pytest.mark.parametrize(
    ("module", "limit", "value", "message"),
    [
        (limits, "MAX_ARCHIVE_BYTES", 100, "feed.zip: too large"),
        (limits, "MAX_UNPACKED_BYTES", 500, "unpacked: too large"),
        (limits, "MAX_TRIPS", 1, "too many trains"),
        (limits, "MAX_TRIPS", 3, "too many trips"),
        (limits, "MAX_STATIONS", 2, "too many stations"),
        (feed_module, "MAX_ROWS", {"trips": 1}, "trips.txt: too many rows"),
        (feed_module, "MAX_FILES", 3, "too many files"),
        (feed_module, "MAX_DIRECTORY_BYTES", 100, "too many files"),
        (references, "MAX_IDS", 1, "trips.txt: too many ids"),
        (shapes, "MAX_POINTS", 2, "too many points.*--no-shapes"),
    ],
)
def test_past_a_limit(tmp_path, monkeypatch, module, limit, value, message):
    tables = feed() | {"shapes": shape("s", (0, 0), (10, 0), (20, 0))}
    column(tables["trips"], "shape_id", "s")
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(InputError, match=message):
        imported(tmp_path, tables)


def test_frequencies_past_the_limit_are_refused_before_they_are_run(tmp_path):
    always = {"trip_id": "out", "start_time": "0:00:00", "end_time": "999:00:00", "headway_secs": 1}
    with pytest.raises(InputError, match="too many trips"):
        imported(tmp_path, feed() | {"frequencies": [always]})
