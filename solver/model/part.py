"""Some arcs of a model as a model of their own, with the other chains held as they are."""

from dataclasses import dataclass, replace

import numpy as np

from railhorizon.scenarios.arrays import Ints, offsets, ranges
from railhorizon.solver.model.composition_model import Answer, CompositionModel
from railhorizon.solver.model.graph import Network, Schedule


@dataclass(frozen=True, eq=False)
class Part:
    """It has the whole model's duals and extras. Its costs leave out the arcs of the chains that are held."""

    model: CompositionModel
    arcs: Ints  # the number that each of its arcs has in the whole
    links: Ints  # likewise

    @classmethod
    def of(cls, whole: CompositionModel, schedule: Schedule, arcs: Ints) -> "Part":
        """`arcs` is sorted, and each lies on a whole path of them. A chain without any keeps to `schedule`."""
        network, side = whole.network, whole.side_constraints
        links = np.unique(network.link_of(arcs))
        held = np.delete(schedule, links)
        side = side._replace(arcs=side.arcs[:, arcs], lower=side.lower - side.arcs[:, held] @ np.ones(len(held)))
        return cls(CompositionModel(_network(network, arcs, links, held), whole.extras, side), arcs, links)

    def own(self, answer: Answer) -> Answer:
        """An answer of the whole model that uses only the part's arcs, where it is not held."""
        return self.model.answer(np.searchsorted(self.arcs, answer.schedule[self.links]), answer.extras)

    def put_into(self, schedule: Schedule, own: Schedule) -> Schedule:
        whole = schedule.copy()
        whole[self.links] = self.arcs[own]
        return whole


def _network(network: Network, arcs: Ints, links: Ints, held: Ints) -> Network:
    graph, chains = network.graph, np.unique(network.link_chain[links])
    lengths = np.diff(graph.chain_start)[chains]
    layers = ranges(graph.chain_start[chains] + chains, lengths + 1)
    nodes = np.union1d(graph.tail[arcs], graph.head[arcs])
    part = graph._replace(
        chain_start=offsets(lengths),
        link_start=np.append(np.searchsorted(arcs, graph.link_start[links]), len(arcs)),
        node_start=np.append(np.searchsorted(nodes, graph.node_start[layers]), len(nodes)),
        tail=np.searchsorted(nodes, graph.tail[arcs]).astype(np.int32),
        head=np.searchsorted(nodes, graph.head[arcs]).astype(np.int32),
        move=graph.move[arcs],
        cost=graph.cost[arcs],
        couple_slot=graph.couple_slot[links],
        release_slot=graph.release_slot[links],
    )
    # What the other chains take from the inventories and leave there moves the floors.
    floor = -network.surplus(held).astype(np.int64)
    return replace(
        network,
        stage_table=network.stage_table[links],
        node_composition=network.node_composition[nodes],
        graph=part,
        disobeying=None if network.disobeying is None else network.disobeying[arcs],
        ledger=replace(network.ledger, couple_slot=part.couple_slot, release_slot=part.release_slot, floor=floor),
    )
