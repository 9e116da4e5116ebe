from dataclasses import replace

import pytest

from railhorizon.scenarios.information.announcements import announcements
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import Transition, UnitType
from railhorizon.solver.timetable import adjust
from support.corridor import adjusted, corridor, removed, scenario, timetables, turns
from support.miniatures import SMALL, railway, train, with_plan

AN_HOUR = 'between = ["B", "C"], start = "08:00", end = "09:00"'
OVER_THE_SECTION = {"e0800-B", "e0830-B", "w0810-C", "w0840-C"}  # at 08:12, 08:42, 08:22 and 08:52
TURNS = {"e0800-A": "w0810-B", "e0830-A": "w0840-B", "w0810-D": "e0800-C", "w0840-D": "e0830-C"}


def test_no_news_leaves_the_timetable_as_planned():
    given = corridor()
    assert adjust(given, Announcement(8 * 3600), given.timetable, {}) == given.timetable


def test_trips_over_the_section_go_and_trains_turn_on_both_sides():
    given = corridor()
    timetable = adjusted(given, blockage=AN_HOUR)
    assert removed(given, timetable) == OVER_THE_SECTION
    assert turns(given, timetable) == TURNS


@pytest.mark.parametrize(
    ("start", "end", "goes"), [("08:12", "08:13", True), ("08:12:01", "08:20", False), ("08:00", "08:12", False)]
)
def test_a_blockage_includes_its_start_and_not_its_end(start, end, goes):
    timetable = adjusted(corridor(), blockage=f'between = ["C", "B"], start = "{start}", end = "{end}"')
    assert ("e0800-B" not in timetable.trips) == goes


def test_a_turn_reverses_and_allows_shunting_only_at_a_yard():
    timetable = adjusted(corridor(yards="A B D"), blockage=AN_HOUR)
    assert timetable.after["e0800-A"] == Transition("e0800-A", "w0810-B", reverses=True, shunting=True)
    assert timetable.after["w0810-D"] == Transition("w0810-D", "e0800-C", reverses=True, shunting=False)


def test_a_train_that_passes_the_section_without_a_call_is_removed():
    express = train("x", "A 08:05, D 08:30", line="2", via=("B", "C"))
    given = railway(express, train("local", "A 08:10, B 08:20"), yards="A D")
    assert removed(given, adjusted(given, blockage=AN_HOUR)) == {"x-A"}


def test_stations_that_are_not_neighbours_block_every_section_between_them():
    given = corridor()
    timetable = adjusted(given, blockage='between = ["B", "D"], start = "08:11", end = "08:25"')
    assert removed(given, timetable) >= {"e0800-B", "e0800-C", "w0810-C"}
    assert "e0800-A" in timetable.trips


def test_trains_turn_a_station_earlier_where_the_nearest_cannot_turn_them():
    # C cannot turn, so nothing runs between C and D either: those trains stay in the yard at D.
    given = corridor(no_turning="C")
    timetable = adjusted(given, blockage=AN_HOUR)
    assert removed(given, timetable) == OVER_THE_SECTION | {"w0810-D", "w0840-D", "e0800-C", "e0830-C"}
    assert turns(given, timetable) == {"e0800-A": "w0810-B", "e0830-A": "w0840-B", "e0730-C": "w0910-D"}


def test_a_turn_needs_the_stations_turning_time():
    # Four minutes at C no longer do. w0810 takes e0830 instead. No train can run e0800 from C, so it goes, and so
    # does w0840, which it would have formed and which would have been stranded at C.
    given = corridor(turn_minutes=5)
    timetable = adjusted(given, blockage=AN_HOUR)
    assert removed(given, timetable) == OVER_THE_SECTION | {"e0800-C", "w0840-D"}
    assert turns(given, timetable) == {"e0800-A": "w0810-B", "e0830-A": "w0840-B", "w0810-D": "e0830-C"}


def two_lines(second_out="2", families="FF", longest=6):
    """Trains of lines 1 and 2 reach B at 08:10 and 08:15. Those that should leave B at 08:25 and 08:35 never come."""
    given = railway(
        train("in1", "A 07:55, B 08:10-08:11, C 08:20", line="1"),
        train("in2", "A 07:58, B 08:15-08:16, C 08:25", line="2"),
        train("out2", "C 08:15, B 08:24-08:25, A 08:40", line=second_out, max_carriages=longest),
        train("out1", "C 08:25, B 08:34-08:35, A 08:50", line="1"),
        yards="A C",
        unit_types=(SMALL, UnitType("X", families[1], carriages=1, seats=50)),
    )
    return with_plan(given, {"in1": "S", "in2": "S", "out1": "S", "out2": "X"}, {"A": "S S", "C": "S X"})


def test_trains_turn_onto_their_own_line():
    given = two_lines()
    assert turns(given, adjusted(given, blockage=AN_HOUR)) == {"in1-A": "out1-B", "in2-A": "out2-B"}


def test_a_train_turns_onto_another_line_where_its_own_has_no_departure():
    given = two_lines(second_out="3")
    assert turns(given, adjusted(given, blockage=AN_HOUR)) == {"in1-A": "out1-B", "in2-A": "out2-B"}


@pytest.mark.parametrize("unsuited", [{"families": "FG"}, {"longest": 1}])
def test_no_turn_onto_another_line_of_another_family_or_with_shorter_platforms(unsuited):
    given = two_lines(second_out="3", **unsuited)
    timetable = adjusted(given, blockage=AN_HOUR)
    assert turns(given, timetable) == {"in1-A": "out1-B"}
    assert "out2-B" not in timetable.trips


def test_a_longer_estimate_removes_more_trips():
    given = corridor()
    estimates = 'estimates = [{at = "08:00", until = "08:30"}, {at = "08:20", until = "09:00"}]'
    first, second = timetables(given, blockage=f"{AN_HOUR}, {estimates}")
    assert removed(given, first) == {"e0800-B", "w0810-C"}
    assert removed(given, second) == OVER_THE_SECTION
    assert turns(given, second) == TURNS


def test_trips_return_when_the_line_opens_early():
    given = corridor()
    first, second = timetables(given, blockage=f'{AN_HOUR}, estimates = [{{at = "08:00", until = "11:00"}}]')
    assert len(removed(given, first)) == 12
    assert removed(given, second) == OVER_THE_SECTION
    assert turns(given, second) == TURNS


def test_overlapping_blockages_leave_a_shuttle_between_them():
    # From 08:05 only B - C is open, and only the unit of e0800 is there. It goes to C and back, and is then the
    # one that takes e0930 on to D.
    given = corridor()
    spell = 'start = "08:05", end = "09:35"'
    timetable = adjusted(given, blockage=[f'between = ["A", "B"], {spell}', f'between = ["C", "D"], {spell}'])
    assert timetable.after["e0800-B"].departing == "w0840-C"
    assert timetable.after["w0840-C"].departing == "e0930-B"
    assert not any(
        8 * 3600 + 300 <= trip.departure < 9 * 3600 + 2100 and {trip.origin, trip.destination} != {"B", "C"}
        for trip in timetable.trips.values()
    )


def test_a_section_stays_closed_until_the_last_of_its_blockages_ends():
    given = corridor()
    halves = ['between = ["B", "C"], start = "08:00", end = "08:45"', AN_HOUR.replace("08:00", "08:15")]
    timetable = adjusted(given, blockage=halves)
    assert removed(given, timetable) == OVER_THE_SECTION
    assert turns(given, timetable) == TURNS


def test_a_train_that_has_left_for_a_station_that_cannot_turn_it_waits_there_for_a_later_train():
    # Its unit is free at B at 08:10 + 30 minutes.
    timetable = adjusted(corridor(no_turning="B"), blockage=AN_HOUR.replace("08:00", "08:05"))
    assert "e0800-A" in timetable.trips and "e0800-A" not in timetable.after
    assert "w0840-B" in timetable.trips and "w0840-B" not in timetable.before


def test_a_train_from_the_other_side_turns_so_that_none_stays_stranded():
    # Only e0800 meets the blockage, and it has left for B. So w0810 turns as well, and they swap.
    given = corridor()
    timetable = adjusted(given, blockage='between = ["B", "C"], start = "08:05", end = "08:15"')
    assert removed(given, timetable) == {"e0800-B", "w0810-C"}
    assert turns(given, timetable) == {"e0800-A": "w0810-B", "w0810-D": "e0800-C"}


def test_a_trip_does_not_return_if_a_train_is_already_waiting_to_take_its_place():
    given = corridor()
    blockage = 'between = ["B", "C"], start = "08:00", end = "08:15", estimates = [{at = "08:00", until = "09:00"}]'
    timetable = adjusted(given, blockage=blockage)
    assert removed(given, timetable) == {"e0800-B", "w0810-C"}
    assert turns(given, timetable) == {"e0800-A": "w0810-B", "w0810-D": "e0800-C"}


def test_a_train_stays_stranded_if_no_other_comes():
    given = with_plan(railway(train("t", "A 07:55, B 08:10-08:11, C 08:20"), yards="A C"), {"t": "S"}, {"A": "S"})
    assert list(adjusted(given, blockage=AN_HOUR).trips) == ["t-A"]


def test_a_train_that_ran_without_units_is_not_turned():
    given = two_lines()
    [announcement] = announcements(given, scenario(blockage=AN_HOUR))
    timetable = adjust(given, announcement, given.timetable, {"in2-A": ()})
    assert turns(given, timetable) == {"in1-A": "out1-B"}


@pytest.mark.parametrize(("passing", "runs"), [("S+S", True), ("S", False)])
def test_a_unit_that_another_train_could_leave_in_the_yard_counts(passing, runs):
    trains = train("t", "C 08:15, B 08:24-08:25, A 08:40"), train("early", "C 07:40, B 07:50-08:05, A 08:20")
    given = with_plan(railway(*trains, yards="A B C"), {"t": "S", "early": passing}, {"C": "S S S"})
    assert ("t-B" in adjusted(given, blockage=AN_HOUR).trips) == runs


@pytest.mark.parametrize(("at_b", "runs"), [({("B", "S"): 1}, True), ({}, False)])
def test_a_train_starts_from_a_yard_on_the_way_only_if_a_unit_is_there(at_b, runs):
    given = with_plan(railway(train("t", "C 08:15, B 08:24-08:25, A 08:40"), yards="A B C"), {"t": "S"}, {"C": "S"})
    given = replace(given, plan=replace(given.plan, inventory={**given.plan.inventory, **at_b}))
    assert ("t-B" in adjusted(given, blockage=AN_HOUR).trips) == runs
