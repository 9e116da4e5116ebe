"""A network in which some turnings can be given up.

Such a turning has two links, with a layer between them. The train passes that layer as it is, or else all its units
leave at the first link and a whole train joins at the second. So a cheapest path knows the turning in force, and what
units are worth at the station, before the side constraints have duals.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from railhorizon.scenarios.arrays import (
    Ints,
)
from railhorizon.scenarios.railway import Circulation, Transition
from railhorizon.solver.building import with_halved_links
from railhorizon.solver.model.compositions import catalogue
from railhorizon.solver.model.graph import Network, Schedule
from railhorizon.solver.model.shortest_paths import avoiding
from railhorizon.solver.model.stages import stage_table
from railhorizon.solver.model.templates import link_templates
from railhorizon.solver.objective.arc_costs import move_costs
from railhorizon.solver.problem import Problem


@dataclass(frozen=True)
class TurningNetwork:
    network: Network
    first_link: dict[Transition, int]  # the second is the next one

    @classmethod
    def of(cls, problem: Problem, turnings: Collection[Transition]) -> "TurningNetwork":
        cut = problem.timetable.turned([replace(each, shunting=True) for each in turnings])
        problem = replace(problem, timetable=cut)
        known = catalogue(problem.railway, cut)
        stages, chain_start = stage_table(problem, known)
        templates = link_templates(problem, known, stages)
        network, firsts = with_halved_links(problem, known, stages, chain_start, templates, turnings)
        by_arrival = {stages.timetable.table.row(turning.arriving): turning for turning in turnings}
        arrivals = network.stage_table.links.arriving[firsts].tolist()
        halves = zip(arrivals, firsts, strict=True)
        built = cls(network, {by_arrival[row]: link for row, link in halves if row in by_arrival})
        built._waive_shunting()
        return built

    def leaving(self, turning: Transition) -> Ints:
        """For each composition that can arrive: the arc by which it gives the turning up."""
        graph = self.network.graph
        start, end = graph.link_start[self.first_link[turning] + np.arange(2)]
        return np.asarray(start + np.flatnonzero(graph.head[start:end] == graph.head[end - 1]))

    def joining(self, turning: Transition) -> Ints:
        """For each composition that can depart: the arc by which it comes from another arrival."""
        link = self.first_link[turning] + 1
        end = self.network.graph.link_start[link + 1]
        return np.arange(end - len(self.network.stage_table.options(link)), end)

    @property
    def passing(self) -> Ints:
        return np.concatenate([arcs for each in self.first_link for arcs in (self.leaving(each), self.joining(each))])

    def schedule_of(self, circulation: Circulation) -> Schedule:
        """With every turning as it is."""
        wrong = ~self.network.keeps_to(circulation)
        wrong[self.passing] = True
        return avoiding(self.network, wrong)

    def _waive_shunting(self) -> None:
        """The units do not really enter the yard. Whatever shunting there is comes with the new transition."""
        network, graph = self.network, self.network.graph
        stages = network.stage_table
        shunting = move_costs(network.problem, network.catalogue, stages.timetable, stages.links)
        for turning, link in self.first_link.items():
            arcs = self.joining(turning)
            graph.cost[arcs] -= shunting.at(link + 1, graph.move[arcs])
