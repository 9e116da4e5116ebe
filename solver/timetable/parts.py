"""Trains that turn at a station which they were only to pass. The trip is then cut into parts.

The station must have `turning`. The train then runs the beginning or the end of its trip, as an added trip named `X
(beginning)` or `X (end)` whose `part_of` is the planned trip `X`. The planned trip is `blocked`. A part has its share
of the kilometres, by planned running time, and counts against the planned composition of its trip. A train that is
already under way is cut short only if it would otherwise wait longer than 20 minutes and is not to be held, and if it
then has a trip to go on with or a yard to go to. This is on under `best` and `threshold`; `control.turn_at_via`
switches it on or off for any rule.

A train that is to stand for over 20 minutes at a station that it was to pass calls there instead, so that its
passengers can get off. It then runs both parts of its trip. This holds wherever trains may turn at such stations, and
under `hold`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import NONE, marked, offsets
from railhorizon.scenarios.information.knowledge import ClosedTrack
from railhorizon.scenarios.railway import Railway, Transition, Trip, sections_along
from railhorizon.scenarios.railway.running_times import passing_times
from railhorizon.scenarios.railway.working_timetable import TransitionTable, WorkingTimetable

BEGINNING, MIDDLE, END = "beginning", "middle", "end"


class Cut(NamedTuple):
    """Places among a trip's stations. Its beginning runs up to the first, and its end from the second."""

    until: int
    since: int


def part_id(trip: str, kind: str) -> str:
    return f"{trip} ({kind})"


def parts_of(railway: Railway, trip: Trip, cut: Cut) -> list[Trip]:
    """In running order. The middle is the closed stretch, and never runs."""
    times, stations = passing_times(railway.stations, trip), trip.stations
    stretches = {BEGINNING: (0, cut.until), MIDDLE: cut, END: (cut.since, len(stations) - 1)}
    return [
        replace(
            trip.at(times[first : last + 1]),
            id=part_id(trip.id, kind),
            part_of=trip.id,
            origin=stations[first],
            via=stations[first + 1 : last],
            destination=stations[last],
            km=trip.km * (times[last] - times[first]) / (trip.arrival - trip.departure),
            min_seconds=None,
            due=times[last],
            boarding=trip.boarding or first > 0,
            alighting=trip.alighting or last < len(stations) - 1,
        )
        for kind, (first, last) in stretches.items()
        if first < last
    ]


def with_parts(railway: Railway, timetable: WorkingTimetable, cuts: Mapping[str, Cut]) -> WorkingTimetable:
    """With those of these trips cut that it has."""
    rows = {row: cut for name, cut in cuts.items() if (row := timetable.table.row(name)) != NONE}
    if not rows:
        return timetable
    parts = {row: parts_of(railway, timetable.table.trips[row], cut) for row, cut in rows.items()}
    return replacing(railway, timetable, parts)


def replacing(railway: Railway, timetable: WorkingTimetable, parts: Mapping[int, Sequence[Trip]]) -> WorkingTimetable:
    """The parts take their trips' rows. Their transitions are not the plan's, so allow shunting only at a yard."""
    count, links = len(timetable.table), timetable.transitions
    is_cut, sizes = marked(list(parts), count), np.ones(count, np.int64)
    sizes[list(parts)] = [len(trips) for trips in parts.values()]
    source, first = np.repeat(np.where(is_cut, NONE, np.arange(count)), sizes), offsets(sizes)
    table = timetable.table.spliced(source, [part for row in sorted(parts) for part in parts[row]])
    arriving, departing = first[links.arriving + 1] - 1, first[links.departing]
    named, shunting = links.named.copy(), links.shunting.copy()
    for link in np.flatnonzero(is_cut[links.arriving] | is_cut[links.departing]).tolist():
        onward = table.trips[departing[link]]
        shunting[link] = shunts = named[link].shunting and railway.stations[onward.origin].yard
        named[link] = Transition(table.ids[arriving[link]], onward.id, named[link].reverses, shunts)
    others = timetable.on(table, timetable.present & ~is_cut)
    joined = replace(links, named=named, arriving=arriving, departing=departing, shunting=shunting)
    inner = [Transition(one.id, other.id, False, False) for trips in parts.values() for one, other in pairwise(trips)]
    return replace(
        others, present=others.present | (source == NONE), transitions=joined + TransitionTable.of(table, inner)
    )


def cuts_of(railway: Railway, parts: Iterable[Trip]) -> dict[str, Cut]:
    """Those that give these parts. After a beginning alone, the rest of the trip is one part."""
    until, since = {}, {}
    for part in parts:
        if part.id == part_id(part.part_of, BEGINNING):
            until[part.part_of] = len(part.via) + 1
        elif part.id == part_id(part.part_of, END):
            since[part.part_of] = len(railway.timetable.trips[part.part_of].via) - len(part.via)
    return {name: Cut(until.get(name, 0), since.get(name, place)) for name, place in (since | until).items()}


def turning_places(railway: Railway, trip: Trip) -> list[int]:
    return [place for place in cutting_places(railway, trip) if railway.stations[trip.stations[place]].turning]


def cutting_places(railway: Railway, trip: Trip) -> list[int]:
    """The stations that a planned trip passes and at which it could be cut, as places among its stations."""
    links = railway.timetable.before.get(trip.id), railway.timetable.after.get(trip.id)
    planned = railway.timetable.trips.get(trip.id)
    if not (planned and planned.via and planned.km) or planned.empty or any(link and link.position for link in links):
        return []
    times = passing_times(railway.stations, planned)
    return [place for place in range(1, len(times) - 1) if times[0] < times[place] < times[-1]]


def as_run(railway: Railway, timetable: WorkingTimetable, row: int, place: int, now: int) -> tuple[Trip, Trip]:
    """The beginning and the end of a trip that is under way, with its times, if it is cut at a place still to leave."""
    steps, whole = timetable.table.steps_of(row), railway.timetable.trips[timetable.table.ids[row]]
    left, reached = timetable.times[steps].tolist(), timetable.reached[steps].tolist()
    beginning, end = parts_of(railway, whole, Cut(place, place))
    beginning = beginning.at([*left[:place], reached[place]], reached[1:place])
    return replace(beginning, boarding=bool(timetable.boarding[row])), end.leaving_at(max(left[place], now))


def cut_around(railway: Railway, trip: Trip, closed: Sequence[ClosedTrack], since: int, until: int) -> Cut | None:
    """As near as it can be to the sections that are closed at some time in this span; None if no part is left."""
    sections = sections_along(trip.stations)
    met = [outage for outage in closed if outage.start <= until and since < outage.end]
    hit = [place for place, section in enumerate(sections) if any(outage.closes(section) for outage in met)]
    if not hit:
        return None
    places = turning_places(railway, trip)
    cut = Cut(
        max((place for place in places if place <= hit[0]), default=0),
        min((place for place in places if place > hit[-1]), default=len(sections)),
    )
    return None if cut == (0, len(sections)) else cut
