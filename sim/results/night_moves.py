"""The empty runs by night that would repair the off-balances, over the fewest kilometres."""

from collections import Counter
from collections.abc import Mapping
from math import inf
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.railway import Timetable
from railhorizon.scenarios.railway.track import network

NO_TRACK = 1e9  # km


class NightMove(NamedTuple):
    unit_type: str
    number: int  # of units
    origin: str
    destination: str
    km: float | None  # None: no track that trains use joins the two


def night_moves(timetable: Timetable, off_balances: Mapping[tuple[str, str], int]) -> list[NightMove]:
    if not off_balances:
        return []
    import networkx as nx
    from scipy.optimize import linear_sum_assignment

    track = network(timetable)
    track.add_nodes_from(station for station, _ in off_balances)
    moves = []
    for unit_type in sorted({unit_type for _, unit_type in off_balances}):
        off = Counter({station: units for (station, each), units in sorted(off_balances.items()) if each == unit_type})
        origins, destinations = list((+off).elements()), list((-off).elements())
        km = {origin: nx.single_source_dijkstra_path_length(track, origin, weight="km") for origin in +off}
        distances = np.array([[km[one].get(other, inf) for other in destinations] for one in origins])
        matched = zip(*linear_sum_assignment(np.minimum(distances, NO_TRACK)), strict=True)
        pairs = Counter((origins[row], destinations[column]) for row, column in matched)
        moves += [NightMove(unit_type, units, one, other, km[one].get(other)) for (one, other), units in pairs.items()]
    return moves
