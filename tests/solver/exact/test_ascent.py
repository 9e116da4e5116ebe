"""Subgradient steps, which only large railways get, are let loose on small ones whose optimum is known."""

import numpy as np
import pytest

from railhorizon.scenarios import changed
from railhorizon.sim import reschedule
from railhorizon.solver import Limits, solve
from railhorizon.solver.building import build_network
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact import ascent
from railhorizon.solver.exact.relaxation import Relaxation, relax
from railhorizon.solver.greedy import first_schedule
from railhorizon.solver.model.composition_model import CompositionModel
from support.random_days import random_railway, random_scenario


@pytest.fixture(params=range(6))
def solved(request):
    """A problem, and its optimum without any such steps."""
    railway, found = random_railway(request.param, demand=False), []
    scenario = random_scenario(railway, request.param, kinds=("blockage", "defect"), events=2)

    def recording(problem, limits):
        found.append((problem, solve(problem, limits)))
        return found[-1][1]

    reschedule(railway, changed(scenario, {"control.gap": 0}), solver=recording)
    return found[0]


def test_the_estimate_is_a_bound_near_that_of_the_simplex_method(solved, monkeypatch):
    monkeypatch.setattr(ascent, "FEWEST_LINKS", 0)
    model, never = CompositionModel.of(build_network(solved[0])), Deadline(None)
    start, unpriced = first_schedule(model.network), Relaxation.at(model, np.zeros(len(model.lower)))
    best = max(each.bound for each in (unpriced, *ascent.ascents(model, start, unpriced, never)))
    assert best <= solved[1].objective + 1e-3
    assert best == pytest.approx(relax(model, start, unpriced, 1e-6, never).bound, rel=0.02)


@pytest.mark.parametrize("gap", [0, 0.001])
def test_the_search_from_an_estimate_keeps_a_true_bound(solved, gap, monkeypatch):
    monkeypatch.setattr(ascent, "FEWEST_LINKS", 0)
    problem, optimum = solved
    found = solve(problem, Limits(Limits().control.model_copy(update={"gap": gap})))
    assert found.bound - 1e-3 <= optimum.objective <= found.objective + 1e-3
    assert found.objective - optimum.objective <= gap * (found.objective - found.cancellation_cost) + 1e-3
