"""The published start heuristics. Both say what each train should be, and run it as far as the units allow."""

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.schema.control import Fill
from railhorizon.solver.greedy import greedy
from railhorizon.solver.heuristics.draft import Draft
from railhorizon.solver.heuristics.duties import RejoinedDuties, duties
from railhorizon.solver.heuristics.recomposing import with_unit
from railhorizon.solver.model.compositions import EMPTY
from railhorizon.solver.model.graph import Network
from railhorizon.solver.model.planned import turned_into

# For each stage: rather run the units in another order than carry one along, and rather that than leave one behind.
OTHER_ORDER, UNIT_OVER, UNIT_SHORT = 1.0, 10.0, 100.0


def dispatched(network: Network, rejoined: RejoinedDuties, fill: Fill) -> Draft:
    """Van Veen (2021): the duties that have a unit are run, and the empty ones are filled from the inventories."""
    draft = Draft.of(network, greedy(network, _departures_from(network, rejoined)))
    if fill == "none":
        return draft
    compositions = draft.compositions
    cancelled = network.stage_trips * (compositions == EMPTY)

    def priority(entries: Ints) -> tuple[int, int]:
        links = rejoined.link[entries]
        urgency = {"cancellations": cancelled[links].sum(), "length": network.stage_trips[links].sum(), "time": 0}
        return -urgency[fill], network.stages[links[0]].trips[0].departure

    for entries in sorted(rejoined.empty(network.catalogue.size[compositions]), key=priority):
        _fill(draft, rejoined.link[entries], int(rejoined.planned_type[entries[0]]))
    return draft


def propagated(network: Network) -> Draft:
    """Hoogervorst et al. (2021): after a new transition a train runs on as it is, and no broken duty is taken up."""
    graph = network.graph
    turned = turned_into(network.problem.railway, network.problem.timetable)
    disturbed = np.zeros(len(network.links), dtype=bool)
    for link, stage in enumerate(network.stages):
        if network.links[link].arriving and stage.trips:
            before = (*network.stages[link - 1].trips[1:], stage.trips[0])
            disturbed[link] = disturbed[link - 1] or any(trip.id in turned for trip in before)
    cost = _departures_from(network, duties(network, rejoin=False))
    as_it_is = np.repeat(disturbed, np.diff(graph.link_start))
    return Draft.of(network, greedy(network, np.where(as_it_is, UNIT_SHORT * (graph.move != 0), cost)))


def _departures_from(network: Network, given: RejoinedDuties) -> Floats:
    """For each arc: how far the stage after it is from the train that its duties make."""
    known, graph = network.catalogue, network.graph
    trains = {train: number for number, train in enumerate(dict.fromkeys(given.staffed))}
    distance = np.empty((len(trains), len(known.compositions)))
    for train, number in trains.items():
        over = known.units - [train.count(each.id) for each in known.unit_types]
        distance[number] = np.maximum(UNIT_OVER * over, -UNIT_SHORT * over).sum(axis=1) + OTHER_ORDER
        if train in known.numbers:
            distance[number, known.numbers[train]] = 0
    wanted = np.repeat([trains[train] for train in given.staffed], np.diff(graph.link_start))
    return np.asarray(distance[wanted, network.node_composition[graph.head]])


def _fill(draft: Draft, links: Ints, planned_type: int) -> None:
    """Puts a unit that has nothing left to do on the duty, which is cut off where its train could not be formed."""
    types = draft.network.catalogue.unit_types
    slot = draft.network.graph.couple_slot[links[0]]
    idle = draft.surplus[slot : draft.layout.night_slot[slot]].min(axis=0, initial=1)
    kinds = [
        kind
        for kind in sorted(range(len(types)), key=lambda kind: kind != planned_type)
        if idle[kind] >= 1 and (planned_type < 0 or types[kind].family == types[planned_type].family)
    ]
    for length in range(len(links), 0, -1):
        for kind in kinds:
            move = with_unit(draft, links[:length], kind)
            if len(move) and draft.cost_of(move) < np.inf:
                draft.make(move)
                return
