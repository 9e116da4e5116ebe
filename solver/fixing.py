"""What is settled before a solver is called: the compositions that leave soon, and the forks that cannot be made."""

from dataclasses import replace

from railhorizon.scenarios.railway import Circulation
from railhorizon.solver.building import build_network
from railhorizon.solver.constraints.splitting import Forks
from railhorizon.solver.greedy import first_schedule, greedy, keeping_to
from railhorizon.solver.problem import Problem


def fixing(problem: Problem, wanted: Circulation, until: int) -> Problem:
    """Fixes the trips that depart before `until` as wanted, except where the units cannot be there."""
    soon = {
        name: wanted[name]
        for name, trip in problem.timetable.trips.items()
        if trip.departure < until and name in wanted
    }
    network = build_network(replace(problem, window_end=min(until, problem.window_end)))
    # One schedule that can be run vouches for everything that is fixed from it.
    witness = network.circulation(greedy(network, keeping_to(network, soon)))
    kept = {name: composition for name, composition in soon.items() if witness.get(name) == composition}
    return replace(problem, fixed={**kept, **problem.fixed})


def joinable(problem: Problem) -> Problem:
    """Without the transition of each rear part that the trains under way leave no way to split off or combine."""
    while any(
        fork.parts[1].id not in problem.fixed or fork.joined.id not in problem.fixed
        for fork in problem.timetable.whole_forks
    ):
        network = build_network(problem)
        forks = Forks(network)
        if not len(forks.links) or not len(wrong := forks.disagreeing(first_schedule(network))):
            break
        fork = network.links[forks.links[wrong[0], 0]].fork
        assert fork
        problem = replace(problem, timetable=problem.timetable.without(fork.transitions[1:]))
    return problem
