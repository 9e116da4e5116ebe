"""The choices of the path model: a composition for each stage, and a change between each two."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.solver.arrays import entries
from railhorizon.solver.branch_and_price.changes import NONE
from railhorizon.solver.branch_and_price.program import ProgramBuilder
from railhorizon.solver.model.composition_model import CompositionModel


class Chosen(NamedTuple):
    arcs: Ints
    choice: Ints  # for each arc and then each extra of the model; NONE if it is left out
    nodes: Ints  # the compositions of the stages
    node_stage: Ints
    node_choice: Ints
    straight: Flags  # for each link: its stage's composition follows from the one before, with no shunting


def add_compositions(builder: ProgramBuilder, model: CompositionModel, arcs: Ints, priorities: Floats) -> Chosen:
    """`priorities` are those of the model's extras, with a negative one for each that is left out."""
    network, graph = model.network, model.network.graph
    links, count = network.link_of(arcs), len(arcs)
    nodes, ends = np.unique(np.append(graph.tail[arcs], graph.head[arcs]).astype(np.int64), return_inverse=True)
    tail, head = ends[:count], ends[count:]
    only = np.append(np.bincount(tail)[tail], np.bincount(head)[head]) == 1
    # A composition that one change alone leads to, or away from, needs no variable of its own.
    size, each = len(nodes) + count, len(nodes) + np.tile(np.arange(count), 2)
    groups, group = connected_components(entries(np.ones(only.sum()), ends[only], each[only], (size, size)))
    of_node, of_arc = group[: len(nodes)], group[len(nodes) :]

    # A stage's cost lies on its composition, so that it counts before any transition row is there.
    node_cost = np.full(len(nodes), np.inf)
    np.minimum.at(node_cost, head, graph.cost[arcs])
    node_cost[np.isinf(node_cost)] = 0
    cost = np.bincount(group, np.append(node_cost, graph.cost[arcs] - node_cost[head]))
    layer = np.searchsorted(graph.node_start, nodes, side="right") - 1
    settled = np.bincount(of_node, np.bincount(layer)[layer] == 1, groups) > 0
    cancelling = np.bincount(of_node[head], network.cancelled(arcs), groups) > 0
    priority = np.where(cancelling, 1e4, np.where(np.bincount(of_node, minlength=groups), 10, 1))
    choices = builder.choices(cost, settled, 1, priority)

    straight = np.bincount(links, ~(only[:count] & only[count:]) | (graph.move[arcs] != 0)) == 0
    node_stage = np.full(len(nodes), NONE)
    node_stage[head] = links
    own = np.flatnonzero((node_stage != NONE) & ~straight[node_stage])
    _one_composition_for_each_stage(builder, node_stage[own], choices[of_node[own]])
    for side in (tail, head):
        _transition_consistency(builder, side, choices[of_node], choices[of_arc])

    choice, kept = np.full(len(graph.cost) + len(priorities), NONE), np.flatnonzero(priorities >= 0)
    choice[arcs] = choices[of_arc]
    choice[len(graph.cost) + kept] = builder.choices(
        model.extras.cost[kept], 0, model.extras.upper[kept], priorities[kept]
    )
    _side_constraints(builder, model, arcs, kept, choice)
    return Chosen(arcs, choice, nodes, node_stage, choices[of_node], straight)


def _one_composition_for_each_stage(builder: ProgramBuilder, stages: Ints, compositions: Ints) -> None:
    distinct, row = np.unique(stages, return_inverse=True)
    builder.on_choices(builder.rows(np.ones(len(distinct)), 1)[row], compositions)


def _transition_consistency(builder: ProgramBuilder, nodes: Ints, compositions: Ints, changes: Ints) -> None:
    """A composition is chosen just if one of the changes on this side of it is. `nodes` has that of each change."""
    touched, row = np.unique(nodes, return_inverse=True)
    rows = builder.rows(np.zeros(len(touched)), 0, delayed=True)
    builder.on_choices(rows, compositions[touched])
    builder.on_choices(rows[row], changes, -1)


def _side_constraints(builder: ProgramBuilder, model: CompositionModel, arcs: Ints, extras: Ints, choice: Ints) -> None:
    side, after_arcs = model.side_constraints, len(model.network.graph.cost) + extras
    rows = builder.rows(side.lower)
    for matrix, variables in ((side.arcs[:, arcs], arcs), (side.extras[:, extras], after_arcs)):
        terms = matrix.tocoo()
        builder.on_choices(rows[terms.row], choice[variables[terms.col]], terms.data)
