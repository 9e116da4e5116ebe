"""Gomory's mixed-integer cuts from the master's tableau, lifted to all the arcs that the master does not hold.

A row of the tableau weighs some inventories, such as one type's units at the yards that feed a line's peak. Whole
trains cannot make that sum come out as the relaxation has it, and the cut says how far they must deviate.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.solver.arrays import Matrix, entries
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.master import ArcMaster, Mix
from railhorizon.solver.model.composition_model import CompositionModel, SideConstraints
from railhorizon.solver.model.shortest_paths import costs_to_go

MOST_ROWS, MOST_TRIED, MOST_CUTS, MOST_ALIKE = 400, 40, 15, 3
LEAST_FRACTION, LEAST_VIOLATION = 0.04, 0.3
NOISE, MARGIN = 1e-9, 1e-5  # smaller factors are dropped, and the right side gives way for that
SMALL_COST = 50.0


class _Cut(NamedTuple):
    depth: float  # its violation, against how cheaply the relaxation could mend that
    rows_weighed: bytes
    arcs: Floats  # with these factors, the arcs, the extras and the rows' surpluses add up to at least one
    extras: Floats
    surpluses: Floats


def gomory_cuts(
    model: CompositionModel, master: ArcMaster, mix: Mix, duals: Floats, deadline: Deadline
) -> list[SideConstraints]:
    """The deepest of those that weigh few rows. Every arc of the model has a finite cost."""
    separator, cuts = _Separator(model, mix, duals), []
    for multipliers in _multipliers(model, master, deadline)[:MOST_TRIED]:
        if not deadline.passed and (cut := separator.cut(multipliers)):
            cuts.append(cut)
    chosen: list[_Cut] = []
    for cut in sorted(cuts, key=lambda cut: -cut.depth):
        if sum(other.rows_weighed == cut.rows_weighed for other in chosen) < MOST_ALIKE:
            chosen.append(cut)
    return [separator.stated(cut) for cut in chosen[:MOST_CUTS]]


def _multipliers(model: CompositionModel, master: ArcMaster, deadline: Deadline) -> list[Floats]:
    """Those that differ, sparsest first. A level is a whole number, so only its multiplier's fraction counts."""
    found = {}
    for multipliers in islice(master.multipliers(LEAST_FRACTION), MOST_ROWS):
        if deadline.passed:
            break
        multipliers[: model.cells] -= multipliers[: model.cells].round()
        multipliers[np.abs(multipliers) < 1e-7] = 0
        if len(used := np.flatnonzero(multipliers)):
            found[used.tobytes(), np.abs(multipliers[used]).round(5).tobytes()] = multipliers
    return sorted(found.values(), key=np.count_nonzero)


class _Separator:
    """Any multipliers give a true cut, so the tableau need not be exact."""

    def __init__(self, model: CompositionModel, mix: Mix, duals: Floats) -> None:
        self._model, self._mix, graph = model, mix, model.network.graph
        cost, unit_values = model.priced(duals)
        cost = cost.copy()
        cost[mix.arcs] -= mix.shares * SMALL_COST / 2
        _, way = costs_to_go(graph, cost, unit_values)
        self._off_the_way = np.where(way[graph.tail] == np.arange(len(cost)), 0.0, np.inf)
        self._sources = graph.node_start[graph.chain_start[:-1] + np.arange(len(graph.chain_start) - 1)]
        self._changes = model.changes(np.arange(len(cost)))
        self._arc_ease = (SMALL_COST + model.reduced_costs(duals)) ** -2.0
        self._row_ease = (SMALL_COST + np.abs(duals)) ** -2.0

    def cut(self, multipliers: Floats) -> _Cut | None:
        model, graph, cells = self._model, self._model.network.graph, self._model.cells
        of_arcs, of_extras = self._summed(multipliers)
        # Flow conservation moves all weight off the cheapest ways, as the tableau of the whole model would.
        potential, _ = costs_to_go(graph, of_arcs + self._off_the_way, np.zeros(model.network.ledger.floor.shape))
        fraction = ((multipliers * model.lower).sum() - potential[self._sources].sum()) % 1
        if not LEAST_FRACTION <= fraction <= 1 - LEAST_FRACTION:
            return None

        def rounded(factors: Floats) -> Floats:
            rest = factors - np.floor(factors)
            return np.asarray(np.minimum(rest / fraction, (1 - rest) / (1 - fraction)))

        deviations, sides = rounded(of_arcs + potential[graph.head] - potential[graph.tail]), multipliers[cells:]
        surpluses = np.append(rounded(-multipliers[:cells]), np.maximum(-sides / fraction, sides / (1 - fraction)))
        mix, extras = self._mix, rounded(of_extras)
        violation = 1 - deviations[mix.arcs] @ mix.shares - (extras * mix.extras).sum()
        violation -= (surpluses * mix.surplus).sum()
        if violation < LEAST_VIOLATION:
            return None
        ease = (deviations**2 * self._arc_ease).sum() + (surpluses**2 * self._row_ease).sum() + NOISE
        return _Cut(violation / np.sqrt(ease), np.flatnonzero(multipliers).tobytes(), deviations, extras, surpluses)

    def stated(self, cut: _Cut) -> SideConstraints:
        """On the arcs and the extras alone."""
        on_arcs, on_extras = self._summed(cut.surpluses)
        lower = 1 + (cut.surpluses * self._model.lower).sum() - MARGIN
        return SideConstraints(_as_row(on_arcs + cut.arcs), _as_row(on_extras + cut.extras), np.array([lower]))

    def _summed(self, multipliers: Floats) -> tuple[Floats, Floats]:
        """The factors of the arcs and of the extras in this sum of rows."""
        model, book, side = self._model, self._model.network.ledger, self._model.side_constraints
        values = book.unit_values(multipliers[: model.cells].reshape(book.floor.shape)).ravel()
        used = np.flatnonzero(multipliers[model.cells :])
        sides = multipliers[model.cells :][used]
        on_arcs = self._changes @ values + sides @ side.arcs[used]
        return on_arcs, model.extras.changes @ values + sides @ side.extras[used]


def _as_row(factors: Floats) -> Matrix:
    used = np.flatnonzero(np.abs(factors) > NOISE)
    return entries(factors[used], np.zeros_like(used), used, (1, len(factors)))
