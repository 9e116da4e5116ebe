import datetime
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railhorizon.scenarios import InputError, Scenario
from railhorizon.scenarios.history.realtime import RealtimeArchive
from railhorizon.scenarios.information.announcements import announcements
from railhorizon.scenarios.railway import format_time, parse_time
from railhorizon.solver.timetable import adjust
from support.miniatures import railway, train, with_plan
from support.snapshots import CANCELED, DAY, at, late, skipped, stamp, update, write_snapshots

LINE = with_plan(
    railway(
        train("t", "A 08:00, B 08:20, C 08:40, D 09:00"),
        train("u", "D 08:00, C 08:20, B 08:40, A 09:00"),
        train("f@09:00", "A 09:00, B 09:20"),
    ),
    {"t": "S", "u": "S", "f@09:00": "S"},
    {"A": "S S", "D": "S"},
)
TODAY = {"start_date": f"{DAY:%Y%m%d}"}
RING_TRIPS = train("r", "A 08:00, B 08:10, C 08:20, A 08:30, B 08:40, C 08:50, D 09:00")
RING = railway([replace(trip, id=f"r{number}") for number, trip in enumerate(RING_TRIPS, 1)])


def heard(folder, snapshots, feed=None, timezone="Europe/Amsterdam", line=LINE, date=DAY, **header):
    day = RealtimeArchive(line, write_snapshots(folder / "live", snapshots, **header), feed, timezone).day(date)
    return day, announcements(line, Scenario.model_validate(day.events))


def minutes(told):
    """The day's true delays."""
    return {trip: seconds / 60 for trip, seconds in told[-1].delays.items()} if told else {}


def reasons(day):
    return [each.reason for each in day.verdicts if each.status == "skipped"]


def test_delays_become_known_at_their_snapshots(tmp_path):
    day, told = heard(
        tmp_path,
        {
            "08:10": [update("t", late("B", 5), late("C", 5))],
            "08:15": [update("t", late("B", 5))],
            "08:23": [update("t", late("B", 9)), update("u", late("C", 7))],  # u has left C on time, for all we knew
            "08:25": [update("t", late("B", 9), late("C", 9))],
        },
    )
    assert [(each.time, each.delays) for each in told] == [
        (parse_time("08:10"), {"t-B": 300}),
        (parse_time("08:23"), {"t-B": 540, "u-B": 420}),
    ]
    assert [(each.id, each.start) for each in day.verdicts if each.status == "used"] == [
        ("t", "08:10"),
        ("t", "08:23"),
        ("u", "08:23"),
    ]


def test_a_cancellation_takes_what_has_not_left(tmp_path):
    snapshots = {
        "08:10": [update("t", **CANCELED), update("f", start_time="09:00:00", **CANCELED)],
        "08:50": [update("t", **CANCELED), update("u", **CANCELED), update("u", start_date="20240516", **CANCELED)],
    }
    day, told = heard(tmp_path, snapshots)
    assert [each.cancelled for each in told] == [{"t-B", "t-C", "f@09:00-A"}]
    assert reasons(day) == ["cancelled after it has run", "a train of another service day"]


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
    assert reasons(day) == ["unknown stop", "unknown trip", "an alert, which is not read"]


def test_the_time_zone_is_inferred_from_predicted_times(tmp_path):
    stop = {"stop_id": "platform", "stop_sequence": 2, "departure": {"time": stamp("08:26")}}
    day, told = heard(tmp_path, {"08:10": [update("t", stop)]}, timezone=None)
    assert (told[0].time, told[0].delays) == (parse_time("08:10"), {"t-B": 360})
    assert "UTC+02:00" in day.assumed[0]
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
    for content, message in ((b"<html>", "may be cut short"), (b"", "is empty"), (b"\n\x03\n\x012", "has a timestamp")):
        (tmp_path / "bad.pb").write_bytes(content)
        with pytest.raises(InputError, match=f"bad.pb.*{message}"):
            RealtimeArchive(LINE, tmp_path / "bad.pb", None, "UTC")


@pytest.mark.parametrize(
    ("stops", "expected"),
    [
        # t stands 10 minutes at C and would be on time from there, but the 6 minutes hold up to the next word.
        ([late("B", 6)], {"t-B": 6, "t-C": 6}),
        ([late("A", 6), *skipped("B")], {"t-A": 6, "t-C": 6}),
        ([late("B", 6), at("C", schedule_relationship="NO_DATA")], {"t-B": 6}),
        ([late("C", 0), late("B", 6)], {"t-B": 6}),  # out of order
        ([at("C", departure={"time": 0, "delay": 180})], {"t-C": 3}),
        ([at("C", departure={"time": stamp("08:54"), "delay": 180})], {"t-C": 4}),
    ],
)
def test_how_a_stops_delay_carries_on(tmp_path, stops, expected):
    line = railway(train("t", "A 08:00, B 08:20, C 08:40-08:50, D 09:10"))
    assert minutes(heard(tmp_path, {"07:50": [update("t", *stops)]}, line=line)[1]) == expected


def test_what_is_impossible_is_named_and_the_rest_is_used(tmp_path):
    stops = at("A", departure={"time": 29_400}), at("B", departure={"delay": 600_000})
    day, told = heard(tmp_path, {"07:50": [update("t", *stops, delay=600)]})
    assert minutes(told) == {"t-A": 10}
    assert [reason.split(",")[0] for reason in reasons(day)] == ["an impossible time", "an impossible delay"]


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ([late("A", 5)], {"t-A": 5}),
        ([late("A", 5), at("B", schedule_relationship="NO_DATA")], {"t-A": 5}),
        ([late("B", 5)], {"t-A": 5}),  # to leave B at 08:25, it must have left A by 08:05
        ([late("A", 0)], {}),
    ],
)
def test_a_delay_goes_no_further_than_the_last_word(tmp_path, later, expected):
    day, told = heard(tmp_path, {"07:50": [update("t", late("A", 30))], "07:58": [update("t", *later)]})
    assert minutes(told) == expected
    assert "a delay that a later snapshot lowers" in reasons(day)


def test_a_feed_that_falls_back_to_the_plan_does_not_undo_the_past(tmp_path):
    snapshots = {clock: [update("t", late("C", each))] for clock, each in (("08:30", 8), ("08:45", 7), ("08:50", 7.1))}
    _, told = heard(tmp_path, snapshots | {"09:30": [update("t", late("C", 0))]})
    assert minutes(told) == {"t-C": 7.1}


def test_a_delay_that_creeps_keeps_the_train_where_it_is(tmp_path):
    # From 07:59:50 on, every half minute, the departure is said to be 40 seconds away, until it is 08:04.
    times = range(parse_time("07:59:50"), parse_time("08:03:21"), 30)
    snapshots = {format_time(time): [update("t", late("A", (time + 40) / 60 - 480))] for time in times}
    assert 3 < minutes(heard(tmp_path, snapshots)[1])["t-A"] <= 4


def test_a_train_that_is_seen_under_way_does_not_wait_for_its_planned_units(tmp_path):
    # The units of t come at 08:50, but at 08:35 u has left B on time. So its delay arises later, at C.
    line = railway(train("t", "A 08:00, B 08:20"), train("u", "B 08:30, C 08:50, D 09:10"), turns=[("t", "u")])
    snapshots = {"07:50": [update("t", delay=1800)], "08:35": [update("u", late("C", 0))]}
    _, told = heard(tmp_path, snapshots | {"08:45": [update("u", late("C", 20))]}, line=line)
    assert minutes(told) == {"t-A": 30, "u-C": 20}


def test_what_is_withdrawn_does_not_happen(tmp_path):
    first = [update("t", **CANCELED), update("u", *skipped("B"))]
    day, told = heard(tmp_path, {"07:00": first, "07:30": [update("t", late("A", 0)), update("u", late("D", 0))]})
    assert told == []
    assert sum("a later snapshot withdraws" in reason for reason in reasons(day)) == 2


def test_a_differential_feed_withdraws_nothing_by_silence(tmp_path):
    deleted = update("t", **CANCELED) | {"is_deleted": True}
    snapshots = {"07:00": [update("u", *skipped("B"))], "07:30": [update("u", late("D", 0)), deleted]}
    day, told = heard(tmp_path, snapshots, incrementality="DIFFERENTIAL")
    assert ([each.station for each in told[-1].closures], told[-1].cancelled) == (["B"], set())
    assert "a deleted entity, which changes nothing" in reasons(day)


def test_kinds_of_trip(tmp_path):
    entities = [
        update("t", late("A", 0), late("C", 0), schedule_relationship="REPLACEMENT"),  # passes B, and ends at C
        update("u", late("D", 9), schedule_relationship="DUPLICATED"),
        update("f", start_time="09:03:00", schedule_relationship="DELETED"),
    ]
    day, told = heard(tmp_path, {"07:00": entities})
    assert (told[-1].cancelled, minutes(told)) == ({"t-C", "f@09:00-A"}, {})
    assert ([each.station for each in told[-1].closures], reasons(day)) == (["B"], ["an added trip"])


def test_two_updates_of_one_train_in_a_snapshot(tmp_path):
    entities = [update("t", **CANCELED), update("t", late("A", 4)), update("t", late("C", 9))]
    day, told = heard(tmp_path, {"07:00": entities})
    assert (told[-1].cancelled, minutes(told)) == (set(), {"t-A": 4, "t-C": 9})
    assert reasons(day) == ["a cancellation beside an update by which the train runs"]


@pytest.mark.parametrize(
    ("clock", "stops", "known"),
    [
        ("07:50", [at("A", stop_sequence=4, departure={"delay": 600})], "08:00:01"),  # once it has left A before
        ("08:25", [late("A", 10)], "08:25"),
        ("08:05", [at("A", departure={"time": stamp("08:40")})], "08:05"),
        ("08:05", [late("C", 0), late("A", 10)], "08:05"),
    ],
)
def test_the_second_call_of_a_loop(tmp_path, clock, stops, known):
    _, told = heard(tmp_path, {clock: [update("r", *stops)]}, line=RING)
    assert [(format_time(each.time), each.delays) for each in told] == [(known, {"r4": 600})]


def test_a_loop_is_cancelled_and_skipped_call_by_call(tmp_path):
    assert heard(tmp_path, {"08:25": [update("r", **CANCELED)]}, line=RING)[1][-1].cancelled == {"r4", "r5", "r6"}
    _, told = heard(tmp_path, {"07:00": [update("r", *skipped(1, 2, 3, 4))]}, line=RING)
    assert told[-1].cancelled == {"r1", "r2", "r3", "r4"}
    [closure] = heard(tmp_path, {"07:00": [update("r", *skipped(2))]}, line=RING)[1][-1].closures
    assert [closure.covers("B", parse_time(clock), "r") for clock in ("08:10", "08:40")] == [True, False]


def test_the_service_day_of_a_night_train(tmp_path):
    line = railway(train("n", "A 24:00, B 24:20"))
    for number, (clock, entity, cancelled) in enumerate(
        [
            ("23:50", update("n", start_date="20240516", **CANCELED), False),  # tomorrow's, announced a day ahead
            ("23:50", update("n", start_date="20240516", start_time="00:00:00", **CANCELED), True),
            ("23:50", update("n", **CANCELED), True),
            ("00:00", update("n", **CANCELED), False),  # yesterday's
        ]
    ):
        (folder := tmp_path / str(number)).mkdir()
        assert bool(heard(folder, {clock: [entity]}, line=line)[1]) == cancelled
    misdated = update("n", at("A", departure={"time": stamp("24:10")}), start_date="20240516")
    day, told = heard(tmp_path, {"24:00": [misdated]}, line=line, date=datetime.date(2024, 5, 16))
    assert (told, reasons(day)) == ([], ["a train of another service day"])


def test_a_late_train_is_followed_past_the_end_of_the_day(tmp_path):
    line = railway(train("n", "A 23:40, B 23:55"))
    _, told = heard(tmp_path, {"23:30": [update("n", delay=1800)], "24:05": [update("n", **CANCELED)]}, line=line)
    assert (format_time(told[-1].time), told[-1].cancelled) == ("24:05", {"n-A"})


@pytest.mark.parametrize(("hours", "name"), [(13, "UTC+13:00"), (-10, "UTC-10:00"), (5.5, "UTC+05:30")])
def test_far_zones_are_inferred_from_a_late_arrival(tmp_path, hours, name):
    shift = round((2 - hours) * 3600)
    entity = update("t", at("B", arrival={"time": stamp("08:40") + shift}))
    day, told = heard(tmp_path, {stamp("08:10") + shift: [entity]}, timezone=None)
    assert (name in day.assumed[0], minutes(told)) == (True, {"t-B": 20})


def test_a_snapshots_time_in_milliseconds_or_only_in_its_updates(tmp_path):
    entity = update("u", delay=120)
    entity["trip_update"]["timestamp"] = stamp("07:40")
    _, told = heard(tmp_path, {stamp("07:30") * 1000: [update("t", delay=60)], 0: [entity]})
    assert [format_time(each.time) for each in told] == ["07:30", "07:40"]


def shuttles(count):
    """One a minute from 04:00, each taking a minute from station to station."""
    clocks = [format_time(minute * 60) for minute in range(240, 243 + count)]
    return railway(*(train(f"s{n}", f"A {clocks[n]}, B {clocks[n + 1]}, C {clocks[n + 2]}") for n in range(count)))


def test_more_cancellations_than_a_scenario_holds(tmp_path):
    line = shuttles(1100)
    _, [known] = heard(tmp_path, {"03:00": [update(f"s{n}", **TODAY, **CANCELED) for n in range(1100)]}, line=line)
    assert known.cancelled.union(*(plan.removed for plan in known.handling)) == set(line.timetable.trips)


def test_more_skipped_stops_than_a_scenario_holds(tmp_path):
    line, calling = shuttles(1100), {"s0", "s500", "s1099"}
    entities = [update(name, *skipped("B"), **TODAY) for name in line.timetable.trains if name not in calling]
    _, [known] = heard(tmp_path, {"03:00": entities}, line=line)
    trips = (trips[0] for trips in line.timetable.trains.values())
    assert {t.train for t in trips if not any(c.covers("B", t.arrival, t.train) for c in known.closures)} == calling


def test_skipped_stops_that_cannot_be_joined_are_listed_beyond_the_limit(tmp_path):
    entities = [update(f"s{n}", *skipped("B"), **TODAY) for n in range(0, 2010, 2)]  # every other train: 1,005
    day, _ = heard(tmp_path, {"03:00": entities}, line=shuttles(2010))
    assert (len(day.events["closure"]), reasons(day)) == (1000, ["a skipped stop beyond the day's limit"] * 5)


CALLS = st.integers(1, 7) | st.sampled_from("ABCD")
STOPS = st.builds(late, CALLS, st.integers(-2, 60), st.sampled_from(["arrival", "departure"])) | st.builds(
    at, CALLS, schedule_relationship=st.sampled_from(["SKIPPED", "NO_DATA"])
)
TRAINS = st.sampled_from(["r", "back"])
UPDATES = st.builds(
    lambda name, stops, delay: update(name, *stops, delay=delay),
    TRAINS,
    st.lists(STOPS, max_size=4),
    st.none() | st.integers(0, 3600),
) | st.builds(lambda name: update(name, **CANCELED), TRAINS)


@given(st.dictionaries(st.integers(470, 620), st.lists(UPDATES, min_size=1, max_size=2), min_size=1, max_size=6))
def test_any_snapshots_give_a_scenario_that_fits_the_railway(tmp_path_factory, snapshots):
    back = train("back", "D 09:06, C 09:16, B 09:26")
    line = railway(list(RING.timetable.trips.values()), back, turns=[("r", "back")])
    by_clock = {format_time(minute * 60): entities for minute, entities in snapshots.items()}
    day, told = heard(tmp_path_factory.mktemp("live"), by_clock, line=line)
    assert bool(told) == any(each.status == "used" for each in day.verdicts)
