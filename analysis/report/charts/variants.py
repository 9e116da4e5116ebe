"""Figures of many days. Every table has a `variant`, and `order` numbers the variants."""

from itertools import cycle

from railhorizon.analysis.report.charts.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    RED,
    SKY,
    Spec,
    by_kind,
    chart,
    layer,
    let,
    number,
    rounded,
    tooltip,
    where,
)

_COLOURS = BLUE, ORANGE, GREEN, RED, SKY, PINK, INK
_SHAPES = "circle", "square", "triangle-up", "diamond", "cross", "triangle-down"
_MEASURE = {"measure": "", "title": ""}
_POINT = {"type": "point", "filled": False, "strokeWidth": 2, "opacity": 1}


def _amount(field: str, title: str, **scale: object) -> Spec:
    axis = {"title": {"expr": title}, "tickCount": {"expr": "min(7, room / 110)"}, "labelFlush": False}
    return number(field, scale={"zero": False, "padding": 14, **scale}, axis=axis | {"labelOverlap": True})


def intervals(variants: list[str], differences: bool = False) -> Spec:
    """Table: `means`, or `differences` from the parameter `baseline`. Parameters: `measure` and its `title`."""
    row = {"field": "order", "type": "ordinal", "axis": None}
    chosen = where("datum.measure == measure" + (" && datum.baseline == baseline" if differences else ""))
    between = f"isValid(datum.low) ? {rounded('datum.low')} + ' to ' + {rounded('datum.high')} : ''"
    tip = tooltip(
        {"Variant": "datum.variant", "Mean": rounded("datum.value"), "Interval": between, "Days": "datum.days"}
    )
    # Above its bar; where that is too narrow, with a line for each setting.
    fits = f"room > {_pixels(variants) + 70}"
    lines = f"({fits} ? 1 : {max(each.count(', ') for each in variants) + 1})"
    label = let("label", f"datum.variant + ': ' + {rounded('datum.value')}")
    broken = let("label", f"{fits} ? datum.label : split(datum.label, ', ')")
    name = {"type": "text", "align": "left", "x": 2, "fontSize": 12, "lineHeight": 13, "limit": {"expr": "room - 20"}}
    name["dy"] = {"expr": f"-1 - 7 * {lines}"}
    below = {"yOffset": {"expr": f"7 * {lines}"}, "tooltip": tip}
    low, mean = (_amount(field, "title", zero=differences) for field in ("low_end", "value"))
    bar = {"type": "rule", "color": SKY, "strokeWidth": 4, **below}
    # One day has no interval, and Vega complains of a column without numbers.
    ends = (let(f"{end}_end", f"isValid(datum.{end}) ? datum.{end} : datum.value") for end in ("low", "high"))
    layers = [
        layer("halos", name | {"stroke": "white", "strokeWidth": 4}, label, broken, y=row, text={"field": "label"}),
        layer("names", name, label, broken, y=row, text={"field": "label"}),
        layer("intervals", bar, *ends, x=low, x2={"field": "high_end"}, y=row),
        layer("means", {"type": "circle", "color": INK, "size": 60, "opacity": 1, **below}, x=mean, y=row),
    ]
    if differences:
        layers.insert(0, layer("zero", {"type": "rule", "color": GREY}, x={"datum": 0}))
    source = {"data": {"name": "differences" if differences else "means"}, "transform": [chosen]}
    return chart(layers, f"(23 + 13 * {lines}) * {len(variants) - differences}", _MEASURE | {"baseline": ""}) | source


def trade_off(variants: list[str]) -> Spec:
    """Table: `balance`, with a `label` for each point."""
    lines = {
        "Point": "datum.label",
        "Standing hours": rounded("datum.standing"),
        "Changed trips": rounded("datum.changes"),
    }
    x, y = _amount("changes", "'Trips with a changed composition'"), _amount("standing", "'Standing hours'")
    mark = _POINT | {"size": 90, "tooltip": tooltip(lines)}
    return chart([layer("points", mark, table="balance", x=x, y=y, **_marked(variants))], 280, {})


def by_day(variants: list[str]) -> Spec:
    """Table: `runs`, with a column for each measure. Parameters: `measure` and its `title`."""
    lines = {"Day": "datum.day", "Name": "datum.name", "Variant": "datum.variant", "Value": rounded("datum.value")}
    axis = {
        "title": "Day",
        "labelAngle": 0,
        "labelOverlap": True,
        "labelSeparation": 12,
        "ticks": False,
        "labelPadding": 6,
    }
    points = layer(
        "points",
        _POINT | {"size": 36, "strokeWidth": 1.5, "tooltip": tooltip(lines)},
        let("value", "datum[measure]"),
        table="runs",
        x={"field": "day", "type": "ordinal", "sort": None, "axis": axis},
        y=_amount("value", "title"),
        **_marked(variants),
    )
    return chart([points], 280, _MEASURE)


def _pixels(variants: list[str]) -> int:
    return 6 * max(map(len, variants))


def _marked(variants: list[str]) -> Spec:
    columns = f"floor((room - 80) / {_pixels(variants) + 20})"
    key: Spec = {
        "title": None,
        "symbolLimit": 0,
        "columns": {"expr": f"max({columns}, 1)"},
        "labelLimit": {"expr": "room - 100"},
    }
    key["labelExpr"] = f"{columns} ? datum.label : split(datum.label, ', ')"
    shown = key if len(variants) > 1 else None
    return {
        "stroke": by_kind("variant", dict(zip(variants, cycle(_COLOURS))), shown),
        "shape": by_kind("variant", dict(zip(variants, cycle(_SHAPES))), shown),
    }
