"""Trips are cancelled whole. A relaxation that cancels half a trip is millions too low, so a cut rounds it up."""

from dataclasses import replace

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.solver.arrays import entries
from railhorizon.solver.model.composition_model import CompositionModel, SideConstraints


def minimum_cancellations(model: CompositionModel, mixed: float, duals: Floats) -> SideConstraints | None:
    """A row for the number of trips that must be cancelled, if a relaxation with these duals cancels fewer: `mixed`."""
    network, weight = model.network, model.network.problem.weights.get("cancelled_trips", 0.0)
    if not weight or abs(mixed - round(mixed)) < 1e-4:
        return None
    cancelled = network.cancelled(np.arange(len(network.graph.cost)))
    # The same duals also bound the problem in which only cancellations cost anything.
    counting = model.with_costs(np.where(np.isfinite(network.graph.cost), weight * cancelled, np.inf))
    counting = replace(counting, extras=model.extras._replace(cost=np.zeros(len(model.extras.cost))))
    bound, _ = counting.relax(np.where(np.isinf(model.dual_range[1]), duals, 0.0))
    fewest = np.ceil(bound / weight - 1e-6)
    if fewest <= mixed:
        return None
    arcs = np.flatnonzero(cancelled)
    row = entries(cancelled[arcs], np.zeros_like(arcs), arcs, (1, len(cancelled)))
    return SideConstraints.on_arcs(row, np.array([fewest]))
