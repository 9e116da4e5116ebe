"""What a train has for its passengers."""

from collections.abc import Mapping, Sequence
from itertools import repeat
from math import inf
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.railway import Circulation, Railway

ROUNDING = 1e-6  # of a passenger: smaller differences come from floating point


class Offer(NamedTuple):
    seats: float
    room: float  # seats plus standing room; 0 if the train is cancelled
    first_seats: float = inf  # besides `seats`, for the trip's `first_passengers`


Offers = Mapping[str, Offer]  # by trip; one that is missing runs with no limit
UNLIMITED = Offer(inf, inf)


def cancelled(trains: Offers) -> frozenset[str]:
    return frozenset(trip for trip, offer in trains.items() if offer.room <= 0)


def offered(trains: Offers, trips: Sequence[str], what: str) -> Floats:
    """One field of these trips' offers."""
    return np.fromiter(map(attrgetter(what), map(trains.get, trips, repeat(UNLIMITED))), float, len(trips))


def offers(railway: Railway, circulation: Circulation, standing_per_seat: float) -> dict[str, Offer]:
    each = {
        train: Offer(
            railway.seats(train), railway.room(train, standing_per_seat) if train else 0, railway.first_seats(train)
        )
        for train in set(circulation.values())
    }
    return {trip: each[train] for trip, train in circulation.items()}
