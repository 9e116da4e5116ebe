"""Logs of two years with exponential durations, whose true mean on each day is known."""

import json
import math

import numpy as np
import pytest

from railhorizon.cli.main import main
from railhorizon.scenarios.durations import fit_durations, read_durations
from railhorizon.scenarios.durations.hazards import Exposure, HalfLives
from railhorizon.scenarios.durations.spells import Spell, known_on
from support.duration_logs import log


def rows(cause, mean_on, count=12_000, days=730, seed=0):
    random = np.random.default_rng(seed)
    starts = random.uniform(0, days, count)
    return [(cause, "", day * 1440, random.exponential(mean_on(day)) + 0.02) for day in starts]


def step(before, after):
    return lambda day: before if day < 365 else after


def covered(model, cause, mean, age=0):
    """The true shares within the model's 10, 50 and 90 % quantiles."""
    return [-math.expm1(-minutes / mean) for minutes in model.remaining(cause, age, [0.1, 0.5, 0.9])]


TRUE = pytest.approx([0.1, 0.5, 0.9], abs=0.05)


@pytest.mark.parametrize("mean_on", [step(60, 120), lambda day: 60 + 60 * day / 730], ids=["step", "trend"])
def test_a_drift_is_followed(tmp_path, mean_on):
    given = log(tmp_path / "a.csv", rows("x", mean_on))
    model = fit_durations(given)
    for age in (0, 60):
        assert covered(model, "x", 120, age) == TRUE
    assert covered(fit_durations(given, weighting="equal"), "x", 120)[1] < 0.42


def test_causes_that_drift_apart_are_each_followed(tmp_path):
    model = fit_durations(log(tmp_path / "a.csv", rows("x", step(60, 120)) + rows("y", step(120, 60), seed=1)))
    assert covered(model, "x", 120) == TRUE
    assert covered(model, "y", 60) == TRUE


def test_a_change_in_the_mix_of_causes_leaves_their_curves_alone(tmp_path):
    slow = [row for row in rows("y", lambda day: 200, seed=1) if row[2] > 500 * 1440]
    model = fit_durations(log(tmp_path / "a.csv", rows("x", lambda day: 20) + slow))
    assert covered(model, "x", 20) == TRUE
    assert covered(model, "y", 200) == TRUE


def test_a_mistyped_year_does_not_make_all_other_rows_old(tmp_path):
    given = log(tmp_path / "a.csv", [*rows("x", step(60, 120)), ("x", "", 9000 * 1440, 5)])
    assert covered(fit_durations(given), "x", 120) == TRUE


def test_a_log_too_short_to_validate_forgets_nothing(tmp_path):
    given = log(tmp_path / "a.csv", rows("x", lambda day: 30 + day, days=250))
    assert fit_durations(given) == fit_durations(given, weighting="equal")


def test_the_correction_carries_a_common_change_over_to_a_cause_without_recent_rows():
    given = rows("x", step(60, 120), count=20_000) + rows("y", lambda day: 60, count=2000, days=365, seed=1)
    exposure = Exposure([Spell(cause, "", start / 1440, minutes, True) for cause, _, start, minutes in given])
    plain, corrected = (exposure.hazards(HalfLives(None, days))[2] for days in (None, 90))
    # Over both years the mean of x is about 90, and lately 120: a third more.
    assert corrected.name == "y"
    assert corrected.remaining(0, [0.5]) / plain.remaining(0, [0.5]) == pytest.approx([4 / 3], rel=0.08)


def test_a_trial_knows_nothing_of_what_came_later():
    over, going, later = Spell("x", "", 1, 60, True), Spell("x", "", 1.5, 900, True), Spell("x", "", 2.5, 5, True)
    assert known_on(2, [over, going, later]) == [over, Spell("x", "", 1.5, 720, False)]


def test_the_command_says_what_it_chose_and_can_weigh_rows_equally(tmp_path, capsys):
    given, out = log(tmp_path / "a.csv", rows("x", step(60, 120))), tmp_path / "model.json"
    command = ["durations", "fit", str(given), "--out", str(out), "--json"]
    assert main(command) == 0
    assert any(json.loads(capsys.readouterr().out)["half_life_days"].values())
    assert main([*command, "--weighting", "equal"]) == 0
    assert json.loads(capsys.readouterr().out)["half_life_days"] == {"curves": None, "correction": None}
    # Half of the rows last over t when (u + u * u) / 2 = 1 / 2, with u = exp(-t / 120): t = 57.7.
    assert read_durations(out).remaining("x", 0, [0.5]) == pytest.approx([57.7], rel=0.05)
