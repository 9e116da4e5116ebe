import pytest

from railhorizon.scenarios.railway import parse_time
from support.corridor import adjusted, corridor, minutes_late, removed, timetables, turns
from support.miniatures import railway, train, with_plan


def test_a_cancelled_train_leaves_its_units_for_a_later_one():
    # The unit of w0710 stays at A. Nothing reaches D for w0840, whose yard is empty, but that train meets no
    # event: it is left to the solver.
    given = corridor()
    timetable = adjusted(given, cancellation='train = "e0800"')
    assert removed(given, timetable) == {"e0800-A", "e0800-B", "e0800-C"}
    assert "w0840-D" in timetable.trips


def test_trains_cancelled_over_part_of_their_way_turn_onto_each_other():
    given = corridor()
    parts = ['train = "e0800", origin = "B", known_at = "07:50"', 'train = "w0840", destination = "B"']
    timetable = adjusted(given, cancellation=parts)
    assert removed(given, timetable) >= {"e0800-B", "e0800-C", "w0840-D", "w0840-C"}
    both = adjusted(given, cancellation=[parts[0], parts[1] + ', known_at = "07:50"'])
    assert removed(given, both) == {"e0800-B", "e0800-C", "w0840-D", "w0840-C"}
    assert turns(given, both) == {"e0800-A": "w0840-B"}


@pytest.mark.parametrize(
    ("share", "refused"),
    [
        (1, ""),
        (0.99, ""),
        (0.75, "e0830 w0840"),
        (0.5, "e0800 w0810 e0900 w0910"),
        (0.25, "e0800 w0810 e0830 w0840 e0930 w0940"),
    ],
)
def test_a_reduction_lets_its_share_through_in_either_direction(share, refused):
    # Four trains each way are due from 08:00 to 10:00. At 0.75, the shares so far round to 1, 1, 2 and 3 trains.
    given = corridor()
    timetable = adjusted(given, reduction=f'between = ["B", "C"], start = "08:00", end = "10:00", share = {share}')
    assert removed(given, timetable) == {name + ("-B" if name[0] == "e" else "-C") for name in refused.split()}


def test_trains_pass_a_closed_station_without_a_call():
    given = corridor()
    timetable = adjusted(given, closure='station = "B", start = "08:05", end = "08:33"')
    assert timetable.transitions == given.timetable.transitions
    assert [name for name, trip in timetable.trips.items() if not trip.boarding] == ["e0800-B"]
    # e0800 had left for B before the news; w0810 arrives at 08:32 and leaves at 08:34, when B is open again.
    assert [name for name, trip in timetable.trips.items() if not trip.alighting] == ["w0810-C"]


def test_calls_return_when_a_station_opens_early():
    closure = 'station = "B", start = "08:05", end = "08:15", estimates = [{at = "08:05", until = "10:00"}]'
    first, second = timetables(corridor(), closure=closure)
    assert not first.trips["e0830-B"].boarding
    assert [name for name, trip in second.trips.items() if not (trip.boarding and trip.alighting)] == ["e0800-B"]


def test_no_trip_reaches_leaves_or_passes_an_impassable_station():
    given = railway(
        train("to", "A 08:10, B 08:20"),
        train("from", "B 08:10, C 08:20"),
        train("past", "A 08:10, C 08:30", via=("B",)),
        train("later", "A 09:00, B 09:10"),
        train("elsewhere", "C 08:10, D 08:20"),
    )
    timetable = adjusted(given, closure='station = "B", start = "08:00", end = "09:00", passing = false')
    assert removed(given, timetable) == {"to-A", "from-B", "past-A"}


def test_a_delay_shrinks_by_the_slack_of_each_stop():
    # Calls of 2 minutes give back 1; the turn of 6 at D gives back 3, and the one of 16 at A the rest.
    given = corridor()
    timetable = adjusted(given, delay='train = "e0800", minutes = 10')
    late = {"e0800-A": 10, "e0800-B": 9, "e0800-C": 8, "w0840-D": 5, "w0840-C": 4, "w0840-B": 3}
    assert minutes_late(given, timetable) == late
    assert timetable.trips["e0800-C"].arrival == parse_time("08:42")
    assert timetable.transitions == given.timetable.transitions


def test_a_delay_may_arise_on_the_way_and_grow():
    given = corridor()
    delays = [f'train = "e0800", station = "C", minutes = {each}' for each in ("2", '4, known_at = "08:25"')]
    first, second = timetables(given, delay=delays)
    assert minutes_late(given, first) == {"e0800-C": 2}
    assert minutes_late(given, second) == {"e0800-C": 4, "w0840-D": 1}


@pytest.mark.parametrize(
    ("minutes", "at_b", "waits"), [(5, "", 0), (15, "", 5), (15, "S", 0), (30, "", 20), (31, "", 0)]
)
def test_a_train_waits_up_to_20_minutes_for_a_unit_that_a_late_one_frees(minutes, at_b, waits):
    # The unit is planned to be free at 08:20 + 30 minutes of shunting: 10 minutes of slack.
    given = railway(train("in", "A 08:00, B 08:20"), train("out", "B 09:00, A 09:20"), yards="A B")
    given = with_plan(given, {"in": "S", "out": "S"}, {"A": "S", "B": at_b})
    timetable = adjusted(given, delay=f'train = "in", minutes = {minutes}')
    assert minutes_late(given, timetable).get("out-B", 0) == waits


def test_a_delay_pushes_a_trip_into_a_blockage():
    # Due to leave B at 08:12, e0800 is now ready at 08:16.
    blockage = 'between = ["B", "C"], start = "08:15", end = "08:20"'
    assert "e0800-B" in adjusted(corridor(), blockage=blockage).trips
    assert "e0800-B" not in adjusted(corridor(), blockage=blockage, delay='train = "e0800", minutes = 5').trips


def test_a_delay_carries_a_trip_past_the_end_of_a_blockage():
    blockage = 'between = ["B", "C"], start = "08:00", end = "08:15"'
    timetable = adjusted(corridor(), blockage=blockage, delay='train = "e0800", minutes = 5')
    assert timetable.trips["e0800-B"].departure == parse_time("08:16")


def test_a_delay_crosses_a_short_turn():
    # w0810 reaches C at 08:25 and needs 3 minutes to turn into e0800, due out at 08:24.
    given = corridor()
    blockage = 'between = ["B", "C"], start = "08:00", end = "08:30"'
    timetable = adjusted(given, blockage=blockage, delay='train = "w0810", minutes = 5')
    assert turns(given, timetable)["w0810-D"] == "e0800-C"
    assert minutes_late(given, timetable) == {"w0810-D": 5, "e0800-C": 4, "w0840-D": 1}


def test_defects_and_crowds_leave_the_timetable_to_the_simulation():
    given = corridor()
    crowd = 'origin = "A", destination = "D", start = "08:00", end = "08:30", passengers = 500'
    assert adjusted(given, defect='train = "e0800", at = "08:05"', crowd=crowd) == given.timetable
