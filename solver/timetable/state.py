"""The day as the rule finds it: what is planned, what is past and what is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from railhorizon.scenarios.information.handling import handled
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import Circulation, Composition, Railway, Timetable, Transition, Trip
from railhorizon.solver.timetable.dispatching import Dispatching
from railhorizon.solver.timetable.look_ahead import LookAhead
from railhorizon.solver.timetable.parts import BEGINNING, Cut, cuts_in, part_id, with_parts
from railhorizon.solver.timetable.stabling import without_a_track


@dataclass(frozen=True)
class TimetableState:
    railway: Railway
    known: Announcement
    current: Timetable  # in force until now
    circulation: Circulation
    dispatching: Dispatching
    cuts: Mapping[str, Cut] = field(default_factory=dict)  # besides those that have been made

    @cached_property
    def planned(self) -> Timetable:
        """The railway's timetable with the user's handling plans: what runs wherever nothing prevents it."""
        cuts = {**cuts_in(self.railway, self.left), **self.cuts}
        timetable = handled(self.railway.timetable, self.known.handling)
        timetable = with_parts(
            self.dispatching.rules, timetable, {name: cut for name, cut in cuts.items() if name in timetable.trips}
        )
        dropped = {name: trip for name, trip in self.left.items() if name not in timetable.trips}  # by a later plan
        return Timetable({**timetable.trips, **dropped}, timetable.transitions) if dropped else timetable

    @cached_property
    def look_ahead(self) -> LookAhead:
        return LookAhead(self.dispatching.rules, self.planned, self.left, self.known.time, self.known.closed)

    @cached_property
    def announced_delays(self) -> dict[str, int]:
        """The time before which each delayed trip cannot leave."""
        trips = self.planned.trips
        delays = {part_id(name, BEGINNING): seconds for name, seconds in self.known.delays.items()} | dict(
            self.known.delays
        )
        return {name: trips[name].departure + seconds for name, seconds in delays.items() if name in trips}

    @cached_property
    def stabled(self) -> set[str]:
        """The arrivals that can only go on by way of the yard: there has been no track for them since they came."""
        return without_a_track(self.dispatching.rules, self.planned, self.current, self.circulation, self.known.time)

    @cached_property
    def left(self) -> dict[str, Trip]:
        """The trips that have left, and can no longer change."""
        return {name: trip for name, trip in self.current.trips.items() if trip.departure < self.known.time}

    @cached_property
    def transitions(self) -> list[Transition]:
        """The transitions that were made, and the planned ones that can still be made if both their trips run."""
        left = self.left
        made = {(each.departing, each.position): each for each in self.current.transitions if each.departing in left}
        gone_on = {each.arriving for each in made.values() if each.fork != "split"}
        split = {each.arriving for each in made.values() if each.fork == "split"}  # the other part may still follow
        found = []
        for each in self.planned.transitions:
            if (each.departing, each.position) in made:
                found.append(made.pop((each.departing, each.position)))
            elif each.arriving in split and each.fork != "split":
                continue
            elif not (
                each.departing in left
                or each.arriving in gone_on
                or each.arriving in self.stabled
                or self.given_up(each)
            ):
                found.append(each)
        return [*found, *made.values()]

    def given_up(self, planned: Transition) -> bool:
        """Whether the controller dropped this transition, because the arriving units are gone or have failed."""
        timetable = self.railway.timetable
        return (
            planned.arriving in self.left
            and planned.arriving not in self.current.after
            and planned.departing in self.current.trips
            and planned in (timetable.after.get(planned.arriving), timetable.before.get(planned.departing))
        )

    def planned_composition(self, trip: str) -> Composition:
        whole = self.planned.trips[trip].part_of or trip
        return self.railway.plan.circulation.get(whole, ()) if self.railway.plan else ()

    def composition(self, trip: str) -> Composition:
        """What the trip ran or is meant to run with, else what was planned; empty if nothing says."""
        if trip in self.left and trip in self.circulation:
            return self.circulation[trip]
        return self.circulation.get(trip) or self.planned_composition(trip)

    def family(self, trip: Trip) -> str | None:
        if units := self.planned_composition(trip.id):
            return self.railway.unit_types[units[0]].family
        line = self.railway.lines.get(trip.line)
        return line.family if line and not self.railway.mixes_families(line.id) else None
