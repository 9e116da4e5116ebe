"""What a train has for its passengers."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

ROUNDING = 1e-6  # of a passenger: smaller differences come from floating point


class Offer(NamedTuple):
    seats: float
    room: float  # seats plus standing room; 0 if the train is cancelled
    first_seats: float = inf  # besides `seats`, for the trip's `first_passengers`


Offers = Mapping[str, Offer]  # by trip; one that is missing runs with no limit
UNLIMITED = Offer(inf, inf)


def cancelled(trains: Offers) -> frozenset[str]:
    return frozenset(trip for trip, offer in trains.items() if offer.room <= 0)
