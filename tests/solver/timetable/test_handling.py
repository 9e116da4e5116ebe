import pytest

from railhorizon.scenarios import InputError
from railhorizon.scenarios.information.announcements import announcements
from railhorizon.scenarios.railway import Transition
from support.corridor import adjusted, corridor, removed, scenario, timetables, turns

BLOCKAGE = 'between = ["B", "C"], start = "08:00", end = "08:30"'
CLEARED = 'blockage = 1, removed = ["e0800-B", "w0810-C"]'
DETOUR = (
    '{trip = "round", train = "e0800", line = "1", origin = "B", departure = "08:12", destination = "D", '
    'arrival = "08:36", km = 40, max_carriages = 6}'
)


def link(arriving, departing, reverses=True, shunting=False):
    flags = f"reverses = {reverses}, shunting = {shunting}".lower()
    return f'{{arriving = "{arriving}", departing = "{departing}", {flags}}}'


def test_a_plan_makes_its_own_turns_in_place_of_the_rules():
    given = corridor()
    plan = f"{CLEARED}, transitions = [{link('e0800-A', 'w0840-B')}, {link('w0840-C', 'e0900-B')}]"
    timetable = adjusted(given, blockage=BLOCKAGE, handling=plan)
    assert removed(given, timetable) == {"e0800-B", "w0810-C"}
    assert turns(given, timetable) == {"e0800-A": "w0840-B", "w0840-C": "e0900-B"}
    assert "w0810-D" not in timetable.after and "e0900-A" not in timetable.after


def test_a_plan_reroutes_a_train():
    given = corridor()
    links = f"{link('e0800-A', 'round', reverses=False)}, {link('round', 'w0840-D', shunting=True)}"
    plan = f'blockage = 1, removed = ["e0800-B", "e0800-C", "w0810-C"], trips = [{DETOUR}], transitions = [{links}]'
    timetable = adjusted(given, blockage=BLOCKAGE, handling=plan)
    assert [trip.id for trip in timetable.trains["e0800"]] == ["e0800-A", "round"]
    assert timetable.after["round"] == Transition("round", "w0840-D", reverses=True, shunting=True)


def test_a_later_plan_replaces_an_earlier_one_and_its_trips_return():
    given = corridor()
    wide = 'blockage = 1, removed = ["e0800-B", "w0810-C", "e0900-B", "w0910-C"]'
    first, second = timetables(given, blockage=BLOCKAGE, handling=[wide, f'{CLEARED}, known_at = "08:20"'])
    assert len(removed(given, first)) == 4
    assert removed(given, second) == {"e0800-B", "w0810-C"}


def test_the_rule_handles_what_a_plan_does_not():
    given = corridor()
    later = 'between = ["B", "C"], start = "10:00", end = "10:30"'
    timetable = adjusted(given, blockage=[BLOCKAGE, later], handling=CLEARED)
    assert removed(given, timetable) == {"e0800-B", "w0810-C", "e1000-B", "w1010-C"}
    assert turns(given, timetable) == {"e1000-A": "w1010-B", "w1010-D": "e1000-C"}


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ('blockage = 1, removed = ["e0800-B"]', "removed: 'w0810-C' leaves at 08:22 through the blockage of B - C"),
        ('blockage = 1, removed = ["e0800_B"]', "no trip 'e0800_B'; did you mean 'e0800-B'"),
        ('blockage = 1, removed = ["e0730-B"]', "leaves at 07:42, before the plan is known at 08:00"),
        ("blockage = 2", "there is no blockage 2; the scenario has 1"),
        ([CLEARED, CLEARED], "two plans known at 08:00"),
        (f"{CLEARED}, trips = [{DETOUR.replace('round', 'e0900-A')}]", "trips.1: expected a new id"),
        (f"{CLEARED}, trips = [{DETOUR}]".replace('"D"', '"Z"'), "trips.1: the railway has no station 'Z'"),
        (f"{CLEARED}, transitions = [{link('e0800-A', 'e0800-B')}]", "'e0800-B' is removed by this plan"),
        (f"{CLEARED}, transitions = [{link('e0800-A', 'e0800-C')}]", "ends at B, 'e0800-C' leaves C"),
        (f"{CLEARED}, transitions = [{link('e0830-A', 'w0810-B')}]", "at 08:34, but the train is ready at 08:43"),
        (f"{CLEARED}, transitions = [{link('e0800-A', 'w0810-B', shunting=True)}]", "no shunting at B"),
        (f"{CLEARED}, transitions = [{link('e0900-A', 'e0900-B')}]", "this is a planned transition"),
        (f"{CLEARED}, transitions = [{link('e0800-A', 'w0810-B')}, {link('e0800-A', 'w0840-B')}]", "at most one"),
    ],
)
def test_a_plan_that_cannot_be_carried_out_is_refused(plan, message):
    with pytest.raises(InputError, match=message):
        announcements(corridor(), scenario(blockage=BLOCKAGE, handling=plan))
