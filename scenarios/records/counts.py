"""The demand that the records' own boardings and alightings give."""

from collections.abc import Sequence

import pandas as pd

from railhorizon.scenarios.demand.boardings import CountedCall, journeys_on_board
from railhorizon.scenarios.gtfs.notes import Notes
from railhorizon.scenarios.gtfs.trains import FeedTrain
from railhorizon.scenarios.railway import Demand


def counted_demand(trains: Sequence[FeedTrain], calls: pd.DataFrame, notes: Notes) -> Demand | None:
    counts = calls.groupby(["train", "call"])[["boardings", "alightings"]].sum()
    on_and_off = dict(zip(counts.index, counts.to_numpy().tolist(), strict=True))
    counted = [
        [
            CountedCall(call.station, call.departure, *on_and_off[train.id, place])
            for place, call in enumerate(train.calls)
        ]
        for train in trains
    ]
    return journeys_on_board(counted, notes.assume)
