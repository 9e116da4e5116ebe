"""A gravity model: synthetic journeys between stations, by their sizes and the running times between them.

Where demand is one total, it is shared among the pairs of stations that trains join, at most the 20,000 busiest. A
station's size is its number of arrivals and departures to the power 1.5, and its passengers choose among the others by
size and running time. Unless there is a profile, the journeys keep to the hours in which the stations have trains.
"""

import numpy as np

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.scenarios.demand.service import TrainService
from railhorizon.scenarios.railway import HOUR, MINUTE

LIKELIEST_JOURNEY = 22 * MINUTE  # shorter ones go by other means, and longer ones are rarer
SERVICE_POWER = 1.5  # a station with twice the trains has more than twice the passengers


def daily_journeys(sizes: Floats, boarders: Floats, running: Floats) -> Floats:
    """Each station's boarders choose among the others by size and running time; both directions are equally busy."""
    attraction = sizes * running * np.exp(-running / LIKELIEST_JOURNEY)
    choice = attraction / np.maximum(attraction.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    outward = boarders[:, None] * choice
    return np.asarray((outward + outward.T) / 2)


def shares_by_service(service: TrainService, most_pairs: int) -> tuple[Ints, Ints, Floats]:
    """The busiest pairs of stations that trains join, and their shares of all journeys."""
    sizes = (service.departures + service.arrivals) ** SERVICE_POWER
    running = service.passenger_times()
    daily = (daily_journeys(sizes, sizes, running) * (running > 0)).ravel()
    pairs = np.flatnonzero(daily)
    pairs = np.sort(pairs[np.argsort(-daily[pairs], kind="stable")[:most_pairs]])
    return pairs // len(sizes), pairs % len(sizes), daily[pairs] / daily[pairs].sum()


def within_service(service: TrainService, origin: Ints, destination: Ints, periods: Ints) -> Flags:
    """For each pair, the periods that end between the first trains and the last. A pair without any gets all."""
    origins, row = np.unique(origin, return_inverse=True)
    running = service.running_times(origins)[row, destination]
    latest = np.minimum(service.last_departure[origin], service.last_arrival[destination] - running)
    served = (periods[:, 1] > service.first_departure[origin, None] - HOUR) & (periods[:, 1] <= latest[:, None])
    return np.asarray(served | ~served.any(axis=1, keepdims=True))
