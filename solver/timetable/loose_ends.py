"""What is left of the chains of trips once some are removed, and where each loose end could be put."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from railhorizon.scenarios.arrays import NONE, Flags, Ints, marked
from railhorizon.scenarios.railway import NEVER, Trip
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable
from railhorizon.solver.movement.outage_table import closing
from railhorizon.solver.timetable.state import TimetableState


@dataclass(frozen=True, slots=True)
class TurningPoint:
    """Where a piece could end or start: at `trip`, by giving up the `dropped` trips beyond it."""

    row: int
    trip: Trip | None  # None: the whole piece is given up
    dropped: tuple[int, ...]
    against_plan: bool = False  # a contingency plan names another of the piece's places


@dataclass(frozen=True, slots=True)
class LooseEnd:
    """An end of a piece that lost its transition, with its places from the nearest to the disruption outwards."""

    piece: int
    places: tuple[TurningPoint, ...]


def loose_ends(
    state: TimetableState, rest: WorkingTimetable, droppable: Flags
) -> tuple[list[LooseEnd], list[LooseEnd]]:
    """The pieces that need a way on, and those that need units."""
    planned, chains, links = state.planned, rest.chains, rest.transitions
    first, last = chains.rows[chains.start[:-1]], chains.rows[chains.start[1:] - 1]
    # A rear part's piece ends where it is combined, and starts where it is split off.
    stops_short = ~np.append(state.given_up, True)[planned.after[last]] & (rest.after[last] == NONE)
    starts_late = (planned.before[first] != NONE) & ~state.left[first] & (rest.before[first] == NONE)
    forked = links[links.position > 0]
    may_go = droppable & ~marked(np.append(forked.arriving, forked.departing), len(droppable))

    def loose(piece: int, *, arrives: bool) -> LooseEnd:
        # A piece that is loose at both ends is given up by pairing it with itself.
        may_vanish = not (stops_short[piece] and starts_late[piece])
        places = tuple(_places(rest, chains.rows_of(piece)[:: -1 if arrives else 1], may_go, may_vanish=may_vanish))
        return LooseEnd(piece, _by_plan(places, state.dispatching.turning_stations, arrives=arrives))

    return (
        [loose(piece, arrives=True) for piece in np.flatnonzero(stops_short).tolist()],
        [loose(piece, arrives=False) for piece in np.flatnonzero(starts_late).tolist()],
    )


def droppable_trips(state: TimetableState, expected: WorkingTimetable, removed: Flags) -> Flags:
    """Only a train that loses a trip, or is held for a closed section, may give up more trips."""
    periods, train = state.outages.periods, state.table["train"]
    concerned = removed | (expected.retimed & ~state.left) if state.dispatching.longest_hold else removed
    outage_start = np.full(len(train), NEVER)
    for sections, start, end in zip(closing(state.outages), periods["start"], periods["end"], strict=True):
        meets = concerned & (start <= expected.arrival) & (state.planned.departure < end)
        if meets.any():
            meets &= state.table.crossing(sections)
            outage_start[meets] = np.minimum(outage_start[meets], start)
    since = np.full(len(state.table.train_numbers), NEVER)
    np.minimum.at(since, train, state.dispatching.timekeeping.may_lose_more_from(outage_start, removed))
    return np.asarray((expected.departure >= since[train]) & ~state.left)


def _places(rest: WorkingTimetable, inwards: Ints, droppable: Flags, *, may_vanish: bool) -> Iterator[TurningPoint]:
    dropped: tuple[int, ...] = ()
    for row in inwards.tolist():
        yield TurningPoint(row, rest.trip(row), dropped)
        if not droppable[row]:
            return
        dropped += (row,)
    if may_vanish:
        yield TurningPoint(NONE, None, dropped)


def _by_plan(
    places: tuple[TurningPoint, ...], stations: Mapping[str, Collection[str]], *, arrives: bool
) -> tuple[TurningPoint, ...]:
    """`stations` has those at which each line is to turn. A piece that reaches none of them turns as usual."""
    if not (nearest := places[0].trip) or nearest.line not in stations:
        return places
    ends = [place.trip and (place.trip.destination if arrives else place.trip.origin) for place in places]
    named = [end in stations[nearest.line] for end in ends]
    if not any(named):
        return places
    return tuple(replace(place, against_plan=not is_named) for place, is_named in zip(places, named, strict=True))
