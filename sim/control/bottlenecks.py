"""Orders worth trying where some trains can pass but not all: on a line with one track left, or in a reduction.

With one track left, each rule deals with the trains that do not fit in its own way.

- `best`: Control weighs holding all trains, turning those that would wait over 15 or over 40 minutes for their turn,
  and turning as many as if the line were closed. It then searches on from the cheapest.
- `threshold`, `turn`: The first train that would wait too long for its turn is turned, and so on until none would. The
  limit is `longest_hold_minutes`, or 20 minutes under `turn`.
- `hold`: Every train waits for its turn.

Under `dispatching = "best"`, control chooses which trains pass, within the same share at every moment. It weighs
letting through the fullest lines, the fullest trains, the first that fit, and none at all. For the other trains the
section is closed, so each is held, turned or cancelled. A train that left before the reduction began passes. With a
user's dispatcher, the fixed rule holds, and the dispatcher is not asked about these trains.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from railhorizon.scenarios.railway import MINUTE
from railhorizon.solver.timetable.approaches import Approach
from railhorizon.solver.timetable.dispatching import Action
from railhorizon.solver.timetable.reductions import permitted
from railhorizon.solver.timetable.single_line import without_room
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.timetable.times import first_orders

AS_IF_CLOSED = 30 * MINUTE  # trains that could wait so long for the whole line are held
LONGEST_TURNS_IN_QUEUE = (15 * MINUTE, 40 * MINUTE)


def proposals(state: TimetableState, trains: Sequence[Approach]) -> Iterator[dict[str, Action]]:
    """Each has orders for some of the trains."""
    yield from _single_line(state, [approach for approach in trains if approach.wait_for_clear_line is not None])
    yield from _permits(state, [approach for approach in trains if "pass" in approach.actions])


def _single_line(state: TimetableState, trains: Sequence[Approach]) -> Iterator[dict[str, Action]]:
    """All take their turn, or those that fit, or as few as if the line were closed."""
    if not trains:
        return
    yield {approach.train: "hold" for approach in trains}
    table, orders = state.table, first_orders(state)
    for longest in LONGEST_TURNS_IN_QUEUE:
        turned = without_room(state, orders, table.of_trains(approach.train for approach in trains), longest)
        names = {trip.train for trip in table.trips[turned]}
        yield {approach.train: "turn" if approach.train in names else "hold" for approach in trains}
    yield {each.train: "hold" if (each.wait_for_clear_line or 0) <= AS_IF_CLOSED else "turn" for each in trains}


def _permits(state: TimetableState, trains: Sequence[Approach]) -> Iterator[dict[str, Action]]:
    """For the fullest lines in both directions, which keeps their units in their duties, and for the fullest trains."""
    if not trains:
        return
    loads: Counter[str] = Counter()
    for approach in trains:
        loads[approach.line] += round(approach.passengers)
    by_line = sorted(trains, key=lambda approach: (-loads[approach.line], approach.line, approach.due))
    by_load = sorted(trains, key=lambda approach: -approach.passengers)
    for wanting in by_line, by_load, trains:
        passing = permitted(state, [approach.train for approach in wanting])
        others: dict[str, Action] = {each.train: "hold" if each.wait <= AS_IF_CLOSED else "turn" for each in trains}
        yield others | dict.fromkeys(passing, "pass")
