import json
import math

import numpy as np
import pytest
from scipy import stats

from railhorizon.cli.main import main
from railhorizon.scenarios import InputError
from railhorizon.scenarios.durations import Durations, calibration, fit_durations, read_durations
from support.duration_logs import log


def sample(cause, group, minutes):
    return [(cause, group, 7 * index, float(each) + 0.02) for index, each in enumerate(minutes)]


def test_an_exponential_duration_forgets_its_age(tmp_path):
    model = fit_durations(log(tmp_path / "a.csv", sample("x", "", np.random.default_rng(1).exponential(60, 4000))))
    for age in (0, 30, 90):
        assert model.remaining("x", age, [0.5, 0.9]) == pytest.approx([60 * math.log(2), 60 * math.log(10)], rel=0.08)


def test_unfinished_rows_are_censored_as_kaplan_meier_does(tmp_path):
    rng = np.random.default_rng(2)
    starts, minutes = rng.uniform(0, 300, 3000), rng.lognormal(math.log(100), 0.8, 3000)
    ended = starts + minutes < 300
    rows = [("x", "", start, span if over else None) for start, span, over in zip(starts, minutes, ended, strict=True)]
    curve = stats.ecdf(stats.CensoredData(minutes[ended], right=300 - starts[~ended])).cdf
    found = fit_durations(log(tmp_path / "a.csv", rows)).remaining("x", 0, [0.25, 0.5, 0.75])
    assert curve.evaluate(found) == pytest.approx([0.25, 0.5, 0.75], abs=0.015)
    assert np.median(minutes[ended]) < 0.8 * found[1]  # what leaving them out would give


def test_a_rare_cause_takes_its_group_and_an_unknown_one_everything(tmp_path):
    rows = sample("train", "stock", np.linspace(5, 15, 300)) + sample("points", "track", np.linspace(100, 200, 100))
    model = fit_durations(log(tmp_path / "a.csv", [*rows, ("rail", "track", 0, 3)]))
    medians = {cause: model.remaining(cause, 0, [0.5])[0] for cause in (" POINTS", "rail", "train", "other", "")}
    assert medians == pytest.approx({" POINTS": 150, "rail": 150, "train": 10, "other": 11.7, "": 11.7}, rel=0.08)


def test_calibration_counts_the_later_rows_within_each_quantile(tmp_path):
    model = fit_durations(log(tmp_path / "a.csv", sample("x", "", np.linspace(1, 100, 500))))
    later = log(tmp_path / "b.csv", sample("x", "", [5, 30, 70, 500]))
    found = calibration(model, later, ages_minutes=[0, 60]).set_index(["age_minutes", "level"])
    assert found["covered"].tolist() == [0.25, 0.5, 0.75, 0, 0.5, 0.5]  # from 60: 64, 80 and 96 minutes
    assert found["rows"].tolist() == [4] * 3 + [2] * 3


@pytest.mark.parametrize("minutes", [[1], [45] * 200, [10**7]])
def test_odd_logs_give_rising_quantiles(tmp_path, minutes):
    model = fit_durations(log(tmp_path / "a.csv", sample("x", "g", minutes)))
    for age in (0, 45, 10**5, 10**8):
        low, middle, high = model.remaining("x", age, [0.1, 0.5, 0.9])
        assert 0 < low < middle < high < math.inf


def test_the_shipped_model_gives_credit():
    model = read_durations()
    assert "Rijden de Treinen" in model.credit
    assert model.remaining("broken down train", 0, [0.5]) < model.remaining("collision", 0, [0.5])


def test_the_command_writes_what_it_fitted_and_spares_other_files(tmp_path, capsys):
    given, out = log(tmp_path / "a.csv", sample("x", "", range(1, 100))), tmp_path / "model.json"
    assert main(["durations", "fit", str(given), "--check", str(given), "--out", str(out), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["calibration"][1]["covered"] == pytest.approx(0.5, abs=0.03)
    assert read_durations(out).curves == fit_durations(given).curves
    assert main(["durations", "fit", str(given), "--out", str(given)]) == 2
    assert given.read_text().startswith("cause,")


def test_calibration_gives_the_pinball_loss_of_one_cause(tmp_path):
    # The 90 % quantile is 19 minutes. With a minute added, 9 is half of it and 79 four times it:
    # the losses are 0.1 ln 2 and 0.9 ln 4, whose mean is 0.95 ln 2.
    model = Durations(format=1, levels=[0.9], curves=[{"name": "all", "causes": [], "rows": 1, "minutes": [19]}])
    later = log(tmp_path / "a.csv", [("x", "", 0, 9), ("x", "", 0, 79), ("y", "", 0, 500)])
    found = calibration(model, later, levels=[0.9], ages_minutes=[0], cause="X")
    assert found[["rows", "covered", "loss"]].iloc[0].tolist() == pytest.approx([2, 0.5, 0.95 * math.log(2)])


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="expected 'recent' or 'equal'"):
        fit_durations(tmp_path / "a.csv", weighting="new")
    with pytest.raises(InputError, match="expected a row with a start and a later end"):
        fit_durations(log(tmp_path / "a.csv", [("x", "", 0, None)]))
    for text, message in (("{", "not valid JSON"), ('{"format": 2}', "later railhorizon"), ('{"format": 1}', "levels")):
        (tmp_path / "m.json").write_text(text)
        with pytest.raises(InputError, match=message):
            read_durations(tmp_path / "m.json")
