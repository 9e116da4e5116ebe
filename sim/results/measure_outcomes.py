"""What became of each measure, by what the trains and buses did."""

from itertools import groupby
from math import nan
from typing import NamedTuple

from railhorizon.scenarios.information.knowledge import BusService, HandlingPlan
from railhorizon.scenarios.railway import NEVER, format_time
from railhorizon.sim.control.measure_book import OrderedMeasure
from railhorizon.sim.results.record import DayRecord


class OrderRow(NamedTuple):
    time: int
    measure: str
    train: str
    station: str
    outcome: str
    reason: str
    purpose: str = ""
    expected_saving: float = nan


def measure_row(day: DayRecord, entry: OrderedMeasure) -> OrderRow:
    measure, added, (purpose, saving) = entry.measure, entry.edit.plan.trips, entry.reason
    train = measure.train or (added[0].train if added else "")
    station = measure.stations[0] if measure.stations else measure.station
    station = station or day.railway.timetable.trains[train][0].origin
    outcome, reason = _outcome(day, entry)
    saving = nan if saving is None else saving
    return OrderRow(entry.time, measure.measure, train, station, outcome, reason, purpose, saving)


def _outcome(day: DayRecord, entry: OrderedMeasure) -> tuple[str, str]:
    edit = entry.edit
    if entry.failure:
        return "failed", entry.failure
    if entry.ended < NEVER:
        return "withdrawn", f"it was taken back at {format_time(entry.ended)}"
    if edit.buses:
        return _of_buses(day, edit.buses)
    if edit.cancelled:
        return "done", _stretches_given_up(day, edit.cancelled)
    return _of_added_trips(day, edit.plan) if edit.plan.trips else _of_a_step_up(day, edit.plan)


def _of_buses(day: DayRecord, service: BusService) -> tuple[str, str]:
    buses, until = f"{service.buses} bus{'es' * (service.buses > 1)}", format_time(service.end)
    if service.end <= service.start:
        return "withdrawn", f"{buses} had been called, and had not started when they were released at {until}"
    route = day.railway.place_name(service.stations)
    return "done", f"{buses} served {route} from {format_time(service.start)} until {until}"


def _stretches_given_up(day: DayRecord, cancelled: frozenset[str]) -> str:
    """With the neighbouring trips that were lost too, as when a train has to end at an earlier yard."""
    planned, stretches = day.railway.timetable, []
    ordered = sorted((planned.trips[name] for name in cancelled), key=lambda trip: trip.departure)
    for train in dict.fromkeys(trip.train for trip in ordered):
        for _, some in groupby(planned.trains[train], lambda trip: bool(day.units.ran.get(trip.id))):
            trips = list(some)
            if any(trip.id in cancelled for trip in trips):
                stretch = day.railway.place_name([trips[0].origin, trips[-1].destination])
                stretches.append(f"{day.railway.train_name(train)} gave up {stretch}")
    return " and ".join(stretches)


def _of_added_trips(day: DayRecord, plan: HandlingPlan) -> tuple[str, str]:
    added = {trip.id for trip in plan.trips}
    offered = [trip for trip in day.timetable.trips.values() if trip.id in added]
    ran = sorted((trip for trip in offered if day.units.ran.get(trip.id)), key=lambda trip: trip.departure)
    if not offered:
        return "withdrawn", "it did not run, because of a closed line or another order"
    if not ran:
        return ("withdrawn", "no unit needed it after all") if plan.trips[0].empty else ("failed", "it got no units")
    start = f"it left {day.railway.station_name(ran[0].origin)} at {format_time(ran[0].departure)}"
    end = f"reached {day.railway.station_name(ran[-1].destination)} at {format_time(ran[-1].arrival)}"
    is_whole = (ran[0].origin, ran[-1].destination) == (plan.trips[0].origin, plan.trips[-1].destination)
    return "done", f"{start} and {end}" + ("" if is_whole else ", which is only a part of the run that was ordered")


def _of_a_step_up(day: DayRecord, plan: HandlingPlan) -> tuple[str, str]:
    name = plan.transitions[0].departing if plan.transitions else min(plan.from_the_yard)
    parts = sorted(
        (trip for trip in day.timetable.trips.values() if trip.planned_as == name), key=lambda trip: trip.departure
    )
    if not parts:
        return "withdrawn", "it did not run, because of a closed line or another order"
    if not day.units.ran.get(parts[0].id):
        return "failed", "it got no units"
    units = "+".join(day.units.consists[parts[0].id])
    return (
        "done",
        f"it left {day.railway.station_name(parts[0].origin)} at {format_time(parts[0].departure)} with {units}",
    )
