"""What SCIP and HiGHS are told is the program that we mean, and what they answer is counted again."""

import itertools
import sys
import threading

import highspy
import numpy as np
import pytest
from scipy import sparse

from railhorizon.solver.arrays import entries
from railhorizon.solver.backends import Goal, LinearProgram, Rows, Simplex, highs, scip, solve_integer, solve_relaxed
from railhorizon.solver.backends.recounting import StatedProgram, integer_fault
from railhorizon.solver.deadline import Deadline
from support.log import logged


def covering(matrix=None):
    """Minimise 100 + 3x + 2y with 2x + y >= 3 and both at most 2. The best is (1, 1) at 105, or x = 1.5 at 104.5."""
    matrix = sparse.csr_array([[2.0, 1.0]]) if matrix is None else matrix
    rows = Rows.at_least(matrix, np.array([3.0]))
    return LinearProgram(100.0, np.array([3.0, 2.0]), np.full(2, 2.0), np.full(2, True), rows)


def test_values_for_one_place_are_added_up():
    matrix = entries(np.ones(3), np.zeros(3, int), np.array([0, 1, 0]), (1, 2))
    assert (matrix.indices.tolist(), matrix.data.tolist()) == ([0, 1], [2, 1])


def test_a_coefficient_in_two_entries_reaches_both_libraries_whole():
    # With only the last entry for x, the best would be (1, 2), which passes every check but is dearer.
    program = covering(sparse.csr_array((np.ones(3), [0, 1, 0], [0, 3]), shape=(1, 2)))
    found = solve_integer(program, Goal(), Deadline())
    assert (*found.values, found.bound) == pytest.approx((1, 1, 105))
    assert solve_relaxed(program, Deadline()) == pytest.approx([1.5, 0])


@pytest.mark.parametrize(
    ("values", "cost", "bound", "fault"),
    [
        ((1, 1), 105, 105, None),
        ((2, 0), 106, 104.5, None),
        ((1, 0), 103, 103, "breaks a constraint"),
        ((0, 3), 106, 105, "puts a variable outside its bounds"),
        ((1.5, 0), 104.5, 104.5, "is not in whole numbers"),
        ((np.nan, 1), 105, 105, "is not in whole numbers"),
        ((1, 1), 104, 104, "costs 5.00 and not 4.00"),
        ((1, 1), 105, 106, "is cheaper than its own bound"),
    ],
)
def test_each_way_in_which_an_integer_solution_can_be_wrong(values, cost, bound, fault):
    assert integer_fault(covering(), np.array(values, float), cost, bound) == fault


@pytest.mark.parametrize(
    ("values", "dual", "fault"),
    [
        ((1.5, 0), 1.5, None),
        ((1, 1), 1.5, "is not the best"),
        ((1, 1), 2, "is not the best"),
        ((2, 0), 1.5, "is not the best"),
    ],
)
def test_only_the_linear_optimum_has_duals_that_prove_it(values, dual, fault):
    program, stated, values = covering(), StatedProgram(), np.array(values, float)
    stated.add_columns(program.cost, program.upper)
    stated.add_rows(program.rows)
    assert stated.fault(values, program.cost @ values, np.array([float(dual)])) == fault


def test_scip_is_not_believed_when_it_solves_another_program(monkeypatch):
    model = scip.scip_model
    monkeypatch.setattr(scip, "scip_model", lambda *_: model(covering(sparse.csr_array([[3.0, 1.0]]))))
    with logged() as said:
        assert solve_integer(covering(), Goal(), Deadline()) == (None, -np.inf)
    assert "SCIP gave a solution that breaks a constraint" in said[0]


@pytest.mark.parametrize(("factor", "fault"), [(2, "breaks a constraint"), (0.9, "is not the best")])
def test_highs_is_not_believed_when_it_solves_another_program(monkeypatch, factor, fault):
    given = highs._entries
    monkeypatch.setattr(highs, "_entries", lambda matrix: given(matrix * factor))
    with logged() as said:
        assert solve_relaxed(covering(), Deadline()) is None
    assert f"HiGHS gave a solution that {fault}" in said[0]


def test_the_recount_follows_a_program_that_changes():
    simplex = Simplex()
    simplex.add_columns(np.array([3.0, 2.0]), upper=2)
    [row] = simplex.add_rows(covering().rows)
    costs = [simplex.solve(Deadline()).cost]
    for change in (
        lambda: simplex.bound_row(row, 4, np.inf),  # x = 2
        lambda: simplex.bound_column(0, 0, 1),  # x = 1, y = 2
        lambda: simplex.add_columns(np.array([1.0]), sparse.csr_array([[1.0]])),  # z = 4
        lambda: simplex.set_costs(np.array([2]), np.array([1.75])),  # x = 1, z = 2
        lambda: simplex.bound_columns(np.array([1]), np.ones(1), np.ones(1)),  # one of each
    ):
        change()
        costs.append(simplex.solve(Deadline()).cost)
    assert costs == pytest.approx([4.5, 6, 7, 4, 6.5, 6.75])


def market_split():
    """A kind of program that no solver finishes (Cornuéjols and Dawande 1999)."""
    weights = np.random.default_rng(0).integers(100, size=(6, 50)).astype(float)
    rows = Rows.equal_to(sparse.csr_array(weights), weights.sum(axis=1) // 2)
    return LinearProgram(0.0, np.ones(50), np.ones(50), np.full(50, True), rows)


def dense_relaxation():
    weights = np.random.default_rng(0).random((300, 300))
    rows = Rows.at_least(sparse.csr_array(weights), np.ones(300))
    return LinearProgram(0.0, np.ones(300), np.ones(300), np.full(300, False), rows)


@pytest.mark.parametrize("library", ["SCIP", "HiGHS"])
def test_other_threads_run_during_a_solve(library, monkeypatch):
    """So a worker can answer its scheduler. Python is told not to switch threads unless the library lets go."""
    beats, solving, done, during = itertools.count(), threading.Event(), threading.Event(), []

    def watched(solve):
        def counting(solver):
            solving.set()
            before = next(beats)
            solve(solver)
            during.append(next(beats) - before - 1)

        return counting

    def beat():
        solving.wait()
        while not done.wait(0.001):
            next(beats)

    model = scip.pyscipopt.Model
    methods = {name: watched(getattr(model, name)) for name in ("optimize", "optimizeNogil")}
    monkeypatch.setattr(scip.pyscipopt, "Model", type("Watched", (model,), methods))
    monkeypatch.setattr(highspy, "Highs", type("Watched", (highspy.Highs,), {"run": watched(highspy.Highs.run)}))
    interval, heart = sys.getswitchinterval(), threading.Thread(target=beat)
    sys.setswitchinterval(60)
    heart.start()
    try:
        if library == "SCIP":
            solve_integer(market_split(), Goal(nodes=3000), Deadline())
        else:
            solve_relaxed(dense_relaxation(), Deadline())
    finally:
        solving.set()
        done.set()
        heart.join()
        sys.setswitchinterval(interval)
    assert during[0] > 0
