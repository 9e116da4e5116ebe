"""Figures of a validation. Their table has a `group`, a `series` and its `minutes`."""

from collections.abc import Mapping

from railhorizon.analysis.report.charts.style import Spec, by_kind, chart, layer, legend, number, tooltip, whole


def paired_bars(table: str, groups: int, colours: Mapping[str, str], title: str) -> Spec:
    lines = {
        "Group": "datum.group",
        "Series": "datum.series",
        "Minutes": "format(datum.minutes, '.2f')",
        "Forecasts": whole("datum.forecasts"),
    }
    axis = {"title": None, "ticks": False, "labelPadding": 6, "labelLimit": {"expr": "room / 2.5"}}
    bars = layer(
        "bars",
        {"type": "bar", "tooltip": tooltip(lines)},
        table=table,
        y={"field": "group", "type": "ordinal", "sort": None, "axis": axis},
        yOffset={"field": "series", "sort": list(colours)},
        x=number("minutes", axis={"title": title, "tickCount": 5}),
        fill=by_kind("series", colours, legend(None, symbolType="square")),
    )
    return chart([bars], 30 * groups, {})
