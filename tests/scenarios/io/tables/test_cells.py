import datetime

import pytest

from railhorizon.scenarios import InputError
from railhorizon.scenarios.io.tables import Table, dates, flags, moments, numbers, times
from railhorizon.scenarios.railway import format_time


def column(cells, decimal_mark="."):
    cells = cells.split("|")
    return Table("t.csv", {"x": cells}, range(2, len(cells) + 2), decimal_mark), "x"


@pytest.mark.parametrize(
    ("cells", "usual", "options", "expected"),
    [
        ("1.5||-2|+3|1e3|.5|\u22124", ".", {}, [1.5, None, -2, 3, 1000, 0.5, -4]),
        ("1,5|2", ".", {}, [1.5, 2]),
        ("1,234.5|1.234,5|1 234,5|1'234", "", {}, [1234.5, 1234.5, 1234.5, 1234]),
        ("1,234|0,5", ".", {}, [1.234, 0.5]),
        ("1,234|0.5", ",", {}, [1234, 0.5]),
        ("1.234", ".", {}, [1.234]),
        ("1,234", ",", {}, [1.234]),
        ("52,379", "", {"largest": 90}, [52.379]),
        ("1,234|12", ".", {"counts": True}, [1234, 12]),
    ],
)
def test_numbers(cells, usual, options, expected):
    assert numbers(*column(cells, usual), **options) == expected


@pytest.mark.parametrize("cell", ["inf", "nan", "1e999", "12 km", "1.2.3", "#DIV/0!", "-", "1_000"])
def test_what_is_no_number_is_refused_at_its_place(cell):
    with pytest.raises(InputError, match=r"t\.csv, row 3, x: expected a number"):
        numbers(*column(f"1|{cell}"))


def test_a_mark_that_nothing_settles_is_not_guessed():
    with pytest.raises(InputError, match="could be 1234 or a decimal"):
        numbers(*column("1,234", ""))


def test_flags():
    assert flags(*column("1|yes|TRUE|1.00|0|No|false|0,0|")) == [True] * 4 + [False] * 4 + [None]
    with pytest.raises(InputError, match="expected 1 or 0"):
        flags(*column("2"))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("8:05|08:05:00|25:10:30|008:05", "08:05 08:05 25:10:30 08:05"),
        ("8:05 AM|12:10 am|1:05:00 PM", "08:05 00:10 13:05"),
        ("1899-12-30 08:05:00|1899-12-31 01:10:00", "08:05 25:10"),
        ("08:05|1900-01-01 01:10:00", "08:05 25:10"),
        ("1/0/1900 8:05|1/1/1900 1:10", "08:05 25:10"),
        ("2024-03-31T23:50|2024-04-01T00:10|2024-04-01", "23:50 24:10 24:00"),
        ("01/02/2024 23:50|02/02/2024 00:10", "23:50 24:10"),
        ("0 days 08:05:00|1 day, 1:10:00", "08:05 25:10"),
        ("0.336805556|1.048611|0.5", "08:05 25:10 12:00"),
    ],
)
def test_times(cells, expected):
    assert " ".join(map(format_time, times(*column(cells)))) == expected


@pytest.mark.parametrize("cells", ["8.05", "805", "8:65", "0.5", "13:00 pm", "2024-03-01 08:00|2024-03-20 08:00"])
def test_an_unclear_time_is_refused(cells):
    with pytest.raises(InputError, match="08:05"):
        times(*column(cells))


@pytest.mark.parametrize(
    "cell",
    [
        *("2016-03-31", "20160331", "2016/3/31", "31-03-2016", "3/31/2016", "31.03.16", "31-Mar-16"),
        *("March 31st, 2016", "Thu, 31 March 2016", "42460", "2016-03-31T00:00:00Z"),
    ],
)
def test_dates(cell):
    assert dates(*column(cell)) == [datetime.date(2016, 3, 31)]


def test_the_column_settles_whether_the_day_comes_first():
    assert moments(*column("01/02/2024 8:05|13/02/2024"))[0] == datetime.datetime(2024, 2, 1, 8, 5)
    assert dates(*column("01/02/2024|02/13/2024"))[0] == datetime.date(2024, 1, 2)
    with pytest.raises(InputError, match="could be 2024-02-01 or 2024-01-02"):
        dates(*column("01/02/2024"))


def test_many_faults_of_one_kind_are_counted():
    with pytest.raises(InputError) as refusal:
        numbers(*column("|".join(f"x{row}" for row in range(50))))
    assert len(refusal.value.faults) == 21
    assert refusal.value.faults[-1].endswith("likewise in 30 more rows")
