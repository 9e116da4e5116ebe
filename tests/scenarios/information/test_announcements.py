from dataclasses import replace
from random import Random

import pytest

from railhorizon.scenarios import InputError, Scenario
from railhorizon.scenarios.information.announcements import announcements, revealed
from railhorizon.scenarios.railway import MINUTE, Section, format_time, parse_time
from railhorizon.scenarios.schema.scenario_file import changed
from support.corridor import corridor, scenario
from support.miniatures import railway, train
from support.random_days import joined, random_railway, random_scenario

BLOCKAGE = 'between = ["B", "C"], start = "08:00", end = "09:45"'
CROWD = 'origin = "A", destination = "D", start = "08:00", end = "08:30", passengers = 500'


def estimates(*pairs):
    return ", estimates = [" + ", ".join(f'{{at = "{at}", until = "{until}"}}' for at, until in pairs) + "]"


def ends_told(given):
    return [f"{format_time(a.time)} {format_time(a.blockages[0].end)}" for a in announcements(corridor(), given)]


def test_a_day_without_events_has_no_news():
    assert announcements(corridor(), Scenario()) == []
    assert revealed(corridor(), Scenario()) is None


@pytest.mark.parametrize(
    ("more", "told"),
    [
        ("", ["08:00 09:45"]),
        (', known_at = "06:00"', ["06:00 09:45"]),
        (estimates(("08:00", "09:45")), ["08:00 09:45"]),
        (estimates(("08:00", "11:00")), ["08:00 11:00", "09:45 09:45"]),
        (estimates(("08:00", "09:00")), ["08:00 09:00", "09:00 09:30", "09:30 10:00", "09:45 09:45"]),
        (estimates(("08:00", "09:00"), ("08:50", "09:45")), ["08:00 09:00", "08:50 09:45"]),
        (estimates(("08:40", "09:45")), ["08:00 08:30", "08:30 09:00", "08:40 09:45"]),
        (estimates(("08:00", "11:00"), ("10:00", "12:00")), ["08:00 11:00", "09:45 09:45"]),
    ],
)
def test_when_each_end_is_told(more, told):
    assert ends_told(scenario(blockage=BLOCKAGE + more)) == told


def test_the_extension_can_be_set():
    given = changed(scenario(blockage=BLOCKAGE + estimates(("08:00", "09:00"))), {"control.extension_minutes": 45})
    assert ends_told(given) == ["08:00 09:00", "09:00 09:45"]


def test_news_of_one_moment_is_one_announcement_and_earlier_news_is_kept():
    given = scenario(
        blockage=BLOCKAGE + ', cause = "points failure"',
        delay='train = "e0800", minutes = 5',
        cancellation='train = "w0910", origin = "C"',
    )
    first, second = announcements(corridor(), given)
    assert first.reason == "B - C blocked until 09:45 (points failure); e0800 5 min late from A"
    assert (first.delays, first.cancelled) == ({"e0800-A": 300}, set())
    assert (second.time, second.cancelled) == (parse_time("09:22"), {"w0910-C", "w0910-B"})
    assert (second.blockages, second.delays) == (first.blockages, first.delays)


def test_a_defect_known_beforehand_is_told_again_when_it_comes():
    told = announcements(corridor(), scenario(defect='unit = "S/02", at = "09:00", known_at = "08:00"'))
    assert [each.reason for each in told] == ["S/02 will fail at 09:00", "S/02 fails"]


def test_a_crowd_that_is_never_announced_is_still_part_of_the_truth():
    given = scenario(crowd=CROWD + ', known_at = "never"')
    assert announcements(corridor(), given) == []
    truth = revealed(corridor(), given)
    assert (truth.time, truth.crowds) == (parse_time("08:00"), given.crowd)


def test_the_truth_is_revealed_at_the_first_event():
    given = scenario(blockage=BLOCKAGE + estimates(("08:00", "08:20")), delay='train = "e1000", minutes = 5')
    truth = revealed(corridor(), given)
    assert (truth.time, truth.blockages[0].end, truth.delays) == (8 * 3600, parse_time("09:45"), {"e1000-A": 300})


@pytest.mark.parametrize("seed", range(60))
def test_no_announcement_depends_on_a_truth_that_is_not_yet_due(seed):
    given = random_railway(seed, demand=False)
    one = random_scenario(given, seed, events=5)
    moment = parse_time("08:00") + Random(seed).randrange(90) * MINUTE
    other = joined(one, random_scenario(given, seed + 1000, since=moment))
    for kind in ("blockage", "reduction", "closure"):
        for number, event in enumerate(getattr(one, kind), 1):
            if event.estimates and event.end >= moment:
                other = changed(other, {f"{kind}.{number}.end": format_time(event.end + 47 * MINUTE)})
    early, also_early = ([a for a in announcements(given, each) if a.time < moment] for each in (one, other))
    assert early == also_early
    assert announcements(given, one) != announcements(given, other)


def test_stations_that_are_not_neighbours_are_joined_by_the_shortest_way_in_km():
    given = railway(
        train("long", "A 08:00, B 08:10, D 08:20", km=20), train("short", "A 08:00, D 08:40", via=("X", "Y"))
    )
    [told] = announcements(given, scenario(blockage='between = ["D", "A"], start = "08:00", end = "09:00"'))
    assert told.blockages[0].sections == {Section.between(*pair) for pair in ("AX", "XY", "YD")}


def test_stations_without_track_between_them_are_refused():
    given = railway(train("one", "A 08:00, B 08:10"), train("other", "C 08:00, D 08:10"))
    with pytest.raises(InputError, match="no track that trains use joins 'B' and 'C'"):
        announcements(given, scenario(blockage=BLOCKAGE))


def test_a_stations_name_in_place_of_its_id_gets_the_id():
    given = corridor()
    given = replace(given, stations={**given.stations, "B": replace(given.stations["B"], name="Bergen Centraal")})
    with pytest.raises(InputError, match=r"did you mean 'B' \(Bergen Centraal\)"):
        announcements(given, scenario(blockage=BLOCKAGE.replace('"B"', '"bergen"')))


@pytest.mark.parametrize(
    ("kind", "event", "message"),
    [
        ("blockage", BLOCKAGE.replace('"B"', '"Q"'), "between: the railway has no station 'Q'"),
        ("blockage", BLOCKAGE.replace("09:45", "900:00") + estimates(("08:00", "09:00")), "end: an estimate would"),
        ("closure", 'station = "Z", start = "08:00", end = "09:00"', "station: the railway has no station 'Z'"),
        ("cancellation", 'train = "e800"', "train: the railway has no train 'e800'; did you mean 'e0800'?"),
        ("cancellation", 'train = "e0800", origin = "C", destination = "B"', "destination: expected a later call"),
        ("cancellation", 'train = "e0800", known_at = "08:01"', "known_at: expected no later than 08:00"),
        ("delay", 'train = "e0800", station = "D", minutes = 5', "station: expected a station that 'e0800' leaves"),
        ("defect", 'train = "e0800", at = "07:00"', "at: expected a time when 'e0800' is under way"),
        ("defect", 'unit = "S/1", at = "08:00"', "unit: no unit 'S/1'; did you mean 'S/01'?"),
        ("defect", 'unit = "S/04", at = "08:00"', "unit: no unit 'S/04': the plan's inventory has 3 of S"),
        ("defect", 'unit = "S", at = "08:00"', "unit: expected a type and a number"),
        ("crowd", CROWD.replace('"D"', '"Z"'), "destination: the railway has no station 'Z'"),
    ],
)
def test_an_event_that_does_not_fit_the_railway_is_refused(kind, event, message):
    with pytest.raises(InputError) as refusal:
        announcements(corridor(), scenario(**{kind: event}).read_from("day.toml"))
    assert str(refusal.value).startswith(f"day.toml: {kind}.1.{message}")


def test_all_misfits_are_reported_at_once():
    with pytest.raises(InputError) as refusal:
        announcements(
            corridor(), scenario(cancellation=['train = "x"', 'train = "y"'], delay='train = "z", minutes = 1')
        )
    assert len(refusal.value.faults) == 3
