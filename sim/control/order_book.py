"""The orders that control has given to trains, and which of them it has taken back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import NONE
from railhorizon.scenarios.railway import NEVER, Railway, Trip, format_time
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable
from railhorizon.solver.timetable.approaches import Approach
from railhorizon.solver.timetable.dispatching import Action
from railhorizon.solver.timetable.state import TimetableState


class Order(NamedTuple):
    time: int
    measure: Action
    train: str
    station: str
    towards: str
    due: int  # when the train was to leave that station, or for a crossing until when it is held
    gives_way_to: str = ""  # the other train, if the order is for a crossing
    ended: int = NEVER  # when a later decision did not repeat it
    replaced_by: str = ""  # the measure that the train was then given
    failed: bool = False  # at once: the train cannot turn

    @property
    def subject(self) -> tuple[str, ...]:
        return self.measure, self.train, self.station, self.towards, self.gives_way_to


def entry_time(timetable: WorkingTimetable, train: str, station: str, towards: str) -> int:
    """When the train leaves that station for the other; NEVER if the timetable does not have it do so."""
    table = timetable.table
    steps = np.flatnonzero((table.of_trains([train]) & timetable.present)[table.step_rows])
    steps = steps[table.steps["direction"][steps] == table.infrastructure.direction(station, towards)]
    return int(timetable.times[steps].max(initial=NONE)) if len(steps) else NEVER


def orders_at_outages(state: TimetableState, trains: Sequence[Approach], timetable: WorkingTimetable) -> list[Order]:
    """As the dispatcher gave them. Under a fixed rule, they are what the adjusted timetable makes of each train.

    Other trains are turned to take the place of those, or because a reduction has no room for them.
    """
    orders = []
    for approach in trains:
        way = approach.train, approach.station, approach.towards
        passes = entry_time(timetable, *way) < NEVER
        measure = state.dispatching.actions.get(approach.train, "hold" if passes else "turn")
        if measure != "pass":
            # A train that is not yet under way and passes all the same has been made late enough to find the line open.
            failed = measure == "turn" and passes and "cancel" not in approach.actions
            orders.append(Order(state.now, measure, *way, approach.due, failed=failed))
    table, known = timetable.table, {approach.train for approach in trains} | set(state.dispatching.trains_to("cancel"))
    planned = table.steps["planned"][table.first[:-1]]
    for row in np.flatnonzero(~timetable.present & (planned >= state.now) & ~table["empty"]).tolist():
        trip: Trip = table.trips[row]
        if trip.train not in known and (trip.planned_as) not in state.known.cancelled:
            known.add(trip.train)
            orders.append(Order(state.now, "turn", trip.train, trip.origin, trip.stations[1], trip.departure))
    return orders


def orders_at_crossings(state: TimetableState) -> list[Order]:
    orders = []
    for (name, place), hold in state.holds.items():
        trip = state.table.trips[state.table.row(name)]
        station, towards = trip.stations[place : place + 2]
        orders.append(Order(state.now, "hold", trip.train, station, towards, hold.until, hold.train))
    return orders


def entered(book: Sequence[Order], given: Sequence[Order], now: int, *, crossings_only: bool) -> list[Order]:
    """An order that repeats an open one is not new, and an open one that is not repeated ends."""
    repeated, measures = (
        {order.subject: order for order in given},
        {order.train: order.measure for order in given if not order.gives_way_to},
    )
    kept = []
    for order in book:
        if order.ended < NEVER or (crossings_only and not order.gives_way_to):
            kept.append(order)
        elif again := repeated.pop(order.subject, None):
            kept.append(order._replace(due=again.due, failed=again.failed, ended=now if again.failed else NEVER))
        else:
            other = "" if order.gives_way_to else measures.get(order.train, "")
            kept.append(order._replace(ended=now, replaced_by="" if other == order.measure else other))
    return kept + [order._replace(ended=now) if order.failed else order for order in repeated.values()]


def failure_report(railway: Railway, order: Order) -> str:
    train, station = railway.train_name(order.train), railway.station_name(order.station)
    return f"{train} cannot turn at {station}, as it was ordered to at {format_time(order.time)}"
