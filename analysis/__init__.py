"""How it went: checks, replays, studies and reports."""

from typing import TYPE_CHECKING

from railhorizon.scenarios.first_use import on_first_use

if TYPE_CHECKING:
    from railhorizon.analysis.report import figures, write_report, write_workbook

__all__ = ["figures", "write_report", "write_workbook"]
__getattr__ = on_first_use(__name__, **dict.fromkeys(__all__, "report"))
