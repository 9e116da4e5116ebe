"""The report of a validation."""

from railhorizon.analysis.report.charts.errors import paired_bars
from railhorizon.analysis.report.charts.style import BLUE, ORANGE, PALE
from railhorizon.analysis.report.pages.rendering import packed, render
from railhorizon.analysis.results.validation import Validation, worst_forecasts

LINES_DRAWN = 30  # those with the most forecasts; the table has all
_COLOURS = {"Simulated": BLUE, "Naive": PALE, "Forecast": BLUE, "Actual": ORANGE}
_ERRORS = {"error_minutes": "Simulated", "naive_error_minutes": "Naive"}, "Mean error, minutes"
_LATENESS = {"forecast_minutes": "Forecast", "actual_minutes": "Actual"}, "Mean lateness, minutes"
_FIGURES = {"horizon": _ERRORS, "line": _ERRORS, "day": _ERRORS, "actual": _ERRORS, "forecast": _LATENESS}


def validation_page(validation: Validation) -> str:
    groups = {name: validation.by(name) for name in _FIGURES}
    lines = groups["line"].sort_values("forecasts", ascending=False, kind="stable")
    groups["line"], charts, tables = lines.head(LINES_DRAWN), {}, {}
    for name, (series, title) in _FIGURES.items():
        long = groups[name].rename(columns=series).melt(["group", "forecasts"], [*series.values()], "series", "minutes")
        colours = {each: _COLOURS[each] for each in series.values()}
        charts[name], tables[name] = paired_bars(name, len(groups[name]), colours, title), packed(long)
    worst = validation.worst if len(validation.worst) else worst_forecasts(validation.forecasts)  # older ones lack it
    days = " to ".join(dict.fromkeys([validation.about["first"], validation.about["last"]]))
    return render(
        "validation",
        ["validation"],
        {"charts": charts, "tables": tables},
        title=f"Forecasts for {days}",
        validation=validation,
        lines=lines.to_dict("records"),
        worst=worst.to_dict("records"),
    )
