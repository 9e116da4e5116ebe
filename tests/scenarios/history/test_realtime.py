import datetime

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage

from railhorizon.scenarios import InputError, Scenario
from railhorizon.scenarios.history.realtime import RealtimeArchive
from railhorizon.scenarios.information.announcements import announcements
from railhorizon.scenarios.railway import parse_time
from railhorizon.solver.timetable import adjust
from support.miniatures import railway, train, with_plan

LINE = with_plan(
    railway(
        train("t", "A 08:00, B 08:20, C 08:40, D 09:00"),
        train("u", "D 08:00, C 08:20, B 08:40, A 09:00"),
        train("f@09:00", "A 09:00, B 09:20"),
    ),
    {"t": "S", "u": "S", "f@09:00": "S"},
    {"A": "S S", "D": "S"},
)
DAY = datetime.date(2023, 3, 14)
MIDNIGHT = int(datetime.datetime(2023, 3, 13, 23, tzinfo=datetime.UTC).timestamp())  # in Amsterdam


def stamp(clock):
    return MIDNIGHT + parse_time(clock)


def update(trip, *stops, **keys):
    return {"trip_update": {"trip": {"trip_id": trip, **keys}, "stop_time_update": stops}}


def late(stop, minutes):
    return {"stop_id": stop, "departure": {"delay": minutes * 60}}


def heard(folder, snapshots, feed=None, timezone="Europe/Amsterdam"):
    (folder / "live").mkdir(exist_ok=True)
    for number, (clock, entities) in enumerate(snapshots.items()):
        header = {"gtfs_realtime_version": "2.0", "timestamp": stamp(clock)}
        message = FeedMessage(header=header, entity=[{"id": "e", **each} for each in entities])
        (folder / "live" / f"{9 - number}.pb").write_bytes(message.SerializeToString())  # names say nothing of order
    day = RealtimeArchive(LINE, folder / "live", feed, timezone).day(DAY)
    return day, announcements(LINE, Scenario.model_validate(day.events))


def test_delays_become_known_at_their_snapshots(tmp_path):
    day, told = heard(
        tmp_path,
        {
            "08:10": [update("t", late("B", 5), late("C", 5))],
            "08:15": [update("t", late("B", 5))],
            "08:23": [update("t", late("B", 9)), update("u", late("C", 7))],  # u has left C on time, for all we knew
            "08:25": [update("t", late("B", 2))],
        },
    )
    assert [(each.time, each.delays) for each in told] == [
        (parse_time("08:10"), {"t-B": 300}),
        (parse_time("08:23"), {"t-B": 540, "u-B": 420}),
    ]
    assert [each.status for each in day.verdicts] == ["used", "skipped", "used", "used"]


def test_a_cancellation_takes_what_has_not_left(tmp_path):
    cancel = {"schedule_relationship": "CANCELED"}
    snapshots = {
        "08:10": [update("t", **cancel), update("f", start_time="09:00:00", **cancel)],
        "08:50": [update("t", **cancel), update("u", **cancel), update("u", start_date="20230315", **cancel)],
    }
    day, told = heard(tmp_path, snapshots)
    assert [each.cancelled for each in told] == [{"t-B", "t-C", "f@09:00-A"}]
    reasons = ["already cancelled", "cancelled after it has run", "a train of another service day"]
    assert [each.reason for each in day.verdicts[2:]] == reasons


def test_a_skipped_stop_is_only_that_trains(tmp_path):
    _, told = heard(tmp_path, {"07:50": [update("t", {"stop_id": "B", "schedule_relationship": "SKIPPED"})]})
    trips = adjust(LINE, told[0], LINE.timetable, LINE.plan.circulation).trips.values()
    assert told[0].time == parse_time("07:50")
    assert [trip.id for trip in trips if not trip.boarding] == ["t-B"]
    assert [trip.id for trip in trips if not trip.alighting] == ["t-A"]


def test_what_is_not_known_is_listed_once(tmp_path):
    entities = [update("x", late("A", 5)), update("t", late("Z", 5)), {"alert": {"cause": "STRIKE"}}]
    day, told = heard(tmp_path, {"07:00": entities, "07:01": entities})
    assert told == []
    assert [each.reason for each in day.verdicts] == ["unknown trip", "unknown stop", "an alert, which is not read"]


def test_the_time_zone_is_inferred_from_predicted_times(tmp_path):
    stop = {"stop_id": "platform", "stop_sequence": 2, "departure": {"time": stamp("08:26")}}
    day, told = heard(tmp_path, {"08:10": [update("t", stop)]}, timezone=None)
    assert (told[0].time, told[0].delays) == (parse_time("08:10"), {"t-B": 360})
    assert "UTC+01:00" in day.assumed[1]
    assert "stop_sequence" in day.assumed[-1]


@pytest.mark.parametrize("names", [{"stop_id": "c2"}, {"stop_sequence": 30}])
def test_the_feed_settles_platforms_sequences_and_the_zone(tmp_path, names):
    (feed := tmp_path / "feed").mkdir()
    (feed / "agency.txt").write_text("agency_name,agency_timezone\nx,Europe/Amsterdam\n")
    (feed / "stops.txt").write_text("stop_id,parent_station\nc2,C\n")
    (feed / "stop_times.txt").write_text("trip_id,stop_id,stop_sequence\nt,A,5\nt,B,20\nt,c2,30\nt,D,40\n")
    (feed / "trips.txt").write_text("trip_id\nt\n")
    _, told = heard(tmp_path, {"08:10": [update("t", names | {"arrival": {"delay": 120}})]}, feed, None)
    assert (told[0].time, told[0].delays) == (parse_time("08:10"), {"t-C": 120})


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="folder of GTFS Realtime snapshots"):
        RealtimeArchive(LINE, tmp_path, None, None)
    with pytest.raises(InputError, match="name the --feed or the --timezone"):
        heard(tmp_path, {"08:10": [update("t", late("B", 5))]}, timezone=None)
    with pytest.raises(InputError, match="unknown time zone"):
        heard(tmp_path, {}, timezone="Amsterdam")
    for content, message in ((b"<html>", "may be cut short"), (b"", "has a timestamp")):
        (tmp_path / "live" / "bad.pb").write_bytes(content)
        with pytest.raises(InputError, match=f"bad.pb.*{message}"):
            heard(tmp_path, {})
