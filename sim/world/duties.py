"""The plan with names on its units."""

from heapq import heapify, heappop, heappush

from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.railway.traffic import ranks
from railhorizon.sim.world.clock import Phase
from railhorizon.sim.world.fleet import PlannedDuties, Units
from railhorizon.sim.world.orders import Orders
from railhorizon.solver.faults import plan_faults


@once_for_each
def planned_duties(railway: Railway) -> PlannedDuties:
    """Found by following the units through the plan's arrivals and departures, in the order of a simulated day."""
    if railway.plan is None:
        raise InputError("the railway has no plan (circulation.csv and inventory.csv); run `railhorizon plan` first")
    if faults := plan_faults(railway):
        raise InputError(*faults)
    timetable, units, orders = railway.timetable, Units(railway, PlannedDuties()), Orders.as_planned(railway)
    trips, (departures, arrivals) = timetable.trips, ranks(timetable)
    onward: dict[str, list[str]] = {name: [] for name in trips}
    awaited = dict.fromkeys(trips, 0)
    for link in timetable.transitions:
        onward[link.arriving].append(link.departing)
        awaited[link.departing] += 1
    due = [
        (trip.departure, Phase.DEPARTURE, departures[name], name) for name, trip in trips.items() if not awaited[name]
    ]
    heapify(due)
    while due:
        now, phase, _, name = heappop(due)
        trip = trips[name]
        if phase is Phase.DEPARTURE:
            units.depart(trip, units.formed(trip, orders, now) or units.as_it_stands(trip, orders, now))
            heappush(due, (trip.arrival, Phase.ARRIVAL, arrivals[name], name))
            continue
        units.arrive(trip, trip.departure, now)
        for each in onward[name]:
            awaited[each] -= 1
            if not awaited[each]:
                heappush(due, (trips[each].departure, Phase.DEPARTURE, departures[each], each))
    return PlannedDuties(units.consists, units.joins)
