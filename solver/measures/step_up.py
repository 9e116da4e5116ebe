"""A late train's next working leaves on time, with units from the yard or with those of another train."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from railhorizon.scenarios.arrays import NONE
from railhorizon.scenarios.information.knowledge import HandlingPlan
from railhorizon.scenarios.railway import MINUTE, Railway, Trip, format_time
from railhorizon.scenarios.schema.locator import Locator, Misfit, expect_known
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.solver.measures.edit import Edit
from railhorizon.solver.measures.kind import Kind, Proposal
from railhorizon.solver.measures.prospect import LATE, Prospect, Resources
from railhorizon.solver.timetable.dispatching import LONGEST_TURN
from railhorizon.solver.timetable.transitions import Turns

WORTH_A_STEP = LATE // 2


def edit(resources: Resources, measure: Measure) -> Edit:
    """The late train takes the other's next working if the timetable leaves time for it, and else goes to the yard."""
    railway, timetable = resources.railway, resources.railway.timetable
    departing = Locator(railway).onward(str(measure.train), "station", measure.station)[0]
    if (own := timetable.before.get(departing.id)) is None or own.position:
        raise Misfit("train", f"expected a train that takes the units of one other at {departing.origin}")
    if measure.units_of is None:
        if not railway.stations[departing.origin].yard:
            raise Misfit("station", f"expected a station with a yard, or units_of; {departing.origin} has none")
        return Edit(HandlingPlan(from_the_yard=frozenset([departing.id])))
    expect_known("units_of", "train", measure.units_of, timetable.trains)
    arriving, late = timetable.trains[measure.units_of][-1], timetable.trips[own.arriving]
    onward = timetable.after.get(arriving.id)
    if arriving is late or not _can_go_on(railway, arriving, departing) or (onward and onward.position):
        when = f"{departing.origin} in time for {format_time(departing.departure)}"
        raise Misfit("units_of", f"expected another train that ends whole at {when}, got {measure.units_of!r}")
    plan = HandlingPlan(transitions=(Turns(railway).transition(arriving, departing),))
    if onward and _can_go_on(railway, late, later := timetable.trips[onward.departing]):
        return Edit(replace(plan, transitions=(*plan.transitions, Turns(railway).transition(late, later))))
    return Edit(replace(plan, from_the_yard=frozenset([onward.departing] if onward else ())))


def proposals(prospect: Prospect) -> Iterator[Proposal]:
    """Where a train is to start, or at the first yard on its way."""
    planned, expected, stations = prospect.state.planned, prospect.expected, prospect.railway.stations
    waits = prospect.is_open & (prospect.delay >= WORTH_A_STEP) & (expected.previous != NONE)
    waits &= (expected.previous == planned.previous) & (planned.departure >= prospect.now)
    waits &= expected.arrival[expected.previous] + LATE > expected.departure
    for rows in prospect.trains(waits):
        yards = [row for row in rows if waits[row] and stations[prospect.trip(row).origin].yard]
        for row in dict.fromkeys([rows[0]] * bool(waits[rows[0]]) + yards[:1]):
            trip, promise = prospect.trip(row), prospect.lateness_cost(row)
            station = prospect.railway.station_name(trip.origin)
            purpose = f"keep it from leaving {station} {prospect.delay[row] // MINUTE} minutes late"
            if row != rows[0]:  # those aboard the late train miss it
                before = int(expected.previous[row])
                through = prospect.load(before) - prospect.usual.alighting.get(prospect.trip(before).id, 0.0)
                promise -= prospect.waiting_cost(max(through, 0), int(prospect.delay[row]) + prospect.wait_without(row))
            measure = Measure(measure="step up", train=trip.train, station=trip.origin)
            if row in yards:
                yield Proposal((measure,), promise, purpose)
            if row == rows[0] and (other := _train_at_hand(prospect, row)) != NONE:
                swap = measure.model_copy(update={"units_of": prospect.trip(other).train})
                yield Proposal((swap,), 0.9 * promise, purpose)


def _train_at_hand(prospect: Prospect, row: int) -> int:
    """The last to arrive in time whose units suit, and whose own next working could wait for the late train's."""
    state, expected, trip = prospect.state, prospect.expected, prospect.trip(row)
    table, turn = state.table, prospect.railway.stations[trip.origin].turn_seconds
    onward, slack = expected.following, trip.departure - turn - expected.arrival
    there = prospect.runs & (table["destination"] == table["origin"][row]) & (slack >= 0) & (slack <= LONGEST_TURN)
    can_wait = expected.departure[onward] >= expected.arrival[expected.previous[row]] + turn
    there &= (onward == state.planned.following) & np.where(onward == NONE, expected.arrival >= prospect.now, can_wait)
    there &= (table["number"] != NONE) & ((onward == NONE) | (table["train"][onward] != table["train"]))
    suitable = (
        other
        for other in np.flatnonzero(there).tolist()
        if state.family(other) == state.family(row) and not prospect.railway.misfit(trip, state.composition(other))
    )
    return max(suitable, key=lambda other: expected.arrival[other], default=NONE)


def _can_go_on(railway: Railway, arriving: Trip, departing: Trip) -> bool:
    station = railway.stations[departing.origin]
    ready = max(arriving.arrival + station.turn_seconds, arriving.departure + 1)
    return arriving.destination == station.id and station.turning and ready <= departing.departure


KIND = Kind(("train",), ("station", "units_of"), edit, proposals)
