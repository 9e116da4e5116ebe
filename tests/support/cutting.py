"""The cuts of the exact solver, let loose on problems that it would solve without them."""

import numpy as np

from railhorizon.scenarios import changed
from railhorizon.sim import reschedule
from railhorizon.solver import solve
from railhorizon.solver.building import build_network
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.tightening import Tightening
from railhorizon.solver.greedy import first_schedule
from railhorizon.solver.model.composition_model import CompositionModel


def solved_to_the_optimum(railway, scenario):
    """The result, and the last problem with its solution."""
    found = []

    def recording(problem, limits):
        found.append((problem, solve(problem, limits)))
        return found[-1][1]

    return reschedule(railway, changed(scenario, {"control.gap": 0}), solver=recording), *found[-1]


def bounds_with_cuts(problem, rounds=8):
    """One for each round. They start from a poor schedule, so that nothing but the cuts holds them down."""
    model = CompositionModel.of(build_network(problem))
    poor = model.answer(first_schedule(model.network))
    tight, bounds, more = Tightening(model, poor, np.zeros(len(model.lower)), Deadline()), [], True
    while more and len(bounds) < rounds:
        more = tight.tighten(poor, 0.01, Deadline(), np.inf)
        bounds.append(tight.relaxation.bound)
    return bounds
