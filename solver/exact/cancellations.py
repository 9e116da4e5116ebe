"""Trips are cancelled whole. A relaxation that cancels half a trip is millions too low, so it is told better."""

from dataclasses import replace

import numpy as np

from railhorizon.solver.arrays import entries, nothing
from railhorizon.solver.exact.relaxation import Relaxation
from railhorizon.solver.model.composition_model import CompositionModel, SideConstraints


def with_fewest_cancellations(model: CompositionModel, relaxation: Relaxation) -> CompositionModel | None:
    """The model with a row for the number of trips that must be cancelled, if the relaxation cancels fewer."""
    network, weight = model.network, model.network.problem.weights.get("cancelled_trips", 0.0)
    mixed = float(network.cancelled(relaxation.arcs) @ relaxation.shares)
    if not weight or abs(mixed - round(mixed)) < 1e-4:
        return None
    cancelled = network.cancelled(np.arange(len(network.graph.cost)))
    # The same prices also bound the problem in which only cancellations cost anything.
    counting = model.with_costs(np.where(np.isfinite(network.graph.cost), weight * cancelled, np.inf))
    counting = replace(counting, extras=model.extras._replace(cost=np.zeros(len(model.extras.cost))))
    bound, _ = counting.relax(np.where(np.isinf(model.dual_range[1]), relaxation.duals, 0.0))
    fewest = np.ceil(bound / weight - 1e-6)
    if fewest <= mixed:
        return None
    arcs = np.flatnonzero(cancelled)
    row = entries(cancelled[arcs], np.zeros_like(arcs), arcs, (1, len(cancelled)))
    return model.with_constraints(SideConstraints(row, nothing(1, 0), np.array([fewest])))
