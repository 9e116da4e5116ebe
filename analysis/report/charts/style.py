"""What all figures share. The hues are those of Okabe and Ito (2008) for the colour-blind, with a darker red."""

from collections.abc import Mapping, Sequence
from typing import Any

from railhorizon.analysis.report.tables.train_paths import CROWDING

Spec = dict[str, Any]

BLUE, SKY, ORANGE, RED, GREEN, PINK = "#0072B2", "#56B4E9", "#E69F00", "#8F2400", "#009E73", "#CC79A7"
INK, GREY, PALE = "#1c2530", "#737d87", "#a6b7c6"
CROWDING_COLOURS = dict(zip(CROWDING, (PALE, BLUE, ORANGE, RED), strict=True))
NARROW = "room < 560"  # `room` is the width of the whole figure
_STACKED = "room < 900"  # the legends

_CONFIG = {
    "aria": False,
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",
    "view": {"stroke": None},
    "text": {"color": INK},
    "axis": {"labelFontSize": 11, "titleFontSize": 12, "titleFontWeight": "normal", "gridColor": "#e6eaee"},
    "legend": {
        "orient": "bottom",
        "direction": "horizontal",
        "labelFontSize": 11,
        "labelLimit": 0,
        "titleFontSize": 11,
        "columnPadding": 12,
        "layout": {
            "bottom": {
                "direction": {"signal": f"{_STACKED} ? 'vertical' : 'horizontal'"},
                "margin": {"signal": f"{_STACKED} ? 8 : 24"},
                "offset": 12,
            }
        },
    },
}


def chart(layers: Sequence[Spec], height: int | str, params: Mapping[str, object]) -> Spec:
    """`height` is in pixels, or an expression."""
    given = [{"name": name, "value": value} for name, value in {"room": 1000, **params}.items()]
    return {
        "$schema": "https://vega.github.io/schema/vega-lite/v6.json",
        "autosize": {"type": "fit-x", "contains": "padding"},
        "params": [*given, {"name": "height", "expr": str(height)}],
        "config": _CONFIG,
        "layer": list(layers),
        "height": 300,  # the parameter takes its place
    }


def layer(name: str, mark: Spec, *transform: Spec, table: object = None, **encoding: object) -> Spec:
    source = {"data": {"name": table}} if table else {}
    return {"name": name, **source, "transform": list(transform), "mark": mark, "encoding": encoding}


def where(condition: str) -> Spec:
    return {"filter": condition}


def let(name: str, value: str) -> Spec:
    return {"calculate": value, "as": name}


def look_up(key: str, table: str, **fields: str) -> Spec:
    """Fields of the station numbered `key`, under new names."""
    source = {"data": {"name": table}, "key": "station", "fields": list(fields.values())}
    return {"lookup": key, "from": source, "as": list(fields)}


def tooltip(lines: Mapping[str, str]) -> Spec:
    """From labels to expressions. The page leaves out a line whose value is empty."""
    return {"expr": "{" + ", ".join(f"'{label}': {value}" for label, value in lines.items()) + "}"}


def clock(minute: str) -> str:
    return f"(format(floor({minute} / 60), '02') + ':' + format(floor({minute} % 60), '02'))"


def whole(number: str) -> str:
    return f"format({number}, ',.0f')"


def rounded(value: str) -> str:
    return f"format({value}, abs({value}) >= 100 ? ',.0f' : '.3~r')"


def number(field: str, **more: object) -> Spec:
    return {"field": field, "type": "quantitative", **more}


def time_axis(field: str, **axis: object) -> Spec:
    """From the parameter `start` to `end`, with ticks at round times that have room for their labels."""
    least = "(end - start) * 48 / (room - 120)"
    step = "(" + "".join(f"{least} <= {each} ? {each} : " for each in (5, 10, 15, 30, 60, 120, 180, 240)) + "360)"
    ticks = {"expr": f"sequence(ceil(start / {step}) * {step}, end + 1, {step})"}
    return number(
        field,
        scale={"domain": {"expr": "[start, end]"}, "nice": False, "zero": False},
        axis={"title": "Time of day", "values": ticks, "labelExpr": clock("datum.value"), "labelFlush": False, **axis},
    )


def by_kind(field: str, values: Mapping[str, object], legend: Spec | None) -> Spec:
    """An encoding with fixed values, so that a colour or shape means the same in every report."""
    scale = {"domain": list(values), "range": list(values.values())}
    return {"field": field, "type": "nominal", "scale": scale, "legend": legend}


def legend(title: str | None, narrow: int | str = 2, wide: int | str = 0, stacked: int = 5, **more: object) -> Spec:
    """In so many columns on a phone, where the legends stand side by side, and in between; 0 is one row."""
    return {"title": title, "columns": {"expr": f"{NARROW} ? {narrow} : {_STACKED} ? {stacked} : {wide}"}, **more}
