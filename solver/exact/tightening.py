"""A bound above that of the linear relaxation: on the arcs that a better schedule could use, and with cuts."""

from dataclasses import replace

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.solver.arrays import entries
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.gomory import gomory_cuts
from railhorizon.solver.exact.possible_arcs import possible_arcs
from railhorizon.solver.exact.relaxation import Generation, Relaxation
from railhorizon.solver.model.composition_model import Answer, CompositionModel, Extras, SideConstraints
from railhorizon.solver.model.part import Part

MOST_UNITS = 10_000.0
IDLE = 0.1  # a cut with a smaller dual is dropped
SHRINKING = 0.8  # the model is laid out anew if no more than this share of its arcs is still of use


class Tightening:
    """Its model holds the best schedule that it was shown, and every cheaper one."""

    def __init__(self, whole: CompositionModel, best: Answer, duals: Floats, deadline: Deadline) -> None:
        self._sides = len(whole.side_constraints.lower)
        self.model, self.arcs = _with_night_shortages(whole), np.arange(len(whole.network.graph.cost))
        self.relaxation = Relaxation.at(self.model, duals)
        self._cuts: list[SideConstraints] = []
        self._shrink(best, deadline, always=True)

    def tighten(self, best: Answer, precision: float, deadline: Deadline, enough: float) -> bool:
        """Solves the relaxation with the last cuts, and looks for the next. False if there are none."""
        self._add_cuts()
        self._shrink(best, deadline)
        if deadline.passed:
            return False
        generation = Generation(self.model, self.own(best.schedule), self.relaxation)
        self.relaxation = generation.run(precision, deadline, enough)
        if generation.mix and self.relaxation.bound < enough and not deadline.passed:
            self._cuts = gomory_cuts(self.model, generation.master, generation.mix, self.relaxation.duals, deadline)
        return bool(self._cuts)

    def own(self, arcs: Ints) -> Ints:
        """The numbers that the model has for those of the whole's arcs that it holds."""
        places = np.minimum(np.searchsorted(self.arcs, arcs), len(self.arcs) - 1)
        return np.asarray(places[self.arcs[places] == arcs])

    def _add_cuts(self) -> None:
        cells, duals = self.model.cells, self.relaxation.duals
        kept = np.flatnonzero((duals[cells:] > IDLE) | (np.arange(len(duals) - cells) < self._sides))
        side = SideConstraints._make(each[kept] for each in self.model.side_constraints)
        self.model = replace(self.model, side_constraints=side).with_constraints(*self._cuts)
        self._reprice(np.concatenate((duals[:cells], duals[cells:][kept], np.zeros(len(self._cuts)))))
        self._cuts = []

    def _shrink(self, best: Answer, deadline: Deadline, always: bool = False) -> None:
        relaxation, schedule = self.relaxation, self.own(best.schedule)
        useful = self.model.reduced_costs(relaxation.duals) <= best.cost - relaxation.bound
        useful[schedule] = True
        if always or useful.mean() <= SHRINKING:
            part = Part.of(self.model, schedule, possible_arcs(self.model, useful, deadline))
            self.model, self.arcs, kept = part.model, self.arcs[part.arcs], np.isin(relaxation.arcs, part.arcs)
            arcs, shares = np.searchsorted(part.arcs, relaxation.arcs[kept]), relaxation.shares[kept]
            self.relaxation = relaxation._replace(arcs=arcs, shares=shares)
            self._reprice(relaxation.duals)

    def _reprice(self, duals: Floats) -> None:
        self.relaxation = Relaxation.at(self.model, duals)._replace(
            arcs=self.relaxation.arcs, shares=self.relaxation.shares
        )


def _with_night_shortages(model: CompositionModel) -> CompositionModel:
    """A variable makes up each shortage at night. Then no surplus is negative, which the cuts rely on."""
    book = model.network.ledger
    types = book.floor.shape[1]
    nights = (book.last_slot[:, None] * types + np.arange(types)).ravel()
    count = len(nights)
    changes = entries(np.ones(count), np.arange(count), nights, (count, model.cells))
    return model.with_extras(Extras(np.full(count, book.balance_weight), np.full(count, MOST_UNITS), changes))
