"""Figures for the terminal, under the names that the reports give them."""

from collections.abc import Mapping, Sequence
from typing import Any

from railhorizon.sim.results.figure_names import OF_JOURNEYS, SHARES, grouped, label, scale, undisrupted_figures
from railhorizon.sim.results.money import CostUnit

HEADINGS = "Trains", "Passengers", "Cost", "Rolling stock"  # from what a dispatcher asks first to the solver's terms


def printed_figure(value: float | None, measure: str, unit: CostUnit, *, small: bool = False) -> str:
    """With `small`, one below 100 keeps two decimals, as a mean needs."""
    if value is None or value != value:
        return "-"
    shown = value * scale(measure, unit)
    if measure in SHARES and not small:
        return f"{min(shown, 99.9) if value < 1 else shown:.1f}"  # a late train is never rounded away
    return f"{round(shown, decimals := 2 * (small and abs(shown) < 100)) + 0.0:,.{decimals}f}"


def aligned(rows: Sequence[Sequence[str]], texts: int = 1) -> str:
    """The first `texts` columns are set to the left, and the others to the right."""
    widths = [max(len(row[column]) for row in rows if column < len(row)) for column in range(max(map(len, rows)))]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if column < texts else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=False))
        ).rstrip()
        for row in rows
    )


def printed_day(summary: Mapping[str, Any], unit: CostUnit) -> str:
    usual, rows = undisrupted_figures(summary), list[Sequence[str]]()
    followed = "passengers_total" in summary
    groups = grouped([{name: value for name, value in summary.items() if followed or name not in OF_JOURNEYS}])
    for heading in (heading for heading in HEADINGS if heading in groups):
        rows.append([heading] if rows else [heading, "Undisrupted", "This day"])
        for name in groups[heading]:
            figures = (printed_figure(day.get(name), name, unit) for day in (usual, summary))
            rows.append([f"  {label(name, unit)}", *figures])
    decisions = f"{summary['decisions']} decision{'' if summary['decisions'] == 1 else 's'}"
    gap = f", proven gap {summary['gap']:.3%}" if "gap" in summary else ""
    solving = f"{decisions} in {summary['solve_seconds']:.1f} s{gap}"
    return "\n".join(filter(None, [summary["name"], aligned(rows), solving, *summary["notes"]]))
