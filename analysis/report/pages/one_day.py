"""The report of one day."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from railhorizon.analysis.report.charts import costs, diagram, network, timelines
from railhorizon.analysis.report.charts.route import AFTERWARDS
from railhorizon.analysis.report.pages.rendering import packed, render
from railhorizon.analysis.report.tables.causes import largest_causes, spreads
from railhorizon.analysis.report.tables.control_actions import what_control_did
from railhorizon.analysis.report.tables.corridors import corridors, opening_window
from railhorizon.analysis.report.tables.costs import cost_by_hour, cost_by_line, cost_by_term
from railhorizon.analysis.report.tables.crowds import largest_crowds
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.diagram_tables import diagram_tables, kinds_in, recorded_paths
from railhorizon.analysis.report.tables.duties import PLANNED_DUTY, duty_pages, duty_table
from railhorizon.analysis.report.tables.layout import has_coordinates, map_table, station_table
from railhorizon.analysis.report.tables.loads import ALL_DAY, flow_table, standing_table, worst_trips
from railhorizon.analysis.report.tables.options import decisions_explained
from railhorizon.analysis.report.tables.ordered_measures import measures_told
from railhorizon.analysis.report.tables.orders import order_table, orders_by_outcome
from railhorizon.analysis.report.tables.outcome import key_figures, what_a_point_is, what_it_cost
from railhorizon.analysis.report.tables.rides import service_table
from railhorizon.analysis.report.tables.settings import settings_of
from railhorizon.analysis.report.tables.story import known_at, what_happened
from railhorizon.analysis.report.tables.undisrupted import realised_measures, undisrupted_measures
from railhorizon.analysis.report.tables.wording import in_natural_order
from railhorizon.analysis.report.tables.yards import YardWork, fullest_yards
from railhorizon.sim.results.figure_names import grouped

_RULE_TABLES = "instructions", "unit_rules"


def one_day(day: ReportDay) -> str:
    result, yards, duties = day.result, YardWork(day), duty_table(day)
    movements = yards.movements.assign(station=yards.movements["station"].map(day.track.number))
    hourly_cost = cost_by_hour(day)
    charts = {
        "hourly_cost": costs.cost_by_hour(set(hourly_cost["group"]), day.unit),
        "flow": network.flow_map(),
        "crowding": network.crowding_map(),
        "standing": timelines.standing(),
        "inventory": timelines.inventory(),
        "duties": timelines.duties(),
    }
    tables = {
        "hourly_cost": hourly_cost,
        "network": map_table(day),
        "close_up": map_table(day, close_up=True),
        "flows": flow_table(day),
        "standing": standing_table(day),
        "movements": movements,
        "duties": duties,
    }
    data, shown = diagram_data([day])
    data |= {"allDay": ALL_DAY, "plannedDuty": PLANNED_DUTY}
    data["charts"] |= charts
    data["tables"] |= {name: packed(table) for name, table in tables.items()}
    worst = {"Most standing beyond the plan": "extra_standing_hours", "Most standing": "standing_hours"}
    realised, undisrupted = realised_measures(day), undisrupted_measures(day)
    return render(
        "day",
        ["diagram", "train", "day"],
        data,
        **shown,
        title=result.summary["name"] or "A railway day",
        summary=result.summary,
        unit=day.unit,
        remarks=list(map(day.with_names, result.summary["notes"])),
        key_figures=key_figures(day),
        happened=what_happened(day),
        control=what_control_did(day),
        ordered=measures_told(day),
        explained=decisions_explained(day),
        orders=orders_by_outcome(day),
        services=_records(service_table(day)),
        crowds=_records(largest_crowds(day)),
        outcome=what_it_cost(day),
        point=what_a_point_is(day),
        terms=_records(cost_by_term(day)),
        lines=_records(cost_by_line(day)),
        causes=largest_causes(day),
        spreads=spreads(day),
        has_hours=not hourly_cost.empty,
        group_colours=costs.GROUP_COLOURS,
        measures=grouped([realised, undisrupted]),
        realised=realised,
        undisrupted=undisrupted,
        moments=[{**each, "known": known_at(day, each["minute"])} for each in _records(day.moments)],
        has_coordinates=has_coordinates(day),
        worst={label: _records(worst_trips(day, by)) for label, by in worst.items()},
        yards={station: yards.orders.get(station, []) for station in yards.stations},
        off_balances=_records(yards.off_balances),
        night_moves=_records(result.tables.get("night_moves", pd.DataFrame())),
        fullest_yards=_records(fullest_yards(day)),
        rules={name: _with_names(day, table) for name, table in result.tables.items() if name in _RULE_TABLES},
        duty_pages=_records(duty_pages(duties)),
        decisions=_records(_with_names(day, result.decisions[result.decisions["stop"] != "kept"])),
        settings=settings_of(result.scenario, result.summary),
    )


def diagram_data(days: Sequence[ReportDay]) -> tuple[dict[str, Any], dict[str, Any]]:
    """For the script and for the controls, of days that have the same stations."""
    day, drawn = days[0], [diagram_tables(each) for each in days]
    if len(days) > 1 and (real := next((own for each, own in zip(days, drawn, strict=True) if each.is_as_run), None)):
        paths = recorded_paths(real["legs"])
        for each, own in zip(days, drawn, strict=True):
            own["recorded"] = paths.head(0) if each.is_as_run else paths
    offered = corridors(day)
    start, span = opening_window(day, offered[0])
    stations = station_table(day)
    data = {
        "charts": {"diagram": diagram.diagram(kinds_in(table for own in drawn for table in own.values()))},
        "tables": {"stations": packed(stations), "sections": packed(day.track.sections)},
        "days": [
            {
                "tables": {name: packed(table) for name, table in own.items()},
                "moments": each.moments["minute"].tolist(),
                "orders": packed(order_table(each)),
            }
            for each, own in zip(days, drawn, strict=True)
        ],
        "corridors": [
            {
                "route": [day.track.number[name] for name in each.route],
                "line": each.line,
                "start": None if each.line else opening_window(day, each)[0],
                "outage": each.start,
            }
            for each in offered
        ],
        "whole": day.whole,
        "waitingFor": diagram.WAITING_FOR,
        "afterwards": AFTERWARDS,
        "longest": max(int(own["legs"]["carriages"].max()) for own in drawn),
    }
    named = _records(stations.sort_values("name"))
    trains = in_natural_order({name for own in drawn for name in own["legs"]["train"].unique()})
    return data, {"day": day, "corridors": offered, "stations": named, "trains": trains, "start": start, "span": span}


def _with_names(day: ReportDay, table: pd.DataFrame) -> pd.DataFrame:
    return table.map(lambda cell: day.with_names(cell) if isinstance(cell, str) else cell)


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.to_dict("records")
