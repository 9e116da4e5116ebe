"""Each chain takes one path: a stage is left with the composition with which it was entered."""

import numpy as np

from railhorizon.scenarios.arrays import Ints
from railhorizon.solver.arrays import contracted, entries
from railhorizon.solver.backends import Rows
from railhorizon.solver.model.graph import Graph


class ArcRuns:
    """Some arcs, with one variable for each run of them that leaves no choice. `links` has the link of each."""

    def __init__(self, graph: Graph, arcs: Ints, links: Ints) -> None:
        self.tails, self.heads, self.links = graph.tail[arcs], graph.head[arcs], links
        self.passed, self.firsts, self.run = contracted(self.tails, self.heads, graph.node_start[-1])
        self.count = len(self.firsts)
        self.by_arc = entries(np.ones(len(arcs)), self.run, np.arange(len(arcs)), (self.count, len(arcs)))


def flow_conservation(runs: ArcRuns) -> Rows:
    """As many runs leave a node as enter it. At a node that every path passes, one run leaves."""
    tails, heads, in_link = runs.tails, runs.heads, np.bincount(runs.links)[runs.links]
    starts, ends = np.bincount(tails)[tails] == in_link, np.bincount(heads)[heads] == in_link
    lasts = np.flatnonzero(~runs.passed[heads] & ~ends)
    junctions, row = np.unique(np.concatenate((tails[runs.firsts], heads[lasts])), return_inverse=True)
    signs = np.concatenate((np.ones(runs.count), -np.ones(len(lasts))))
    matrix = entries(signs, row, runs.run[np.concatenate((runs.firsts, lasts))], (len(junctions), runs.count))
    return Rows.equal_to(matrix, np.isin(junctions, tails[starts]).astype(float))
