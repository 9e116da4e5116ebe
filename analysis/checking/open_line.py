"""Which trains may share the open line. Written apart from the simulator's own rules, so that it can fault them.

Where the summary's `open_line` is true, all the rules below hold. Where it is false, as after `reschedule` or with
`capacity = false`, only the last two hold. A result without the key is held to none of them.

- Order: With fewer than four tracks, trains leave a section in the order in which they entered it. A train that waits
  outside a station is still on the section.
- Headway: Within one `headway_minutes`, a section takes one train for each track in that direction, and at least one.
  Passing trains count too.
- Single track: No two opposing trains are on a section with one track at once. Between two such sections, trains cross
  or overtake only at a station with a `crossover` and more than one track.
- Closed tracks: The `tracks` of blockages add up. The rules above hold for what is left, between trains that both enter
  during the blockage.
- Passing a failed train: A train that breaks down on a section closes one track. Those behind it keep their order. A
  train that enters later may wait behind them, or pass them all on a track that is left.
- Station tracks: A train takes a track while it stands where it was to pass, and while it is broken down at a call.
- Breakdowns: The units make no move until the breakdown ends, whatever train they are given, and still need the rest of
  their running time. This applies to a train that is under way, or at a call between its first and its last.
- Slowdowns: A trip's shortest running time grows by an equal share of the minutes for each slow section that it enters.

Two trains that the plan has closer than these rules allow may do as planned, as long as the section has all its tracks.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from railhorizon.analysis.checking.breakdowns import failed_trains
from railhorizon.analysis.checking.passages import Passage, Passages, Visit, planned_passage
from railhorizon.analysis.checking.stated import StatedDay, minutes, only_if
from railhorizon.analysis.checking.tracks_left import TracksLeft
from railhorizon.scenarios import Railway
from railhorizon.scenarios.railway import format_time
from railhorizon.scenarios.railway.line_tracks import OVERTAKING_TRACKS

UseT = TypeVar("UseT", Passage, Visit)


class TrackConflict(NamedTuple):
    rule: str
    stations: tuple[str, ...]  # the two ends of a section, or one station
    passages: tuple[Passage, ...]
    text: str


@dataclass(frozen=True)
class LineInUse:
    railway: Railway
    passages: Passages
    tracks: TracksLeft
    plan_excuses: bool  # False where the plan itself is judged

    def planned(self, one: Passage, other: Passage) -> tuple[Passage, Passage] | None:
        """Two passages over one section as the plan has them. None if the plan is no excuse for these."""
        narrowed = self.tracks.open_for(one, other) < self.tracks.whole(one.section)
        if not self.plan_excuses or narrowed or self.tracks.gets_past(one, other):
            return None
        first, second = planned_passage(self.railway, one), planned_passage(self.railway, other)
        return (first, second) if first and second else None


@only_if(lambda day: day.open_line)
def open_line_rules_are_kept(railway: Railway, day: StatedDay) -> Iterator[str]:
    tracks = TracksLeft(railway, day.truth.blockages)
    for failed in failed_trains(railway, day):
        tracks.add_failed_train(failed, day.passages)
    line = LineInUse(railway, day.passages, tracks, plan_excuses=True)
    for rule in (*TRACK_RULES, sections_keep_their_headway):
        yield from (conflict.text for conflict in rule(line))


def trains_keep_their_order(line: LineInUse) -> Iterator[TrackConflict]:
    for section, passages in line.passages.by_section.items():
        for ahead, behind in _overlapping(passages, lambda passage: (passage.enters, passage.leaves)):
            if not _overtakes(ahead, behind) or line.tracks.shared_by(ahead, behind) >= OVERTAKING_TRACKS:
                continue
            if line.tracks.gets_past(ahead, behind) and not line.tracks.none_for(behind):
                continue
            if not _overtaking_is_planned(line, ahead, behind):
                text = f"{_entering(behind)} and overtakes trip {ahead.trip.id} there, with no track for that"
                yield TrackConflict("overtaking", section, (ahead, behind), text)


def one_track_takes_one_direction(line: LineInUse) -> Iterator[TrackConflict]:
    for section, passages in line.passages.by_section.items():
        if not line.tracks.may_be_single(section):
            continue
        for first, second in _overlapping(passages, lambda passage: (passage.enters, passage.leaves)):
            if not (_meet(first, second) and _on_one_track(line.tracks, first, second)):
                continue
            if not ((planned := line.planned(first, second)) and _meet(*planned)):
                text = f"{_entering(second)} and meets trip {first.trip.id} there, on one track"
                yield TrackConflict("opposing trains", section, (first, second), text)


def trains_cross_only_at_loops(line: LineInUse) -> Iterator[TrackConflict]:
    for station, visits in _visits_without_a_loop(line).items():
        for first, second in _overlapping(visits, lambda visit: (visit.arrives, visit.departs)):
            pairs = _shared_sections(first, second)
            if not (pairs and _change_order(first, second)) or any(line.tracks.shared_by(*pair) > 1 for pair in pairs):
                continue
            if not _crossing_is_planned(line, first, second):
                verb = "overtakes" if first.way == second.way else "crosses"
                text = (
                    f"trip {second.inward.trip.id} {verb} trip {first.inward.trip.id} at {station} "
                    f"at {format_time(second.arrives)}, on single track without a loop"
                )
                yield TrackConflict("no loop", (station,), (*pairs[0], *pairs[1]), text)


TRACK_RULES = trains_keep_their_order, one_track_takes_one_direction, trains_cross_only_at_loops


def sections_keep_their_headway(line: LineInUse) -> Iterator[TrackConflict]:
    for section, passages in line.passages.by_section.items():
        recent: dict[str, list[Passage]] = defaultdict(list)  # by entrance: those within one headway
        for passage in passages:
            headway = line.railway.stations[passage.entrance].headway_seconds
            within = [ahead for ahead in recent[passage.entrance] if _gap(ahead, passage) < headway]
            recent[passage.entrance] = [*within, passage]
            if close := [ahead for ahead in within if not _gap_is_planned(line, ahead, passage)]:
                room = max(min(line.tracks.open_for(ahead, passage) for ahead in close) // 2, 1)
                if len(close) >= room:
                    text = (
                        f"{_entering(passage)}, {minutes(passage.enters - close[-1].enters)} after trip "
                        f"{close[-1].trip.id}; expected at most {room} in a headway of {minutes(headway)}"
                    )
                    yield TrackConflict("headway", section, (*close, passage), text)


def _overlapping(uses: Iterable[UseT], period: Callable[[UseT], tuple[int, int]]) -> Iterator[tuple[UseT, UseT]]:
    """The pairs whose periods overlap or touch, the earlier one first. A sweep, so its work grows with those alone."""
    present: list[tuple[UseT, int]] = []
    for use in sorted(uses, key=period):
        start, end = period(use)
        present = [(earlier, until) for earlier, until in present if start <= until]
        yield from ((earlier, use) for earlier, _ in present)
        present.append((use, end))


def _overtakes(ahead: Passage, behind: Passage) -> bool:
    leeway = max(ahead.leeway, behind.leeway)
    same_way = ahead.entrance == behind.entrance
    return same_way and ahead.enters + leeway < behind.enters and behind.leaves + leeway < ahead.leaves


def _meet(one: Passage, other: Passage) -> bool:
    leeway = max(one.leeway, other.leeway)
    return one.entrance != other.entrance and one.enters + leeway < other.leaves and other.enters + leeway < one.leaves


def _on_one_track(tracks: TracksLeft, first: Passage, second: Passage) -> bool:
    return tracks.shared_by(first, second) <= 1 or (tracks.gets_past(first, second) and tracks.none_for(second))


def _gap(ahead: Passage, behind: Passage) -> int:
    """The most that it can have been."""
    return behind.enters - ahead.enters + max(ahead.entry_leeway, behind.entry_leeway)


def _gap_is_planned(line: LineInUse, ahead: Passage, behind: Passage) -> bool:
    planned = line.planned(ahead, behind)
    return planned is not None and abs(planned[0].enters - planned[1].enters) <= _gap(ahead, behind)


def _overtaking_is_planned(line: LineInUse, ahead: Passage, behind: Passage) -> bool:
    """Where the plan has both enter or leave in the same second, it leaves their order open."""
    planned = line.planned(ahead, behind)
    return planned is not None and planned[0].enters <= planned[1].enters and planned[1].leaves <= planned[0].leaves


def _crossing_is_planned(line: LineInUse, one: Visit, other: Visit) -> bool:
    before, after = (line.planned(*pair) for pair in _shared_sections(one, other))
    if not (before and after):
        return False
    second = Visit(before[1], after[1]) if one.way == other.way else Visit(after[1], before[1])
    return _change_order(Visit(before[0], after[0]), second)


def _visits_without_a_loop(line: LineInUse) -> dict[str, list[Visit]]:
    """By station: those of the trains that run through, between two sections that may have one track."""
    found: dict[str, list[Visit]] = defaultdict(list)
    for visit in line.passages.visits():
        behind, station, ahead = visit.way
        if behind == ahead or line.railway.stations[station].has_loop:
            continue
        if line.tracks.may_be_single(visit.inward.section) and line.tracks.may_be_single(visit.onward.section):
            found[station].append(visit)
    return found


def _shared_sections(one: Visit, other: Visit) -> list[tuple[Passage, Passage]]:
    """The two trains' passages on either side of the station; none unless they use the same two sections."""
    if one.way == other.way:
        return [(one.inward, other.inward), (one.onward, other.onward)]
    return [(one.inward, other.onward), (one.onward, other.inward)] if one.way == other.way[::-1] else []


def _change_order(one: Visit, other: Visit) -> bool:
    """Whether two trains on the same two sections cross in the station between them, or one overtakes there."""
    leeway = max(passage.leeway for visit in (one, other) for passage in (visit.inward, visit.onward))
    if one.way != other.way:
        return max(one.arrives, other.arrives) + leeway <= min(one.departs, other.departs)
    leads = other.arrives - one.arrives, other.departs - one.departs
    return min(leads) < -leeway and leeway < max(leads)


def _entering(passage: Passage) -> str:
    return f"trip {passage.trip.id} enters {passage.entrance} - {passage.exit} at {format_time(passage.enters)}"
