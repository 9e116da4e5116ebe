"""The duties of a schedule. A leg is one unit's stages from the link where it joins a train to where it leaves."""

from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Flags, Ints
from railhorizon.scenarios.compiling import compiled
from railhorizon.solver.heuristics.draft import Draft
from railhorizon.solver.heuristics.duties import RejoinedDuties
from railhorizon.solver.heuristics.layout import NONE, ArcIndex
from railhorizon.solver.model.graph import Graph, Network


class Legs(NamedTuple):
    kind: Ints  # the unit's type; NONE in an empty duty
    first: Ints  # the link where it joins
    end: Ints  # the link where it leaves
    next: Ints  # the duty's next leg, or NONE


class Sides(NamedTuple):
    """What it takes to tell which units a link moves. All but `kinds` have an entry for each link."""

    kinds: Ints  # composition x position: the unit type
    mirrored: Flags  # the arriving train has reversed since its stage began
    reverses: Flags
    couples_rear: Flags
    uncouples_rear: Flags

    @classmethod
    def of(cls, network: Network) -> "Sides":
        stations = network.problem.railway.stations
        return cls(
            network.catalogue.kinds,
            np.roll([bool(stage.trips) and stage.mirrored[-1] for stage in network.stages], 1),
            np.array([link.reverses for link in network.links]),
            np.array([stations[link.station].couple in ("rear", "both") for link in network.links]),
            np.array([stations[link.station].uncouple in ("rear", "both") for link in network.links]),
        )


def legs(draft: Draft, sides: Sides, planned: RejoinedDuties | None = None) -> Legs:
    """The legs that units run and, if the planned duties are given, those of the empty ones."""
    graph, compositions = draft.network.graph, draft.compositions
    units = draft.network.catalogue.size[compositions]
    kind, first, end = _trace(sides, compositions, units)
    run = Legs(kind, first, end, _matched(graph, draft.layout, kind, first, end))
    if planned is None or not (empty := planned.empty(units)):
        return run
    links = planned.link[np.concatenate(empty)]
    opens_duty = np.zeros(len(links), dtype=bool)
    opens_duty[np.cumsum([0] + [len(each) for each in empty[:-1]])] = True
    starts = np.flatnonzero(opens_duty | (links != np.roll(links, 1) + 1))
    following = np.where(np.roll(opens_duty[starts], -1), NONE, len(kind) + np.arange(len(starts)) + 1)
    vacant = np.full(len(starts), NONE), links[starts], links[np.roll(starts, -1) - 1] + 1, following
    return Legs(*(np.concatenate(pair) for pair in zip(run, vacant, strict=True)))


@compiled
def _trace(sides: Sides, compositions: Ints, units: Ints) -> tuple[Ints, Ints, Ints]:
    kind, first, end = np.empty((3, units.sum()), np.int64)
    train, formed, wanted = np.empty((3, sides.kinds.shape[1]), np.int64)  # legs and types, front first on arrival
    count = before = 0
    for link, after in enumerate(units):
        for place in range(before // 2 if sides.mirrored[link] else 0):
            train[place], train[before - 1 - place] = train[before - 1 - place], train[place]
        for place in range(after):
            wanted[place] = sides.kinds[compositions[link], after - 1 - place if sides.reverses[link] else place]
        at_rear = sides.uncouples_rear[link] if after < before else sides.couples_rear[link]
        for place in range(min(before, after)):
            at_rear &= kind[train[place]] == wanted[place]
        offset = 0 if at_rear else before - after
        for place in range(before):
            end[train[place]] = link
        for place in range(after):
            if 0 <= place + offset < before:
                formed[place] = train[place + offset]
            else:
                kind[count], first[count], formed[place] = wanted[place], link, count
                count += 1
        for place in range(after):
            train[place] = formed[after - 1 - place if sides.reverses[link] else place]
        before = after
    return kind[:count], first[:count], end[:count]


def _matched(graph: Graph, layout: ArcIndex, kind: Ints, first: Ints, end: Ints) -> Ints:
    slots = len(layout.night_slot)
    taken, freed = kind * slots + graph.couple_slot[first], kind * slots + graph.release_slot[end]
    night = np.where(layout.runs_on[end], freed, kind * slots + layout.night_slot[graph.release_slot[end]])
    return _first_in_first_out(taken, np.argsort(taken, kind="stable"), freed, np.argsort(freed, kind="stable"), night)


@compiled
def _first_in_first_out(taken: Ints, takers: Ints, freed: Ints, leavers: Ints, night: Ints) -> Ints:
    following, turn = np.full(len(taken), NONE), 0
    for leg in leavers:
        while turn < len(takers) and taken[takers[turn]] < freed[leg]:
            turn += 1
        if turn < len(takers) and taken[takers[turn]] < night[leg]:
            following[leg] = takers[turn]
            turn += 1
    return following
