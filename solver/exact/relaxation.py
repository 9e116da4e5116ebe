"""The linear relaxation of the whole model, found by generating the arcs and inventory rows that it needs."""

from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.master import ArcMaster, Mix
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.graph import Schedule

# The master's duals swing wildly. So each stays in a box around the best so far, which widens where it binds, and
# paths are priced at several points between the two.
SMOOTHING = (0.9, 0.5, 0.0)
FIRST_WIDTH, NARROW_WIDTH, WIDENING, MOST_WIDTH = 500.0, 50.0, 2.0, 1e15
NEAR = 100.0  # arcs with a smaller reduced cost at given duals start in the master
TOLERANCE = 1e-6


class Relaxation(NamedTuple):
    bound: float  # no schedule costs less
    duals: Floats  # those that prove the bound
    paths: Schedule  # the cheapest at those duals
    arcs: Ints  # those of the best mix of paths
    shares: Floats

    @classmethod
    def at(cls, model: CompositionModel, duals: Floats) -> "Relaxation":
        bound, paths = model.relax(duals)
        return cls(bound, duals, paths, paths, np.ones(len(paths)))


def relax(
    model: CompositionModel,
    start: Ints,
    first: Relaxation,
    precision: float,
    deadline: Deadline,
    enough: float = np.inf,
) -> Relaxation:
    """Stops within `precision` of the optimum, or at a bound that is `enough`. `start` holds whole paths."""
    return Generation(model, start, first).run(precision, deadline, enough)


class Generation:
    def __init__(self, model: CompositionModel, start: Ints, first: Relaxation) -> None:
        self._model, self.master = model, ArcMaster(model)
        self.mix: Mix | None = None  # the master's optimum, if its last solve found one
        self.best, duals, paths = first, first.duals, first.paths
        self._width = NARROW_WIDTH + np.abs(duals) / 20 if duals.any() else np.full(len(duals), FIRST_WIDTH)
        self.master.add_arcs(np.concatenate((paths, start, first.arcs)))
        if duals.any():
            near = np.flatnonzero(model.reduced_costs(duals) <= NEAR)
            self.master.add_arcs(near if len(near) < 3 * len(paths) else paths)
            self.master.watch(np.flatnonzero(np.abs(duals[: model.cells]) > TOLERANCE))

    def run(self, precision: float, deadline: Deadline, enough: float = np.inf) -> Relaxation:
        while self.best.bound < enough and not deadline.passed:
            if not self.improve(precision, deadline):
                break
        return self.best

    def improve(self, precision: float, deadline: Deadline) -> bool:
        """One round. False when there is nothing more to gain."""
        model, master, centre = self._model, self.master, self.best.duals
        lowest, highest = model.dual_range
        low, high = np.maximum(lowest, centre - self._width), np.minimum(highest, centre + self._width)
        self.mix = mix = master.solve(low, high, deadline)
        if mix is None:
            return False
        self.best = self.best._replace(arcs=mix.arcs, shares=mix.shares)
        short, spare = (mix.surplus < -TOLERANCE) & (high < highest), (mix.surplus > TOLERANCE) & (low > lowest)
        boxed = (short | spare) & master.watched
        new = master.watch(_worst_cells(model, mix, master.watched))
        for smoothing in SMOOTHING:
            trial = smoothing * centre + (1 - smoothing) * mix.duals
            bound, paths = model.relax(trial)
            new += master.add_arcs(paths)
            if bound > self.best.bound:
                self.best = self.best._replace(bound=bound, duals=trial, paths=paths)
        self._width[boxed] *= WIDENING if new else WIDENING**3
        left = float(mix.cost + np.maximum(-mix.surplus * low, -mix.surplus * high).sum() - self.best.bound)
        if (short | spare).any():
            return bool(self._width.max() < MOST_WIDTH and (new or boxed.any()))
        return bool(new) and left > precision


def _worst_cells(model: CompositionModel, mix: Mix, watched: Flags) -> Ints:
    """For each station and type: the level that is furthest below its floor, and the night's if that is off."""
    book = model.network.ledger
    surplus = mix.surplus[: model.cells].reshape(book.floor.shape).copy()
    nights = np.zeros(book.floor.shape, dtype=bool)
    nights[book.last_slot] = (np.abs(surplus[book.last_slot]) > TOLERANCE) & (book.balance_weight > 0)
    surplus[book.last_slot] = 0
    short = np.flatnonzero(surplus.ravel() < -TOLERANCE)
    types = book.floor.shape[1]
    place = book.slot_station[short // types] * types + short % types
    # Among equals a watched one goes first: a wider box there does what a row beside it would.
    order = np.lexsort((~watched[short], surplus.ravel()[short].round(4), place))
    _, firsts = np.unique(place[order], return_index=True)
    return np.append(short[order[firsts]], np.flatnonzero(nights))
