"""Copies of a railway, joined in a row into one connected network."""

from collections import Counter
from dataclasses import replace

import numpy as np

from railhorizon.scenarios.railway import Demand, Plan, Railway, Timetable


def enlarged(railway: Railway, copies: int) -> Railway:
    """Each copy shares a yard with the next, so units and passengers can pass. The first keeps its names.

    Every copy has the demand of the original, so no journey spans two.
    """
    starts = Counter(chain[0].origin for chain in railway.timetable.chains)
    (entry, _), (leaving, _) = starts.most_common(2)

    def named(name: str, copy: int) -> str:
        return f"{name}~{copy}" if copy else name

    def place(station: str, copy: int) -> str:
        return named(leaving, copy - 1) if copy and station == entry else named(station, copy)

    stations, trips, transitions, lines, circulation, inventory = {}, {}, [], {}, {}, Counter()
    for copy in range(copies):
        for station in railway.stations.values():
            stations.setdefault(place(station.id, copy), replace(station, id=place(station.id, copy)))
        for trip in railway.timetable.trips.values():
            names = {field: named(getattr(trip, field), copy) for field in ("id", "train", "line")}
            ends = {field: place(getattr(trip, field), copy) for field in ("origin", "destination")}
            trips[names["id"]] = replace(trip, **names, **ends, via=tuple(place(each, copy) for each in trip.via))
            circulation[names["id"]] = railway.plan.circulation[trip.id]
        transitions += [
            replace(each, arriving=named(each.arriving, copy), departing=named(each.departing, copy))
            for each in railway.timetable.transitions
        ]
        lines |= {named(name, copy): replace(line, id=named(name, copy)) for name, line in railway.lines.items()}
        inventory.update({(place(at, copy), kind): units for (at, kind), units in railway.plan.inventory.items()})

    demand = railway.demand
    if demand is not None:
        number = {name: index for index, name in enumerate(stations)}
        moved = np.array([[number[place(name, copy)] for name in demand.stations] for copy in range(copies)])
        alike = (np.tile(each, copies) for each in (demand.start, demand.end, demand.passengers))
        demand = Demand(tuple(stations), moved[:, demand.origin].ravel(), moved[:, demand.destination].ravel(), *alike)
    fleet = {name: replace(each, count=each.count and each.count * copies) for name, each in railway.unit_types.items()}
    return Railway(stations, fleet, Timetable(trips, tuple(transitions)), lines, demand, Plan(circulation, inventory))
