"""From a GTFS feed and a record to the trains as they ran.

One unit runs e1 from A to D and w1 back, ten minutes from station to station, with stops of no length. A late train
gains 7% of its running time, so it takes 9:18 for a trip, and it needs five minutes to turn.
"""

import datetime
from dataclasses import replace

import pytest

from railhorizon.analysis.checking import check
from railhorizon.analysis.replay import replay
from railhorizon.cli.main import main
from railhorizon.scenarios import read_railway
from railhorizon.sim import read_result
from support import feeds
from support.engine import in_process
from support.snapshots import CANCELED, DAY, at, late, skipped, stamp, update, write_snapshots

TRAINS = {"e1": "A 08:00, B 08:10, C 08:20, D 08:30", "w1": "D 09:00, C 09:10, B 09:20, A 09:30"}
E1, W1 = {"e1-1", "e1-2", "e1-3"}, {"w1-1", "w1-2", "w1-3"}


class Played:
    def __init__(self, folder, record, tables=None, date=DAY, with_feed=True, with_zone=True):
        """`record` is a log's text, the snapshots, or a path."""
        tables = tables or feeds.feed(TRAINS)
        feeds.column(tables["agency"], "agency_timezone", "Europe/Amsterdam")
        feeds.imported(folder, tables).write(line := folder / "railway")
        assert main(["plan", str(line), "--quiet"]) == 0
        railway = read_railway(line)
        if not with_zone:
            railway = replace(railway, stations={k: replace(v, timezone=None) for k, v in railway.stations.items()})
        if isinstance(record, str):
            (folder / "log.csv").write_text(record, encoding="utf-8")
            record, with_feed = folder / "log.csv", False
        elif isinstance(record, dict):
            record = write_snapshots(folder / "live", record)
        replayed = replay(railway, record, date, out=folder / "out", feed=folder / "feed.zip" if with_feed else None)
        assert check(line, folder / "out" / str(date)) == []
        result = read_result(folder / "out" / str(date))
        self.log, self.assumed, self.scenario = replayed.log, " ".join(replayed.about["assumed"]), result.scenario
        trips = result.trips.set_index("trip")
        self.leaves, self.arrives = trips["departure"], trips["arrival"]
        self.blocked = set(trips.index[trips["status"] == "blocked"])
        self.run = set(trips.index[trips["status"] == "run"])


@pytest.fixture(autouse=True)
def performed(monkeypatch):
    return in_process(monkeypatch)


def test_a_delay_grows_at_a_later_call(tmp_path):
    # e1 leaves A at 08:30, so at 08:35 it has yet to leave B: 08:10 + 60 min.
    day = Played(tmp_path, {"07:58": [update("e1", late(1, 30))], "08:35": [update("e1", late(2, 60))]})
    assert (day.leaves["e1-1"], day.leaves["e1-2"]) == ("08:30", "09:10")


@pytest.mark.parametrize("clock", ["08:05", "08:25"], ids=["in time", "on the last trip"])
def test_a_delay_at_the_last_stop(tmp_path, clock):
    # 08:30 + 40 min, and five more to turn.
    day = Played(tmp_path, {clock: [update("e1", late(4, 40, "arrival"))]})
    assert (day.arrives["e1-3"], day.leaves["w1-1"]) == ("09:10", "09:15")


def test_a_trips_delay_holds_until_a_stop_has_its_own(tmp_path):
    # Ten minutes late from A, it is at C by 08:29, and leaves there one minute after 08:30.
    tables = feeds.feed({"e1": "A 08:00, B 08:10, C 08:20-08:30, D 08:40"})
    day = Played(tmp_path, {"07:55": [update("e1", late("C", 1), delay=600)]}, tables)
    assert (day.leaves["e1-1"], day.leaves["e1-3"]) == ("08:10", "08:31")


def test_a_late_train_is_cancelled_where_it_stands(tmp_path):
    day = Played(tmp_path, {"07:58": [update("e1", late(1, 30))], "08:25": [update("e1", **CANCELED)]})
    assert day.blocked == E1


def test_a_train_that_waits_for_its_units_is_cancelled_where_it_stands(tmp_path):
    # e1 is an hour late, so at 09:15 w1 has no unit yet, though the feed has said nothing of that.
    day = Played(tmp_path, {"07:58": [update("e1", late(1, 60))], "09:15": [update("w1", **CANCELED)]})
    assert (day.run, day.blocked) == (E1, W1)


def test_a_train_that_skips_every_stop_does_not_run(tmp_path):
    assert Played(tmp_path, {"07:55": [update("e1", *skipped(*"ABCD"))]}).blocked == E1


def test_skipped_ends_are_a_short_turn(tmp_path):
    day = Played(tmp_path, {"07:55": [update("e1", *skipped(3, 4)), update("w1", *skipped(1, 2))]})
    assert day.run == {"e1-1", "w1-3"}


def test_over_a_thousand_skipped_stops_are_played(tmp_path):
    # 26 trains skip all of their 40 stops, which makes 1,040. The last train runs.
    places = {f"S{number}": (2 * number, 0) for number in range(40)}
    trains = {
        f"t{start}": ", ".join(f"{stop} {start + 1:02}:{minute:02}" for minute, stop in enumerate(places))
        for start in range(27)
    }
    entities = [update(name, *skipped(*places), start_date="20240515") for name in list(trains)[:-1]]
    day = Played(tmp_path, {"00:30": entities}, feeds.feed(trains, places))
    assert (len(day.blocked), len(day.run)) == (26 * 39, 39)


def test_a_delay_at_the_second_call_of_a_loop(tmp_path):
    tables = feeds.feed({"e1": "A 08:00, B 08:10, C 08:20, D 08:30, A 08:40, B 08:50"})
    day = Played(tmp_path, {"08:35": [update("e1", late(5, 10))]}, tables)
    assert (day.leaves["e1-1"], day.leaves["e1-5"]) == ("08:00", "08:50")


def test_a_train_is_found_by_its_route_direction_and_start(tmp_path):
    # x leaves at 08:00 too, in the other direction.
    tables = feeds.feed(TRAINS | {"x": "F 08:00, E 08:10"})
    feeds.column(tables["trips"], "direction_id", 0, 1, 1)
    entity = update("", route_id="r", direction_id=0, start_time="08:00:00", start_date="20240515", **CANCELED)
    vague = update("", route_id="r", start_time="08:00:00", **CANCELED)
    day = Played(tmp_path, {"07:55": [entity, vague]}, tables)
    assert day.blocked == E1
    assert "fit e1 and x" in day.log["reason"].iloc[-1]


def test_the_id_of_a_duplicate_names_the_train_that_was_kept(tmp_path):
    tables = feeds.feed(TRAINS | {"e1x": TRAINS["e1"], "bus": "A 08:00, B 08:10, C 08:20, D 08:35"})
    tables["trips"][-1]["service_id"] = "never"
    day = Played(tmp_path, {"07:55": [update("e1x", **CANCELED), update("bus", delay=300)]}, tables)
    assert (day.blocked, day.log["reason"].tolist()) == (E1, ["", "unknown trip"])


@pytest.mark.parametrize(
    "stops",
    [
        [at("B", stop_sequence=2, schedule_relationship="SKIPPED"), at("B2", stop_sequence=2, departure={"delay": 0})],
        [late("B2", 0), *skipped("B")],
        [at(2, schedule_relationship="NO_DATA", stop_time_properties={"assigned_stop_id": "B2"})],
    ],
)
def test_a_change_of_platform_is_no_event(tmp_path, stops):
    tables = feeds.feed(TRAINS, feeds.LINE | {"B2": feeds.LINE["B"], "P": feeds.LINE["B"]})
    feeds.column(tables["stops"], "parent_station", "", "P", "", "", "", "", "P")
    day = Played(tmp_path, {"08:05": [update("e1", *stops)]}, tables)
    assert (day.scenario.closure, day.run) == ((), E1 | W1)
    assert day.log["reason"].tolist() == ["no new delay at a call that is still to come"]


def test_a_stop_sequence_counts_the_rows_that_an_import_joined(tmp_path):
    # The train sets down and picks up at two platforms of B, so the fourth row is its third call: 08:20 + 5 min.
    tables = feeds.feed({"e1": "A 08:00, B 08:10, B2 08:11, C 08:20, D 08:30"}, feeds.LINE | {"B2": feeds.LINE["B"]})
    feeds.column(tables["stops"], "parent_station", "", "", "", "", "", "", "B")
    assert Played(tmp_path, {"08:05": [update("e1", late(4, 5))]}, tables).leaves["e1-3"] == "08:25"


def test_broken_snapshots_are_listed_and_the_others_played(tmp_path):
    folder = write_snapshots(tmp_path / "live", {"07:55": [update("e1", delay=600)]})
    (folder / "empty.pb").write_bytes(b"")
    (folder / "error.pb").write_bytes(b"<html>502</html>")
    day = Played(tmp_path, folder)
    assert day.leaves["e1-1"] == "08:10"
    assert day.log.query("status == 'skipped'")["source"].tolist() == ["empty.pb", "error.pb"]


def test_a_time_in_milliseconds(tmp_path):
    day = Played(tmp_path, {"07:55": [update("e1", at(1, departure={"time": stamp("08:10") * 1000}))]})
    assert (day.leaves["e1-1"], "milliseconds" in day.assumed) == ("08:10", True)


def test_a_night_train_with_the_calendars_date(tmp_path):
    tables = feeds.feed({"e1": "A 24:00, B 24:10, C 24:20"})
    entity = update("e1", at(2, departure={"time": stamp("24:20")}), start_date="20240516")
    assert Played(tmp_path, {"24:05": [entity]}, tables).leaves["e1-2"] == "24:20"


def test_the_zone_is_inferred_for_each_day(tmp_path):
    # The clocks go back on 27 October, so 08:00 is 06:00 UTC before it and 07:00 UTC after it.
    eight = [int(datetime.datetime(2024, 10, *each, tzinfo=datetime.UTC).timestamp()) for each in ((26, 6), (28, 7))]
    snapshots = {time - 300: [update("e1", at("A", departure={"time": time}))] for time in eight}
    day = Played(tmp_path, snapshots, date=datetime.date(2024, 10, 28), with_feed=False, with_zone=False)
    assert ("UTC+01:00" in day.assumed, day.log["start"].tolist()) == (True, ["07:55"])


def period(day):
    [blockage] = day.scenario.blockage
    return blockage.between, blockage.start / 3600, blockage.end / 3600


def test_a_logs_last_date_is_included(tmp_path):
    day = Played(tmp_path, "sections,start,end,cause\nB-C,2024-05-13,2024-05-15,engineering works\n")
    assert (period(day), {"e1-2", "w1-2"} <= day.blocked) == ((("B", "C"), 0, 24), True)
    assert "include that day" in day.assumed


def test_a_log_with_from_and_to(tmp_path):
    day = Played(tmp_path, "from,to,start,end\nB,C,2024-05-15 08:00,2024-05-15 09:30\n")
    assert period(day) == (("B", "C"), 8, 9.5)


def test_a_log_in_utc_takes_the_zone_of_the_imported_feed(tmp_path):
    # Amsterdam is two hours ahead in May.
    day = Played(tmp_path, "sections,start,end\nB-C,2024-05-15T06:00:00Z,2024-05-15T07:30:00Z\n")
    assert period(day) == (("B", "C"), 8, 9.5)


def test_a_cause_with_a_no_break_space_is_the_same_cause(tmp_path):
    row = "sections,start,end,cause\nB-C,2024-05-15 08:00,2024-05-15 10:30,points{}failure\n"
    plain, pasted, misspelt = (Played(tmp_path, row.format(space)) for space in (" ", "\u00a0", "_"))
    assert pasted.scenario.blockage == plain.scenario.blockage
    assert plain.scenario.blockage[0].estimates != misspelt.scenario.blockage[0].estimates
    assert ["does not know the cause" in day.assumed for day in (pasted, misspelt)] == [False, True]
