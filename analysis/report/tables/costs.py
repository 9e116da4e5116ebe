"""Where a day's extra cost came from: by term, by line and by hour. Costs are in the unit that the day is shown in."""

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay

MAX_LINES = 10  # rows, before that of the night
MAX_CODE = 12  # characters; a longer name of a line speaks for itself
NO_LINE = "Not tied to a line"
NOTICEABLE = 0.5  # points
LATE, LOST, NOT_CARRIED, STANDING, TRAINS, OTHER_WAYS, STOCK = GROUPS = (
    "Late passengers",
    "Gave up or stranded",
    "Not carried",
    "Standing",
    "Trains not run or late",
    "Buses and links",
    "Rolling stock",
)
_GROUP_OF = {
    "passenger_late_hours": LATE,
    "passengers_left": LOST,
    "passengers_newly_stranded": LOST,
    "unserved_passenger_hours": NOT_CARRIED,
    "passengers_by_link": OTHER_WAYS,
    "bus_hours": OTHER_WAYS,
    "standing_hours": STANDING,
    "held_standing_hours": STANDING,
    "train_minutes_not_run": TRAINS,
    "train_delay_minutes": TRAINS,
}


def group_of(term: str) -> str:
    return _GROUP_OF.get(term, STOCK)


def cost_by_term(day: ReportDay) -> pd.DataFrame:
    """The `change` in each term against the undisrupted day, its `weight` and its `extra_cost`; the dearest first."""
    summary = day.result.summary
    rows = [
        (term, group_of(term), change := summary[term] - summary["planned"][term], weight, weight * change)
        for term, weight in summary.get("cost_weights", {}).items()
    ]
    table = _ranked(pd.DataFrame(rows, columns=["term", "group", "change", "weight", "extra_cost"]))
    return table.assign(**{column: day.unit.amount(table[column]) for column in ("weight", "extra_cost")})


def cost_by_line(day: ReportDay) -> pd.DataFrame:
    """The dearest first. The lines that matter least share a row."""
    costs = _costs(day)
    lines = _ranked(costs[costs["line"] != ""].groupby("line", as_index=False)[["extra_cost"]].sum())
    rest = lines.loc[lines["extra_cost"].abs().nsmallest(len(lines) - MAX_LINES + 1).index]
    rest = rest if len(lines) > MAX_LINES else rest.head(0)
    rows = [(*_named(day, line), cost) for line, cost in lines.drop(rest.index).to_numpy()]
    if len(rest):
        rows.append((f"{len(rest)} other lines", "", rest["extra_cost"].sum()))
    if abs(night := costs.loc[costs["line"] == "", "extra_cost"].sum()) >= NOTICEABLE:
        rows.append((NO_LINE, "", night))
    table = pd.DataFrame(rows, columns=["line", "remark", "extra_cost"])
    return table.assign(extra_cost=day.unit.amount(table["extra_cost"]))


def cost_by_hour(day: ReportDay) -> pd.DataFrame:
    """For each hour and `group` of terms, stacked from `low` to `high`: costs upwards, and savings downwards."""
    costs = _costs(day).dropna(subset="hour")
    table = costs.groupby(["hour", costs["term"].map(group_of).rename("group")])["extra_cost"].sum().reset_index()
    table = table.sort_values("group", key=lambda groups: groups.map(GROUPS.index), kind="stable")
    cost = day.unit.amount(table["extra_cost"])
    high = cost.groupby([table["hour"], cost > 0]).cumsum()
    total = cost.groupby(table["hour"]).transform("sum")
    return table.assign(extra_cost=cost, minute=table["hour"] * 60, low=high - cost, high=high, total=total)


def _named(day: ReportDay, line: str) -> tuple[str, str]:
    """Few readers know every line by its code, so a code comes with the ends of the line's longest train."""
    trains = [trips for trips in day.railway.timetable.trains.values() if trips[0].line == line]
    if len(line) > MAX_CODE or not trains:
        return line, ""
    longest = max(trains, key=lambda trips: sum(trip.km for trip in trips))
    return line, day.place(f"{longest[0].origin}|{longest[-1].destination}")


def _costs(day: ReportDay) -> pd.DataFrame:
    """A day that cost nothing extra has no such table."""
    costs = day.result.costs.reindex(columns=["term", "line", "hour", "extra_cost"])
    return costs.astype({"term": str, "line": str, "hour": float, "extra_cost": float})


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["extra_cost"].abs() >= NOTICEABLE].sort_values("extra_cost", ascending=False, kind="stable")
