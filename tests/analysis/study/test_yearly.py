"""Stratified days, yearly values, and placements of spares."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from railhorizon.analysis.report.tables.many_days import ManyDays
from railhorizon.analysis.results.statistics import CANDIDATES, further_days, interval
from railhorizon.analysis.study import read_study, run_study
from railhorizon.analysis.study.days import days_of
from railhorizon.analysis.study.design import StudyDesign
from railhorizon.scenarios import InputError
from support.corridor import corridor
from support.engine import in_process

LINE = corridor()
LENGTH = {"distribution": "exponential", "mean_minutes": 30}
SAMPLE = {"days": 8, "per_year": 50, "earliest": "07:30", "latest": "09:00", "duration": LENGTH}


def sampled(**keys):
    return days_of(LINE, StudyDesign(sample=SAMPLE | keys), Path("study"))


def test_a_stratified_interval_as_worked_out():
    # 0.9 x 2 + 0.1 x 110 = 12.8. The strata add 0.81 x 2 / 2 and 0.01 x 200 / 2 to its variance, which gives
    # 1.81^2 / (0.81^2 + 1) degrees of freedom. Their weights add (0.9 x 10.8^2 + 0.1 x 97.2^2) over the candidates.
    design = pd.DataFrame({"stratum": list("aabb"), "weight": [0.45, 0.45, 0.05, 0.05]})
    error = np.sqrt(1.81 + 1049.76 / CANDIDATES)
    expected = stats.t.interval(0.95, 1.81**2 / 1.6561, 12.8, error)
    assert interval(pd.Series([1.0, 3, 100, 120]), 0.95, design) == pytest.approx((12.8, *expected))


def test_the_days_that_would_settle_a_difference():
    # A margin of twice the difference needs four times the days.
    assert [further_days(10, 1, -1, 3), further_days(10, -2, -3, -1), further_days(10, 0, 0, 0)] == [30, 0, 0]


def test_long_outages_are_drawn_more_often_and_the_weights_make_up_for_it():
    days = sampled(days=200)
    table = pd.DataFrame({"stratum": day.stratum, "weight": day.weight} for day in days)
    minutes = pd.Series((day.scenario.blockage[0].end - day.scenario.blockage[0].start) / 60 for day in days)
    # An exponential length with a mean of 30 has a mean square of 1,800, and a plain sample would miss that by 31 %.
    for values, truth in (minutes, 30), (minutes**2, 1800):
        _, low, high = interval(values, 0.95, table)
        assert low < truth < high < 1.2 * truth < values.mean()
    assert table["weight"].sum() == pytest.approx(1)
    assert [day.scenario for day in sampled(days=9)] == [day.scenario for day in days[:9]]


@pytest.mark.acceptance
def test_a_yearly_value_for_a_spare_at_each_yard(monkeypatch, tmp_path):
    in_process(monkeypatch)
    failure = {
        "defect": [{"train": "e0700", "at": "07:05", "leaves": "next yard"}],
        "money": {"passenger_hour": "6 EUR"},
    }
    design = {"sample": SAMPLE, "placements": {"unit_type": "S"}, "scenario": failure}
    run_study(LINE, design, out=tmp_path)
    study = read_study(tmp_path)
    assert study.about["variants"] == ["no spare", "spare at A", "spare at D"]
    by_day = (study.runs.extra_cost * study.runs.weight).groupby(study.runs.variant).sum()
    yearly = study.yearly().set_index("variant")
    assert yearly.saving.to_dict() == pytest.approx((50 * (by_day["no spare"] - by_day)).drop("no spare").to_dict())
    assert 0 < yearly.low["spare at D"] < yearly.saving["spare at D"] and yearly.further_days["spare at D"] == 0
    assert study.means.extra_cost.to_dict() == pytest.approx(by_day.to_dict())
    shown = ManyDays.of_study(study).means.query("measure == 'extra_cost'")
    assert shown.value.tolist() == pytest.approx((study.means.extra_cost / 10).tolist())  # in EUR
    assert f"no spare spare at D 8 {yearly.saving['spare at D'] / 10:,.0f}" in " ".join(str(study).split())
    assert pd.read_csv(tmp_path / "yearly_values.csv").saving.tolist() == pytest.approx(yearly.saving.tolist())


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"placements": {"unit_type": "S", "stations": ["B"]}}, "placements.stations: expected a station with a yard"),
        ({"placements": {"unit_type": "X"}}, "placements.unit_type: the railway has no unit type 'X'"),
        ({"sample": SAMPLE, "day": [{}]}, "no other days beside a sample with per_year"),
        ({"grid": {"money.passenger_hour": ["1 EUR", "2 EUR"]}}, "expected one money.passenger_hour"),
    ],
)
def test_what_has_no_yearly_value_is_refused(design, message):
    with pytest.raises(InputError, match=message):
        run_study(LINE, design)
