"""One day is taken from a table or a workbook of several, and nothing is added up unnoticed."""

import pytest

from railhorizon.scenarios import InputError
from support.demand import SATURDAY, WEDNESDAY, by_pair, read
from support.folders import workbook


def two_rows(heading, other, wanted):
    return f"{heading},origin,destination,hour,passengers / {other},A,C,8,50 / {wanted},A,C,8,100"


@pytest.mark.parametrize(
    ("heading", "other", "wanted"),
    [
        ("date", "2024-05-14", "2024-05-15"),
        ("service_date", "20240514", "20240515"),
        ("day", "14/05/2024", "15/05/2024"),
        ("Verkehrstag", "14.05.2024", "15.05.2024"),
        ("day_type", "Saturday", "weekday"),
        ("day_type", "Sunday/Holiday", "Mon-Fri"),
        ("day_type", "Weekday", "Tuesday to Thursday"),
        ("day_type", "Weekday holiday", "Weekday"),
        ("day_type", "Total", "Average weekday"),
        ("Day of Week", "Tuesday", "Wed"),
        ("kind", "weekend", "werkdag"),
        ("month", "April", "May"),
        ("month", "4", "5"),
        ("month", "2023-05-01", "2024-05-01"),
        ("when", "2024-04", "2024-05"),
        ("year,month,day", "2024,5,14", "2024,5,15"),
        ("month,day_type", "May 2024,Sunday", "May 2024,Weekday"),
        ("day_type_id,day_type_name", "day_type_02,saturday", "day_type_01,weekday"),
    ],
)
def test_any_column_of_days_picks_the_rows(heading, other, wanted):
    journeys, notes = read(two_rows(heading, other, wanted))
    assert journeys == {"AC 08:00": 100}
    assert "(1 of 2 rows), 100 journeys" in notes


def test_days_are_told_apart_even_where_no_row_repeats():
    assert read("day,o,d,hour,num / Sat,A,B,9,50 / Wed,A,C,8,100")[0] == {"AC 08:00": 100}
    assert read("time,o,d,num / 2024-05-14 09:00,A,B,50 / 2024-05-15 08:00,A,C,100")[0] == {"AC 08:00": 100}
    assert by_pair(read("day,o,d,num / Sat,A,C,50 / Wed,A,C,100", SATURDAY)[0]) == pytest.approx({"AC": 50})


def test_the_small_hours_belong_to_the_evening_before_unless_the_date_is_the_service_day():
    rows = "dow,o,d,hour,num / 2024-05-15,Wed,A,C,0,1 / 2024-05-15,Wed,A,C,8,100 / 2024-05-16,Thu,A,C,0,2"
    assert read(f"date,{rows}")[0] == {"AC 08:00": 100, "AC 24:00": 2}
    assert read(f"service_date,{rows}")[0] == {"AC 08:00": 100, "AC 24:00": 1}


def test_the_day_of_an_edit_is_not_the_day_of_travel():
    journeys, notes = read("o,d,hour,num,last_updated / A,B,8,1,2024-05-14 / A,C,8,2,2024-05-15")
    assert journeys == {"AB 08:00": 1, "AC 08:00": 2}
    assert "column 'last_updated' is not used" in notes


def test_counts_of_another_day_are_used_aloud():
    assert "counts of 'Sunday' are used for Wednesday 2024-05-15" in read("day,o,d,num / Sunday,A,C,1")[1]
    assert "counts of 'WEEKDAY' are used for Saturday" in read("WEEKDAY / ,A,C / A,0,1 / C,1,0", SATURDAY)[1]


@pytest.mark.parametrize(
    ("heading", "other", "wanted", "date", "message"),
    [
        ("day", "2024-05-13", "2024-05-14", WEDNESDAY, "day: has counts from 2024-05-13 to 2024-05-14, but none for"),
        ("date", "2024-05-13", "2024-05-14", None, "but one day is needed"),
        ("day_type", "Saturday", "Sunday", WEDNESDAY, "day_type: has 'Saturday', 'Sunday', but none fits Wednesday"),
        ("day_type", "Weekday summer", "Weekday winter", WEDNESDAY, "but several fit"),
        ("day_type", "", "Weekday", WEDNESDAY, "row 2, day_type: empty"),
        ("DayOfWeek", "2", "3", WEDNESDAY, "DayOfWeek: has '2', '3', but it is not clear which days"),
        ("season", "Spring", "Fall", WEDNESDAY, "row 3: A to C at 08:00 is also on row 2, and column 'season' tells"),
        ("ticket", "Single", "All tickets", WEDNESDAY, "column 'ticket' tells them apart"),
    ],
)
def test_an_unclear_table_is_refused_for_its_cause(heading, other, wanted, date, message):
    with pytest.raises(InputError, match=message):
        read(two_rows(heading, other, wanted), date)


@pytest.mark.parametrize(
    ("heading", "stored", "note"),
    [
        ("TicketType", False, "rows that differ only in 'TicketType' are added up"),
        ("id", False, "rows that repeat another are added to it, as for A to C at 08:00"),
        ("source", True, "rows that differ only in 'source' are added up"),
    ],
)
def test_parts_of_a_day_are_added_up_aloud(heading, stored, note):
    journeys, notes = read(two_rows(heading, "a", "b"), stored=stored)
    assert journeys == {"AC 08:00": 150}
    assert note in notes


def matrix(kind, count):
    """Rows are exits, so `count` go from 12 to RM. Codes are numbers, and other figures stand beyond the totals."""
    return [
        ["Exit stations", "Entry stations->", None, kind, None, None, 42430],
        [None, "RM", 12, "Exits", None, "Share", "Entries"],
        ["RM", 0, count, count, None, 0.9, 1],
        [12, 1, 0, 1, None, 0.1, count],
        ["Entries", 1, count, count + 1],
        ["Change", 0.02, -0.01],
    ]


NAMES = b"code,name\nRM,A\n12,C\n"
MONTH = workbook(
    Notes=[["Counted at the gates"]],
    **{
        "Total Trips OD": matrix("MONTH", 3000),
        "FP Weekday OD": matrix("WEEKDAY", 7),
        "Avg Weekday OD": matrix("WEEKDAY", 100),
        "Sat Adj OD": matrix("SATURDAY", 60),
        "Sunday OD": matrix("SUNDAY", 40),
    },
)


@pytest.mark.parametrize(
    ("content", "options", "sheet", "count"),
    [
        (MONTH, {}, "Avg Weekday OD", 100),
        (MONTH, {"date": SATURDAY}, "Sat Adj OD", 60),
        (MONTH, {"sheet": "sunday od"}, "Sunday OD", 40),
        (workbook(Sheet1=matrix("SATURDAY", 60), Sheet2=matrix("WEEKDAY", 100)), {}, "Sheet2", 100),
        (workbook(April=matrix("WEEKDAY", 90), May=matrix("WEEKDAY", 100)), {}, "May", 100),
        (workbook(Notes=[["origin", "where they got on"]], Counts=matrix("", 5)), {}, "Counts", 5),
    ],
    ids=range(6),
)
def test_the_date_picks_the_sheet(content, options, sheet, count):
    journeys, notes = read(content, names=NAMES, **options)
    assert by_pair(journeys) == pytest.approx({"CA": count, "AC": 1})
    assert f"sheet {sheet}: a daily matrix, {count + 1} journeys" in notes


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (workbook(Old=matrix("", 1), New=matrix("", 2)), {}, "choose one of 'Old', 'New' with --demand-sheet"),
        (workbook(Sat=matrix("", 1), Sun=matrix("", 2)), {}, "meant for Wednesday 2024-05-15; choose one of 'Sat'"),
        (MONTH, {"sheet": "Sundy OD"}, "no sheet 'Sundy OD'; did you mean 'Sunday OD'"),
        ("o,d,num / A,B,1", {"sheet": "Sunday"}, "expected only with a workbook"),
    ],
    ids=range(4),
)
def test_an_unclear_workbook_says_how_to_choose(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, names=NAMES, **options)


def test_a_stored_folder_with_several_days_opens_with_a_warning():
    table = "origin,destination,hour,passengers,service_date / A,C,8,100,2024-05-15 / A,C,8,50,2024-05-16"
    journeys, notes = read(table, date=None, stored=True)
    assert journeys == {"AC 08:00": 150}
    assert "service_date: has counts from 2024-05-15 to 2024-05-16" in notes
    assert "ADDED UP" in notes
