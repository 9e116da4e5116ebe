"""A plan that is called optimal is so, whichever versions of the libraries are installed."""

import pytest

from support.commands import railhorizon


def test_the_regional_optimum(regional, out):
    # With duplicate entries lost on their way to SCIP, as SciPy 1.13.0 brought about, this was "proven" to be 39,499.
    plan = railhorizon("plan", regional, "--gap", 0, "--out", out)
    assert (plan["stop"], plan["objective"]) == ("optimal", pytest.approx(38_863.78, abs=0.01))
