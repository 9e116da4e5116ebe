"""The referee follows every unit through the heuristics' results."""

from itertools import product

import pytest

from railhorizon.scenarios import changed, read_railway, read_scenario
from railhorizon.sim import reschedule, simulate
from support.shared import NATIONAL_BLOCKAGES, REGIONAL_BLOCKAGE, scenario_file

SOLVERS = ("dispatcher", "heuristic", "vns")
WINDOWS = {"control.horizon_minutes": 180, "control.inertia_minutes": 15}
MODES = {"reschedule": (reschedule, {}), "simulate": (simulate, {}), "windows": (simulate, WINDOWS)}


def cases():
    """On the national railway each solver gets one blockage, and the others only in an exhaustive run."""
    yield from product(["regional"], [REGIONAL_BLOCKAGE], SOLVERS, MODES)
    for solver, usual in zip(SOLVERS, NATIONAL_BLOCKAGES, strict=False):
        for blockage, mode in product(NATIONAL_BLOCKAGES, ("reschedule", "simulate")):
            marks = () if blockage == usual else pytest.mark.exhaustive
            yield pytest.param("national", blockage, solver, mode, marks=marks)
    yield "national", NATIONAL_BLOCKAGES[-1], "dispatcher", "windows"


@pytest.mark.parametrize(("railway", "blockage", "solver", "mode"), list(cases()))
def test_the_referee_finds_no_fault(railway, blockage, solver, mode, bench, referee, out):
    folder, (play, settings) = bench / railway, MODES[mode]
    file = scenario_file(folder, blockage)
    scenario = changed(read_scenario(file), {"control.solver": solver, "control.iterations": 4, **settings})
    play(read_railway(folder), scenario).save(out)
    referee.check(folder, out, file)
