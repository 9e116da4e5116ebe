"""A train takes another way while its own is closed: back to its route, or to or from another terminus."""

from collections.abc import Iterator, Sequence

import numpy as np

from railhorizon.scenarios.arrays import NONE
from railhorizon.scenarios.information.knowledge import HandlingPlan
from railhorizon.scenarios.railway import Trip
from railhorizon.scenarios.schema.locator import Locator, Misfit
from railhorizon.scenarios.schema.measures import Diversion, Measure
from railhorizon.solver.measures.edit import Edit
from railhorizon.solver.measures.kind import Kind, Proposal
from railhorizon.solver.measures.prospect import LATE, LONGEST_GAP, Prospect, Resources
from railhorizon.solver.measures.runs import as_planned_between, in_place_of, run_over
from railhorizon.solver.movement.outage_table import closing
from railhorizon.solver.timetable.dispatching import LONGEST_TURN


def edit(resources: Resources, measure: Measure) -> Edit:
    railway, way, locator = resources.railway, measure.stations or (), Locator(resources.railway)
    trips, runs = locator.train(str(measure.train)), [run_over(railway, leg) for leg in locator.way("stations", way)]
    route = [
        (number, place, station) for number, trip in enumerate(trips) for place, station in enumerate(trip.stations)
    ]
    leaves = next((at for at in route if at[2] == way[0] and at[1] <= len(trips[at[0]].via)), None)
    rejoins = next((at for at in route if at[2] == way[-1] and at[1] and at > (leaves or (0, 0, ""))), None)
    on_route = {station for *_, station in route}
    wrong_way = (not leaves and way[0] in on_route) or (not rejoins and way[-1] in on_route)
    if not runs or wrong_way or not (leaves or rejoins):
        expected = f"a way that leaves the route of {measure.train!r}, or joins it, in the train's direction"
        raise Misfit("stations", f"expected {expected}, got {' - '.join(way)}")
    served = trips[leaves[0] if leaves else 0 : rejoins[0] + 1 if rejoins else None]
    if leaves and leaves[1]:
        runs.insert(0, as_planned_between(railway, served[0], 0, leaves[1]))
    if rejoins and rejoins[1] <= len(served[-1].via):
        runs.append(as_planned_between(railway, served[-1], rejoins[1], len(served[-1].via) + 1))
    return Edit(in_place_of(railway, served, runs, "diverted"))


def proposals(prospect: Prospect) -> Iterator[Proposal]:
    """For each diversion: all the trains that could take it, and each of them alone.

    A train that then ends at another terminus goes with its next working, which starts from there.
    """
    waits = _waits_for_a_closed_line(prospect) if prospect.resources.diversions else {}
    for diversion in prospect.resources.diversions:
        promises: dict[Measure, float] = {}
        for row, wait in waits.items():
            trip = prospect.trip(row)
            if diversion.lines is None or trip.line in diversion.lines:
                for way in diversion.way, diversion.way[::-1]:
                    measure = Measure(measure="divert", train=trip.train, stations=way)
                    if (promise := _promise(prospect, measure, row, wait)) > 0:
                        promises.setdefault(measure, promise)
        workings = [(measure, *_way_back(prospect, measure, diversion)) for measure in promises]
        every = tuple(dict.fromkeys(measure for working in workings for measure in working))
        purpose = f"take trains round the closed line, by {prospect.railway.place_name(diversion.way)}"
        for bundle in [every] * bool(every) + workings:
            yield Proposal(bundle, sum(promises.get(measure, 0.0) for measure in bundle), purpose)


def _way_back(prospect: Prospect, measure: Measure, diversion: Diversion) -> Iterator[Measure]:
    """For the next working, if the train does not reach its own terminus and that working can start where it ends."""
    timetable, way = prospect.railway.timetable, measure.stations or ()
    trips = timetable.trains[str(measure.train)]
    if any(way[-1] in trip.stations for trip in trips) or not (link := timetable.after.get(trips[-1].id)):
        return
    onward = timetable.trips[link.departing]
    if diversion.lines is None or onward.line in diversion.lines:
        back = Measure(measure="divert", train=onward.train, stations=way[::-1])
        if _possible_plan(prospect, back):
            yield back


def _waits_for_a_closed_line(prospect: Prospect) -> dict[int, int]:
    """For each planned trip that has not left and may meet one: how long it would wait, in the mean."""
    state, planned, table, waits = prospect.state, prospect.state.planned, prospect.state.table, dict[int, int]()
    coming = (table["whole"] != NONE) & ~table["substitute"] & ~table["empty"] & ~state.left
    coming &= planned.departure > prospect.now - LONGEST_TURN
    for sections, period in zip(closing(state.outages), state.outages.periods, strict=True):
        ends = period["end"] + np.array(prospect.overruns) * (period["start"] <= prospect.now < period["end"])
        during = (planned.arrival > period["start"]) & (planned.departure < ends.max())
        for row in np.flatnonzero(coming & during & state.table.crossing(sections)).tolist():
            wait = np.clip(ends - max(planned.departure[row], prospect.now), 0, LONGEST_GAP).mean()
            waits[row] = max(int(wait), waits.get(row, 0))
    return {row: wait for row, wait in waits.items() if wait >= LATE}


def _promise(prospect: Prospect, measure: Measure, row: int, wait: int) -> float:
    """What those aboard gain over waiting for the line; 0 if the diversion does not help this trip."""
    plan = _possible_plan(prospect, measure)
    if not plan or prospect.trip(row).planned_as not in plan.removed:
        return 0.0
    last, planned = plan.trips[-1], prospect.railway.timetable.trips[plan.trips[-1].ends_as]
    detour = last.arrival - planned.arrival if last.destination == planned.destination else 0
    return prospect.waiting_cost(max(prospect.usual_load(row), 1.0), wait - detour // 2)


def _possible_plan(prospect: Prospect, measure: Measure) -> HandlingPlan | None:
    """None if the train cannot take the diversion, or would pass a later call and come back."""
    try:
        plan = edit(prospect.resources, measure).plan
    except Misfit:
        return None
    served = [prospect.railway.timetable.trips[name] for name in plan.trips[0].serves]
    train = prospect.railway.timetable.trains[served[0].train]
    beyond = {station for trip in train[train.index(served[-1]) + 1 :] for station in trip.stations[1:]}
    overshoots = any(not beyond.isdisjoint(trip.stations) or served[-1].destination in trip.via for trip in plan.trips)
    overshoots |= any(trip.destination == served[-1].destination for trip in plan.trips[:-1])
    return plan if not overshoots and _can_take(prospect, served, plan.trips) else None


def _can_take(prospect: Prospect, served: Sequence[Trip], diverted: Sequence[Trip]) -> bool:
    """It is still to come, needs no shunting on the way, and meets no closed line there."""
    state, plan = prospect.state, prospect.railway.plan
    assert plan
    numbers = [state.table.trip_numbers.get(trip.id, NONE) for trip in served]
    if numbers[0] == NONE or state.left[np.isin(state.table["whole"], numbers) & (state.table["whole"] != NONE)].any():
        return False
    before = prospect.railway.timetable.before.get(served[0].id)
    came = state.table.row(before.arriving) if before else NONE
    if served[0].departure < prospect.now and (came == NONE or not prospect.runs[came]):
        return False
    closed = [outage for outage in state.known.closed if outage.end > prospect.now and outage.tracks is None]
    return len({len(plan.circulation[trip.id]) for trip in served}) == 1 and not any(
        outage.closes(section) for trip in diverted for section in trip.sections for outage in closed
    )


KIND = Kind(("train", "stations"), (), edit, proposals, "last", share_of_options=1 / 2)
