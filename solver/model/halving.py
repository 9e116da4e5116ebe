"""Links in two halves, with a layer between them, because an arc holds only one move.

In an exchange, units are uncoupled in the first half and others coupled in the second. A turning that can be given up
lets all its units leave in the first half, and a whole train join in the second. Any other move is made in the second.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import NONE, Flags, Ints
from railhorizon.scenarios.railway import Railway
from railhorizon.solver.arrays import Indexes
from railhorizon.solver.model.compositions import EMPTY, Catalogue
from railhorizon.solver.model.link_table import LinkTable
from railhorizon.solver.model.shunting import ShuntingRule, parts
from railhorizon.solver.model.stages import Options, StageTable
from railhorizon.solver.model.templates import Templates, link_arcs


class LinkKind(NamedTuple):
    """All that decides a link's arcs, as `link_arcs` takes it."""

    catalogue: Catalogue
    rule: ShuntingRule
    before: Options
    mirrored: bool
    reverses: bool
    after: Options


class Halves(NamedTuple):
    """The arcs of both, as `link_arcs` gives them."""

    between: Options
    first: Indexes
    second: Indexes
    uncoupled: Ints  # for each arc of the second half: all that has left the train by then, in either half


class Halved(NamedTuple):
    stages: StageTable
    chain_start: Ints
    templates: Templates
    halves: dict[int, Halves]  # by the first link of each


def halved(
    railway: Railway,
    known: Catalogue,
    stages: StageTable,
    chain_start: Ints,
    plain: Templates,
    exchanging: Flags,
    turning: Flags,
    may_shunt: Flags,
) -> Halved:
    """The flags are by link."""
    cut, links, stations = np.flatnonzero(exchanging | turning), stages.links, list(railway.stations.values())
    twice = np.insert(np.arange(len(stages)), cut, cut)
    templates, halves, kinds = Templates(plain.kind[twice], list(plain.arcs)), {}, dict[int, int]()
    for first, link in enumerate(cut.tolist()):
        rule, mirrored = ShuntingRule.at(stations[links.station[link]]), bool(stages.ends_mirrored[link - 1])
        kind = LinkKind(known, rule, stages.options(link - 1), mirrored, links.reverses[link], stages.options(link))
        halves[first + link] = both = _halves(kind, exchanging[link], turning[link], may_shunt[link])
        if id(both) not in kinds:
            kinds[id(both)] = len(templates.arcs)
            templates.arcs.extend((both.first, both.second))
        templates.kind[first + link : first + link + 2] = kinds[id(both)] + np.arange(2)
    ending = LinkTable.between(stages.timetable, links.arriving[cut], np.full(len(cut), NONE))
    stages = replace(
        stages,
        links=links.inserted(cut, ending),
        start=np.insert(stages.start, cut, stages.start[cut]),
        option_set=np.insert(stages.option_set, cut, len(stages.option_sets) + np.arange(len(cut))),
        option_sets=[*stages.option_sets, *(both.between for both in halves.values())],
    )
    return Halved(stages, chain_start + np.searchsorted(cut, chain_start), templates, halves)


@lru_cache(maxsize=4096)
def exchange_arcs(kind: LinkKind) -> Ints:
    """Four rows: the position in `before`, that in `after`, the units uncoupled, and those of other types coupled."""
    named, numbers, rule = kind.catalogue.compositions, kind.catalogue.numbers, kind.rule
    longer: dict[tuple[str, ...], list[tuple[int, tuple[str, ...]]]] = {}
    for head, train in enumerate(kind.after):
        for rest, part, _ in parts(named[train][:: -1 if kind.reverses else 1], rule.couple, rule.most_units):
            longer.setdefault(rest, []).append((head, part))
    arcs = {
        (tail, head): (numbers[leaving], numbers[joining])
        for tail, train in enumerate(kind.before)
        for rest, leaving, _ in parts(named[train][:: -1 if kind.mirrored else 1], rule.uncouple, rule.most_units)
        for head, joining in longer.get(rest, ())
        if set(leaving).isdisjoint(joining)
    }
    return np.array([(*ends, *moved) for ends, moved in sorted(arcs.items())], dtype=np.int64).reshape(-1, 4).T


@lru_cache(maxsize=4096)
def _halves(kind: LinkKind, exchanging: bool, turning: bool, may_shunt: bool) -> Halves:
    known, between = kind.catalogue, list(kind.before)
    first = [(tail, tail, 0) for tail in range(len(between))]
    second = [(*arc, max(arc[2], 0)) for arc in link_arcs(*kind).T.tolist() if may_shunt or not arc[2]]
    places: dict[tuple[int, int], int] = {}
    for tail, head, uncoupled, coupled in exchange_arcs(kind).T.tolist() if exchanging else ():
        if (tail, uncoupled) not in places:
            places[tail, uncoupled] = len(between)
            first.append((tail, len(between), uncoupled))
            if EMPTY in kind.after:  # a greedy pass needs a way on if the other unit turns out not to be there
                rest = known.units[kind.before[tail]] - known.units[uncoupled]
                put_away = int(np.flatnonzero((known.units == rest).all(axis=1))[0])
                second.append((len(between), kind.after.index(EMPTY), put_away, kind.before[tail]))
            between.append(kind.before[tail])
        second.append((places[tail, uncoupled], head, -coupled, uncoupled))
    if turning:
        first += [(tail, len(between), train) for tail, train in enumerate(kind.before)]
        second += [(len(between), head, -train, EMPTY) for head, train in enumerate(kind.after)]
        between.append(EMPTY)
    firsts = np.array(sorted(first), np.int32).reshape(-1, 3).T
    seconds = np.array(sorted(second), np.int32).reshape(-1, 4).T
    return Halves(tuple(between), firsts, seconds[:3], seconds[3].astype(np.int64))
