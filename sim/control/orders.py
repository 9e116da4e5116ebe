"""From a solution to the trains' orders, and to the timetable that those will bring about.

The solver's times assume that every trip runs with the units that were last intended. Trains are not held to them:
one that need not wait after all leaves as soon as the traffic lets it.

They are held to the solver's times only where a rule depends on those (instructions, yard capacity, named units and
delay management), in the papers' setting, or if some train would otherwise be over ten minutes later than the solver
assumed. Passengers are told the times that the orders will bring about.
"""

import numpy as np

from railhorizon.scenarios.arrays import Ints, integers
from railhorizon.scenarios.railway import MINUTE, Timetable
from railhorizon.scenarios.railway.working_timetable import numbered
from railhorizon.sim.control.fleet_state import FleetState
from railhorizon.sim.world.orders import Orders
from railhorizon.solver.model.shunting import free_times
from railhorizon.solver.model.unit_supply import units_in_turn
from railhorizon.solver.model.yards import limited_yards
from railhorizon.solver.movement.paths import Precedences, TripOrders
from railhorizon.solver.movement.state import ABSENT, IDLE, RUNS
from railhorizon.solver.problem import Problem, Solution
from railhorizon.solver.timetable.look_ahead import look_ahead
from railhorizon.solver.timetable.removal import with_calls
from railhorizon.solver.timetable.state import TimetableState

TOLERANCE = 10 * MINUTE  # by which the traffic may make a train later than the solver assumed


def orders_for(
    state: TimetableState, problem: Problem, solution: Solution, fleet: FleetState
) -> tuple[Orders, Timetable]:
    """`state` has the new circulation."""
    table, named = state.table, solution.timetable_of(problem)
    solved = numbered(state.railway, named).on(table)
    coming, roles = solved.present & ~state.left, np.where(solved.present, np.where(state.idle, IDLE, RUNS), ABSENT)
    waits, mended = _waits_for_units(state, problem, named)
    earliest, solver_times = np.maximum(state.announced_delays, mended), np.where(coming, solved.departure, 0)
    if _depends_on_times(state, problem):
        held = solver_times
    else:  # trips that have no composition yet, and those that go on with a unit which will only just have been mended
        held = np.where(solver_times > problem.window_end, problem.window_end + 1, 0)
        held[table.rows(fleet.mended)] = list(fleet.mended.values())
    orders, holds = TripOrders(roles, np.maximum(earliest, held), access=state.access), state.held_steps
    ahead = look_ahead(state, solved, orders, holds, waits)
    if ahead.stuck.any() or (ahead.timetable.departure > solved.departure + TOLERANCE)[coming].any():
        # The solver's own times can be run, so holding every train to them is safe.
        orders = orders._replace(not_before=np.maximum(earliest, solver_times), arrive_not_before=solved.arrival)
        ahead = look_ahead(state, solved, orders, holds, waits)
    not_before = np.array(orders.not_before)
    if ahead.stuck.any():  # on times that delay management chose without regard to tracks; the world will sort it out
        ahead = look_ahead(state, solved, orders, holds)
    else:
        np.maximum.at(not_before, waits.follower, free_times(ahead.timetable)[waits.leader])
    given = Orders(
        planned=state.planned,
        to_run=solved,
        timetable=named,
        circulation=state.circulation,
        not_before=not_before,
        arrive_not_before=orders.arrive_not_before,
        holds=holds,
        access=orders.access,
        by_permit=state.known.by_permit,
        leaving=fleet.leaving,
        named=solution.duties,
    )
    return given, with_calls(state, ahead.timetable).named()


def _waits_for_units(state: TimetableState, problem: Problem, solved: Timetable) -> tuple[Precedences, Ints]:
    """The trips that bring the units which others take, and by row the time at which a trip gets a mended unit."""
    table, served = (
        state.table,
        units_in_turn(problem, solved, {name: state.circulation.get(name, ()) for name in solved.trips}),
    )
    takers, bringers = table.rows(taker.trip for taker, _ in served), table.rows(unit.trip for _, unit in served)
    by_train, coming = np.array([bool(unit.trip) for _, unit in served], bool), ~state.left[takers]
    mended, from_yard, brought = np.zeros(len(table), np.int64), coming & ~by_train, coming & by_train
    np.maximum.at(mended, takers[from_yard], integers(unit.time for _, unit in served)[from_yard])
    shunting = integers(table.stations[taker.station].shunt_seconds for taker, _ in served)
    return Precedences(bringers[brought], takers[brought], shunting[brought], np.ones(brought.sum(), bool)), mended


def _depends_on_times(state: TimetableState, problem: Problem) -> object:
    """Whether the solution might break a rule if a train left sooner."""
    rules = problem.waiting or problem.fleet or problem.instructions or limited_yards(state.railway)
    return rules or state.dispatching.timekeeping.binding
