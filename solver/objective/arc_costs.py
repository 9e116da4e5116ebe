"""The terms of the objective as costs of the stages and the moves of a network."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import (
    NONE,
    Floats,
    Ints,
    integers,
)
from railhorizon.scenarios.railway import Trip
from railhorizon.scenarios.railway.trip_table import TripTable
from railhorizon.scenarios.railway.working_timetable import TransitionTable, WorkingTimetable
from railhorizon.solver.arrays import Indexes
from railhorizon.solver.model.compositions import Catalogue
from railhorizon.solver.model.link_table import LinkTable
from railhorizon.solver.model.stages import StageTable
from railhorizon.solver.objective.terms import (
    CompositionFacts,
    Shunts,
    TripFacts,
    loads_of,
    planned_shunting,
    shunting_costs,
    trip_costs,
)
from railhorizon.solver.problem import Problem

BLOCK = 60_000  # costs that are worked out at once; their intermediate arrays then stay in the processor's cache


def stage_costs(problem: Problem, known: Catalogue, stages: StageTable) -> Floats:
    """Composition x stage."""
    passengers = loads_of(stages.trip_ids, problem.loads)
    trips = TripFacts.of(problem.railway, known, stages.timetable, stages.rows, passengers)
    costs = np.empty((len(known.compositions), len(passengers)))
    for block in np.array_split(np.arange(len(costs)), min(costs.size // BLOCK + 1, len(costs))):
        costs[block] = trip_costs(problem.weights, trips, CompositionFacts.of(known, block[:, None]))
    if problem.chances:
        costs += _chance_costs(problem, known, stages)
    mirrored = np.flatnonzero(stages.mirrored)
    costs[:, mirrored] = costs[:, mirrored][known.mirror]
    running = stages.sizes > 0
    by_stage = np.zeros((len(known.compositions), len(stages)))
    by_stage[:, running] = np.add.reduceat(costs, stages.start[:-1][running], axis=1)
    return by_stage


class MoveCosts(NamedTuple):
    """Links at which the same shunting is planned share a row. A negative move counts from the row's end."""

    row: Ints  # of each link
    table: Floats  # row x move

    def at(self, links: Ints | int, moves: Ints | Indexes) -> Floats:
        return np.asarray(self.table[self.row[links], moves])


def move_costs(problem: Problem, known: Catalogue, timetable: WorkingTimetable, links: LinkTable) -> MoveCosts:
    count = len(known.compositions)
    uncoupled, coupled = planned_shunting(problem.railway, known, timetable, links)
    plans, plan = np.unique(uncoupled * count + coupled, return_inverse=True)
    moves = np.concatenate((np.arange(count), np.arange(1 - count, 0)))
    shunts = Shunts.of(known, np.maximum(moves, 0), np.maximum(-moves, 0), *np.divmod(plans[:, None], count))
    by_plan = shunting_costs(problem.weights, shunts)
    plan[links.hands_over | (links.decided_at > problem.window_end)] = len(plans)  # these cost nothing
    return MoveCosts(plan, np.vstack((by_plan, np.zeros(len(moves)))))


def exchange_costs(
    problem: Problem, known: Catalogue, timetable: WorkingTimetable, links: LinkTable, moved: Ints
) -> Floats:
    """`moved` has three rows: a link, the composition that is uncoupled there, and the one that is coupled."""
    link, uncoupled, coupled = moved
    planned = (each[link] for each in planned_shunting(problem.railway, known, timetable, links))
    return shunting_costs(problem.weights, Shunts.of(known, uncoupled, coupled, *planned))


def _chance_costs(problem: Problem, known: Catalogue, stages: StageTable) -> Floats:
    """Composition x trip: what the loads that may come add to the expected cost."""
    place = {trip: number for number, trip in enumerate(stages.trip_ids)}
    chances = [chance for chance in problem.chances if chance.carrier in place]
    costs = np.zeros((len(known.compositions), len(place)))
    if chances:
        empty = _without_passengers(problem, known, stages.timetable.table, [chance.trip for chance in chances])
        loaded = empty._replace(passengers=np.array([chance.passengers for chance in chances]))
        every = CompositionFacts.of_all(known)
        added = trip_costs(problem.weights, loaded, every) - trip_costs(problem.weights, empty, every)
        shares = np.array([chance.share for chance in chances])
        np.add.at(costs.T, [place[chance.carrier] for chance in chances], (added * shares).T)
    return costs


def _without_passengers(problem: Problem, known: Catalogue, table: TripTable, trips: Sequence[Trip]) -> TripFacts:
    """These trips need not be in the table, and may come more than once."""
    distinct = {id(trip): trip for trip in trips}
    rows = table.rows(trip.id for trip in distinct.values())
    rows[[trip is not table.trips[row] for trip, row in zip(distinct.values(), rows.tolist(), strict=True)]] = NONE
    table = table.spliced(rows, list(compress(distinct.values(), rows == NONE)))
    row_of = dict(zip(distinct, range(len(distinct)), strict=True))
    timetable = WorkingTimetable.of(table, TransitionTable.of(table, ()))
    return TripFacts.of(
        problem.railway, known, timetable, integers(row_of[id(trip)] for trip in trips), np.zeros(len(trips))
    )
