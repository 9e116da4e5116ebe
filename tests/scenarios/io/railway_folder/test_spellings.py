"""However a railway's tables were saved, they give the railway that the clean ones give."""

import datetime
import re
import unicodedata

import pytest

from railhorizon.scenarios.io.railway_folder import read_railway, write_railway
from railhorizon.scenarios.railway import Station, Trip, UnitType, parse_time
from support.folders import TABLES, as_text, contents, edited, folder, records, workbook
from support.log import logged

TIME, DECIMAL = r"\d\d:\d\d", r"-?\d+\.\d+"


def cells(pattern, change, **dialect):
    def respelt(text):
        rows = [[change(cell) if re.fullmatch(pattern, cell) else cell for cell in row] for row in records(text)]
        return as_text(rows, **dialect)

    return respelt


def header(change):
    return lambda text: as_text([map(change, records(text)[0]), *records(text)[1:]])


def flags(yes, no):
    def respelt(text):
        top, *rows = records(text)
        words = [{"1": yes, "0": no} if name in ("yard", "turning", "reverses", "shunting") else {} for name in top]
        return as_text([top, *([word.get(cell, cell) for word, cell in zip(words, row, strict=True)] for row in rows)])

    return respelt


def dated(day):
    return cells(TIME, lambda cell: str(day + datetime.timedelta(seconds=parse_time(cell))))


SPELLINGS = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "old mac lines": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: as_text(records(text), delimiter="\t"),
    "semicolons": lambda text: as_text(records(text), delimiter=";"),
    "semicolons and decimal commas": cells(DECIMAL, lambda cell: cell.replace(".", ","), delimiter=";"),
    "quoted decimal commas": cells(DECIMAL, lambda cell: cell.replace(".", ",")),
    "thousands": cells(r"\d{4}(\.\d)?", lambda cell: f"{cell[0]},{cell[1:]}"),
    "named separator": lambda text: "sep=;\n" + as_text(records(text), delimiter=";"),
    "upper-case header": header(str.upper),
    "header in words": header(lambda name: f" {name.replace('_', ' ').title()} "),
    "padded cells": cells(".*", lambda cell: f" {cell}\xa0"),
    "title": lambda text: "Winter timetable, draft 2\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "fence": lambda text: f"```csv\n{text}```\n",
    "extra columns": lambda text: as_text(
        [str(number), *row, "remark", ""] for number, row in enumerate(records(text))
    ),
    "other order": lambda text: as_text(row[::-1] for row in records(text)),
    "yes and no": flags("yes", "no"),
    "true and false": flags("TRUE", "False"),
    "short hours": cells(TIME, lambda cell: cell.removeprefix("0")),
    "seconds": cells(TIME, lambda cell: f"{cell}:00"),
    "spreadsheet dates": dated(datetime.datetime(1899, 12, 30)),
    "calendar dates": dated(datetime.datetime(2024, 2, 29)),
    "fractions of a day": cells(TIME, lambda cell: f"{parse_time(cell) / 86400:.9f}"),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return contents(folder(tmp_path_factory.mktemp("clean")))


def test_the_clean_folder_is_read_as_written(tmp_path):
    railway = read_railway(folder(tmp_path))
    assert railway.stations["007"] == Station(
        "007", "Sète, Ville", False, 52.166, 4.482, False, 450, 1800, "none", "none"
    )
    assert railway.unit_types["L-3"] == UnitType("L-3", "Fé", 3, 1150, None, 80.6, 20, 120, 2400)
    assert railway.timetable.trips["t6"] == Trip("t6", "103", "20", "007", 87060, "C", 89100, 40.25, 6, 8, via=("V",))
    assert railway.plan.circulation["t1"] == ("S-2", "L-3")
    assert railway.plan.inventory["NA", "S-2"] == 2
    assert railway.demand.passengers.sum() == 1355.75


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling(tmp_path, clean, spelling):
    assert contents(folder(tmp_path, **{name: SPELLINGS[spelling](text) for name, text in TABLES.items()})) == clean


def test_trips_that_wrap_at_midnight(tmp_path, clean):
    with logged() as messages:
        assert contents(folder(tmp_path, **edited("trips", ",24:", ",00:"))) == clean
    assert "2 trips are read as ending after 24:00, the last at 24:45" in messages[0]


@pytest.mark.parametrize("mark", ["NA", "NaN", "NULL"])
def test_a_missing_number_as_other_programs_write_it(tmp_path, clean, mark):
    with logged() as messages:
        assert contents(folder(tmp_path, **edited("unit_types", "1150,,", f"1150,{mark},"))) == clean
    assert f"count: {mark!r} is read as an empty cell" in messages[0]


def typed(cell):
    if re.fullmatch(TIME, cell):
        return datetime.timedelta(seconds=parse_time(cell))
    return float(cell) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", cell) else cell or None


def test_a_workbook_with_a_sheet_for_each_table(tmp_path, clean):
    sheets = {
        name.replace("_", " ").title(): [list(map(typed, row)) for row in records(TABLES[name])] for name in TABLES
    }
    (tmp_path / "railway.xlsx").write_bytes(workbook(Notes=[["by Planning"]], **sheets))
    assert contents(tmp_path / "railway.xlsx") == contents(tmp_path) == clean


def test_other_file_names(tmp_path, clean):
    folder(tmp_path, unit_types=None)
    (tmp_path / "trips.csv").rename(tmp_path / "Trips.csv.txt")
    (tmp_path / "Unit types.xlsx").write_bytes(workbook(Sheet1=records(TABLES["unit_types"])))
    (tmp_path / "._stations.csv").write_bytes(b"\0\5\26\7")
    assert contents(tmp_path) == clean


def test_what_is_written_reads_back(tmp_path):
    given = folder(tmp_path / "given", **edited("stations", "Via Halt", "=SUM(A1)"))
    write_railway(read_railway(given), tmp_path / "copy")
    assert contents(tmp_path / "copy") == contents(given)
    assert ",'=SUM(A1)," in (tmp_path / "copy" / "stations.csv").read_text(encoding="utf-8")
