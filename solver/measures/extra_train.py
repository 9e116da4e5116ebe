"""A relief train or a shuttle, with units that stand spare in a yard or are trapped at a station."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, takewhile
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.information.knowledge import HandlingPlan
from railhorizon.scenarios.railway import HOUR, MINUTE, format_time
from railhorizon.scenarios.railway.traffic import SHORTEST_DWELL
from railhorizon.scenarios.railway.trip_table import trip_table
from railhorizon.scenarios.schema.locator import Misfit, expect_known
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.solver.measures.edit import Edit
from railhorizon.solver.measures.kind import Kind, Proposal
from railhorizon.solver.measures.prospect import LONGEST_GAP, Prospect, Resources
from railhorizon.solver.measures.runs import added_name, chained, new_train, runs_calling_at
from railhorizon.solver.movement.outages import open_from
from railhorizon.solver.movement.state import ORDINARY

NOTICE = 10 * MINUTE  # that a crew needs
NOTICED_CROWD = 100  # passengers beyond the seats and the usual load


def edit(resources: Resources, measure: Measure) -> Edit:
    """Where it turns back, it goes on as another train."""
    railway, calls, departure = resources.railway, measure.stations or (), measure.departure or 0
    if len(calls) < 2:
        raise Misfit("stations", "expected at least two")
    if measure.line is not None:
        expect_known("line", "line", measure.line, trip_table(railway).line_numbers)
    runs = runs_calling_at(railway, calls, measure.line)
    name = added_name(railway, "extra", departure, (calls[0], calls[len(calls) // 2 if calls[0] == calls[-1] else -1]))
    plan = chained(railway, replace(new_train(railway, name, measure.line, runs), extra=True), runs, departure)
    trips, turned = [plan.trips[0]], 0
    for trip in plan.trips[1:]:
        if trips[-1].stations[-2] == trip.stations[1]:
            if not railway.stations[trip.origin].turning:
                raise Misfit("stations", f"trains cannot be turned at {trip.origin}")
            turned += 1
        trips.append(replace(trip, train=f"{name} ({turned + 1})") if turned else trip)
    return Edit(HandlingPlan(trips=tuple(trips), transitions=plan.transitions))


class _Relief(NamedTuple):
    calls: tuple[str, ...]
    departure: int
    line: str
    purpose: str


def proposals(prospect: Prospect) -> Iterator[Proposal]:
    """The gains of all the trains for which one relief would stand in are added up."""
    if prospect.railway.demand is None and not prospect.state.known.crowds:
        return  # nobody would change to it
    gains: dict[_Relief, float] = defaultdict(float)
    for relief, gain in (*_for_missed_trips(prospect), *_for_full_trains(prospect)):
        gains[relief] += gain
    for (calls, departure, line, purpose), gain in gains.items():
        keys = {"stations": calls, "departure": format_time(departure), "line": line}
        # One that does not come back leaves a unit to be brought home, which costs about as much as a second train.
        promise = gain - 2 * (1 + (calls[0] == calls[-1])) * prospect.weights["extra_trains"]
        yield Proposal((Measure.model_validate({"measure": "extra train", **keys}),), promise, purpose)


def _for_missed_trips(prospect: Prospect) -> Iterator[tuple[_Relief, float]]:
    """In the slot of trips that are lost or late, or as soon after it as the line is open."""
    recent = prospect.state.planned.departure > prospect.now - LONGEST_GAP
    for rows in prospect.trains(prospect.is_missed & recent):
        for is_missed, some in groupby(rows, lambda row: prospect.is_missed[row]):
            if not is_missed:
                continue
            missed = list(some)
            for route in _between_yards(prospect, rows, missed):
                later = _until_it_can_run(prospect, route)
                if (gain := _gain_of_standing_in(prospect, missed, later)) > 0:
                    purpose = "take those who wait for the line" if later else "stand in for a lost or late train"
                    yield _relief(prospect, route, later, purpose), gain
            for is_open, piece in groupby(missed, lambda row: not _until_it_can_run(prospect, [row])):
                yield from _shuttles(prospect, rows, list(piece)) if is_open else ()


def _shuttles(prospect: Prospect, rows: Sequence[int], missed: Sequence[int]) -> Iterator[tuple[_Relief, float]]:
    """For trips beside a closed line: from the nearest yard to the station where they start or end, and back."""
    stations, first, last = prospect.railway.stations, rows.index(missed[0]), rows.index(missed[-1])
    onward = takewhile(lambda row: row == missed[0] or not stations[prospect.trip(row).origin].yard, rows[first:])
    inward = takewhile(
        lambda row: row == missed[-1] or not stations[prospect.trip(row).destination].yard, rows[last::-1]
    )
    for route, way in (list(onward), -1), (list(inward)[::-1], 1):
        relief = _relief(prospect, route, 0, "serve the stations beside the closed line")
        out = relief.calls[::way]
        if stations[out[-1]].yard or not (stations[out[0]].yard and stations[out[-1]].turning):
            continue
        if way < 0:  # it comes out first, so as to go back in the slot
            runs = runs_calling_at(prospect.railway, out, relief.line)
            lead = sum(sum(run.seconds) + SHORTEST_DWELL for run in runs) + stations[out[-1]].turn_seconds
            relief = relief._replace(departure=(relief.departure - lead) // MINUTE * MINUTE)
        later = max(prospect.now + NOTICE - relief.departure, 0)
        gain = _gain_of_standing_in(prospect, [row for row in route if row in missed], later)
        if gain > 0 and not _until_it_can_run(prospect, route, later) > later:
            yield relief._replace(calls=(*out, *out[-2::-1]), departure=relief.departure + later), gain


def _gain_of_standing_in(prospect: Prospect, rows: Sequence[int], later: int) -> float:
    waits = (
        (row, prospect.next_departure(row, prospect.trip(row).departure) - prospect.trip(row).departure) for row in rows
    )
    return max(prospect.waiting_cost(prospect.usual_load(row), wait - later) for row, wait in waits)


def _for_full_trains(prospect: Prospect) -> Iterator[tuple[_Relief, float]]:
    """Halfway between a train that the disruption fills and the one before it."""
    table, expected = prospect.state.table, prospect.expected
    crowd = np.zeros(len(table))
    for row in np.flatnonzero(prospect.is_open).tolist():
        if (load := prospect.load(row)) > prospect.seats[row] + NOTICED_CROWD:
            crowd[row] = load - max(prospect.seats[row], prospect.usual_load(row))
    standing = prospect.weights["standing_hours"] * crowd * (expected.arrival - expected.departure) / HOUR
    for rows in prospect.trains(crowd > NOTICED_CROWD):
        full = [row for row in rows if crowd[row] > NOTICED_CROWD]
        leaves, others = int(expected.departure[full[0]]), prospect.departures_like(full[0])
        before = max(int(others[others <= leaves].max(initial=0)), leaves - HOUR)
        for route in _between_yards(prospect, rows, full):
            due = prospect.trip(full[0]).departure
            later = _until_it_can_run(prospect, route, (before + leaves) // 2 // MINUTE * MINUTE - due)
            if (sooner := leaves - due - later) > 0:
                gain = standing[full].sum() / 2 + prospect.waiting_cost(crowd[full].max(), sooner)
                train = prospect.railway.train_name(prospect.trip(rows[0]).train)
                yield _relief(prospect, route, later, f"relieve {train}, which would be full"), gain


def _between_yards(prospect: Prospect, rows: Sequence[int], wanted: Sequence[int]) -> list[Sequence[int]]:
    """Stretches of a train that hold the wanted trips: the shortest, and the one that goes on to its last yard."""
    stations, first, last = prospect.railway.stations, rows.index(wanted[0]), rows.index(wanted[-1])
    starts = [place for place in range(first + 1) if stations[prospect.trip(rows[place]).origin].yard]
    ends = [place for place in range(last, len(rows)) if stations[prospect.trip(rows[place]).destination].yard]
    return [rows[start : end + 1] for start in starts[-1:] for end in dict.fromkeys(ends[:1] + ends[-1:])]


def _until_it_can_run(prospect: Prospect, route: Sequence[int], later: int = 0) -> int:
    """By how much a train must follow these trips' planned times to leave in time, and to find the line open."""
    state = prospect.state
    later = max(later, prospect.now + NOTICE - prospect.trip(route[0]).departure)
    sections = state.table.steps["direction"] >> 1
    for step in (step for row in route for step in range(state.table.first[row], state.table.first[row + 1] - 1)):
        if state.outages.sections["disrupted"][sections[step]]:
            # It sets out only once the line has opened, so that it can be taken back if the estimate proves too short.
            opens = int(open_from(state.outages, sections[step], prospect.now, ORDINARY))
            due, later = int(state.planned.times[step]), max(later, opens - prospect.trip(route[0]).departure)
            later = int(open_from(state.outages, sections[step], due + later, ORDINARY)) - due
    return later


def _relief(prospect: Prospect, route: Sequence[int], later: int, purpose: str) -> _Relief:
    trips = [prospect.trip(row) for row in route]
    planned = prospect.railway.timetable.trips
    ends = (trip.destination for trip in trips if trip.destination == planned[trip.planned_as].destination)
    calls = (trips[0].origin, *ends)  # not where a trip has been cut
    return _Relief(calls, -(-(trips[0].departure + later) // MINUTE) * MINUTE, trips[0].line, purpose)


KIND = Kind(("stations", "departure"), ("line",), edit, proposals)
