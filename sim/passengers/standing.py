"""How long people stand at a stretch."""

import numpy as np

from railhorizon.scenarios.arrays import Floats, Records
from railhorizon.sim.passengers.network import NONE
from railhorizon.sim.passengers.offer import ROUNDING


def longest_stands(slots: Records, standing: Floats, staying: Floats, boarding: Floats) -> Floats:
    """For each trip, the longest time on the move that somebody has stood by its end, in seconds.

    `staying` is the share of the previous trip's passengers that is still aboard. Seated and standing passengers get
    off in the same proportion, and a free seat goes to whoever has stood longest.
    """
    longest = np.zeros(len(standing))
    queues: dict[int, list[tuple[int, float]]] = {}  # by trip: (seconds stood, passengers), the latest to board first
    for trip in np.flatnonzero(standing > ROUNDING).tolist():
        slot = slots[trip]
        earlier = [(stood, count * staying[trip]) for stood, count in queues.pop(trip, [])]
        # Those who board here queue behind everybody else. If the train has lost seats, some who sat join them.
        newcomers = max(boarding[trip], standing[trip] - sum(count for _, count in earlier))
        queue, places = [], standing[trip]
        for stood, count in [(0, newcomers), *earlier]:
            if min(count, places) > ROUNDING:
                queue.append((stood + int(slot["arrival"] - slot["departure"]), min(count, places)))
            places -= count
        longest[trip] = max((stood for stood, _ in queue), default=0)
        if slot["onward"] != NONE:
            queues[slot["onward"]] = queue
    return longest
