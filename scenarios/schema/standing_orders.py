"""Whether the tables that control has all along, and that are therefore never news, fit the railway."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from railhorizon.scenarios.railway.trip_table import trip_table
from railhorizon.scenarios.schema.contingency import Contingency
from railhorizon.scenarios.schema.instructions import Turning
from railhorizon.scenarios.schema.locator import Locator, Misfit, expect_known
from railhorizon.scenarios.schema.measures import Diversion
from railhorizon.scenarios.schema.scenario import Scenario

TableT = TypeVar("TableT")


def standing_order_faults(locator: Locator, scenario: Scenario) -> Iterator[str]:
    def faults(
        kind: str, tables: Sequence[TableT], expect_fit: Callable[[TableT, Sequence[TableT]], None]
    ) -> Iterator[str]:
        for number, table in enumerate(tables, 1):
            try:
                expect_fit(table, tables[: number - 1])
            except Misfit as misfit:
                yield f"{scenario.source}: {kind}.{number}.{misfit}"

    yield from faults("turning", scenario.turning, partial(_expect_turning, locator))
    yield from faults("diversion", scenario.diversion, lambda diversion, _: _expect_diversion(locator, diversion))
    yield from faults("contingency", scenario.contingency, partial(_expect_order, locator, scenario.diversion))


def _expect_turning(locator: Locator, turning: Turning, earlier: Sequence[Turning]) -> None:
    locator.station("station", turning.station)
    for other in earlier:
        if other.station == turning.station and other.start < turning.end and turning.start < other.end:
            raise Misfit("start", f"expected hours that no other turning at {turning.station} has")


def _expect_diversion(locator: Locator, diversion: Diversion) -> None:
    locator.way("way", diversion.way)
    for line in diversion.lines or ():
        expect_known("lines", "line", line, trip_table(locator.railway).line_numbers)


def _expect_order(
    locator: Locator, diversions: Sequence[Diversion], order: Contingency, earlier: Sequence[Contingency]
) -> None:
    railway = locator.railway
    expect_known("line", "line", order.line, trip_table(railway).line_numbers)
    if any(other.line == order.line for other in earlier):
        raise Misfit("line", f"expected one order for each line, and {order.line!r} has one already")
    for station in order.turn_at:
        locator.station("turn_at", station)
        trips = (trip for trip in railway.timetable.trips.values() if trip.line == order.line)
        if not any(station in (trip.origin, trip.destination) for trip in trips):
            raise Misfit("turn_at", f"line {order.line!r} does not call at {railway.station_name(station)}")
        if not railway.stations[station].turning:
            raise Misfit("turn_at", f"trains cannot be turned at {railway.station_name(station)}")
    if order.action == "divert" and not any(way.lines is None or order.line in way.lines for way in diversions):
        raise Misfit("action", f"expected a [[diversion]] that line {order.line!r} may take")
