"""The extra cost through the day, from the parameter `start` to `end`."""

from collections.abc import Collection

from railhorizon.analysis.report.charts.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALE,
    PINK,
    RED,
    SKY,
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
    whole,
)
from railhorizon.analysis.report.tables.costs import GROUPS
from railhorizon.sim.results.figure_names import label
from railhorizon.sim.results.money import CostUnit

GROUP_COLOURS = dict(zip(GROUPS, (BLUE, RED, PINK, ORANGE, SKY, GREEN, PALE), strict=True))


def cost_by_hour(groups: Collection[str], unit: CostUnit) -> Spec:
    """Table: `hourly_cost`, which has these groups, and costs in this unit."""
    colours = {group: colour for group, colour in GROUP_COLOURS.items() if group in groups}
    lines = {
        "Hour": f"{clock('datum.minute')} + ' to ' + {clock('(datum.minute + 60)')}",
        "Part": "datum.group",
        "Extra cost": whole("datum.extra_cost") + " + ' ' + currency",
        "Whole hour": whole("datum.total") + " + ' ' + currency",
    }
    bars = layer(
        "bars",
        {"type": "rect", "clip": True, "tooltip": tooltip(lines)},
        let("left", "datum.minute + 4"),
        let("right", "datum.minute + 56"),
        table="hourly_cost",
        x=time_axis("left", grid=False),
        x2={"field": "right"},
        y=number("low", axis={"title": label("extra_cost", unit), "tickCount": 5}),
        y2={"field": "high"},
        fill=by_kind("group", colours or GROUP_COLOURS, legend(None, "(room < 330 ? 1 : 2)", symbolType="square")),
    )
    zero = layer("zero", {"type": "rule", "color": GREY}, y={"datum": 0})
    return chart([bars, zero | {"data": {"values": [{}]}}], 220, {"start": 0, "end": 1440, "currency": unit.name})
