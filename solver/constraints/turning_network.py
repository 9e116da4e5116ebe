"""A network in which some turnings can be given up.

Such a turning has two links, with a layer between them. The train passes that layer as it is, or else all its units
leave at the first link and a whole train joins at the second. So a cheapest path knows the turning in force, and what
units are worth at the station, before the side constraints have duals.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from railhorizon.scenarios.arrays import Ints
from railhorizon.scenarios.railway import Circulation, Transition
from railhorizon.solver.arrays import Indexes
from railhorizon.solver.building import link_templates, network_of
from railhorizon.solver.model.compositions import EMPTY, catalogue
from railhorizon.solver.model.graph import Network, Schedule
from railhorizon.solver.model.shortest_paths import avoiding
from railhorizon.solver.model.shunting import Link
from railhorizon.solver.model.stages import Chain, Stage, chains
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
        known, by_arrival = catalogue(problem.railway, cut), {each.arriving: each for each in turnings}
        found = chains(problem, known)
        plain = iter(link_templates(problem, known, found))
        opened: list[Chain] = []
        templates: list[Indexes] = []
        first_link = {}
        for chain in found:
            stages, links = [], []
            for number, (link, arcs) in enumerate(zip(chain.links, plain, strict=False)):
                if turning := by_arrival.get(link.arriving.id if link.arriving else ""):
                    before, after = chain.stages[number - 1].options, chain.stages[number].options
                    first_link[turning] = len(templates)
                    links.append(Link(link.arriving, None, link.station))
                    stages.append(Stage(options=(*before, EMPTY)))
                    templates.append(_staying_or_leaving(before))
                    joining = np.array([(len(before), head, -train) for head, train in enumerate(after)], np.int32).T
                    arcs = np.hstack((arcs if turning.shunting else arcs[:, arcs[2] == 0], joining))
                links.append(link)
                stages += chain.stages[number : number + 1]
                templates.append(arcs)
            opened.append(Chain(stages, links, chain.runs_on))
        built = cls(network_of(problem, known, opened, templates), first_link)
        built._waive_shunting()
        return built

    def leaving(self, turning: Transition) -> Ints:
        """For each composition that can arrive: the arc by which it gives the turning up."""
        start, end = self.network.graph.link_start[self.first_link[turning] + np.arange(2)]
        return np.arange(start + 1, end, 2)

    def joining(self, turning: Transition) -> Ints:
        """For each composition that can depart: the arc by which it comes from another arrival."""
        link = self.first_link[turning] + 1
        end = self.network.graph.link_start[link + 1]
        return np.arange(end - len(self.network.stages[link].options), end)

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
        for turning, link in self.first_link.items():
            graph.cost[graph.link_start[link] : graph.link_start[link + 1]] = 0
            arcs, second = self.joining(turning), [network.links[link + 1]]
            graph.cost[arcs] -= move_costs(
                network.problem, network.catalogue, second, np.array([len(arcs)]), graph.move[arcs]
            )


def _staying_or_leaving(options: tuple[int, ...]) -> Indexes:
    arcs = [each for tail, train in enumerate(options) for each in ((tail, tail, 0), (tail, len(options), train))]
    return np.array(arcs, dtype=np.int32).T
