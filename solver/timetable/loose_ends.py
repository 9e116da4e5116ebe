"""What is left of the chains of trips once some are removed, and where each loose end could be put."""

from collections.abc import Iterator, Set
from dataclasses import dataclass

from railhorizon.scenarios.railway import Timetable, Trip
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


def loose_ends(state: TimetableState, rest: Timetable, hit: Set[str]) -> tuple[list[LooseEnd], list[LooseEnd]]:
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


def may_drop(state: TimetableState, trip: Trip, hit: Set[str]) -> bool:
    return trip.train in hit and trip.id not in state.left


def _places(
    state: TimetableState, inwards: list[Trip], hit: Set[str], may_vanish: bool, at_forks: Set[str]
) -> Iterator[TurningPoint]:
    dropped: tuple[str, ...] = ()
    for trip in inwards:
        yield TurningPoint(trip, dropped)
        if trip.id in at_forks or not may_drop(state, trip, hit):
            return
        dropped += (trip.id,)
    if may_vanish:
        yield TurningPoint(None, dropped)
