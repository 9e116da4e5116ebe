"""Several equally likely futures, as chances on the trips of the announced timetable."""

from collections.abc import Iterator, Mapping, Sequence

from railhorizon.scenarios.railway.timetable import Timetable, Trip
from railhorizon.solver.greedy import first_schedule
from railhorizon.solver.model.composition_model import CompositionModel
from railhorizon.solver.model.graph import build_network
from railhorizon.solver.problem import Chance, Problem

NOTICED = 1.0  # passengers; a smaller difference in a load is left out


def chances(announced: Problem, futures: Sequence[tuple[Timetable, Mapping[str, float]]]) -> Iterator[Chance]:
    share, trips = 1 / len(futures), announced.timetable.trips
    for timetable, loads in futures:
        for name, trip in trips.items():
            if name not in announced.fixed and abs(loads.get(name, 0.0) - announced.loads[name]) > NOTICED:
                yield Chance(name, trip, loads.get(name, 0.0), share)
                yield Chance(name, trip, announced.loads[name], -share)
        for name, trip in timetable.trips.items():
            if name not in trips and (carrier := _carrier(trips, timetable, name)):
                yield Chance(carrier, trip, loads[name], share)


def _carrier(announced: Mapping[str, Trip], future: Timetable, name: str) -> str | None:
    """The last announced trip of the units that would run a trip which is put back."""
    while name not in announced:
        if name not in future.before:
            return None
        name = future.before[name].arriving
    return name


def needs_more_units(announced: Timetable, future: Timetable) -> bool:
    """Whether the future has a train start from an inventory that the announced timetable does not."""
    starts = {chain[0].id for chain in announced.chains}
    return any(chain[0].id not in starts for chain in future.chains)


def cancellation_cost(problem: Problem) -> float:
    """Of a quick schedule. The best one cancels no more."""
    network = build_network(problem)
    return CompositionModel.of(network).cancellation_cost(first_schedule(network)) if network.links else 0.0
