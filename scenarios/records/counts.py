"""Journeys from the passengers who were counted on and off each train."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.gtfs.trains import FeedTrain
from railhorizon.scenarios.railway import MINUTE, Demand

ON_THE_PLATFORM = 5 * MINUTE  # before the train leaves, at most
FEWEST = 1e-6  # passengers; fewer are a rounding error


def counted_demand(trains: Sequence[FeedTrain], calls: pd.DataFrame, notes: Notes) -> Demand | None:
    """Whoever is on board is as likely to get off as anyone else, and all get off at the last call."""
    counts = calls.groupby(["train", "call"])[["boardings", "alightings"]].sum()
    if negative := int((counts < 0).to_numpy().sum()):
        notes.assume(f"A negative count of passengers is taken as none: {counted(negative, 'count')}.")
        counts = counts.clip(lower=0)
    if not counts["boardings"].any():
        return None
    on_and_off = dict(zip(counts.index, counts.to_numpy().tolist(), strict=True))
    journeys: dict[tuple[str, str, int], float] = defaultdict(float)
    for train in trains:
        on_board: dict[int, float] = {}  # by the call at which they got on
        for place, call in enumerate(train.calls):
            boarding, alighting = on_and_off[train.id, place]
            load = sum(on_board.values())
            share = 1.0 if place == len(train.calls) - 1 else min(alighting / load, 1.0) if load else 0.0
            for start, passengers in on_board.items():
                journeys[train.calls[start].station, call.station, train.calls[start].departure] += share * passengers
                on_board[start] = (1 - share) * passengers
            on_board[place] = boarding
    kept = {key: passengers for key, passengers in journeys.items() if passengers > FEWEST and key[0] != key[1]}
    notes.assume(
        f"The {counts['boardings'].sum():,.0f} boardings give {sum(kept.values()):,.0f} journeys without a change of "
        f"train. Whoever is on board is as likely to get off as anyone else, and passengers reach the platform in the "
        f"{ON_THE_PLATFORM // MINUTE} minutes before their train."
    )
    if not kept:
        return None
    stations = sorted({station for key in kept for station in key[:2]})
    origin, destination = (pd.Index(stations).get_indexer(pd.Index([key[end] for key in kept])) for end in (0, 1))
    leaves = np.array([key[2] for key in kept], dtype=np.int64)
    earliest = np.maximum(leaves - ON_THE_PLATFORM, 0)
    return Demand(tuple(stations), origin, destination, earliest, np.maximum(leaves, 1), np.array(list(kept.values())))
