"""The exact solver, from a problem to its solution."""

from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.search import Search
from railhorizon.solver.greedy import first_schedule
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.graph import build_network
from railhorizon.solver.problem import Limits, Problem, Solution


def solve_exactly(problem: Problem, limits: Limits) -> Solution:
    deadline = Deadline(limits.control.time_limit)
    network = build_network(problem)
    if not network.links:
        return Solution({}, 0.0, 0.0, "optimal")
    model = CompositionModel.of(network)
    search = Search(model, model.answer(first_schedule(network)), limits.control.gap, deadline).run()
    best = search.best
    return Solution(
        network.circulation(best.schedule),
        best.cost,
        search.bound,
        search.stop,
        model.cancellation_cost(best.schedule),
        gains=tuple(search.gains),
    )
