"""The national report stays small enough to send. `benchmarks/reporting.py` has the time that it takes."""

from support.commands import railhorizon
from support.shared import scenario_file


def test_the_national_report_is_below_8_mb(national, out):
    railhorizon("simulate", national, scenario_file(national, "den-haag-gouda"), "--out", out)
    assert (out / "report.html").stat().st_size < 8_000_000
