"""How it went: checks, replays, studies and reports."""

from importlib import import_module
from typing import TYPE_CHECKING

from railhorizon import scenarios  # noqa: F401 - it keeps the former import paths of all packages working

if TYPE_CHECKING:
    from railhorizon.analysis.report import figures, write_report, write_workbook

__all__ = ["figures", "write_report", "write_workbook"]


def __getattr__(name: str) -> object:
    """On first use, so that a check or a study's worker does not load the report."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("railhorizon.analysis.report"), name)
