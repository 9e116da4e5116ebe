import copy
import tomllib
from random import Random

import pytest
import tomli_w

from railhorizon.scenarios import InputError, Scenario
from railhorizon.scenarios.information.announcements import announcements
from railhorizon.scenarios.io.limits import MAX_SETTINGS_BYTES
from railhorizon.scenarios.schema.scenario_file import changed, read_scenario, write_scenario
from railhorizon.solver.timetable import adjust
from support.corridor import corridor
from support.random_days import random_railway, random_scenario

BLOCKAGE = '[[blockage]]\nbetween = ["B", "C"]\nstart = "08:00"\nend = "08:30"\n'
EVERYTHING = f"""
name = "Störung"
seed = 3
reduction = [{{between = ["A", "B"], start = "09:00", end = "10:00", share = 0.5, known_at = "08:30"}}]
closure = [{{station = "C", start = "10:00", end = "10:30:30", passing = false}}]
cancellation = [{{train = "e0930", origin = "B", destination = "C"}}]
delay = [{{train = "w0740", station = "B", minutes = 7.5}}]
defect = [{{train = "e0730", position = 1, at = "07:35", leaves = "next yard", until = "25:00"}}]
crowd = [{{origin = "A", destinations = ["C", "D"], start = "09:00", end = "9:20", passengers = 9, known_at = "never"}}]

{BLOCKAGE}estimates = [{{at = "08:00", until = "08:20"}}]

[[handling]]
blockage = 1
removed = ["e0800-B", "w0810-C"]
transitions = [{{arriving = "e0800-A", departing = "back", reverses = true}}]

[[handling.trips]]
trip = "back"
train = "extra"
line = 1
origin = "B"
departure = "08:15"
destination = "A"
arrival = "08:25"
km = 10
max_carriages = 6

[control]
horizon_minutes = 120
balance_from = "12:00"

[weights]
off_balances = 5

[passengers]
choice = "logit"
"""


@pytest.fixture
def read(tmp_path):
    def reading(text, overrides=None, encoding="utf-8"):
        (tmp_path / "day.toml").write_bytes(text.encode(encoding))
        return read_scenario(tmp_path / "day.toml", overrides or {})

    return reading


def test_values_arrive_in_seconds_and_as_text(read):
    given = read(EVERYTHING)
    assert (given.blockage[0].start, given.closure[0].end, given.defect[0].until) == (28_800, 37_830, 90_000)
    assert given.handling[0].trips[0].line == "1"
    assert given.crowd[0].by_destination == {"C": 4.5, "D": 4.5}
    assert (given.control.horizon_minutes, given.control.period_minutes) == (120, 60)


def test_no_file_and_an_empty_file_are_an_undisrupted_day(read):
    assert read_scenario(None) == read("") == Scenario()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_what_windows_editors_save_reads_the_same(read, encoding):
    assert read(EVERYTHING.replace("\n", "\r\n"), encoding=encoding) == read(EVERYTHING)


def test_text_in_two_encodings_is_refused(tmp_path):
    (tmp_path / "day.toml").write_bytes('name = "é'.encode() + 'é"'.encode("cp1252"))
    with pytest.raises(InputError, match="save it as UTF-8"):
        read_scenario(tmp_path / "day.toml")


@pytest.mark.parametrize("start", ['"8:00"', '"08:00:00"', "08:00:00", '" 08:00 "'])
def test_ways_to_write_a_time(read, start):
    assert read(BLOCKAGE.replace('"08:00"', start)).blockage[0].start == 28_800


def test_a_written_scenario_reads_back_the_same(read, tmp_path):
    railway = random_railway(1)
    for given in [read(EVERYTHING), Scenario(), *(random_scenario(railway, seed, events=8) for seed in range(20))]:
        write_scenario(given, tmp_path / "copy.toml")
        assert read_scenario(tmp_path / "copy.toml") == given


def test_any_key_can_be_set(read):
    given = read(EVERYTHING, {"control.gap": 0, "blockage.1.estimates.1.until": "09:00", "weights.carriage_km": "2"})
    assert (given.control.gap, given.control.horizon_minutes, given.weights.carriage_km) == (0, 120, 2)
    assert given.blockage[0].estimates[0].until == 32_400
    assert changed(given, {"seed": 4}).model_dump() == given.model_dump() | {"seed": 4}


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("control.gapp", "control.gapp: unknown key; did you mean 'gap'"),
        ("blockage.2.end", "cannot set blockage.2.end: expected a number from 1 to 1"),
        ("blockage.end", "cannot set blockage.end: expected a number from 1 to 1"),
        ("delay.1.minutes", "there is no such list"),
        ("blockage.1.end.hour", "'08:30' is a value"),
    ],
)
def test_a_key_that_cannot_be_set_is_refused(read, key, message):
    with pytest.raises(InputError, match=message):
        read(BLOCKAGE, {key: 1})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BLOCKAGE.replace("start", "strat"), "blockage.1.strat: unknown key; did you mean 'start'?"),
        (BLOCKAGE.replace("blockage", "blockages"), "blockages: unknown key; did you mean 'blockage'?"),
        (BLOCKAGE + 'estimates = [{at = "08:00", untill = "09:00"}]', "estimates.1.untill: unknown key; did you mean"),
        (BLOCKAGE.replace("[[blockage]]", "[blockage]"), "blockage: expected double brackets, [[blockage]]"),
        (BLOCKAGE + "seed = 2", "blockage.1.seed: unknown key; it belongs at the top of the file"),
        (BLOCKAGE + "gap = 0", "blockage.1.gap: unknown key; it belongs under [control]"),
        (BLOCKAGE.replace('start = "08:00"', ""), "blockage.1.start: this key is needed"),
        (BLOCKAGE.replace("08:30", "07:00"), "expected start (08:00) to be before end (07:00)"),
        (BLOCKAGE.replace('"08:00"', "8"), "blockage.1.start: expected a time such as 08:05"),
        (BLOCKAGE.replace('"08:00"', "8:00"), "(at line 3, column 10); text and times go in quotes"),
        (BLOCKAGE.replace('"B"', "\u201cB\u201d"), "the line has a left double quotation mark"),
        (BLOCKAGE.replace("end =", "end\u00a0="), "the line has a no-break space"),
        (BLOCKAGE.replace('["B", "C"]', '"B-C"'), "expected between to name two stations"),
        (BLOCKAGE + 'known_at = "08:10"', "expected known_at (08:10) to be no later than start (08:00)"),
        ('[control]\nsolver = "exakt"', "got 'exakt'; did you mean 'exact'?"),
        ("[control]\ngap = nan", "control.gap: expected a finite number"),
        ("[[control]]\ngap = 0", "control: expected single brackets, [control]"),
        ("delay = [{train = 1, minutes = true}]", "delay.1.minutes: expected a number, got true"),
        ("delay = [{train = 600.10, minutes = 1}]", "delay.1.train: expected a name in quotes"),
        ('defect = [{at = "08:00"}]', "defect.1: expected either unit"),
        ("handling = [{removed = []}]", "handling.1: expected blockage"),
        pytest.param("x = " + "[" * 5000, "nested too deeply", id="deep"),
        pytest.param("#" * (MAX_SETTINGS_BYTES + 1), "too large", id="large"),
    ],
)
def test_a_fault_is_named_with_its_file_and_key(read, tmp_path, text, message):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert str(refusal.value).startswith(f"{tmp_path / 'day.toml'}: ")
    assert message in str(refusal.value)


def test_a_missing_file_gets_a_suggestion_and_a_folder_is_refused(read, tmp_path):
    read("")
    with pytest.raises(InputError, match=r"no such file; did you mean 'day\.toml'"):
        read_scenario(tmp_path / "dya.toml")
    with pytest.raises(InputError, match="cannot be read as a TOML file"):
        read_scenario(tmp_path)


def places(holder):
    for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places(holder[key])


def spoilt(draw):
    """The full file with a few of its values swapped or dropped, or with some characters changed."""
    if draw.random() < 0.25:
        text = list(EVERYTHING)
        for _ in range(draw.randint(1, 3)):
            text[draw.randrange(len(text))] = draw.choice('"[]{}=,.:0189-#\n\0é ')
        return "".join(text)
    tables = tomllib.loads(EVERYTHING)
    odd = [0, -1, 1e308, 10**18, 1e-300, True, "", "never", "00:00", "999:59", [], {}, [[]], ["A", "A"], {"A": 1e308}]
    for _ in range(draw.randint(1, 2)):
        (holder, key), (other, other_key) = draw.sample(list(places(tables)), 2)
        holder[key] = copy.deepcopy(draw.choice([draw.choice(odd), other[other_key]]))
        if draw.random() < 0.25:
            del holder[key]
    return tomli_w.dumps(tables)


def test_a_spoilt_file_is_either_played_or_refused_in_one_line(read):
    given, draw, played = corridor(), Random(1), 0
    for _ in range(400):
        try:
            told = announcements(given, read(spoilt(draw)))
        except InputError as refusal:
            assert "day.toml" in str(refusal) and "\n" not in str(refusal)
            continue
        timetable = given.timetable
        for announcement in told[:20]:
            timetable = adjust(given, announcement, timetable, {})
        played += 1
    assert 20 < played < 200
