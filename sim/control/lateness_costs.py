"""What lateness costs, for control's choice of who goes first on single track.

It is priced as in the total cost, by each train's worst delay and by the passengers who usually leave the train at each
station. Without `demand.csv`, those are the fall in the train's forecast load. Missed connections do not count.
"""

from collections.abc import Mapping
from functools import lru_cache, partial

from railhorizon.scenarios.railway import HOUR, MINUTE, Railway
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.sim.passengers.travellers import undisrupted
from railhorizon.solver.timetable.dispatching import LatenessCosts


def lateness_costs(railway: Railway, passengers: Behaviour, weights: Mapping[str, float]) -> LatenessCosts:
    forecast = passengers.model_copy(update={"demand_noise": 0})
    return LatenessCosts(
        by_train=weights["train_delay_minutes"] / MINUTE,
        by_passenger=weights["passenger_late_hours"] / HOUR,
        alighting=partial(_alighting, railway, forecast),
    )


@lru_cache(maxsize=2)
def _alighting(railway: Railway, passengers: Behaviour) -> dict[str, float]:
    """On the day without events. Without demand, they are what a train's forecast load falls by."""
    usual = undisrupted(railway, passengers, 0)
    if railway.demand is not None:
        return usual.alighting
    alighting: dict[str, float] = {}
    for trips in railway.timetable.trains.values():
        loads = [*(usual.loads.get(trip.id, 0.0) for trip in trips), 0.0]
        alighting |= {trip.id: max(loads[place] - loads[place + 1], 0.0) for place, trip in enumerate(trips)}
    return alighting
