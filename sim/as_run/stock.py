"""Which units ran the recorded trains. The records do not say, so each train keeps its planned composition.

Each planned turn is kept if the times allow it. A train that ended short turns into one that started there within an
hour. A train that ran is never cancelled: where the plan's units cannot explain the day, the result's `railway/` has
more, and `check` counts those too. Passengers hear how a train will run at most half an hour before it is due to start.
A train that the railway lacks is listed in `log.csv` and left out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from railhorizon.scenarios.railway import Inventory, Railway, Timetable, Transition, Trip
from railhorizon.scenarios.railway.working_timetable import numbered
from railhorizon.solver.model.inventory import exchanges_under, first_in_first_out, in_the_morning, movements
from railhorizon.solver.timetable.dispatching import LONGEST_TURN
from railhorizon.solver.timetable.transitions import Turns


def real_timetable(railway: Railway, ran: Mapping[str, Trip]) -> Timetable:
    """With the planned transitions that the times allow. A train that is then left over turns into one that is."""
    planned = railway.timetable

    def is_possible(link: Transition) -> bool:
        arriving, departing = ran.get(link.arriving), ran.get(link.departing)
        return bool(arriving and departing and arriving.arrival <= departing.departure)

    kept = [
        link
        for link in planned.transitions
        if all(map(is_possible, planned.forks[link].transitions if link.position else [link]))
    ]
    trips = {name: ran[name] for name in planned.trips if name in ran}
    return Timetable(trips, (*kept, *_new_turns(railway, Timetable(trips, tuple(kept)))))


def missing_units(railway: Railway, timetable: Timetable) -> Inventory:
    """The fewest that each station needs in the morning, beyond the plan's."""
    assert railway.plan
    working = numbered(railway, timetable)
    moved = movements(railway, working, exchanges_under(railway, working, railway.plan.circulation))
    served = first_in_first_out([*in_the_morning(railway.plan.inventory), *moved]).served
    return Counter((taker.station, taker.unit_type) for taker, unit in served if unit is None)


def with_units(railway: Railway, added: Inventory) -> Railway:
    """They stand spare in the plan."""
    assert railway.plan
    if not added:
        return railway
    inventory, fleet = Counter(railway.plan.inventory) + Counter(added), Counter[str]()
    for (_, name), units in inventory.items():
        fleet[name] += units
    unit_types = {
        name: unit_type if unit_type.count is None else replace(unit_type, count=max(unit_type.count, fleet[name]))
        for name, unit_type in railway.unit_types.items()
    }
    return replace(railway, unit_types=unit_types, plan=replace(railway.plan, inventory=dict(inventory)))


def _new_turns(railway: Railway, timetable: Timetable) -> Iterator[Transition]:
    """Each departure takes the train that has waited longest. Those planned to use the yard are left to it."""
    assert railway.plan
    planned, circulation, turns = railway.timetable, railway.plan.circulation, Turns(railway)
    waiting: dict[str, list[Trip]] = defaultdict(list)
    for trip in sorted(timetable.trips.values(), key=lambda trip: trip.arrival):
        is_cut = trip.id in planned.after or not railway.stations[trip.destination].yard
        if is_cut and trip.id not in timetable.after:
            waiting[trip.destination].append(trip)
    for trip in timetable.running_order:
        if trip.id in timetable.before:
            continue
        for arriving in waiting[trip.origin]:
            link, stand = turns.transition(arriving, trip), trip.departure - arriving.arrival
            suits = circulation[arriving.id][:: -1 if link.reverses else 1] == circulation[trip.id]
            if (
                suits
                and not link.position
                and max(railway.stations[trip.origin].turn_seconds, 1) <= stand <= LONGEST_TURN
            ):
                waiting[trip.origin].remove(arriving)
                yield link
                break
