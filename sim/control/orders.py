"""From a solution to the trains' orders, and to the timetable that those will bring about.

The solver's times assume that every trip runs with the units that were last intended. Trains are not held to them:
one that need not wait after all leaves as soon as the traffic lets it.
"""

from collections.abc import Mapping

from railhorizon.scenarios.railway import MINUTE, Timetable, Trip
from railhorizon.sim.control.fleet_state import FleetState
from railhorizon.sim.world.orders import Orders
from railhorizon.solver.model.shunting import free_at
from railhorizon.solver.model.unit_supply import units_in_turn
from railhorizon.solver.model.yards import limited_yards
from railhorizon.solver.problem import Problem, Solution
from railhorizon.solver.timetable.look_ahead import Wait
from railhorizon.solver.timetable.removal import with_calls
from railhorizon.solver.timetable.state import TimetableState
from railhorizon.solver.timetable.traffic_state import IDLE

TOLERANCE = 10 * MINUTE  # by which the traffic may make a train later than the solver assumed


def orders_for(
    state: TimetableState, problem: Problem, solution: Solution, fleet: FleetState
) -> tuple[Orders, Timetable]:
    """`state` has the new circulation."""
    solved = solution.timetable_of(problem)
    coming = {name: trip for name, trip in solved.trips.items() if name not in state.left}
    roles = {name: IDLE for name in solved.trips if state.circulation.get(name) == ()}
    waits, mended = _waits_for_units(state, problem, solved)
    on_time = _latest(state.announced_delays, mended, {name: trip.departure for name, trip in coming.items()})
    held = (
        on_time
        if _depends_on_times(state, problem)
        else _latest(state.announced_delays, mended, _kept_back(problem, fleet, coming))
    )
    arrivals: dict[str, int] = {}
    expected = state.look_ahead.run(solved, held, roles=roles, units=waits)
    if expected.stuck or any(
        expected.trips[name].departure > trip.departure + TOLERANCE for name, trip in coming.items()
    ):
        # The solver's own times can be run, so holding every train to them is safe.
        held, arrivals = on_time, {name: trip.arrival for name, trip in solved.trips.items()}
        expected = state.look_ahead.run(solved, held, roles=roles, units=waits, arrive_not_before=arrivals)
    if expected.stuck:  # on times that delay management chose without regard to tracks; the world will sort it out
        waits, expected = [], state.look_ahead.run(solved, held, roles=roles, arrive_not_before=arrivals)
    stations = state.railway.stations
    freed = [{taker: free_at(trip := expected.trips[name], stations[trip.destination])} for name, taker, _ in waits]
    orders = Orders(
        state.planned, solved, state.circulation, _latest(held, *freed), arrivals, fleet.leaving, solution.duties
    )
    return orders, with_calls(state, Timetable(expected.trips, solved.transitions))


def _waits_for_units(state: TimetableState, problem: Problem, solved: Timetable) -> tuple[list[Wait], dict[str, int]]:
    """The trips that bring the units which others take, and the times at which a trip gets a unit that is mended."""
    circulation = {name: state.circulation.get(name, ()) for name in solved.trips}
    waits, mended = [], dict[str, int]()
    for taker, unit in units_in_turn(problem, solved, circulation):
        if taker.trip not in state.left and unit.trip:
            waits.append((unit.trip, taker.trip, state.railway.stations[taker.station].shunt_seconds))
        elif taker.trip not in state.left:
            mended[taker.trip] = max(mended.get(taker.trip, 0), unit.time)
    return waits, mended


def _depends_on_times(state: TimetableState, problem: Problem) -> object:
    """Whether the solution might break a rule if a train left sooner."""
    rules = problem.waiting or problem.fleet or problem.instructions or limited_yards(state.railway)
    return rules or state.dispatching.publishes_times


def _kept_back(problem: Problem, fleet: FleetState, coming: Mapping[str, Trip]) -> dict[str, int]:
    """Trips that have no composition yet, and those that go on with a unit which will only just have been mended."""
    undecided = {name: problem.window_end + 1 for name, trip in coming.items() if trip.departure > problem.window_end}
    return undecided | fleet.mended


def _latest(*times: Mapping[str, int]) -> dict[str, int]:
    latest: dict[str, int] = {}
    for each in times:
        for name, time in each.items():
            latest[name] = max(time, latest.get(name, 0))
    return latest
