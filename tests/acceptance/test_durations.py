"""The model of durations, on the real archive."""

import pytest

from railhorizon.scenarios.durations import calibration, fit_durations, read_durations


@pytest.fixture(scope="module")
def logs(data):
    return [data / f"disruptions/disruptions-{year}.csv" for year in (2021, 2022, 2023)]


def largest_miss(checked):
    return (checked["covered"] - checked["level"]).abs().max()


def test_equal_weights_give_the_shipped_model_of_2021_and_2022(logs):
    assert fit_durations(*logs[:2], weighting="equal").curves == read_durations(shipped="2021-2022").curves


def test_the_default_model_is_the_fit_of_all_three_years(logs):
    assert fit_durations(*logs).curves == read_durations().curves


def test_in_sample_the_default_model_holds_in_its_latest_year(logs):
    assert largest_miss(calibration(read_durations(), logs[2])) <= 0.03


def test_out_of_sample_recent_weights_foretell_the_next_year_better_than_equal_ones(logs):
    recent, equal = (calibration(fit_durations(*logs[:2], weighting=each), logs[2]) for each in ("recent", "equal"))
    assert largest_miss(recent) < largest_miss(equal) <= 0.08
    assert recent["loss"].mean() < equal["loss"].mean()
