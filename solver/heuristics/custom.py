"""Neighbourhoods that users write, in terms of trips and compositions."""

from collections.abc import Callable, Iterable, Iterator
from threading import Event
from types import MappingProxyType

import numpy as np

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import Circulation
from railhorizon.solver.building import without_trains
from railhorizon.solver.capabilities import expect_supported
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.heuristics.draft import ArcSwap, Draft
from railhorizon.solver.heuristics.methods import NEIGHBOURHOODS, run_heuristic
from railhorizon.solver.heuristics.search import Descent
from railhorizon.solver.problem import Limits, Problem, Solution, Solver

Neighbourhood = Callable[[Problem, Circulation], Iterable[Circulation]]


def local_search(*neighbourhoods: Neighbourhood, stop: Event | None = None) -> Solver:
    """The solver that `control.solver` names, `heuristic` if that is no heuristic, with these neighbourhoods added.

    A neighbourhood is given the problem and the present circulation, and yields changes: new compositions for some
    trips. Trips joined to those without shunting change with them. A change is made if the trains can run it and it
    lowers the objective. Once `stop` is set, from any thread, the search ends with its best schedule.
    """
    added: dict[str, Descent] = {}
    for each in neighbourhoods:
        name = getattr(each, "__name__", type(each).__name__)
        added[f"{name} {len(added) + 1}" if name in added else name] = _as_descent(each, name)

    def solve(problem: Problem, limits: Limits) -> Solution:
        control = limits.control
        method = control.solver if control.solver in ("dispatcher", *NEIGHBOURHOODS) else "heuristic"
        expect_supported(problem, method)
        if idle := without_trains(problem):
            return idle
        return run_heuristic(problem, limits, _Stoppable(control.time_limit, stop or Event()), method, added)

    solve.__name__ = "local_search"
    return solve


class _Stoppable(Deadline):
    def __init__(self, seconds: float | None, stop: Event) -> None:
        super().__init__(seconds)
        self._stop = stop

    @property
    def left(self) -> float:
        return 0.0 if self._stop.is_set() else super().left

    def share(self, part: float) -> Deadline:
        return _Stoppable(self.left * part, self._stop)


def _as_descent(neighbourhood: Neighbourhood, name: str) -> Descent:
    def descent(draft: Draft) -> Iterator[ArcSwap]:
        network = draft.network
        places = network.trip_places
        present = network.circulation(draft.schedule)
        for change in neighbourhood(network.problem, MappingProxyType(present)):
            _check(network.problem, present, change, name)
            wanted = {
                (places[trip][0], network.catalogue.numbers.get(tuple(units)[:: -1 if places[trip][1] else 1], -1))
                for trip, units in change.items()
            }
            if len(dict(wanted)) == len(wanted):  # else two trips that must run alike would differ
                yield _move(draft, dict(wanted))

    return descent


def _check(problem: Problem, present: Circulation, change: Circulation, name: str) -> None:
    if not hasattr(change, "items"):
        raise InputError(f"neighbourhood {name} gave {change!r}; expected a mapping from trips to compositions")
    for trip, units in change.items():
        if trip not in present:
            raise InputError(f"neighbourhood {name} changes trip {trip!r}; expected a trip of the circulation")
        if not isinstance(units, tuple | list) or any(unit not in problem.railway.unit_types for unit in units):
            raise InputError(f"neighbourhood {name} gives trip {trip!r} {units!r}; expected a tuple of unit types")


def _move(draft: Draft, wanted: dict[int, int]) -> ArcSwap:
    """The arcs that give the stages after these links these compositions; none if no shunting does."""
    graph, arcs_from, composition = draft.network.graph, draft.layout.arcs_from, draft.network.node_composition
    move: list[int] = []
    for link in sorted({*wanted, *(each + 1 for each in wanted)}):
        old = draft.schedule[link]
        tail = graph.head[move[-1]] if link - 1 in wanted else graph.tail[old]
        heads = graph.head[arcs_from[tail] : arcs_from[tail + 1]]
        found = np.flatnonzero(composition[heads] == wanted.get(link, composition[graph.head[old]]))
        if not len(found):
            return draft.schedule[:0]
        move.append(arcs_from[tail] + found[0])
    return np.array(move, dtype=np.int64)
