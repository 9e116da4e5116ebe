"""The day as the rule finds it: what is planned, what is past and what is known."""

from dataclasses import dataclass
from functools import cached_property

from railhorizon.scenarios.information.handling import handled
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import Circulation, Composition, Railway, Timetable, Transition, Trip


@dataclass(frozen=True)
class TimetableState:
    railway: Railway
    known: Announcement
    current: Timetable  # in force until now
    circulation: Circulation

    @cached_property
    def planned(self) -> Timetable:
        """The railway's timetable with the user's handling plans: what runs wherever nothing prevents it."""
        return handled(self.railway.timetable, self.known.handling)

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
            elif not (each.departing in left or each.arriving in gone_on or self.given_up(each)):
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

    def missed(self, trip: Trip) -> bool:
        """Whether the trip was removed and its time has passed."""
        return trip.departure < self.known.time and trip.id not in self.left

    def planned_composition(self, trip: str) -> Composition:
        return self.railway.plan.circulation.get(trip, ()) if self.railway.plan else ()

    def composition(self, trip: str) -> Composition:
        """What the trip ran or is meant to run with, else what was planned; empty if nothing says."""
        if trip in self.left and trip in self.circulation:
            return self.circulation[trip]
        return self.circulation.get(trip) or self.planned_composition(trip)

    def family(self, trip: Trip) -> str | None:
        if units := self.planned_composition(trip.id):
            return self.railway.unit_types[units[0]].family
        line = self.railway.lines.get(trip.line)
        return line.family if line else None
