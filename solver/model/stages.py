"""Trips joined without shunting run with one composition, so they are decided together, as a stage."""

from dataclasses import dataclass, field
from functools import lru_cache

from railhorizon.scenarios.railway import Composition, Trip
from railhorizon.solver.model.compositions import EMPTY, Catalogue
from railhorizon.solver.model.shunting import Link, decided_at, links_by_chain
from railhorizon.solver.problem import Problem

Options = tuple[int, ...]  # numbers in the catalogue


@dataclass(slots=True)
class Stage:
    trips: list[Trip] = field(default_factory=list)
    mirrored: list[bool] = field(default_factory=list)  # for each trip: has the train reversed since the first?
    options: Options = (EMPTY,)  # as they run on the first trip


@dataclass(slots=True)
class Chain:
    """Stages with a link before each and one after the last, unless the chain runs on beyond the window."""

    stages: list[Stage]
    links: list[Link]
    runs_on: bool = False


def chains(problem: Problem, catalogue: Catalogue) -> list[Chain]:
    """The chains that start within the window. A stage that starts within it is taken whole."""
    starting = (each for each in links_by_chain(problem.timetable) if decided_at(each[0]) <= problem.window_end)
    found = [_chain(problem, each) for each in starting]
    for chain in found:
        optional = problem.planning and all(trip.empty for stage in chain.stages for trip in stage.trips)
        for stage in chain.stages:
            stage.options = _options(problem, catalogue, stage, must_run=problem.planning and not optional)
    return found


def _chain(problem: Problem, links: list[Link]) -> Chain:
    chain, mirrored = Chain([], []), False
    for link in links:
        if link.shunting:
            chain.links.append(link)
            chain.runs_on = decided_at(link) > problem.window_end
            if chain.runs_on or not link.departing:
                break
            chain.stages.append(Stage())
        assert link.departing
        mirrored = not link.shunting and mirrored != link.reverses
        chain.stages[-1].trips.append(link.departing)
        chain.stages[-1].mirrored.append(mirrored)
    return chain


def _options(problem: Problem, catalogue: Catalogue, stage: Stage, must_run: bool) -> Options:
    # One under way may run on to the next shunting stop, whether it fits or not.
    if (fixed := problem.fixed.get(stage.trips[0].id)) is not None:
        return (catalogue.numbers[fixed],)
    options = _fitting(catalogue, min([trip.max_carriages for trip in stage.trips]))
    if lengths := [trip.max_length_m for trip in stage.trips if trip.max_length_m]:
        options = _short_enough(catalogue, options, min(lengths))
    for line in {trip.line for trip in stage.trips} & problem.railway.lines.keys():
        given = problem.railway.lines[line]
        if given.unit_types or problem.planning:
            options = _allowed(catalogue, options, given.unit_types, given.family if problem.planning else None)
    if must_run:
        options = options[1:]
    for trip, mirrored in zip(stage.trips, stage.mirrored, strict=True):
        if trip.id in problem.fixed:
            options = _among(catalogue, options, frozenset([problem.fixed[trip.id]]), mirrored)
        if trip.id in problem.choices:
            options = _among(catalogue, options, problem.choices[trip.id], mirrored)
    return options


@lru_cache(maxsize=256)
def _fitting(catalogue: Catalogue, max_carriages: int) -> Options:
    return tuple(number for number, carriages in enumerate(catalogue.carriages) if carriages <= max_carriages)


@lru_cache(maxsize=256)
def _short_enough(catalogue: Catalogue, options: Options, max_length_m: float) -> Options:
    lengths = catalogue.total(each.length_m or 0.0 for each in catalogue.unit_types).round(6)
    return tuple(each for each in options if lengths[each] <= max_length_m)


@lru_cache(maxsize=256)
def _allowed(catalogue: Catalogue, options: Options, unit_types: tuple[str, ...], family: str | None) -> Options:
    types = {each.id for each in catalogue.unit_types if family in (None, each.family)}
    types.intersection_update(unit_types or types)
    return tuple(each for each in options if types.issuperset(catalogue.compositions[each]))


def _among(catalogue: Catalogue, options: Options, allowed: frozenset[Composition], mirrored: bool) -> Options:
    return tuple(each for each in options if catalogue.compositions[each][:: -1 if mirrored else 1] in allowed)
