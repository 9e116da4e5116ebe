import numpy as np
import pytest
from scipy import stats

from railhorizon.scenarios import InputError
from railhorizon.scenarios.durations import Durations, read_durations
from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.information.announcements import announcements, revealed
from railhorizon.scenarios.railway import format_time
from railhorizon.scenarios.schema.scenario_file import changed, read_scenario, write_scenario
from support.miniatures import railway, train

UNIFORM = {"distribution": "uniform", "least_minutes": 40, "most_minutes": 200}


def scenario(duration, settings=(), **keys):
    blockage = {"between": ["A", "B"], "start": "08:00", "duration": duration, **keys}
    return read_scenario(None, {"blockage": [blockage], **dict(settings)})


def told(given):
    return [f"{format_time(each.at)}>{format_time(each.until)}" for each in drawn(given).blockage[0].estimates]


def lengths(given):
    return [(drawn(given.model_copy(update={"seed": seed})).blockage[0].end - 8 * 3600) / 60 for seed in range(1500)]


@pytest.mark.parametrize(
    ("duration", "reference"),
    [
        (UNIFORM, stats.uniform(40, 160)),
        ({"distribution": "exponential", "mean_minutes": 90}, stats.expon(scale=90)),
        ({"distribution": "lognormal", "median_minutes": 80, "sigma": 0.5}, stats.lognorm(0.5, scale=80)),
    ],
)
def test_stated_distributions_agree_with_scipy(duration, reference):
    given = scenario(duration)
    assert stats.kstest(lengths(given), reference.cdf).pvalue > 0.01
    assert given.blockage[0].duration.remaining(70, 0.3) == pytest.approx(reference.isf(reference.sf(70) * 0.7) - 70)


def test_ends_follow_the_model_of_the_cause():
    median = read_durations().remaining("collision", 0, [0.5])[0]
    assert np.median(lengths(scenario("model", cause="collision"))) == pytest.approx(median, rel=0.15)


def test_estimates_are_revised_as_they_run_out_or_at_set_times():
    # The median of 40..200 is 120 minutes; of 120..200, 160; of 160..200, 180; of 60..200, 130.
    assert told(scenario(UNIFORM, end="10:50")) == ["08:00>10:00", "10:00>10:40", "10:40>11:00"]
    assert told(scenario(UNIFORM, {"durations.revise_minutes": 60}, end="09:30")) == ["08:00>10:00", "09:00>10:10"]
    assert told(scenario(UNIFORM, {"durations.quantile": 0.25}, end="08:10", known_at="07:00")) == ["07:00>09:20"]
    assert told(scenario(UNIFORM | {"age_minutes": 120}, end="08:10")) == ["08:00>08:40"]


def test_estimates_do_not_depend_on_the_true_end():
    longest = told(scenario("model", end="23:00", cause="points failure"))
    for end in ("08:01", "09:45", "13:00"):
        shorter = told(scenario("model", end=end, cause="points failure"))
        assert shorter == longest[: len(shorter)]


def test_other_settings_leave_the_draw_alone():
    given = scenario("model", {"seed": 5})
    other = changed(given, {"durations.quantile": 0.9, "control.horizon_minutes": 240})
    assert drawn(given).blockage[0].end == drawn(other).blockage[0].end
    assert told(given) != told(other)


def test_a_drawn_scenario_is_an_ordinary_one(tmp_path):
    given, line = scenario(UNIFORM), railway(train("t", "A 08:30, B 09:00"))
    write_scenario(drawn(given), tmp_path / "s.toml")
    again = changed(read_scenario(tmp_path / "s.toml"), {"seed": 99})
    assert drawn(again).blockage == drawn(given).blockage
    assert announcements(line, given) == announcements(line, again)
    assert announcements(line, given)[0].blockages[0].end == 10 * 3600
    assert revealed(line, given).blockages[0].end == again.blockage[0].end


def test_a_model_file_is_found_beside_the_scenario(tmp_path):
    curve = {"name": "all", "causes": [], "rows": 1, "minutes": [200]}
    Durations(format=1, levels=[0.5], curves=[curve]).save(tmp_path / "own.json")
    write_scenario(scenario("model", {"durations.file": "own.json"}, end="09:00"), tmp_path / "s.toml")
    assert told(read_scenario(tmp_path / "s.toml")) == ["08:00>11:20"]


@pytest.mark.parametrize(
    ("duration", "message"),
    [
        (None, "expected an end, or a duration"),
        ("modle", "did you mean 'model'"),
        ("uniform", "expected least_minutes and most_minutes"),
        (UNIFORM | {"least_minutes": 300}, "at most most_minutes"),
        ({"distribution": "model", "sigma": 1}, "expected no parameter"),
    ],
)
def test_refusals(duration, message):
    with pytest.raises(InputError, match=message):
        scenario(duration)
