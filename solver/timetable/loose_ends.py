"""What is left of the chains of trips once some are removed, and where each loose end could be put."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass

from railhorizon.scenarios.railway import NEVER, Timetable, Trip
from railhorizon.solver.timetable.state import TimetableState


@dataclass(frozen=True, slots=True)
class TurningPoint:
    """Where a piece could end or start: at `trip`, by giving up the `dropped` trips beyond it."""

    trip: Trip | None  # None: the whole piece is given up
    dropped: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class LooseEnd:
    """An end of a piece that lost its transition, with its places from the nearest to the disruption outwards."""

    piece: int
    places: tuple[TurningPoint, ...]


def loose_ends(state: TimetableState, rest: Timetable, hit: Mapping[str, int]) -> tuple[list[LooseEnd], list[LooseEnd]]:
    """The pieces that need a way on, and those that need units. Only trains in `hit` may give up more trips."""
    planned = state.planned
    arrivals, departures = [], []
    at_forks = {name for each in rest.forks for name in (each.arriving, each.departing)}
    for number, piece in enumerate(rest.chains):
        first, last = piece[0], piece[-1]
        stops_short = (onward := planned.after.get(last.id)) is not None and not state.given_up(onward)
        starts_late = first.id in planned.before and first.id not in state.left
        # A rear part's piece ends where it is combined, and starts where it is split off.
        stops_short, starts_late = (
            stops_short and last.id not in rest.after,
            starts_late and first.id not in rest.before,
        )
        # A piece that is loose at both ends is given up by pairing it with itself.
        alone = not (stops_short and starts_late)
        if stops_short:
            arrivals.append(LooseEnd(number, tuple(_places(state, piece[::-1], hit, alone, at_forks))))
        if starts_late:
            departures.append(LooseEnd(number, tuple(_places(state, piece, hit, alone, at_forks))))
    return arrivals, departures


def trains_hit(state: TimetableState, trips: Mapping[str, Trip], removed: Set[str]) -> dict[str, int]:
    """The trains that lose a trip or are held for a closed section, each with the time from which it may lose more.

    Notice of an outage costs no trip that leaves before the outage starts, except in the papers' setting.
    """
    if state.dispatching.publishes_times:
        return {trips[name].train: 0 for name in removed}
    closed = state.known.closed
    late = (trip for name, trip in trips.items() if trip is not state.planned.trips[name] and name not in state.left)
    concerned = [*(trips[name] for name in removed), *(late if state.dispatching.longest_hold else ())]
    since: dict[str, int] = {}
    for trip in concerned:
        planned = state.planned.trips[trip.id]
        met = (each for each in closed if each.start <= trip.arrival and planned.departure < each.end)
        starts = [each.start for each in met if any(map(each.closes, trip.sections))]
        if starts or trip.id in removed:
            since[trip.train] = min(*starts or [0], since.get(trip.train, NEVER))
    return since


def may_drop(state: TimetableState, trip: Trip, hit: Mapping[str, int]) -> bool:
    return trip.departure >= hit.get(trip.train, NEVER) and trip.id not in state.left


def _places(
    state: TimetableState, inwards: list[Trip], hit: Mapping[str, int], may_vanish: bool, at_forks: Set[str]
) -> Iterator[TurningPoint]:
    dropped: tuple[str, ...] = ()
    for trip in inwards:
        yield TurningPoint(trip, dropped)
        if trip.id in at_forks or not may_drop(state, trip, hit):
            return
        dropped += (trip.id,)
    if may_vanish:
        yield TurningPoint(None, dropped)
