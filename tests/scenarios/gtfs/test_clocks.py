import pytest

from railhorizon.scenarios import InputError
from railhorizon.scenarios.railway import format_time
from support.feeds import OUT_AND_BACK, column, feed, imported, reasons


def departures(result, train):
    return [format_time(trip.departure) for trip in result.railway.timetable.trips.values() if trip.train == train]


def with_night_train(calls, *days):
    tables = feed({"night": calls} | OUT_AND_BACK)
    tables["agency"][0]["agency_timezone"] = "Europe/Amsterdam"
    column(tables["trips"], "service_id", "some")
    tables["calendar_dates"] = [{"service_id": "some", "date": day, "exception_type": 1} for day in days]
    return tables


NIGHT = "E 23:50, D 25:00, C 29:00, B 30:00, A 31:30"


def test_yesterdays_night_train_runs_on_in_the_morning(tmp_path):
    result = imported(tmp_path, with_night_train(NIGHT, "20240514"))
    assert departures(result, "night") == ["05:00", "06:00"]
    assert set(result.railway.stations) == {"A", "B", "C"}
    assert "Night trains of 2024-05-14" in str(result)


def test_a_nightly_train_runs_in_the_morning_and_at_night(tmp_path):
    result = imported(tmp_path, with_night_train(NIGHT, "20240514", "20240515"))
    assert departures(result, "night@2024-05-14") == ["05:00", "06:00"]
    assert departures(result, "night") == ["23:50", "25:00", "29:00", "30:00"]


def test_yesterdays_last_train_is_not_todays_first(tmp_path):
    result = imported(tmp_path, with_night_train("C 23:50, B 24:30, A 25:00", "20240514"))
    assert departures(result, "night") == []
    assert reasons(result) == {}


def test_the_night_in_which_the_clocks_go_forward_is_an_hour_shorter(tmp_path):
    """29 hours after Saturday's midnight, it is 06:00 summer time."""
    tables = with_night_train(NIGHT, "20240330")
    tables["calendar"][0]["sunday"] = 1
    assert departures(imported(tmp_path, tables, "2024-03-31"), "night") == ["06:00", "07:00"]


def abroad(zone, calls):
    tables = feed({"foreign": calls} | OUT_AND_BACK)
    tables["agency"] = [
        {"agency_id": "theirs", "agency_timezone": zone},
        {"agency_id": "ours", "agency_timezone": "Europe/Amsterdam"},
    ]
    tables["routes"] = [{"route_id": name, "agency_id": name, "route_type": 2} for name in ("ours", "theirs")]
    column(tables["trips"], "route_id", "theirs", "ours", "ours")
    return tables


@pytest.mark.parametrize(
    ("zone", "calls", "expected"),
    [
        ("Europe/London", "A 09:00, B 09:10", ["10:00"]),
        ("Europe/Berlin", "A 09:00, B 09:10", ["09:00"]),
        ("Europe/Helsinki", "A 00:30, B 01:10, C 01:20", ["00:10"]),
    ],
)
def test_all_times_are_in_the_zone_of_most_trains(tmp_path, zone, calls, expected):
    result = imported(tmp_path, abroad(zone, calls))
    assert (departures(result, "foreign"), departures(result, "out")) == (expected, ["08:00", "08:11"])
    assert {station.timezone for station in result.railway.stations.values()} == {"Europe/Amsterdam"}
    assert ("different time zones" in str(result)) == (zone != "Europe/Berlin")
    assert ("before midnight" in str(result)) == (zone == "Europe/Helsinki")


def test_a_second_zone_that_is_unknown_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"agency.txt, agency_timezone: unknown time zone 'Britain'"):
        imported(tmp_path, abroad("Britain", "A 09:00, B 09:10"))


def test_a_day_for_which_the_feed_does_not_vouch(tmp_path):
    tables = feed() | {"feed_info": [{"feed_start_date": "20240101", "feed_end_date": "20240514"}]}
    assert "only until 2024-05-14" in str(imported(tmp_path, tables))
    assert "vouches" not in str(imported(tmp_path, tables, "2024-05-14"))
