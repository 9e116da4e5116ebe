"""Several equally likely futures, as chances on the trips of the announced timetable.

`hedge` takes `hedge_ends` equally likely ends from the duration model, given the outage's cause and age, and works out
the timetable and the loads under each. It then chooses the compositions with the lowest expected cost, where a trip
that is put back counts for the units that would run it. If one of the ends would then leave a train without units, the
trains before it are chosen so that it does not. Only the trains that leave before the next decision are committed; the
rest is decided again. This is one schedule for all ends, not a stochastic program with recourse. Outages that overlap
are taken to end at the same quantile, and the announced end is never taken as certain.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from railhorizon.scenarios.railway import MINUTE, Timetable, Trip, format_time
from railhorizon.sim.control.decision_point import DecisionPoint
from railhorizon.sim.control.outlooks import Outlook
from railhorizon.solver.building import build_network
from railhorizon.solver.fixing import fixing
from railhorizon.solver.greedy import first_schedule
from railhorizon.solver.problem import Chance, Problem

NOTICED = 1.0  # passengers; a smaller difference in a load is left out


def hedged(point: DecisionPoint, announced: Problem, outlooks: Sequence[Outlook]) -> Problem:
    """Weighs the loads of all futures, and makes sure that the trains that an end puts back would find units."""
    futures = [(outlook.timetable, outlook.loads(point.forecast)) for outlook in outlooks]
    problem = replace(announced, chances=tuple(chances(announced, futures)))
    next_decision = point.now + round(point.settings.control.period_minutes * MINUTE)
    risky = [outlook for outlook in outlooks if needs_more_units(announced.timetable, outlook.timetable)]
    if not risky:
        return problem
    proposal = point.solve(problem, "weighing all ends")
    problem = replace(problem, intended=proposal.circulation)
    for outlook in reversed(risky):  # the later the news, the more trains have left by then
        until = min(outlook.steps[1][0].time, next_decision)
        reason = f"weighing an end at {format_time(outlook.last_end)}"
        future = replace(point.frame(outlook).problem, intended=proposal.circulation)
        fixed = fixing(future, proposal.circulation, until)
        if _cancellation_cost(fixed) > proposal.cancellation_cost:
            lost, cautious = point.solve(fixed, reason).cancellation_cost, point.solve(future, reason)
            if cautious.cancellation_cost < lost:
                return fixing(problem, cautious.circulation, until)
    return problem


def chances(announced: Problem, futures: Sequence[tuple[Timetable, Mapping[str, float]]]) -> Iterator[Chance]:
    share, trips = 1 / len(futures), announced.timetable.trips
    for timetable, loads in futures:
        for name, trip in trips.items():
            if name not in announced.fixed and abs(loads.get(name, 0.0) - announced.loads[name]) > NOTICED:
                yield Chance(name, trip, loads.get(name, 0.0), share)
                yield Chance(name, trip, announced.loads[name], -share)
        for name, trip in timetable.trips.items():
            if name not in trips and (carrier := _carrier(trips, timetable, name)):
                yield Chance(carrier, trip, loads[name], share)


def _carrier(announced: Mapping[str, Trip], future: Timetable, name: str) -> str | None:
    """The last announced trip of the units that would run a trip which is put back."""
    while name not in announced:
        if name not in future.before:
            return None
        name = future.before[name].arriving
    return name


def needs_more_units(announced: Timetable, future: Timetable) -> bool:
    """Whether the future has a train start from an inventory that the announced timetable does not."""
    starts = {chain[0].id for chain in announced.chains}
    return any(chain[0].id not in starts for chain in future.chains)


def _cancellation_cost(problem: Problem) -> float:
    """Of a quick schedule. The best one cancels no more."""
    network = build_network(problem)
    return network.cancellation_cost(first_schedule(network))
