"""`reschedule` and `simulate` on the benchmark railways, judged by the independent referee."""

from itertools import product

import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import changed, read_railway, read_scenario
from railhorizon.scenarios.railway import format_time
from railhorizon.sim import reschedule, simulate
from support.shared import BLOCKAGES, REGIONAL_BLOCKAGE, scenario_file

WINDOWS = {"control.horizon_minutes": 180}
MODES = {"reschedule": (reschedule, {}), "simulate": (simulate, {}), "windows": (simulate, WINDOWS)}


def cases():
    """Each national blockage is rescheduled. Whole days of the last two are played only in an exhaustive run."""
    for (railway, blockage), mode in product(BLOCKAGES, MODES):
        long = mode != "reschedule" and (railway, blockage) in BLOCKAGES[-2:]
        yield pytest.param(railway, blockage, mode, marks=pytest.mark.exhaustive if long else ())


@pytest.mark.parametrize(("railway", "blockage", "mode"), list(cases()))
def test_a_day_has_no_fault_and_a_small_gap(railway, blockage, mode, bench, referee, out):
    folder, (play, settings) = bench / railway, MODES[mode]
    file = scenario_file(folder, blockage)
    result = play(read_railway(folder), changed(read_scenario(file), settings))
    result.save(out)
    referee.check(folder, out, file)
    if play is simulate:
        referee.traffic(folder, out, file)
    assert check(folder, out) == []
    assert result.summary.get("gap", 0) <= 0.001


def test_the_optimum_is_that_of_the_textbook_model(regional, referee, out):
    scenario = changed(read_scenario(scenario_file(regional, REGIONAL_BLOCKAGE)), {"control.gap": 0})
    result = reschedule(read_railway(regional), scenario)
    result.save(out)
    textbook = referee.textbook(regional, out, format_time(scenario.blockage[0].start))
    assert abs(textbook["objective"] - result.summary["objective"]) <= 0.01
