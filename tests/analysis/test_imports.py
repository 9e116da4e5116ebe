import subprocess
import sys

import pytest


@pytest.mark.parametrize("module", ["checking", "batch.run", "study", "replay"])
def test_the_report_is_not_loaded_until_one_is_written(module):
    code = f"import sys, railhorizon.analysis.{module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"railhorizon.analysis.report", "jinja2", "vl_convert", "openpyxl"}.intersection(loaded)
