"""Figures along the whole day, from the parameter `start` to `end`."""

from collections.abc import Mapping

from railhorizon.analysis.report.charts.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PALE,
    PINK,
    RED,
    Spec,
    by_kind,
    chart,
    clock,
    layer,
    legend,
    let,
    number,
    time_axis,
    tooltip,
    where,
    whole,
)
from railhorizon.analysis.report.tables.duties import AS_PLANNED, NOT_AS_PLANNED, PLANNED_DUTY
from railhorizon.analysis.report.tables.loads import EXPECTED, PLANNED, REALISED

_DAY = {"start": 0, "end": 1440}
_LINES = {REALISED: (ORANGE, (1, 0)), EXPECTED: (BLUE, (7, 4)), PLANNED: (INK, (2, 2))}
_ANY_LINES = (ORANGE, (1, 0)), (BLUE, (7, 4)), (INK, (2, 2)), (RED, (9, 3, 2, 3)), (GREEN, (4, 4)), (PINK, (12, 3))


def standing(series: Mapping[str, tuple[str, tuple[int, ...]]] = _LINES) -> Spec:
    """Table: `standing`."""
    at = {"x": time_axis("minute"), "y": number("standing", axis={"title": "Passengers standing", "tickCount": 5})}
    tip = tooltip({"Time": clock("datum.minute"), "Series": "datum.series", "Standing": whole("datum.standing")})
    lines = _lines({"type": "line", "strokeJoin": "round"}, series, **at) | {"data": {"name": "standing"}}
    targets = layer("targets", {"type": "circle", "opacity": 0, "size": 150, "tooltip": tip}, table="standing", **at)
    return chart([lines, targets], 240, _DAY)


def standing_compared(labels: list[str]) -> Spec:
    return standing({label: _ANY_LINES[number % len(_ANY_LINES)] for number, label in enumerate(labels)})


def inventory() -> Spec:
    """Table: `movements`. Parameters: `station`, and `unit_type`, which is empty for all."""
    transform = [
        where("datum.station == station && (!unit_type || datum.unit_type == unit_type)"),
        {"aggregate": [{"op": "sum", "field": "change", "as": "change"}], "groupby": ["series", "minute"]},
        # The lines go on into the night.
        {"impute": "change", "key": "minute", "keyvals": [10**5], "groupby": ["series"], "value": 0},
        {
            "window": [{"op": "sum", "field": "change", "as": "units"}],
            "groupby": ["series"],
            "sort": [{"field": "minute"}],
        },
    ]
    axis = {"title": "Units in the yard", "tickMinStep": 1, "tickCount": 5, "format": "d"}
    at = {
        "x": time_axis("minute"),
        "y": number("units", scale={"padding": 6, "nice": False}, axis=axis),
    }
    series = {name: _LINES[name] for name in (REALISED, PLANNED)}
    steps = _lines({"type": "line", "interpolate": "step-after", "clip": True}, series, **at)
    tip = tooltip({"From": clock("datum.minute"), "Series": "datum.series", "Units": "datum.units"})
    target = {"type": "circle", "opacity": 0, "size": 150, "tooltip": tip}
    steps["layer"].append(layer("targets", target, where("datum.minute <= end"), **at))
    steps |= {"data": {"name": "movements"}, "transform": transform}
    one_unit = layer("range", {"type": "rule", "opacity": 0}, y={"datum": 1})  # an empty yard then has a scale too
    return chart([steps, one_unit | {"data": {"values": [{}]}}], 170, _DAY | {"station": 0, "unit_type": ""})


def duties() -> Spec:
    """Table: `duties`. Parameters: the `first` and `last` unit."""
    unit = {"field": "unit", "type": "nominal", "sort": {"field": "order", "op": "min"}}
    unit["axis"] = {"title": "Unit", "ticks": False, "domain": False, "labelPadding": 6}
    tip = {
        "Unit": "datum.unit + ': ' + datum.kind",
        "Train": "datum.train",
        "From": f"datum.origin + ' ' + {clock('datum.start')}",
        "To": f"datum.destination + ' ' + {clock('datum.end')}",
    }
    planned = f"datum.kind == '{PLANNED_DUTY}'"
    bar = {"type": "rule", "tooltip": tooltip(tip), "strokeWidth": {"expr": f"{planned} ? 3 : 11"}}
    bar["yOffset"] = {"expr": f"{planned} ? 6 : -2"}
    key = legend(None, 1, symbolType="stroke", symbolStrokeWidth=6, symbolSize=300)
    shown = where("first <= datum.order && datum.order <= last")
    fits = where(
        f"!({planned}) && (datum.end - datum.start) / (end - start) * (room - 100) > 6 * length(datum.train) + 4"
    )
    name = {"type": "text", "align": "left", "dx": 2, "dy": -1, "fontSize": 9, "tooltip": tooltip(tip)}
    name["color"] = {"expr": f"datum.kind == '{AS_PLANNED}' ? 'white' : 'black'"}
    names = layer("trains", name, shown, fits, table="duties", x=time_axis("start"), y=unit, text={"field": "train"})
    bars = layer(
        "bars",
        bar,
        shown,
        let("until", "max(datum.end, datum.start + 1)"),
        table="duties",
        x=time_axis("start"),
        x2={"field": "until"},
        y=unit,
        stroke=by_kind("kind", {AS_PLANNED: BLUE, NOT_AS_PLANNED: ORANGE, PLANNED_DUTY: PALE}, key),
    )
    return chart([bars, names], "20 * (last - first + 1)", _DAY | {"first": 0, "last": 0})


def _lines(mark: Spec, series: Mapping[str, tuple[str, tuple[int, ...]]], **at: object) -> Spec:
    """The first series is broad and lies below, so that all show where they coincide."""
    key = legend(None, 1, symbolType="stroke", symbolStrokeWidth=2, symbolSize=600)
    at["stroke"] = by_kind("series", {name: colour for name, (colour, _) in series.items()}, key)
    at["strokeDash"] = by_kind("series", {name: dashes for name, (_, dashes) in series.items()}, key)
    first = "datum.series == domain('stroke')[0]"
    below = layer("first", mark | {"strokeWidth": 3.5}, where(first), **at)
    return {"layer": [below, layer("others", mark | {"strokeWidth": 1.5}, where(f"!({first})"), **at)]}
