"""What control can see of the trains: what they have done so far.

Control does not know a time loss beforehand, not even under `hindsight`. It watches the trains from the first trip that
has one, and takes in where they are at every decision. A loss of ten minutes or more brings a decision of its own when
it is over. Passengers choose their ways on the times that the trains really keep until the next decision.
"""

from dataclasses import replace

import numpy as np

from railhorizon.scenarios.arrays import NONE
from railhorizon.scenarios.railway import NEVER, Timetable
from railhorizon.scenarios.railway.working_timetable import numbered
from railhorizon.sim.world.trains import Trains


def observed(trains: Trains, expected: Timetable, now: int) -> Timetable:
    """The expected timetable, corrected where the trains have done otherwise before `now`; else that very object."""
    railway, facts = trains.rules.railway, trains.as_run
    has_left, seen = facts.departure < NEVER, numbered(railway, expected)
    unexpected = has_left & ~np.append(seen.present, False)[seen.table.rows_of(facts.table)]
    if unexpected.any():
        trips = {trip.id: trip for trip in facts.table.trips[unexpected]}
        seen = numbered(railway, Timetable({**expected.trips, **trips}, expected.transitions))
    table, past = seen.table, facts.on(seen.table, has_left)
    overdue = np.where(seen.present & ~past.present, np.maximum(now - seen.departure, 0), 0)
    to_come = np.where(
        past.present[table.step_rows], np.maximum(seen.times, now), seen.times + overdue[table.step_rows]
    )
    times = np.where(past.present[table.step_rows] & (past.times < NEVER), past.times, to_come)
    came = past.present[table.step_rows] & (past.reached < NEVER)
    stood = np.where(came, times - past.reached, np.minimum(seen.stood, np.maximum(times - now, 0)))
    stood = np.where(seen.present[table.step_rows], stood, seen.stood)

    links = seen.transitions
    made = facts.transitions[has_left[facts.transitions.departing]].renumbered(table.rows_of(facts.table))
    assert (made.arriving != NONE).all()
    if not (seen.has(made).all() and len(made) == past.present[links.departing].sum()):
        gone_on = np.isin(links.arriving, made.arriving[~made.splits])
        links = made + links[~past.present[links.departing] & ~gone_on]
    same_times = np.array_equal(times, seen.times) and np.array_equal(stood, seen.stood)
    if links is seen.transitions and not unexpected.any() and same_times:
        return expected
    return replace(seen, times=times, stood=stood, transitions=links).named()
