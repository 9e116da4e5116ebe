"""A late train turns short of its terminus, so that its next working leaves from there in its slot."""

from collections.abc import Iterator

from railhorizon.scenarios.arrays import NONE
from railhorizon.scenarios.railway import MINUTE, Railway, Trip
from railhorizon.scenarios.schema.locator import Locator, Misfit
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.solver.measures.edit import Edit
from railhorizon.solver.measures.kind import Kind, Proposal
from railhorizon.solver.measures.prospect import LATE, Prospect, Resources


def edit(resources: Resources, measure: Measure) -> Edit:
    railway, train, station = resources.railway, str(measure.train), str(measure.station)
    out = Locator(railway).onward(train, "station", station)
    if not railway.stations[station].turning:
        raise Misfit("station", f"trains cannot be turned at {station}")
    if not (back := _way_back(railway, train, station)):
        raise Misfit("station", f"expected a station at which the next working of {train!r} calls, got {station!r}")
    return Edit(cancelled=frozenset(trip.id for trip in (*out, *back)))


def proposals(prospect: Prospect) -> Iterator[Proposal]:
    """At the last call from which the next working would leave on time."""
    railway, table, expected = prospect.railway, prospect.state.table, prospect.expected
    for rows in prospect.trains(prospect.is_open & (prospect.delay >= LATE)):
        onward = int(expected.following[rows[-1]])
        if onward == NONE or prospect.delay[onward] < LATE or not prospect.is_open[rows[-1]]:
            continue
        for place, row in reversed(list(enumerate(rows))[1:]):
            trip, came = prospect.trip(row), rows[place - 1]
            station, back = railway.stations[trip.origin], _way_back(railway, trip.train, trip.origin)
            returning = table.rows(lost.id for lost in back).tolist()
            if not (prospect.is_open[row] and prospect.runs[came]) or NONE in returning:
                break
            if station.turning and back and expected.arrival[came] + station.turn_seconds < back[-1].arrival + LATE:
                lost = prospect.loss_cost(rows[place:]) + prospect.loss_cost(returning)
                minutes = prospect.delay[onward] // MINUTE
                working = prospect.railway.train_name(back[0].train)
                purpose = f"have {working} leave {station.name} in its slot, not {minutes} minutes late"
                measure = Measure(measure="turn late", train=trip.train, station=station.id)
                yield Proposal((measure,), prospect.lateness_cost(onward) - lost, purpose)
                break


def _way_back(railway: Railway, train: str, station: str) -> list[Trip]:
    """The trips of the train's next working up to that station; none if it does not go on from there."""
    timetable = railway.timetable
    link = timetable.after.get(timetable.trains[train][-1].id)
    trips = timetable.trains[timetable.trips[link.departing].train] if link and not link.position else []
    origins = [trip.origin for trip in trips]
    return trips[: origins.index(station)] if station in origins else []


KIND = Kind(("train", "station"), (), edit, proposals)
