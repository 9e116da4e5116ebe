"""The steps from an announcement to a timetable."""

from dataclasses import replace

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import Circulation, Railway, Timetable, Trip
from railhorizon.solver.timetable.dispatching import Dispatching
from railhorizon.solver.timetable.parts import (
    END,
    Cut,
    cut_around,
    cuts_in,
    part_before_a_long_wait,
    part_id,
    replacing,
)
from railhorizon.solver.timetable.removal import impossible, with_calls
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.timetable.stranding import turned_without_stranding
from railhorizon.solver.timetable.times import Times


def adjust(
    railway: Railway,
    announcement: Announcement,
    current: Timetable,
    circulation: Circulation,
    dispatching: Dispatching | None = None,
) -> Timetable:
    """The whole day's timetable as it is known at the announcement, from the `current` one, if all its trips run.

    Trips that have left keep what they have done, and the transitions into them. `circulation` holds the compositions
    that were run and those that are intended; for a trip that it lacks, the plan's composition is taken.
    """
    state = TimetableState(railway, announcement, current, circulation, dispatching or Dispatching.on_paper(railway))
    times = _along_the_plan(state)
    if state.dispatching.turns_at_via and (cuts := _cuts(state, times)):
        times = _along_the_plan(state := replace(state, cuts=cuts))
    published, removed = state.dispatching.publishes_times, impossible(state, times.trips, times.refused)
    while True:  # a new turn can pass a delay on, and a delay can push a trip into a blockage
        turned = turned_without_stranding(state, times, removed)
        timetable = times.spread(turned)
        before, removed = removed, impossible(state, times.trips, times.refused | (set() if published else removed))
        if timetable.trips.keys().isdisjoint(removed - before) and (not published or timetable.trips == turned.trips):
            return with_calls(state, timetable)


def turned_on_their_way(
    railway: Railway, known: Announcement, current: Timetable, circulation: Circulation, dispatching: Dispatching
) -> tuple[list[Trip], Timetable]:
    """The parts to which trains that are under way are cut short, and the current timetable with those.

    A train turns rather than waits only if it then has a trip to go on with, or a yard to go to.
    """
    moving = (trip for trip in current.trips.values() if trip.via and trip.departure < known.time <= trip.arrival)
    candidates = (trip for trip in moving if circulation.get(trip.id) and _may_start_a_part(railway, current, trip))
    parts = [part for trip in candidates if (part := part_before_a_long_wait(dispatching, known, trip))]
    while parts:
        onward = [link for part in parts if (link := current.after.get(part.part_of))]
        cut = replacing(railway, current.without(onward), {part.part_of: [part] for part in parts})
        tried = adjust(
            railway, known, cut, {**circulation, **{part.id: circulation[part.part_of] for part in parts}}, dispatching
        )
        useful = [part for part in parts if part.id in tried.after or railway.stations[part.destination].yard]
        if useful == parts:
            return parts, cut
        parts = useful
    return [], current


def _may_start_a_part(railway: Railway, current: Timetable, trip: Trip) -> bool:
    """Not after a stop that only the plan allows: a quicker reversal than usual, or shunting where there is no yard."""
    station, link = railway.stations[trip.origin], current.before.get(trip.id)
    if link is None:
        return True
    stop = trip.departure - current.trips[link.arriving].arrival
    return (station.yard or not link.shunting) and (stop >= station.turn_seconds or not link.reverses)


def _along_the_plan(state: TimetableState) -> Times:
    times = Times(state)
    times.spread_along(Timetable(times.trips, tuple(state.transitions)))
    return times


def _cuts(state: TimetableState, times: Times) -> dict[str, Cut]:
    """Around the closed sections for which trips are refused."""
    made, cuts = cuts_in(state.railway, state.left), {}
    for trip in (times.trips[name] for name in sorted(times.refused)):
        name = trip.part_of or trip.id
        whole = state.railway.timetable.trips.get(name)
        if not whole or name in state.known.cancelled or part_id(name, END) in state.left:
            continue
        if cut := cut_around(state.dispatching.rules, whole, state.known.closed, trip.departure, trip.arrival):
            until = made[name].until if name in made else cut.until
            cuts[name] = Cut(until, max(until, cut.since))
    return cuts
