"""Flexible turning (Hoogervorst et al., 2021): which arrivals may take each other's departures."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import MINUTE, Circulation, Timetable, Transition
from railhorizon.scenarios.schema.instructions import Shunting, Turning
from railhorizon.solver.model.planned import turned_into
from railhorizon.solver.problem import Problem
from railhorizon.solver.timetable.transitions import Turns

Alternatives = Mapping[Transition, Sequence[Transition]]  # the other transitions that a turning's arrival could make


def open_turnings(settings: Sequence[Turning], timetable: Timetable) -> dict[Transition, Turning]:
    """The transitions from one train to another that these settings cover."""
    found = {}
    for setting in settings:
        for each in timetable.transitions:
            arriving = timetable.trips[each.arriving]
            covered = arriving.destination == setting.station and setting.start <= arriving.arrival < setting.end
            if covered and not each.position and arriving.train != timetable.trips[each.departing].train:
                found[each] = setting
    return found


def alternatives(problem: Problem) -> dict[Transition, list[Transition]]:
    """Only those that leave no departure without a train, which takes a ring of turnings."""
    if not problem.turnings:
        return {}
    import networkx as nx

    trips, turns = problem.timetable.trips, Turns(problem.railway)
    groups = defaultdict(list)
    for each, setting in problem.turnings.items():
        if _can_change(problem, each):
            groups[setting].append(each)
    takes: nx.DiGraph[Transition] = nx.DiGraph()
    for setting, group in groups.items():
        least, most = problem.railway.stations[setting.station].turn_seconds, setting.longest_minutes * MINUTE
        for one in group:
            arriving = trips[one.arriving]
            earliest = max(arriving.arrival + least, arriving.departure + 1)
            in_reach = (
                each for each in group if earliest <= trips[each.departing].departure <= arriving.arrival + most
            )
            takes.add_edges_from((one, other) for other in in_reach if other != one)
    ring = {each: number for number, members in enumerate(nx.strongly_connected_components(takes)) for each in members}
    found: dict[Transition, list[Transition]] = {}
    for one, other in takes.edges:
        if ring[one] == ring[other]:
            new = turns.transition(trips[one.arriving], trips[other.departing])
            found.setdefault(one, []).append(replace(new, exchange=new.shunting and problem.turnings[one].exchange))
    return found


def with_exchanges(problem: Problem) -> Problem:
    """Its transitions allow an exchange where one can still be chosen, and where one may have been made."""
    if not any(setting.exchange for setting in problem.turnings.values()):
        return problem

    def allows(each: Transition) -> bool:
        if each.departing in problem.fixed or each.departing in problem.choices:
            return each.exchange
        setting = problem.turnings.get(each)
        return bool(setting and setting.exchange and each.shunting and _can_change(problem, each))

    changed = {
        each: replace(each, exchange=not each.exchange)
        for each in problem.timetable.transitions
        if allows(each) != each.exchange
    }
    turnings = {changed.get(each, each): setting for each, setting in problem.turnings.items()}
    return replace(problem, timetable=problem.timetable.turned(changed.values()), turnings=turnings)


def as_made(problem: Problem, chosen: Sequence[Transition], circulation: Circulation) -> tuple[Transition, ...]:
    """The chosen turnings and those that exchange units. Only the latter still allow an exchange."""

    def exchanges(each: Transition) -> bool:
        before, after = (Counter(circulation.get(trip, ())) for trip in (each.arriving, each.departing))
        return bool(before - after and after - before and each.departing in circulation)

    changed = {each.arriving for each in chosen}
    kept = [each for each in problem.timetable.transitions if each.exchange and each.arriving not in changed]
    return (*(replace(each, exchange=exchanges(each)) for each in chosen), *filter(exchanges, kept))


def expect_allowed(problem: Problem, chosen: Sequence[Transition]) -> None:
    if not chosen:
        return
    problem = with_exchanges(problem)
    allowed = {each for others in alternatives(problem).values() for each in others}
    allowed |= {replace(each, exchange=False) for each in allowed}
    allowed |= {each for each in problem.timetable.transitions if each.exchange}
    for each in chosen:
        if each not in allowed:
            raise InputError(f"trip {each.arriving!r} may not turn into {each.departing!r}")
    given_up = {problem.timetable.after[each.arriving].departing for each in chosen}
    if sorted(given_up) != sorted(each.departing for each in chosen):
        raise InputError("expected the trains that change their turnings to take each other's departures, one each")
    if not Platforms(problem).suffice([(problem.timetable.after[each.arriving], each) for each in chosen]):
        raise InputError("the changed turnings need more platforms than there are")


def _can_change(problem: Problem, turning: Transition) -> bool:
    timetable = problem.timetable
    arriving, departing = timetable.trips[turning.arriving], timetable.trips[turning.departing]
    if departing.id in problem.fixed or departing.id in problem.choices or arriving.arrival > problem.window_end:
        return False
    if any(isinstance(each, Shunting) and each.covers(arriving, departing) for each in problem.instructions):
        return False
    # A train that is under way may run on though it does not fit, but only with the trips that it has.
    first = arriving.id
    while (before := timetable.before.get(first)) and not (before.shunting or before.position):
        first = before.arriving
    train = problem.fixed.get(first, ())
    onward = (timetable.trips[each.departing] for each in timetable.until_shunting(arriving.id))
    return not any(problem.railway.misfit(trip, train) for trip in onward)


class Platforms:
    """How many more trains may wait for an unplanned departure, at each arrival where that is limited."""

    def __init__(self, problem: Problem) -> None:
        self._trips = trips = problem.timetable.trips
        self._planned = {(each.arriving, each.departing) for each in problem.railway.timetable.transitions}
        self._limits = [
            (setting.station, trips[each.arriving].arrival, setting.platforms)
            for each, setting in problem.turnings.items()
            if setting.platforms is not None
        ]
        self.room = [platforms for *_, platforms in self._limits]
        for departing in turned_into(problem.railway, problem.timetable):
            for moment in self._taken_by(problem.timetable.before[departing]):
                self.room[moment] = max(self.room[moment] - 1, 0)

    def change(self, old: Transition, new: Transition) -> dict[int, int]:
        """How many more platforms are taken at each moment, if an arrival makes another transition."""
        before, after = self._taken_by(old), self._taken_by(new)
        return dict.fromkeys(sorted(after - before), 1) | dict.fromkeys(sorted(before - after), -1)

    def suffice(self, changes: Iterable[tuple[Transition, Transition]]) -> bool:
        taken: Counter[int] = Counter()
        for old, new in changes:
            taken.update(self.change(old, new))
        return all(more <= self.room[moment] for moment, more in taken.items())

    def _taken_by(self, turning: Transition) -> set[int]:
        if (turning.arriving, turning.departing) in self._planned:
            return set()
        arriving, departing = self._trips[turning.arriving], self._trips[turning.departing]
        return {
            moment
            for moment, (station, time, _) in enumerate(self._limits)
            if station == departing.origin and arriving.arrival <= time < departing.departure
        }
