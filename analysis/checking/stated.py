"""A day as its result folder states it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from railhorizon.scenarios import InputError, Railway, Scenario, read_scenario
from railhorizon.scenarios.io.railway_folder import checks
from railhorizon.scenarios.io.railway_folder.layouts import TRANSITIONS, TRIPS
from railhorizon.scenarios.railway import Circulation, Timetable, Transition, Trip
from railhorizon.sim.results.reading import read_result_table, read_summary


@dataclass(frozen=True)
class StatedDay:
    trips: dict[str, Trip]  # the blocked ones too
    status: dict[str, str]
    timetable: Timetable
    circulation: Circulation
    consists: Circulation
    summary: dict[str, Any]
    scenario: Scenario | None

    @property
    def simulated(self) -> bool:
        """Whether the traffic rules hold. They do not for `reschedule`, nor for a result of the first release."""
        first_release = "versions" in self.summary and "dispatching" not in self.summary
        return self.summary.get("command") != "reschedule" and not first_release

    @cached_property
    def run(self) -> dict[str, Trip]:
        """The trips that a train made."""
        return {name: trip for name, trip in self.timetable.trips.items() if self.circulation[name]}

    def as_planned(self, railway: Railway, link: Transition) -> tuple[str, str]:
        """The ids of its two trips. A part stands for its planned trip at the end that they share."""
        arriving, departing, planned = self.trips[link.arriving], self.trips[link.departing], railway.timetable.trips
        ends = arriving.part_of in planned and planned[arriving.part_of].destination == arriving.destination
        begins = departing.part_of in planned and planned[departing.part_of].origin == departing.origin
        return arriving.part_of if ends else arriving.id, departing.part_of if begins else departing.id


def stated_day(railway: Railway, folder: Path) -> StatedDay:
    """Raises InputError with all faults that keep the units from being followed."""
    if railway.plan is None:
        raise InputError("the railway has no plan to hold the result against")
    summary, table = read_summary(folder), read_result_table(folder, "trips")
    rows, joins = TRIPS.read(folder / "trips.csv", strict=False), TRANSITIONS.read(folder / "transitions.csv")
    trips, transitions = {trip.id: trip for trip in TRIPS.records(rows).values()}, TRANSITIONS.records(joins)
    if trips and trips.keys().isdisjoint(railway.timetable.trips):
        raise InputError(f"{folder}: has none of the railway's trips; expected a result of this railway")
    status = dict(zip(table["trip"], table["status"], strict=True))
    circulation, consists = (
        {trip: tuple(filter(None, cell.split("+"))) for trip, cell in zip(table["trip"], table[column], strict=True)}
        for column in ("composition", "units")
    )
    running = {name: trip for name, trip in trips.items() if status.get(name) != "blocked"}
    faults = [*rows.faults, *joins.faults, *checks.repeated_keys(rows.table, TRIPS.key)]
    faults += [f"trips.csv: trip {name} is not written plainly" for name in trips if name not in status]
    for column in ("origin", "destination", "via"):
        faults += checks.unknown_names(rows, column, list(railway.stations), "station")
    for column in ("arriving", "departing"):
        faults += checks.unknown_names(joins, column, list(running), "trip that is not blocked:")
    faults += checks.forks_are_sound(joins.table, transitions, trips)
    faults += checks.no_circles(joins.table, transitions)
    faults += [
        f"trips.csv: trip {trip}: unknown unit type {name!r}"
        for trip, composition in circulation.items()
        for name in dict.fromkeys(composition)
        if name not in railway.unit_types
    ]
    if faults:
        raise InputError(*faults)
    scenario = read_scenario(folder / "scenario.toml") if (folder / "scenario.toml").exists() else None
    timetable = Timetable(running, tuple(transitions.values()))
    return StatedDay(trips, status, timetable, circulation, consists, summary, scenario)
