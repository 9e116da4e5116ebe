"""The day as control finds it: what is planned, what is past and what is known."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from railhorizon.scenarios.arrays import NONE, Flags, Ints, marked
from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.information.handling import handled
from railhorizon.scenarios.information.knowledge import Announcement, HandlingPlan
from railhorizon.scenarios.railway import Circulation, Composition, Railway, Trip
from railhorizon.scenarios.railway.trip_table import TripTable
from railhorizon.scenarios.railway.working_timetable import WorkingTimetable, as_planned, numbered
from railhorizon.solver.model.inventory import unit_counts
from railhorizon.solver.movement.outage_table import outage_table
from railhorizon.solver.movement.paths import (
    Facts,
    TrainPaths,
    train_paths,
)
from railhorizon.solver.movement.state import BY_PERMIT, ORDINARY, Outages
from railhorizon.solver.timetable.dispatching import Action, Dispatching, Hold
from railhorizon.solver.timetable.parts import BEGINNING, END, Cut, cuts_of, part_id, replacing, with_parts
from railhorizon.solver.timetable.stabling import without_a_track

# What takes longest to work out, and is the same for all the options of a decision.
_SHARED = (
    "planned",
    "past",
    "restored",
    "stabled",
    "given_up",
    "idle",
    "units",
    "outages",
    "facts",
    "_intended_by_number",
)


@dataclass(frozen=True)
class TimetableState:
    """Every array is by row of the `planned` timetable, and so are the timetables that are made from it."""

    railway: Railway
    known: Announcement
    current: WorkingTimetable  # in force until now, with rows of its own
    circulation: Circulation
    dispatching: Dispatching
    cuts: Mapping[str, Cut] = field(default_factory=dict)  # besides those that have been made
    holds: Mapping[tuple[str, int], Hold] = field(default_factory=dict)  # by trip, and place among its stations

    @property
    def now(self) -> int:
        return self.known.time

    @property
    def table(self) -> TripTable:
        return self.planned.table

    def with_orders(self, actions: Mapping[str, Action], longest_hold: int | None = None) -> "TimetableState":
        """Under other orders to the trains."""
        longest_hold = self.dispatching.longest_hold if longest_hold is None else longest_hold
        other = replace(self, dispatching=replace(self.dispatching, actions=actions, longest_hold=longest_hold))
        vars(other).update({name: getattr(self, name) for name in _SHARED})
        return other

    def told(self, known: Announcement) -> "TimetableState":
        """At the same time and with the same outages, but with other plans, cancellations or buses."""
        if known is self.known:
            return self
        other = replace(self, known=known)
        shared = _SHARED if known.handling == self.known.handling else ("_intended_by_number",)
        vars(other).update({name: getattr(self, name) for name in shared})
        return other

    def with_holds(self, holds: Mapping[int, Hold]) -> "TimetableState":
        """They are given by step."""
        table, other = self.table, copy(self)
        rows = {step: table.step_rows[step] for step in holds}
        vars(other)["holds"] = {
            (table.ids[row], int(step - table.first[row])): holds[step] for step, row in rows.items()
        }
        return other

    def with_parts(self, cuts: Mapping[str, Cut], under_way: Sequence[Trip] = ()) -> "TimetableState":
        """With these cuts to come, and with these parts in place of trips that are under way.

        A beginning without its end does not go on.
        """
        current, circulation, by_row = self.current, self.circulation, defaultdict(list)
        for part in under_way:
            by_row[current.table.row(part.part_of)].append(part)
        if by_row:
            ending = [row for row, parts in by_row.items() if len(parts) == 1]
            links = current.transitions[~np.isin(current.transitions.arriving, ending)]
            current = replacing(self.railway, replace(current, transitions=links), by_row)
            circulation = {**circulation, **{part.id: circulation[part.part_of] for part in under_way}}
        other = replace(self, current=current, circulation=circulation, cuts=cuts)
        vars(other)["_intended_by_number"] = self._intended_by_number
        return other

    @cached_property
    def cuts_made(self) -> dict[str, Cut]:
        table = self.current.table
        return cuts_of(self.railway, table.trips[self._left_in_current & table.is_part])

    @cached_property
    def planned(self) -> WorkingTimetable:
        """The railway's timetable with the user's handling plans: what runs wherever nothing prevents it."""
        planned = _planned(self.railway, self.known.handling, tuple({**self.cuts_made, **self.cuts}.items()))
        dropped = np.flatnonzero(self._left_in_current & (planned.table.rows_of(self.current.table) == NONE))
        if not len(dropped):
            return planned
        # A later plan has dropped trips that have already left.
        rows = np.append(np.arange(len(planned.table)), np.full(len(dropped), NONE))
        table = planned.table.spliced(rows, [self.current.trip(row) for row in dropped.tolist()])
        return WorkingTimetable.of(table, planned.transitions)

    @cached_property
    def past(self) -> WorkingTimetable:
        """The trips that have left, as they ran or are expected to. The other rows have their planned times."""
        return self.current.on(self.table, self._left_in_current)

    @property
    def left(self) -> Flags:
        return self.past.present

    @cached_property
    def facts(self) -> Facts:
        return Facts.before(self.now, self.past)

    @property
    def held_steps(self) -> dict[int, int]:
        rows = {trip: self.table.row(trip) for trip, _ in self.holds}
        kept = (key for key in self.holds if rows[key[0]] != NONE)
        return {int(self.table.first[rows[trip]]) + place: self.holds[trip, place].until for trip, place in kept}

    @cached_property
    def departures_in_force(self) -> Ints:
        """NONE for a trip that the current timetable lacks."""
        return self._from_current(self.current.departure)

    @cached_property
    def following_in_force(self) -> Ints:
        """The trip with which each goes on in the current timetable; NONE if that has no row here."""
        return self._from_current(np.append(self._rows, NONE)[self.current.following])

    @cached_property
    def goes_on(self) -> Flags:
        """In the current timetable."""
        return np.asarray(self._from_current(self.current.after) != NONE)

    @cached_property
    def announced_delays(self) -> Ints:
        """The time before which each delayed trip cannot leave."""
        return delayed_until(self.railway, self.table, self.known.delays)

    @cached_property
    def stabled(self) -> Flags:
        """The arrivals that can only go on by way of the yard: there has been no track for them since they came."""
        planned, rows = self.planned, self._rows
        onward_due = np.append(np.where(planned.after == NONE, NONE, planned.departure[planned.following]), NONE)[rows]
        runs = ~np.append(self.idle, False)[rows]
        stabled = without_a_track(self.dispatching.rules.tracks, self.current, runs, onward_due, self.now)
        return marked(rows[stabled], len(self.table))

    @cached_property
    def given_up(self) -> Flags:
        """By planned transition: whether control dropped it, because the arriving units are gone or have failed."""
        links, numbers = self.planned.transitions, self.table["number"]
        dropped = (self.left & ~self.goes_on & (numbers != NONE))[links.arriving]
        dropped &= ((self.departures_in_force != NONE) & (numbers != NONE))[links.departing]
        dropped[dropped] = as_planned(self.railway).has(links[dropped].renumbered(numbers))
        return np.asarray(dropped)

    @cached_property
    def restored(self) -> WorkingTimetable:
        """Every trip, with the transitions that were made and the planned ones that can still be made."""
        links, count = self.planned.transitions, len(self.table)
        made = self.current.transitions
        made = made[self._left_in_current[made.departing]].renumbered(self._rows)
        gone_on = marked(made.arriving[~made.splits], count)
        split = marked(made.arriving[made.splits], count)  # the other part may still follow
        is_open = ~(self.left[links.departing] | (gone_on | self.stabled)[links.arriving] | self.given_up)
        is_open &= links.splits | ~split[links.arriving]
        # One that was made takes the place of the planned one into the same trip.
        made_into = np.full((count, 3), NONE)
        made_into[made.departing, made.position] = np.arange(len(made))
        instead = made_into[links.departing, links.position]
        chosen = np.where(instead == NONE, np.arange(len(links)), len(links) + instead)[is_open | (instead != NONE)]
        unplanned = len(links) + np.flatnonzero(~marked(instead[instead != NONE], len(made)))
        transitions = (links + made)[np.concatenate([chosen, unplanned])]
        return replace(self.past, present=self.planned.present, transitions=transitions)

    @cached_property
    def idle(self) -> Flags:
        """The trips that ran, or are meant to run, without units."""
        return np.asarray((self._intended[:, 0] != NONE) & ~self._intended.any(axis=1))

    @cached_property
    def units(self) -> Ints:
        """Row x unit type: the units of each trip's `composition`."""
        planned = _planned_units(self.railway)[self.table["whole"]]
        unknown = (self._intended[:, 0] == NONE) | (self.idle & ~self.left)
        return np.where(unknown[:, None], planned, self._intended)

    def planned_composition(self, row: int) -> Composition:
        trip, plan = self.table.trips[row], self.railway.plan
        return plan.circulation.get(trip.planned_as, ()) if plan else ()

    def composition(self, row: int) -> Composition:
        """What the trip ran or is meant to run with, else what was planned; empty if nothing says."""
        if self.left[row] and self.idle[row]:
            return ()
        return self.circulation.get(self.table.ids[row]) or self.planned_composition(row)

    @property
    def intended(self) -> dict[str, Composition]:
        """The `composition` of each trip that has left or has any, by id."""
        given = list(map(self.circulation.get, self.table.ids.tolist()))
        for row in np.flatnonzero((self._intended[:, 0] == NONE) | self.idle).tolist():
            given[row] = self.composition(row) or (() if self.left[row] else None)
        return {name: train for name, train in zip(self.table.ids.tolist(), given, strict=True) if train is not None}

    def family(self, row: int) -> str | None:
        if units := self.planned_composition(row):
            return self.railway.unit_types[units[0]].family
        trip: Trip = self.table.trips[row]
        line = self.railway.lines.get(trip.line)
        return line.family if line and not self.railway.mixes_families(line.id) else None

    @cached_property
    def cannot_turn(self) -> Flags:
        """The ends of trips that were cut only to let passengers off, where trains are not turned."""
        table, marks = self.table, np.zeros(len(self.table), bool)
        for row in np.flatnonzero(table.is_part).tolist():
            part = table.trips[row]
            marks[row] = part.id == part_id(part.part_of, END) and not table.stations[part.origin].turning
        return marks

    @property
    def access(self) -> Ints:
        """Of the trips that run."""
        return np.where(self.table.of_trains(self.dispatching.trains_to("pass")), BY_PERMIT, ORDINARY)

    @property
    def paths(self) -> TrainPaths:
        return train_paths(self.dispatching.rules, self.planned)

    @cached_property
    def outages(self) -> Outages:
        stops_trains = self.dispatching.timekeeping.stops_trains
        return outage_table(self.dispatching.rules, self.table, self.known, stops_trains=stops_trains)

    @cached_property
    def narrowings(self) -> list[tuple[np.void, Flags]]:
        """The outages that are not over and may leave one track of several, each with those sections."""
        periods, effects, sections, _ = self.outages
        narrowed = (effects["tracks"] > 0) & (effects["tracks"] < sections["tracks"]) & (sections["may_be_single"] > 0)
        return [
            (period, hit)
            for period, hit in zip(periods, narrowed, strict=True)
            if period["end"] > self.now and hit.any()
        ]

    @cached_property
    def _left_in_current(self) -> Flags:
        return self.current.present & (self.current.departure < self.now)

    @cached_property
    def _rows(self) -> Ints:
        """For each row of the current timetable."""
        return self.table.rows_of(self.current.table)

    def _from_current(self, values: Ints) -> Ints:
        found = np.full(len(self.table) + 1, NONE)
        found[self._rows[self.current.present]] = values[self.current.present]
        return found[:-1]

    @cached_property
    def _intended(self) -> Ints:
        """Row x unit type, as in the circulation; NONE where that lacks the trip."""
        table = self.table
        intended: Ints = self._intended_by_number[table["number"]]
        others = np.flatnonzero(table["number"] == NONE)
        intended[others] = self._units_of(table.ids[others].tolist())
        return intended

    @cached_property
    def _intended_by_number(self) -> Ints:
        return self._units_of(self.railway.timetable.trips)

    def _units_of(self, trips: Iterable[str]) -> Ints:
        given = list(map(self.circulation.get, trips))
        counts = unit_counts(self.railway, [composition or () for composition in given])
        counts[np.array([composition is None for composition in given], bool)] = NONE
        return counts


def delayed_until(railway: Railway, table: TripTable, delays: Mapping[str, int]) -> Ints:
    """By row. A trip's delay also holds what takes its place from the same station: its beginning, or a substitute."""
    until, planned = np.zeros(len(table) + 1, np.int64), railway.timetable.trips
    substitutes = np.flatnonzero(table["substitute"]).tolist() if delays else []
    for name in delays.keys() & planned.keys():
        trip = planned[name]
        serving = (row for row in substitutes if name in table.trips[row].serves)
        rows = [row for row in serving if table.trips[row].origin == trip.origin][:1]
        until[[*rows, table.row(name), table.row(part_id(name, BEGINNING))]] = trip.departure + delays[name]
    return until[:-1]


@once_for_each
def _planned_units(railway: Railway) -> Ints:
    """Trip x unit type, and a last row without any for the trips that the plan does not have."""
    plan = railway.plan.circulation if railway.plan else {}
    return unit_counts(railway, [*(plan.get(name, ()) for name in railway.timetable.trips), ()])


@lru_cache(maxsize=4)
def _planned(
    railway: Railway, handling: tuple[HandlingPlan, ...], cuts: tuple[tuple[str, Cut], ...]
) -> WorkingTimetable:
    """The options of a decision share a few of these."""
    if cuts:
        return with_parts(railway, _planned(railway, handling, ()), dict(cuts))
    return numbered(railway, handled(railway, handling))
