"""The report's main figures as functions. `width` is in pixels."""

from collections.abc import Collection, Sequence
from typing import Literal

from railhorizon.analysis.report.charts import diagram as diagram_chart
from railhorizon.analysis.report.charts import network, timelines, variants
from railhorizon.analysis.report.charts.route import AFTERWARDS
from railhorizon.analysis.report.charts.section_hours import section_hours
from railhorizon.analysis.report.figure import Figure, filled
from railhorizon.analysis.report.tables.corridors import Corridor, corridors, opening_window
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.diagram_tables import diagram_tables, kinds_in
from railhorizon.analysis.report.tables.duties import duty_table, unit_type_of
from railhorizon.analysis.report.tables.layout import map_table, station_table
from railhorizon.analysis.report.tables.loads import ALL_DAY, flow_table, standing_table
from railhorizon.analysis.report.tables.many_days import ManyDays
from railhorizon.analysis.results.replay import Replay
from railhorizon.analysis.results.study import Study
from railhorizon.scenarios.errors import InputError, suggestion
from railhorizon.scenarios.railway import MINUTE, parse_time
from railhorizon.sim import Result
from railhorizon.sim.results.figure_names import label

__all__ = ["Figure", "diagram", "duties", "intervals", "network_map", "standing", "trade_off"]


def diagram(
    result: Result,
    along: str | Sequence[str] | None = None,
    *,
    start: str | None = None,
    end: str | None = None,
    at: str | None = None,
    width: int = 1000,
) -> Figure:
    """Time and distance `along` a line, or the shortest way past some stations; by default around the disruption.

    With `at`, the day as the controller saw it at its last decision by that time.
    """
    day = ReportDay(result)
    offered = corridors(day)
    corridor = offered[0] if along is None else _corridor(day, offered, along)
    opens, span = opening_window(day, offered[0])
    first = _minute(start, "start") if start else min(opens, _minute(end, "end") - span) if end else opens
    last = _minute(end, "end") if end else first + span
    if first >= last:
        raise InputError(f"expected start ({start}) to be before end ({end})")
    moments = day.moments["minute"]
    step = int((moments <= _minute(at, "at")).sum()) - 1 if at else len(moments)
    if step < 0:
        raise InputError(f"at: the controller had decided nothing by {at}")
    tables, stops = diagram_tables(day), day.track.stops(corridor.route)
    now, longest = float(moments.get(step, AFTERWARDS)), int(tables["legs"]["carriages"].max())
    for name, table in tables.items():
        ends = ["a"] if name == "waits" else ["a", "b"]  # a train may wait on the route to leave it
        tables[name] = table[table[ends].isin(stops["station"].tolist()).all(axis=1)]
    return filled(
        diagram_chart.diagram(kinds_in(tables.values())),
        width,
        {"stations": station_table(day), "stops": stops, **tables},
        start=first,
        end=last,
        step=step,
        now=now,
        longest=longest,
        line=corridor.line,
    )


def network_map(
    result: Result,
    show: Literal["flow", "crowding"] = "flow",
    *,
    hour: int | None = None,
    close_up: bool = False,
    width: int = 700,
) -> Figure:
    """The change in passenger flow, or the crowding, in the hour that starts at `hour` o'clock or in the whole day."""
    day, charts = ReportDay(result), {"flow": network.flow_map, "crowding": network.crowding_map}
    _expect("map", show, charts)
    if hour is not None and hour not in range(*day.hours):
        raise InputError(f"hour: expected {day.hours[0]} to {day.hours[1] - 1}, got {hour!r}")
    tables = {"stations": map_table(day, close_up), "sections": day.track.sections, "flows": flow_table(day)}
    return filled(charts[show](), width, tables, hour=ALL_DAY if hour is None else hour)


def standing(result: Result, *, width: int = 800) -> Figure:
    """The passengers who stand through the day: planned, expected by the controller, and realised."""
    day = ReportDay(result)
    return filled(timelines.standing(), width, {"standing": standing_table(day)}, **day.whole)


def duties(result: Result, unit_type: str | None = None, *, width: int = 1000) -> Figure:
    """A Gantt chart of all units that had a duty, or those of one type."""
    day = ReportDay(result)
    table = duty_table(day)
    if unit_type is not None:
        types = table["unit"].map(unit_type_of)
        _expect("unit type in service", unit_type, list(types.unique()))
        table = table[types == unit_type]
    first, last = int(table["order"].min()), int(table["order"].max())
    return filled(timelines.duties(), width, {"duties": table}, first=first, last=last, **day.whole)


def intervals(
    days: Study | Replay, measure: str | None = None, *, baseline: str | None = None, width: int = 700
) -> Figure:
    """Each variant's mean with its confidence interval, or its paired difference from another variant, the `baseline`.

    The `measure` is `extra_cost` by default.
    """
    many = _many(days)
    measure = measure or many.measures[0]
    _expect("measure", measure, many.measures)
    if baseline is None:
        return filled(
            variants.intervals(many.variants),
            width,
            {"means": many.means},
            measure=measure,
            title=label(measure, many.unit),
        )
    _expect("baseline", baseline, many.offered_baselines if len(many.variants) > 1 else ())
    values = {"measure": measure, "title": f"{label(measure, many.unit)}: difference", "baseline": baseline}
    return filled(variants.intervals(many.variants, True), width, {"differences": many.differences}, **values)


def trade_off(days: Study | Replay, *, width: int = 600) -> Figure:
    """Standing hours against changed compositions: a point for each variant, or for each day if there is only one."""
    many = _many(days)
    return filled(variants.trade_off(many.variants), width, {"balance": many.balance})


def standing_by_section(days: Study | Replay, variant: str | None = None, *, width: int = 1000) -> Figure:
    """A day's mean standing hours on the most crowded sections, hour by hour; by default under the first variant."""
    many = _many(days)
    if not many.standing:
        raise InputError("these days were stored without standing hours by section; run them again")
    _expect("variant", variant := variant or many.variants[0], many.variants)
    if not (crowded := many.crowded_sections):
        raise InputError("nobody stood on any day, so there is nothing to draw")
    return filled(section_hours(crowded), width, {"sections": crowded.cells}, variant=variant)


def _many(days: Study | Replay) -> ManyDays:
    many = ManyDays.of_study(days) if isinstance(days, Study) else ManyDays.of_replays({"replay": days})
    if many.runs.empty:
        raise InputError("every run failed, so there is nothing to draw")
    return many


def _corridor(day: ReportDay, offered: list[Corridor], along: str | Sequence[str]) -> Corridor:
    if isinstance(along, str):
        _expect("line", along, day.track.lines)
        return next(each for each in offered if each.line == along)
    if len(set(along)) < 2:
        raise InputError(f"along: expected a line, or two stations or more, got {along!r}")
    return Corridor("", day.track.between(along))


def _minute(time: str, name: str) -> float:
    try:
        return parse_time(time) / MINUTE
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _expect(what: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f"no {what} {name!r}{suggestion(name, list(known))}")
