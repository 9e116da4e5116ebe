"""Studies: every variant of some settings, on the same days."""

from railhorizon.analysis.results.study import Study, read_study
from railhorizon.analysis.study.api import run_study

__all__ = ["Study", "read_study", "run_study"]
