"""The plan's duties, cut where the disruption breaks them and rejoined over the new transitions (van Veen, 2021)."""

from dataclasses import dataclass

import numpy as np

from railhorizon.scenarios.arrays import Ints
from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.railway import Composition, Railway
from railhorizon.solver.model.graph import Network
from railhorizon.solver.model.inventory import Movement, first_in_first_out
from railhorizon.solver.model.planned import reference, turned_into
from railhorizon.solver.model.shunting import ShuntingRule, free_at, links, moves

TrainPosition = tuple[str, int]  # a trip, and a position in its train


@dataclass(frozen=True)
class _Planned:
    on_train: dict[TrainPosition, TrainPosition]  # where each unit goes next without leaving its train
    by_yard: dict[TrainPosition, TrainPosition]  # or after a stay in an inventory
    morning: set[TrainPosition]  # where each unit starts its day


@dataclass(frozen=True)
class RejoinedDuties:
    """The duties on the stages that have not left, one after the other, each with an entry for each of its stages."""

    staffed: list[Composition]  # for each link: the stage's train, if only the duties that have a unit are run
    duty: Ints
    link: Ints
    rank: Ints  # a train of n units is taken to run the n duties of the lowest rank
    planned_type: Ints  # -1 on a trip that was added

    def empty(self, units: Ints) -> list[Ints]:
        """The entries of each run of stages for which a duty has no unit, given the number of units on each stage."""
        vacant = np.flatnonzero(self.rank >= units[self.link])
        breaks = (np.diff(vacant) > 1) | (np.diff(self.duty[vacant]) != 0)
        return np.split(vacant, np.flatnonzero(breaks) + 1) if len(vacant) else []


def duties(network: Network, rejoin: bool = True) -> RejoinedDuties:
    problem = network.problem
    plan, planned = reference(problem.railway).circulation, _planned(problem.railway)
    onward = _cut(network, planned)
    if rejoin:
        onward |= _rejoined(network, onward, planned)
    stage_of = {stage.trips[0].id: link for link, stage in enumerate(network.stages) if stage.trips}
    continued = set(onward.values())
    firsts = [
        (trip, position)
        for trip in problem.timetable.trips
        for position in range(len(plan.get(trip, ())) or not problem.timetable.trips[trip].empty)
        if (trip, position) not in continued
    ]
    crews: list[dict[int, int]] = [{} for _ in network.links]  # the duty in each position
    entries = []
    for duty, first in enumerate(firsts):
        place: TrainPosition | None = first
        while place:
            if (link := stage_of.get(place[0])) is not None:
                crews[link][place[1]] = duty
                if place[0] not in problem.fixed:
                    entries.append((duty, link, place))
            place = onward.get(place)

    unit = {duty: plan[first[0]][first[1]] for duty, first in enumerate(firsts) if first in planned.morning}
    ordered = [[crew[position] for position in sorted(crew)] for crew in crews]
    _replay(network, ordered, unit)
    ranked = [sorted(crew, key=lambda duty: duty not in unit) for crew in ordered]
    number = {name: kind for kind, name in enumerate(problem.railway.unit_types)}
    table = [
        (duty, link, ranked[link].index(duty), number[plan[trip][position]] if plan.get(trip) else -1)
        for duty, link, (trip, position) in entries
    ]
    staffed = [tuple(unit[duty] for duty in crew if duty in unit) for crew in ordered]
    return RejoinedDuties(staffed, *np.array(table, dtype=np.int64).reshape(-1, 4).T)


def _cut(network: Network, planned: _Planned) -> dict[TrainPosition, TrainPosition]:
    trips, after = network.problem.timetable.trips, network.problem.timetable.after
    kept = {
        one: other for one, other in planned.on_train.items() if one[0] in after and after[one[0]].departing == other[0]
    }
    return kept | {
        one: other
        for one, other in planned.by_yard.items()
        if one[0] in trips and other[0] in trips and trips[one[0]].arrival <= trips[other[0]].departure
    }


def _rejoined(
    network: Network, onward: dict[TrainPosition, TrainPosition], planned: _Planned
) -> dict[TrainPosition, TrainPosition]:
    """Front to front, within a family, and never more units than the departing trip was to have."""
    railway, timetable = network.problem.railway, network.problem.timetable
    plan, provided = reference(railway).circulation, planned.morning | set(onward.values())
    joined: dict[TrainPosition, TrainPosition] = {}
    for trip in turned_into(railway, timetable):
        each = timetable.before[trip]
        arriving, departing = plan.get(each.arriving, ()), plan.get(each.departing, ())
        if len({railway.unit_types[name].family for name in arriving + departing}) <= 1:
            ends = [(each.arriving, position) for position in range(len(arriving) or 1)]
            starts = [(each.departing, position) for position in range(len(departing) or 1)]
            loose_ends = [place for place in ends[:: -1 if each.reverses else 1] if place not in onward]
            joined |= zip(loose_ends, [place for place in starts if place not in provided], strict=False)
    return joined


def _replay(network: Network, crews: list[list[int]], unit: dict[int, str]) -> None:
    """Gives each duty the type that it last ran with. Where a train ran short, duties that had a unit kept it."""
    fixed = network.problem.fixed
    gone = [(stage.trips[0], link) for link, stage in enumerate(network.stages) if stage.trips]
    for _, link, trip in sorted((trip.departure, link, trip.id) for trip, link in gone if trip.id in fixed):
        served = sorted(crews[link], key=lambda duty: duty not in unit)[: len(fixed[trip])]
        for duty in crews[link]:
            unit.pop(duty, None)
        unit.update(zip([duty for duty in crews[link] if duty in served], fixed[trip], strict=False))


@once_for_each
def _planned(railway: Railway) -> _Planned:
    """A plan leaves open which unit of a type leaves an inventory. Here it is the one that a train left there first."""
    plan, found = reference(railway).circulation, _Planned({}, {}, set())
    shunted: list[Movement] = []
    for link in links(railway.timetable):
        station = railway.stations[link.station]
        arriving, departing = (trip.id if trip else "" for trip in link[:2])
        before, after = plan.get(arriving, ()), plan.get(departing, ())
        ends = [(arriving, position) for position in range(len(before))]
        starts = [(departing, position) for position in range(len(after))][:: -1 if link.reverses else 1]
        if len(before) != len(after) and any(
            move.side == "front" for move in moves(ShuntingRule.at(station), link, before, after)[:1]
        ):
            ends, starts = ends[::-1], starts[::-1]
        found.on_train.update(zip(ends, starts, strict=False))
        if link.arriving:
            free = free_at(link.arriving, station)
            shunted += [Movement(free, False, station.id, before[each[1]], *each) for each in ends[len(starts) :]]
        if link.departing:
            leaves = link.departing.departure
            shunted += [Movement(leaves, True, station.id, after[each[1]], *each) for each in starts[len(ends) :]]
    for taker, unit in first_in_first_out(sorted(shunted)).served:
        if unit:
            found.by_yard[unit.trip, unit.position] = taker.trip, taker.position
        else:
            found.morning.add((taker.trip, taker.position))
    return found
