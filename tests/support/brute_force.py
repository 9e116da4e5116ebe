"""The optimum by trying everything, with the rules and costs written out again from the manual."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations, product
from math import ceil, inf
from random import Random

from railhorizon.scenarios.railway import Plan, Railway, Station, Timetable, Transition, Trip, UnitType

FLEET = (UnitType("S", "F", 3, 100), UnitType("L", "F", 5, 170), UnitType("M", "G", 4, 140))
SIDES = ("front", "rear", "both", "none")


def tiny_railway(seed):
    """Two or three trains with five trips in all, and no plan."""
    draw = Random(seed)
    stations = {
        name: Station(
            name,
            name,
            True,
            shunt_seconds=draw.choice((0, 600, 1800)),
            couple=draw.choice(SIDES),
            uncouple=draw.choice(SIDES),
            shunt_units=draw.choice((1, 2)),
        )
        for name in "AB"
    }
    trips, transitions = {}, []
    for number, length in enumerate(draw.choice([(3, 2), (2, 2, 1), (4, 1)])):
        here, time, chain = draw.choice("AB"), draw.randrange(12) * 600, []
        for step in range(length):
            there, name = "B" if here == "A" else "A", f"{number}.{step}"
            limit, load = draw.choice((6, 8, 9)), float(draw.randrange(320))
            chain.append(
                Trip(name, name, str(number), here, time, there, time + 1200, draw.randrange(5, 60), limit, load)
            )
            here, time = there, time + draw.choice((1200, 1800, 3600))
        trips |= {trip.id: trip for trip in chain}
        transitions += [
            Transition(one.id, other.id, draw.random() < 0.5, draw.random() < 0.75) for one, other in pairwise(chain)
        ]
    fleet = {each.id: replace(each, count=draw.randrange(1, 3), daily_cost=draw.randrange(200)) for each in FLEET}
    return Railway(stations, fleet, Timetable(trips, tuple(transitions)))


def with_any_plan(railway, seed):
    """A plan picked at random from all that obey the rules, with few spare units."""
    draw = Random(seed)
    circulation = draw.choice([each for each in circulations(railway, railway.timetable) if all(each.values())])
    inventory = morning(railway, railway.timetable, circulation)
    inventory[draw.choice("AB"), draw.choice("SLM")] += draw.randrange(2)
    return replace(railway, plan=Plan(circulation, dict(inventory)))


def circulations(railway, timetable):
    def fitting(trip):
        trains = (train for size in range(4) for train in product(railway.unit_types, repeat=size))
        return [
            train
            for train in trains
            if railway.carriages(train) <= trip.max_carriages
            and len({railway.unit_types[each].family for each in train}) < 2
        ]

    found = [{}]
    for trip in sorted(timetable.trips.values(), key=lambda trip: trip.departure):
        link, options = timetable.before.get(trip.id), fitting(trip)
        found = [
            {**so_far, trip.id: train}
            for so_far in found
            for train in options
            if not link or _can_become(railway.stations[trip.origin], link, so_far[link.arriving], train)
        ]
    return found


def _can_become(station, link, before, after):
    after = after[::-1] if link.reverses else after
    if before == after or not link.shunting:
        return before == after
    if not before or not after:
        return True
    if link.exchange and Counter(before) - Counter(after) and Counter(after) - Counter(before):
        staying, plain = Counter(before) & Counter(after), replace(link, exchange=False, reverses=False)
        return bool(staying) and any(
            _can_become(station, plain, before, rest) and _can_become(station, plain, rest, after)
            for rest in permutations(staying.elements())
        )
    short, long = sorted((before, after), key=len)
    side = station.couple if long is after else station.uncouple
    return 0 < len(long) - len(short) <= station.shunt_units and (
        (side in ("front", "both") and long[-len(short) :] == short)
        or (side in ("rear", "both") and long[: len(short)] == short)
    )


def shunted(timetable, circulation):
    """For each trip: the units that join before it, and those that leave after it."""
    for name, trip in timetable.trips.items():
        own, before, after = Counter(circulation[name]), timetable.before.get(name), timetable.after.get(name)
        yield (
            trip,
            own - Counter(circulation[before.arriving] if before else ()),
            own - Counter(circulation[after.departing] if after else ()),
        )


def morning(railway, timetable, circulation):
    """The least inventory with which the circulation can be run."""
    changes = []
    for trip, joining, leaving in shunted(timetable, circulation):
        free = trip.arrival + railway.stations[trip.destination].shunt_seconds
        changes += [(trip.departure, 1, (trip.origin, unit)) for unit in joining.elements()]
        changes += [(free, -1, (trip.destination, unit)) for unit in leaving.elements()]
    taken, most = Counter(), Counter()
    for _, change, place in sorted(changes):
        taken[place] += change
        most[place] = max(most[place], taken[place])
    return +most


def _moved(timetable, circulation):
    change = Counter()
    for name, trip in timetable.trips.items():
        change.update((trip.destination, unit) for unit in circulation[name])
        change.subtract((trip.origin, unit) for unit in circulation[name])
    return change


def _running_cost(railway, trip, train):
    standing = max(trip.passengers - railway.seats(train), 0) * (trip.arrival - trip.departure) / 3600
    return 0.13 * railway.carriages(train) * trip.km + 60 * standing


def rescheduling_cost(railway, timetable, circulation):
    plan = railway.plan.circulation
    if morning(railway, timetable, circulation) - Counter(railway.plan.inventory):
        return inf
    planned = {trip.id: (on.total(), off.total()) for trip, on, off in shunted(railway.timetable, plan)}
    off_balance = _moved(timetable, circulation)
    off_balance.subtract(_moved(railway.timetable, plan))
    cost = 1000 * sum(map(abs, off_balance.values()))
    for trip, joining, leaving in shunted(timetable, circulation):
        train, was = circulation[trip.id], plan[trip.id]
        if not train:
            cost += 1e7
            continue
        cost += _running_cost(railway, trip, train) + 300 * (train != was)
        cost += 100 * max(ceil(railway.carriages(train) / 8) - ceil(railway.carriages(was) / 8), 0)
        cost += 100 * (railway.unit_types[train[0]].family != railway.unit_types[was[0]].family)
        cost += 100 * (max(joining.total() - planned[trip.id][0], 0) + max(leaving.total() - planned[trip.id][1], 0))
    return cost


def planning_cost(railway, circulation, *, mixing=False):
    timetable = railway.timetable
    if not all(circulation.values()):
        return inf
    families = {(trip.line, railway.unit_types[circulation[name][0]].family) for name, trip in timetable.trips.items()}
    used = Counter(unit for _, unit in morning(railway, timetable, circulation).elements())
    if len(families) > len(dict(families)) and not mixing:
        return inf
    if any(used[name] > each.count for name, each in railway.unit_types.items()):
        return inf
    cost = sum(units * railway.unit_types[name].daily_cost for name, units in used.items())
    cost += 50 * sum(map(abs, _moved(timetable, circulation).values()))
    for trip, joining, leaving in shunted(timetable, circulation):
        cost += _running_cost(railway, trip, circulation[trip.id]) + 50 * (joining.total() + leaving.total())
    return cost
