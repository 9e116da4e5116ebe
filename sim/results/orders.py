"""What became of each order, by what the trains did.

An order has one of three outcomes.

- `done`: The train did as it was told. The reason says when a held train left, and to which train it gave way.
- `withdrawn`: Control changed the order, or it was no longer needed, or the train was turned or got no units.
- `failed`: A train that was under way could not turn, because it could reach neither a yard nor a train to go on as. It
  waits, and control decides again for the other trains one second later. A measure fails if it gets no units, or if it
  comes too late.

An order that a later decision repeats has no further row. The `station` of a turn that was done is the last that the
train reached. A train that gives up trips to take another's place has a `turn` too.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from railhorizon.scenarios.railway import NEVER, Railway, format_time
from railhorizon.scenarios.railway.working_timetable import numbered
from railhorizon.sim.control.order_book import Order, entry_time
from railhorizon.sim.results.measure_outcomes import OrderRow, measure_row
from railhorizon.sim.results.record import DayRecord

COLUMNS = OrderRow._fields


def order_table(day: DayRecord) -> pd.DataFrame:
    rows: list[OrderRow] = []
    if day.orders:
        offered = numbered(day.railway, day.timetable)
        has_units = np.array([bool(day.units.ran.get(name)) for name in offered.table.ids.tolist()], bool)
        ran = replace(offered, present=offered.present & has_units)
        for order in day.orders:
            way = order.train, order.station, order.towards
            left = entry_time(ran, *way)
            outcome = _outcome(day.railway, order, left, is_offered=entry_time(offered, *way) < NEVER)
            station = _last_station(day, order) if order.measure != "hold" and left == NEVER else order.station
            rows.append(OrderRow(order.time, order.measure, order.train, station, *outcome))
    rows += [measure_row(day, entry) for entry in day.measures]
    table = pd.DataFrame(sorted(rows, key=lambda row: row.time), columns=list(COLUMNS))
    return table.assign(time=table["time"].map(format_time))


def _last_station(day: DayRecord, order: Order) -> str:
    """That the train reached before the section which it gave up. Its origin, if it did not set out."""
    trips = [trip for trip in day.timetable.trains.get(order.train, ()) if day.units.ran.get(trip.id)]
    before = [trip for trip in trips if day.rules.planned_times(trip)[-1] <= order.due]
    planned = day.railway.timetable.trains.get(order.train)
    return before[-1].destination if before else planned[0].origin if planned else order.station


def _outcome(railway: Railway, order: Order, left: int, *, is_offered: bool) -> tuple[str, str]:
    """`left` is when the train left the order's station for the next."""
    towards = railway.station_name(order.towards)
    if order.failed:
        return "failed", "it could reach no station with a yard or with a train to go on as, so it waited"
    if order.replaced_by:
        return "withdrawn", f"the order was changed to {order.replaced_by} at {format_time(order.ended)}"
    if order.gives_way_to:
        other = railway.train_name(order.gives_way_to)
        if left == NEVER or (order.ended < order.due and left < order.due):
            return "withdrawn", f"it no longer had to give way to {other}"
        return "done", f"it was to give way to {other}, and left towards {towards} at {format_time(left)}"
    if order.measure != "hold":
        if left == NEVER:
            return "done", f"it gave up its run to {towards}"
        return "withdrawn", f"it went on towards {towards} after all, at {format_time(left)}"
    if left == NEVER:
        return (
            "withdrawn",
            "it got no units" if is_offered else "it was turned, because its units were needed elsewhere",
        )
    if order.ended <= order.due:
        return "withdrawn", f"it no longer had to wait at {format_time(order.ended)}"
    if left <= order.due:
        return "done", f"its turn came at once, and it left towards {towards} on time"
    return "done", f"it left towards {towards} at {format_time(left)}"
