"""The path model against the Composition Model, which shares neither its inventories nor its search."""

import numpy as np
import pytest

from railhorizon.scenarios.schema.control import Control
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import reschedule
from railhorizon.solver import Limits, evaluate, solve
from railhorizon.solver.backends import Goal
from railhorizon.solver.branch_and_price.branching import branch_and_price
from railhorizon.solver.branch_and_price.formulation import Formulation
from railhorizon.solver.branch_and_price.master import PathMaster
from railhorizon.solver.branch_and_price.rescheduling import task_of
from railhorizon.solver.building import build_network
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.model.shortest_paths import reduced_costs
from support.miniatures import railway, train, with_plan
from support.random_days import random_railway, random_scenario
from support.ruled import column, decided
from support.windows import windows


def by_paths(problem, **settings):
    return solve(problem, Limits(Control(solver="path", **{"gap": 0, **settings})))


@pytest.mark.parametrize("seed", range(10))
def test_it_reaches_the_exact_optimum(seed):
    for problem, best in windows(seed):
        found = by_paths(problem, delayed_rows=seed % 2 == 0)
        assert (found.objective, found.stop) == (pytest.approx(best.objective, abs=0.01), "optimal")
        assert evaluate(problem, found.circulation).objective == pytest.approx(found.objective)


@pytest.mark.parametrize("seed", [1, 4])
def test_it_needs_no_start_and_delayed_rows_stay_out(seed):
    """On all arcs, with no first paths and no bound from the Composition Model."""
    problem, best = windows(seed)[0]
    task, _ = task_of(network := build_network(problem))
    arcs = np.flatnonzero(
        np.isfinite(reduced_costs(network.graph, network.graph.cost, np.zeros(network.ledger.floor.shape)))
    )
    formulation, rows = Formulation(task, arcs), []
    for delayed in (True, False):
        master = PathMaster(formulation.program, delayed)
        values, bound = branch_and_price(formulation.program, master, 0.0, Goal(), Deadline())
        assert formulation.found(values).cost == pytest.approx(best.objective, abs=0.01)
        assert bound == pytest.approx(best.objective, abs=0.01)
        rows.append(master.size[1])
    assert rows[0] < rows[1]


@pytest.mark.parametrize("settings", [{"branching": False}, {"gap": 0.05}, {"time_limit": 1e-6}])
@pytest.mark.parametrize("seed", range(3))
def test_stopping_early_leaves_a_schedule_that_runs_and_a_true_bound(seed, settings):
    problem, best = windows(seed)[0]
    found = by_paths(problem, **settings)
    assert found.bound - 0.01 <= best.objective <= found.objective + 0.01
    assert evaluate(problem, found.circulation).objective == pytest.approx(found.objective)


def test_a_unit_is_not_lent_out_of_a_standing_train():
    # a's units stand at B from 08:20 to 11:00, and c would like a second one for its round trip. Counting the units
    # on each trip would allow that, but one move is all that a stop has: a unit that leaves does not come back.
    # Both of a's trips are longer than c's and as full, so c is the one on which 100 stand, for 2 x 10 minutes.
    given = railway(
        train("a", "A 07:00, B 08:20-11:00, C 12:20", passengers=200),
        train("c", "B 09:00, D 09:10-09:15, B 09:25", passengers=200),
        yards="B",
    )
    result = decided(
        with_plan(given, {"a": "S+S", "c": "S"}, {"A": "S S", "B": "S"}), "path", {"different_compositions": 0}
    )
    assert column(result, "composition") == {"a-A": "S+S", "a-B": "S+S", "c-B": "S", "c-D": "S"}
    assert result.summary["standing_hours"] == pytest.approx(100 / 3)


def test_half_a_unit_off_at_night_does_not_keep_the_search_going():
    given = random_railway(1, demand=False)
    scenario = random_scenario(given, 1, settings={"control.gap": 0, "control.time_limit": 60})
    exact, path = (reschedule(given, changed(scenario, {"control.solver": name})) for name in ("exact", "path"))
    assert path.decisions["stop"].iloc[0] == "optimal"
    assert path.decisions["objective"].iloc[0] == pytest.approx(exact.decisions["objective"].iloc[0], abs=0.01)
