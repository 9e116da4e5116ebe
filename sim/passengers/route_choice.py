"""The backward scan: from every departure, the best and second-best ways to every destination.

A way's cost is its time of arrival plus its penalties, in whole seconds, so that ties are exact. Beside a cost goes the
weight of the ways behind it: under van Veen's rule the number that tie, under the logit model the sum of
exp(-(cost - best) / scale) over all of them. Splitting by weight at every choice then splits over whole journeys.
"""

from math import exp, inf
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints, Records
from railhorizon.scenarios.compiling import borrowing_kernel, borrowing_step
from railhorizon.scenarios.railway import MINUTE
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.sim.passengers.network import NONE, ServiceNetwork
from railhorizon.sim.passengers.prefetching import prefetch

NO_WAY = 10**9
_NEGLIGIBLE = 20  # scales: a logit weight below exp(-20) is dropped
_HEAVIEST = 1e30  # keeps a weight within 32 bits

# For one slot and one destination. An `eta` is the mean time of arrival, without penalties.
CELL = np.dtype(
    [
        ("ride", "i4"),  # for those on the trip
        ("ride_weight", "f4"),
        ("ride_eta", "f4"),
        ("stay", "f4"),  # the share of them that stays aboard after it
        ("best", "i4"),  # for those on the platform before it leaves
        ("best_weight", "f4"),
        ("best_eta", "f4"),
        ("board", "f4"),  # the share of them that takes it
        ("second", "i4"),  # for those of them who are after the second-best way
        ("second_weight", "f4"),
        ("second_eta", "f4"),
        ("second_board", "f4"),
    ]
)

Option = tuple[int, float, float]  # cost, weight, eta


class ChoiceRules(NamedTuple):
    """The behaviour, in seconds."""

    transfer_penalty: int
    sprinter_penalty: int
    logit_scale: float  # 0 under van Veen's rule
    alternative_tolerance: float
    alternative_fraction: float
    delay_tolerance: int
    leave_fraction: float
    lateness_resolution: float = inf  # passengers whose lateness differs by less may be given their mean

    @staticmethod
    def of(behaviour: Behaviour) -> "ChoiceRules":
        logit = behaviour.choice == "logit"
        return ChoiceRules(
            max(1, round(behaviour.transfer_penalty_minutes * MINUTE)),  # nobody changes trains for nothing
            round(behaviour.sprinter_penalty_minutes * MINUTE),
            float(behaviour.logit_scale_minutes * MINUTE if logit else 0),
            float(behaviour.alternative_tolerance),
            float(0 if logit else behaviour.alternative_fraction),
            max(1, round(behaviour.delay_tolerance_minutes * MINUTE)),  # nobody gives up without a delay
            float(behaviour.delay_leave_fraction),
        )


# One row of cells after another: a scan's own, and then those that it shares with the planned timetable's scan.
Cells = tuple[Records, Records]


class Routes(NamedTuple):
    """A cell for each slot and each destination that is searched from its station. Cell 0 says "no way"."""

    slots: Records
    cells: Cells
    rows: Ints  # each slot's first cell, or NONE
    columns: Ints  # by station and destination: the place in a row, or NONE

    def at(self, slots: Ints, destinations: Ints) -> Records:
        rows, columns = self.rows[slots], self.columns[self.slots["origin"][slots], destinations]
        places, (own, shared) = np.where((rows == NONE) | (columns == NONE), 0, rows + columns), self.cells
        cells, beyond = own.take(places, mode="clip"), np.flatnonzero(places >= len(own))
        cells.put(beyond, shared.take(places[beyond] - len(own)))
        return cells


def find_routes(
    network: ServiceNetwork,
    searched: Flags,
    cancelled: frozenset[str],
    rules: ChoiceRules,
    now: int,
    planned: Routes | None = None,
) -> Routes:
    """Scans the trips that have not arrived by `now`. `searched` is by station and destination.

    Ways lead only forward in time, so after the last trip that differs they are the `planned` ones.
    """
    first, count = network.first_under_way(now), len(network)
    runs = np.ones(count, np.bool_)
    runs[[network.index[trip] for trip in cancelled if trip in network.index]] = False
    end = count
    if planned is not None:
        end = max(first, network.as_planned_from(planned.slots), int(np.flatnonzero(~runs).max(initial=NONE)) + 1)
    widths = searched.sum(axis=1)[network.slots["origin"][first:count]]
    rows = np.full(len(network.slots), NONE)
    rows[first:count] = 1 + np.cumsum(widths) - widths
    own = np.empty(1 + widths[: end - first].sum(), CELL)
    own[0] = tuple(NO_WAY if name in ("ride", "best", "second") else 0 for name in CELL.names or ())
    whole = own if planned is None else planned.cells[0]
    shared = whole[len(whole) - widths[end - first :].sum() :]
    routes = Routes(network.slots, (own, shared), rows, np.where(searched, np.cumsum(searched, axis=1) - 1, NONE))
    _scan(routes, runs, rules, first, end)
    return routes


@borrowing_step
def cell_at(cells: Cells, row: int, column: int) -> np.void:
    own, shared = cells
    place = 0 if row == NONE or column == NONE else row + column
    # Unsigned indexes spare a test for negative ones.
    cell: np.void = own[np.uint64(place)] if place < len(own) else shared[np.uint64(place - len(own))]
    return cell


@borrowing_step
def fetch_row(routes: Routes, slot: int) -> None:
    """Asks memory for all the cells of a slot at once."""
    row, cells = routes.rows[slot], routes.cells
    for column in range(routes.rows[slot + 1] - row if slot + 1 < len(routes.rows) else 0):
        prefetch(cell_at(cells, row, column))


@borrowing_step
def _either(one: Option, other: Option, scale: float) -> tuple[Option, float]:
    """The choice between two options, and the share that takes the first."""
    if one[0] >= NO_WAY or one[0] - other[0] > _NEGLIGIBLE * scale:
        return other, 0.0
    if other[0] - one[0] > _NEGLIGIBLE * scale:
        return one, 1.0
    first, second = one[1], other[1]
    if one[0] < other[0]:
        second *= exp((one[0] - other[0]) / scale)
    elif other[0] < one[0]:
        first *= exp((other[0] - one[0]) / scale)
    share = first / (first + second)
    return (min(one[0], other[0]), min(first + second, _HEAVIEST), other[2] + share * (one[2] - other[2])), share


@borrowing_step
def _option(cost: int, weight: float, eta: float) -> Option:
    return cost if cost < NO_WAY else NO_WAY, np.float64(weight), np.float64(eta)


@borrowing_step
def _ride(slot: np.void, onward: np.void, transfer: np.void, there: bool, rules: ChoiceRules) -> tuple[Option, float]:
    """What lies ahead of those on a trip, and the share that stays aboard after it."""
    aboard = _option(onward["ride"], onward["ride_weight"], onward["ride_eta"])
    if not slot["alighting"]:
        ahead, stay = aboard, 1.0
    elif there:
        ahead, stay = _option(slot["arrival"], 1.0, slot["arrival"]), 0.0
    else:
        change = _option(transfer["best"] + rules.transfer_penalty, transfer["best_weight"], transfer["best_eta"])
        ahead, stay = _either(aboard, change, rules.logit_scale)
    return _option(ahead[0] + slot["sprinter"] * rules.sprinter_penalty, ahead[1], ahead[2]), stay


@borrowing_step
def _platform(cell: np.void, board: Option, later: np.void, scale: float) -> None:
    """Fills in the choice between this departure and the later ones."""
    wait = _option(later["best"], later["best_weight"], later["best_eta"])
    best, cell["board"] = _either(board, wait, scale)
    cell["best"], cell["best_weight"], cell["best_eta"] = best
    second, share = _option(later["second"], later["second_weight"], later["second_eta"]), 0.0
    if board[0] < wait[0]:
        second = wait
    elif board[0] > wait[0]:
        second, share = _either(board, second, 0.0)
    cell["second"], cell["second_weight"], cell["second_eta"] = second
    cell["second_board"] = share


@borrowing_kernel
def _scan(routes: Routes, runs: Flags, rules: ChoiceRules, first: int, end: int) -> None:
    slots, cells, rows, columns = routes
    no_way = _option(NO_WAY, 0.0, 0.0)
    for trip in range(end - 1, first - 1, -1):
        slot = slots[trip]
        here, there = slot["origin"], slot["destination"]
        onward_row = NONE if slot["onward"] == NONE else rows[slot["onward"]]
        row, transfer_row, later_row = rows[trip], rows[slot["transfer"]], rows[slot["following"]]
        for to in range(columns.shape[1]):
            column, beyond = columns[here, to], columns[there, to]
            if column == NONE:
                continue
            ride, stay = no_way, 0.0
            if runs[trip]:
                onward, transfer = cell_at(cells, onward_row, beyond), cell_at(cells, transfer_row, beyond)
                ride, stay = _ride(slot, onward, transfer, there == to, rules)
            cell, later = cells[0][row + column], cell_at(cells, later_row, column)
            cell["ride"], cell["ride_weight"], cell["ride_eta"] = ride
            cell["stay"] = stay
            board = ride if slot["boarding"] else no_way
            _platform(cell, board, later, rules.logit_scale)


@borrowing_step
def first_choice(slots: Records, cells: Cells, rows: Ints, slot: int, column: int) -> int:
    """The first trip that is a best way for those who wait for `slot`, or NONE."""
    while slot != NONE:
        cell = cell_at(cells, rows[slot], column)
        if cell["board"] > 0 and cell["ride"] == cell["best"]:
            return slot
        slot = slots[slot]["following"]
    return NONE
