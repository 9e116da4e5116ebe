"""Import paths of the first release."""

import subprocess
import sys
from importlib import import_module

import pytest

from railhorizon.scenarios.former_paths import former_paths


@pytest.mark.parametrize(("former", "present"), former_paths().items())
def test_a_former_path_gives_what_the_present_one_defines(former, present):
    old, new = import_module(former), import_module(present)
    defined = {name: value for name, value in vars(new).items() if getattr(value, "__module__", None) == present}
    defined.pop("__annotate__", None)  # Python's own, from 3.14 on
    assert {name: getattr(old, name) for name in defined} == defined


@pytest.mark.parametrize(
    "statement",
    [
        "from railhorizon.sim.running import simulate",
        "from railhorizon.scenarios.folder.reading import read_railway",
        "from railhorizon.solver.solving import solve",
        "import railhorizon.analysis.runs.engine",
    ],
)
def test_a_former_path_may_be_the_first_import(statement):
    assert subprocess.run([sys.executable, "-c", statement], check=False).returncode == 0
