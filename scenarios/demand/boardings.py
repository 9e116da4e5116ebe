"""Journeys from the passengers who were counted on and off each train.

They are journeys without a change of train. Whoever is on board is taken to be as likely to get off as anyone else, and
to have reached the platform in the five minutes before the train. Where more alight than are on board, the boardings
are believed, and the import says so.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.railway import MINUTE, Demand

ON_THE_PLATFORM = 5 * MINUTE  # before the train leaves, at most
FEWEST = 1e-6  # passengers; fewer are a rounding error


class CountedCall(NamedTuple):
    station: str
    departure: int
    boardings: float
    alightings: float


def journeys_on_board(trains: Sequence[Sequence[CountedCall]], assume: Callable[[str], None]) -> Demand | None:
    """Whoever is on board is as likely to get off as anyone else, and all get off at the last call."""
    counts = np.array([(call.boardings, call.alightings) for calls in trains for call in calls]).reshape(-1, 2)
    if negative := int((counts < 0).sum()):
        assume(f"A negative count of passengers is taken as none: {negative:,} of {counts.size:,} counts.")
    boardings, alightings = counts.clip(min=0).sum(axis=0)
    if not boardings:
        return None
    if beyond := [excess for calls in trains if (excess := _beyond_the_load(calls)) >= 1]:
        assume(
            f"Where more alight than are on board, the boardings are believed: {sum(beyond):,.0f} alightings on "
            f"{len(beyond):,} of {len(trains):,} trains are not used."
        )
    journeys = {key: count for key, count in _journeys(trains).items() if count > FEWEST and key[0] != key[1]}
    leaving = (
        "Whoever is on board is as likely to get off as anyone else"
        if alightings
        else "No alightings are counted, so all ride to the last call"
    )
    assume(
        f"The {boardings:,.0f} boardings give {sum(journeys.values()):,.0f} journeys without a change of train. "
        f"{leaving}, and passengers reach the platform in the {ON_THE_PLATFORM // MINUTE} minutes before their train."
    )
    if not journeys:
        return None
    stations = sorted({station for key in journeys for station in key[:2]})
    number = {station: index for index, station in enumerate(stations)}
    origin, destination, leaves = np.array([(number[one], number[other], time) for one, other, time in journeys]).T
    start, end = np.maximum(leaves - ON_THE_PLATFORM, 0), np.maximum(leaves, 1)
    return Demand(tuple(stations), origin, destination, start, end, np.array(list(journeys.values())))


def _beyond_the_load(calls: Iterable[CountedCall]) -> float:
    load = excess = 0.0
    for call in calls:
        excess += max(call.alightings - load, 0)
        load = max(load - max(call.alightings, 0), 0) + max(call.boardings, 0)
    return excess


def _journeys(trains: Iterable[Sequence[CountedCall]]) -> dict[tuple[str, str, int], float]:
    """By origin, destination and departure."""
    journeys: dict[tuple[str, str, int], float] = defaultdict(float)
    for calls in trains:
        on_board: dict[int, float] = {}  # by the call at which they got on
        for place, call in enumerate(calls):
            load = sum(on_board.values())
            share = 1.0 if place == len(calls) - 1 else min(max(call.alightings, 0) / load, 1.0) if load else 0.0
            for start, passengers in on_board.items():
                journeys[calls[start].station, call.station, calls[start].departure] += share * passengers
                on_board[start] = (1 - share) * passengers
            on_board[place] = max(call.boardings, 0)
    return journeys
