"""The steps from an announcement to a timetable.

Trips that have left keep what they have done, and the transitions into them. All later trips are worked out again from
the plan, so they return when a line opens early, unless that strands a train.

1. Handling plans in force are laid over the plan.
2. Delays spread, by the rules under which trains move, with the announced ends taken as true.
3. Trips that cannot run go. These are the trips that are cancelled, that exceed a reduction's share, or that meet a
   closed section and are not to wait for it. Under `dispatching = "turn"`, that is every trip that would leave while
   any section on its way is closed, or would reach one while it is.
4. Trains are turned. A turn can pass a delay on, and a delay can push a trip into a blockage, so steps 2 to 4 repeat
   until no further trip goes.
5. Calls at closed stations lose their boarding and alighting.

A train waits for its own planned units however late they are. It waits at most 20 minutes for a short turn, or for a
late unit that it is to couple. A train that starts from a yard waits those 20 minutes longer than it would for a closed
section. Past that, it gets other units or is cancelled. Trains do not wait for passengers' transfers.
"""

from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import NONE
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import NEVER, Circulation, Railway, Timetable, Trip
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable, numbered
from railhorizon.solver.timetable.approaches import parts_before_a_long_wait
from railhorizon.solver.timetable.dispatching import LONGEST_WAIT, Dispatching
from railhorizon.solver.timetable.parts import END, Cut, as_run, cut_around, cutting_places, part_id
from railhorizon.solver.timetable.removal import removed_trips, with_calls
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.timetable.stranding import turned_without_stranding
from railhorizon.solver.timetable.times import Times


class Adjustment(NamedTuple):
    timetable: WorkingTimetable
    cut_short: list[Trip]  # the parts that take the place of trips which are under way
    state: TimetableState  # from which it was made, with those parts and with its holds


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
    dispatching = dispatching or Dispatching.on_paper(railway)
    state = TimetableState(railway, announcement, numbered(railway, current), circulation, dispatching)
    return adjusted(state).timetable.named()


def adjusted(state: TimetableState) -> Adjustment:
    times, timekeeping = Times(state), state.dispatching.timekeeping
    if state.dispatching.turns_at_via and (cuts := _cuts(times)):
        times = Times(state := state.with_parts({**state.cuts, **cuts}))
    removed = removed_trips(state, times.expected, times.refused)
    while True:  # a new turn can pass a delay on, and a delay can push a trip into a blockage
        turned = turned_without_stranding(times, removed)
        timetable, before = times.spread(turned), removed
        removed = removed_trips(state, times.expected, times.refused | timekeeping.staying_removed(removed))
        if not (timetable.present & removed & ~before).any() and timekeeping.has_settled(turned, timetable):
            return Adjustment(with_calls(state, timetable), [], state.with_holds(times.holds))


def adjusted_on_the_way(state: TimetableState) -> Adjustment:
    """Also cuts short the trains that are under way and would wait long, and lets passengers off those that do wait."""
    adjustment = _with_turns_on_the_way(state)
    state, cuts, parts = adjustment.state, *_long_stands(adjustment)
    if not (cuts or parts):
        return adjustment
    # They have been found unable to turn, or not worth it.
    waiting = [state.railway.timetable.trips[name].train for name in (*cuts, *(part.part_of for part in parts))]
    state = state.with_orders({**state.dispatching.actions, **dict.fromkeys(waiting, "hold")})
    return adjusted(state.with_parts({**state.cuts, **cuts}, parts))._replace(
        cut_short=[*adjustment.cut_short, *parts[::2]]
    )


def _with_turns_on_the_way(state: TimetableState) -> Adjustment:
    """A train turns rather than waits only if it then has a trip to go on with, or a yard to go to."""
    stations, under_way = state.railway.stations, parts_before_a_long_wait(state).values()
    parts = [part for part in under_way if state.circulation.get(part.part_of) and _may_start_a_part(state, part)]
    while parts:
        tried = adjusted(state.with_parts({}, parts))
        goes_on = tried.timetable.after[tried.timetable.table.rows(part.id for part in parts)] != NONE
        useful = [part for part, turns in zip(parts, goes_on, strict=True) if turns or stations[part.destination].yard]
        if useful == parts:
            return tried._replace(cut_short=parts)
        parts = useful
    return adjusted(state)


def _long_stands(adjustment: Adjustment) -> tuple[dict[str, Cut], list[Trip]]:
    """Where trains would stand for long at a station that they were to pass, they call there instead.

    These are the cuts of the trips to come, and the beginning and end of each that is under way.
    """
    timetable, _, state = adjustment
    table, dispatching, cuts, parts = state.table, state.dispatching, {}, list[Trip]()
    if not (dispatching.turns_at_via or (dispatching.rules.capacity and dispatching.longest_hold == NEVER)):
        return {}, []
    long = (timetable.stood > LONGEST_WAIT) & (timetable.times >= state.now) & timetable.present[table.step_rows]
    steps = np.flatnonzero(long & ~state.idle[table.step_rows])
    for row, step in dict(zip(table.step_rows[steps[::-1]].tolist(), steps[::-1].tolist(), strict=True)).items():
        trip, place, railway = timetable.trip(row), step - int(table.first[row]), dispatching.rules.railway
        if place not in cutting_places(railway, trip) or trip.train in dispatching.trains_to("pass"):
            continue
        if not state.left[row]:
            cuts[trip.id] = Cut(place, place)
        elif _may_start_a_part(state, (both := as_run(railway, timetable, row, place, state.now))[0]):
            parts += both
    return cuts, parts


def _may_start_a_part(state: TimetableState, part: Trip) -> bool:
    """Not after a stop that only the plan allows: a quicker reversal than usual, or shunting where there is no yard."""
    current, station = state.current, state.railway.stations[part.origin]
    row = current.table.row(part.part_of)
    if current.before[row] == NONE:
        return True
    link = current.transitions.named[current.before[row]]
    stop = current.departure[row] - current.arrival[current.previous[row]]
    return bool((station.yard or not link.shunting) and (stop >= station.turn_seconds or not link.reverses))


def _cuts(times: Times) -> dict[str, Cut]:
    """Around the closed sections for which trips are refused."""
    state, cuts = times.state, {}
    railway, table, made = state.railway, state.table, state.cuts_made
    for row in sorted(np.flatnonzero(times.refused).tolist(), key=table.ids.__getitem__):
        name = table.trips[row].part_of or table.ids[row]
        whole, end = railway.timetable.trips.get(name), table.row(part_id(name, END))
        if not (whole and whole.via) or name in state.known.cancelled or (end != NONE and state.left[end]):
            continue
        since, until = int(times.expected.departure[row]), int(times.expected.arrival[row])
        if cut := cut_around(state.dispatching.rules.railway, whole, state.known.closed, since, until):
            beginning = made[name].until if name in made else cut.until
            cuts[name] = Cut(beginning, max(beginning, cut.since))
    return cuts
