"""A day's measures beside those of the day without events. Punctuality is in per cent."""

from collections.abc import Mapping
from typing import Any

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.sim.results.figure_names import MEASURES, OF_JOURNEYS, scale, undisrupted_figures


def realised_measures(day: ReportDay) -> dict[str, float]:
    return _measured(day, day.figures)


def undisrupted_measures(day: ReportDay) -> dict[str, float]:
    return _measured(day, undisrupted_figures(day.result.summary))


def _measured(day: ReportDay, figures: Mapping[str, Any]) -> dict[str, float]:
    unknown = () if day.has_demand or day.result.scenario.crowd else OF_JOURNEYS
    return {name: figures[name] * scale(name, day.unit) for name in MEASURES if name in figures and name not in unknown}
