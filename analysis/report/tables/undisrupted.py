"""A day's measures beside those of the day without events. Punctuality is in per cent."""

from collections.abc import Mapping
from typing import Any

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.measures import MEASURES, OF_JOURNEYS

_LOST_SERVICE = "trains_cancelled", "trains_curtailed", "trains_late"


def realised_measures(day: ReportDay) -> dict[str, float]:
    return _measured(day, day.figures)


def undisrupted_measures(day: ReportDay) -> dict[str, float]:
    """A day without events is the plan to the second, so it is punctual wherever it runs all its trains."""
    planned = dict.fromkeys(_LOST_SERVICE, 0) | day.result.summary["planned"]
    if "total_cost" in planned:
        planned["extra_cost"] = 0.0
    if not any(planned[name] for name in _LOST_SERVICE):
        planned["punctuality"] = 1.0
    return _measured(day, planned)


def _measured(day: ReportDay, figures: Mapping[str, Any]) -> dict[str, float]:
    unknown = () if day.has_demand or day.result.scenario.crowd else OF_JOURNEYS
    return {
        name: figures[name] * (100 if name == "punctuality" else 1)
        for name in MEASURES
        if name in figures and name not in unknown
    }
