"""The arcs of one kind of link. A national railway has thousands of links, but only a few hundred kinds."""

from functools import lru_cache

import numpy as np

from railhorizon.solver.arrays import Indexes
from railhorizon.solver.model.compositions import EMPTY, Catalogue
from railhorizon.solver.model.shunting import ShuntingRule, parts
from railhorizon.solver.model.stages import Options


@lru_cache(maxsize=4096)
def link_arcs(
    catalogue: Catalogue, rule: ShuntingRule, before: Options, mirrored: bool, reverses: bool, after: Options
) -> Indexes:
    """Three rows: the position in `before`, the position in `after`, and the move, for each allowed change.

    A move is 0 for none, the number of the composition that is uncoupled, or minus that of the one that is coupled.
    `mirrored` says that the arriving train has reversed since its stage began.
    """
    named, numbers = catalogue.compositions, catalogue.numbers
    arriving = {named[each][:: -1 if mirrored else 1]: place for place, each in enumerate(before)}
    leaving = {named[each][:: -1 if reverses else 1]: place for place, each in enumerate(after)}
    arcs: dict[tuple[int, int], int] = {}
    for train, tail in arriving.items():
        shortened = [(rest, part) for rest, part, _ in parts(train, rule.uncouple, rule.most_units)]
        for rest, part in [(train, ()), ((), train), *shortened]:
            if rest in leaving:
                arcs[tail, leaving[rest]] = numbers[part]
    for train, head in leaving.items():
        lengthened = [(rest, part) for rest, part, _ in parts(train, rule.couple, rule.most_units)]
        for rest, part in [((), train), *lengthened]:
            if rest in arriving:
                arcs[arriving[rest], head] = -numbers[part]
    return np.array([(*ends, move) for ends, move in sorted(arcs.items())], dtype=np.int32).reshape(-1, 3).T


@lru_cache(maxsize=256)
def open_end_arcs(options: int) -> Indexes:
    """Beyond the window a train runs on as it is."""
    return np.array([(tail, 0, EMPTY) for tail in range(options)], dtype=np.int32).reshape(-1, 3).T
