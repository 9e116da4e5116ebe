"""Closed tracks, slowdowns and breakdowns, as a scenario states them."""

from dataclasses import replace

import pytest

from railhorizon.cli.main import main
from railhorizon.scenarios import InputError, changed, read_scenario, write_railway, write_scenario
from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.information.announcements import announcements
from railhorizon.scenarios.railway import OpenLine, Section, format_time
from railhorizon.scenarios.schema.assumed_tracks import assumed_track_notes
from support.corridor import corridor, scenario

HOUR = 'start = "08:00", end = "09:00"'
EVENTS = {
    "blockage": f'between = ["B", "C"], tracks = 1, {HOUR}',
    "slowdown": f'between = ["A", "C"], minutes = 2.5, {HOUR}',
    "breakdown": f'train = "e0800", {HOUR}',
}


def line():
    """A - B has four tracks, B - C is assumed to have two, and C - D is not listed."""
    listed = OpenLine("A", "B", 4), OpenLine("B", "C", 2, assumed=True)
    return replace(corridor(), sections={Section(each.one, each.other): each for each in listed})


def closing(tracks, between):
    return scenario(blockage=f"between = {list(between)}, tracks = {tracks}, {HOUR}")


def test_they_are_written_as_they_were_changed(tmp_path):
    keys = {"blockage.1.tracks": 2, "slowdown.1.minutes": 6, "breakdown.1.train": 101, "breakdown.1.end": "25:00"}
    write_scenario(changed(scenario(**EVENTS), keys), tmp_path / "day.toml")
    day = read_scenario(tmp_path / "day.toml")
    assert (day.blockage[0].tracks, day.slowdown[0].minutes) == (2, 6)
    assert (day.breakdown[0].train, day.breakdown[0].end) == ("101", 25 * 3600)
    assert changed(day, {"blockage.1.tracks": None}).blockage[0].tracks is None


@pytest.mark.parametrize("kind", EVENTS)
def test_an_end_and_estimates_are_drawn_from_a_duration(kind):
    duration = 'duration = { distribution = "uniform", least_minutes = 40, most_minutes = 40 }'
    (outage,) = getattr(drawn(scenario(**{kind: EVENTS[kind].replace('end = "09:00"', duration)})), kind)
    told = [(format_time(estimate.at), format_time(estimate.until)) for estimate in outage.estimates]
    assert (format_time(outage.end), told) == ("08:40", [("08:00", "08:40")])


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("blockage.1.tracks", 0, "blockage.1.tracks: expected greater than or equal to 1, got 0"),
        ("blockage.1.tracks", 1.5, "blockage.1.tracks: expected a valid integer"),
        ("blockage.1.tracks", True, "blockage.1.tracks: expected a number, got true"),
        ("slowdown.1.minutes", 0, "slowdown.1.minutes: expected greater than 0"),
        ("slowdown.1.tracks", 1, "slowdown.1.tracks: unknown key"),
        ("slowdown.1.between", ["A", "Cc"], "slowdown.1.between: the railway has no station 'Cc'"),
        ("slowdown.1.via", ["Q"], "slowdown.1.via: the railway has no station 'Q'"),
        ("slowdown.1.via", ["A"], "slowdown.1: expected via to name each station once"),
        ("breakdown.1.train", 500.1, "breakdown.1.train: expected a name in quotes"),
        ("breakdown.1.train", "E0800", "breakdown.1.train: the railway has no train 'E0800'; did you mean 'e0800'?"),
        ("breakdown.1.known_at", "07:00", "breakdown.1: expected a breakdown to be known no sooner than its start"),
    ],
)
def test_a_fault_names_its_key(key, value, message):
    with pytest.raises(InputError) as refusal:
        announcements(line(), changed(scenario(**EVENTS), {key: value}))
    (fault,) = refusal.value.faults
    assert message in fault


@pytest.mark.parametrize(
    ("tracks", "between", "message"),
    [
        (5, "AB", "4 that A - B has, got 5"),
        (3, "AC", "2 that B - C has, got 3; that number is assumed, so state the real one in sections.csv"),
    ],
)
def test_no_more_tracks_can_be_closed_than_there_are(tracks, between, message):
    with pytest.raises(InputError) as refusal:
        announcements(line(), closing(tracks, between))
    assert list(refusal.value.faults) == [f"scenario: blockage.1.tracks: expected at most the {message}"]


@pytest.mark.parametrize(
    ("tracks", "between", "doubtful"),
    [
        (1, "AB", None),  # stated
        (1, "BC", "2 on B - C"),
        (1, "DA", "2 on B - C, 2 on C - D"),
        (2, "AD", None),  # all of the assumed ones
        (3, "BC", None),  # refused
        (1, "BX", None),
    ],
)
def test_closing_part_of_an_assumed_number_is_noted(tracks, between, doubtful):
    notes = assumed_track_notes(line(), closing(tracks, between))
    assert [note.split(": ")[1].split(". ")[0] for note in notes[:1]] == ([doubtful] if doubtful else [])


def test_so_are_the_crossovers_within_such_a_blockage():
    assert len(assumed_track_notes(line(), closing(1, "BC"))) == 1
    assert "change tracks at B, C." in assumed_track_notes(line(), closing(1, "DA"))[1]
    stations = {name: replace(station, crossover=name != "B") for name, station in line().stations.items()}
    assert "change tracks at C." in assumed_track_notes(replace(line(), stations=stations), closing(1, "DA"))[1]


@pytest.mark.parametrize("command", ["simulate", "reschedule"])
def test_a_command_warns_once_and_stores_the_keys_that_were_set(tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    write_railway(line(), "railway")
    write_scenario(scenario(**EVENTS), "day.toml")
    words = [command, "railway", "day.toml", "--out", "result", "--no-report", "--set", "slowdown.1.minutes=4"]
    assert main([*words, "--set", "breakdown.1.end=08:20"]) == 0
    assert capsys.readouterr().out.count("Blockage 1 closes 1 of a number of tracks that is only assumed") == 1
    stored = read_scenario("result/scenario.toml")
    assert (stored.blockage[0].tracks, stored.slowdown[0].minutes, stored.breakdown[0].end) == (1, 4, 30_000)
    assert main([*words, "--set", "blockage.1.tracks=3"]) == 2
    assert "blockage.1.tracks: expected at most the 2 that B - C has, got 3" in capsys.readouterr().err
