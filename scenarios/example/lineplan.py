"""The line plan that the example is made from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.tables import read_table
from railhorizon.scenarios.io.tables.table import shown
from railhorizon.scenarios.railway import MINUTE, Station, parse_time

DATA = Path(__file__).parent / "data"


@dataclass(frozen=True)
class LineRoute:
    """A line in one direction. Times are in seconds."""

    line: str
    family: str
    headway: int
    first_departure: int
    max_carriages: int
    calls: tuple[str, ...]
    running: tuple[int, ...]  # from each call to the next


@dataclass(frozen=True)
class LinePlan:
    stations: Mapping[str, Station]
    sizes: Mapping[str, float]  # daily passengers who get on or off, on all kinds of train
    routes: Mapping[str, LineRoute]
    passes: Mapping[tuple[str, str], tuple[str, ...]]  # the stations between two calls, in either direction

    def chosen(self, lines: Iterable[str | int] | None) -> list[LineRoute]:
        """The routes of these lines, or of all, in the plan's order. One text may list several: "500,600"."""
        if isinstance(lines, str):
            lines = lines.split(",")
        names = list(self.routes) if lines is None else [str(line).strip() for line in lines]
        if strangers := [name for name in names or [""] if name not in self.routes]:
            known = ", ".join(sorted(self.routes, key=int))
            raise InputError(f"the example has no line {shown(strangers[0])}; expected some of {known}")
        return [route for route in self.routes.values() if route.line in names]


def read_line_plan() -> LinePlan:
    places = rows(DATA / "stations.csv")
    passes = {(row["between"], row["and"]): tuple(row["via"].split()) for row in rows(DATA / "passes.csv")}
    return LinePlan(
        {
            row["station"]: Station(
                row["station"], row["name"], row["yard"] == "1", float(row["lat"]), float(row["lon"])
            )
            for row in places
        },
        {row["station"]: 1000 * float(row["size"]) for row in places},
        {row["line"]: _route(row) for row in rows(DATA / "lines.csv")},
        passes | {(other, one): via[::-1] for (one, other), via in passes.items()},
    )


def rows(path: Path) -> list[dict[str, str]]:
    columns = read_table(path).columns
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def _route(row: Mapping[str, str]) -> LineRoute:
    steps = row["route"].split()
    return LineRoute(
        row["line"],
        row["family"],
        int(row["every_minutes"]) * MINUTE,
        parse_time(row["first_departure"]),
        int(row["max_carriages"]),
        tuple(steps[::2]),
        tuple(int(minutes) * MINUTE for minutes in steps[1::2]),
    )
