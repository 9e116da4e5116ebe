"""Keeping earlier choices for the trips that leave soon."""

from dataclasses import replace

from railhorizon.scenarios.railway import Circulation
from railhorizon.solver.greedy import greedy, keeping_to
from railhorizon.solver.model.graph import build_network
from railhorizon.solver.problem import Problem


def fixing(problem: Problem, wanted: Circulation, until: int) -> Problem:
    """Fixes the trips that depart before `until` as wanted, except where the units cannot be there."""
    soon = {
        name: wanted[name]
        for name, trip in problem.timetable.trips.items()
        if trip.departure < until and name in wanted
    }
    network = build_network(replace(problem, window_end=min(until, problem.window_end)))
    if not network.links:
        return problem
    # One schedule that can be run vouches for everything that is fixed from it.
    witness = network.circulation(greedy(network, keeping_to(network, soon)))
    kept = {name: composition for name, composition in soon.items() if witness.get(name) == composition}
    return replace(problem, fixed={**kept, **problem.fixed})
