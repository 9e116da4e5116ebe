"""What is called optimal is so, whichever libraries are installed, and a proof within reach is not given up."""

import pytest

from support.commands import railhorizon


def test_the_regional_optimum(regional, out):
    # With duplicate entries lost on their way to SCIP, as SciPy 1.13.0 brought about, this was "proven" to be 39,499.
    plan = railhorizon("plan", regional, "--gap", 0, "--out", out)
    assert (plan["stop"], plan["objective"]) == ("optimal", pytest.approx(38_863.78, abs=0.01))


def test_keeping_to_the_plan_is_proven_although_it_makes_units_dear(national, out):
    scenario, practice = national / "scenarios/gouda-rotterdam.toml", "weights.different_compositions=100000"
    assert railhorizon("reschedule", national, scenario, "--set", practice, "--out", out, "--no-report")["gap"] <= 0.001
