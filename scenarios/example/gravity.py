"""Synthetic demand: a gravity model, spread over the day by an assumed profile. Nothing in it was counted."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.demand.gravity import daily_journeys
from railhorizon.scenarios.demand.profiles import WEEKDAY
from railhorizon.scenarios.example.lineplan import LinePlan, LineRoute
from railhorizon.scenarios.railway import DAY, HOUR, Demand

INTERCITY_SHARE = 0.65  # of a station's passengers; the others take local trains, which the example lacks
COMMUTING = 0.3  # how far the morning leans towards the larger station, and the evening away from it
FEWEST_JOURNEYS = 10  # a day; pairs with fewer are left out


def demand_of(plan: LinePlan, routes: Sequence[LineRoute], stations: tuple[str, ...]) -> Demand:
    """Of a station's passengers, these routes get the share that they have of its trains."""
    served, whole = _calls(routes), _calls(plan.routes.values())
    sizes = np.array([plan.sizes[each] * served[each] / whole[each] for each in stations])
    running = _running_times(routes, stations)
    daily = daily_journeys(sizes, INTERCITY_SHARE * sizes / 2, running)
    origin, destination = np.nonzero(daily >= FEWEST_JOURNEYS)
    pull = (sizes[destination] - sizes[origin]) / (sizes[destination] + sizes[origin])
    passengers = (daily[origin, destination, None] * _shares(pull, running[origin, destination])).round(1)
    pair, period = np.nonzero(passengers)
    start, end = WEEKDAY.periods[period, 0], WEEKDAY.periods[period, 1]
    return Demand(stations, origin[pair], destination[pair], start, end, passengers[pair, period])


def _calls(routes: Iterable[LineRoute]) -> Counter[str]:
    calls: Counter[str] = Counter()
    for route in routes:
        calls.update(dict.fromkeys(route.calls, HOUR // route.headway))
    return calls


def _running_times(routes: Sequence[LineRoute], stations: tuple[str, ...]) -> Floats:
    """The seconds on the move between each two stations; 0 where no train joins them."""
    import networkx as nx

    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(stations)
    for route in routes:
        for (one, other), running in zip(pairwise(route.calls), route.running, strict=True):
            graph.add_edge(one, other, weight=running)
    return np.nan_to_num(np.asarray(nx.floyd_warshall_numpy(graph, stations), dtype=np.float64), posinf=0)


def _shares(pull: Floats, running: Floats) -> Floats:
    """Each pair's share by period. Nobody sets out so late that waiting and changing could miss the last train."""
    end = WEEKDAY.periods[:, 1]
    lean = np.select([end <= 10 * HOUR, end > 15 * HOUR], [COMMUTING, -COMMUTING], 0)
    shares = WEEKDAY.shares * (1 + pull[:, None] * lean) * (end + 1.5 * running[:, None] <= DAY)
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))
