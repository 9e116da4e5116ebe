"""Units run without passengers to where they will be missed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from railhorizon.scenarios.arrays import NONE, Ints
from railhorizon.scenarios.railway import MINUTE, NEVER, Trip, format_time
from railhorizon.scenarios.railway.track import known_track, shortest_way
from railhorizon.scenarios.railway.trip_table import trip_table
from railhorizon.scenarios.schema.locator import Locator, Misfit, expect_known
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.solver.measures.edit import Edit
from railhorizon.solver.measures.free_paths import free_departure
from railhorizon.solver.measures.kind import Kind, Proposal
from railhorizon.solver.measures.prospect import Prospect, Resources
from railhorizon.solver.measures.runs import added_name, chained, new_train, run_over
from railhorizon.solver.model.inventory import exchanges, morning_units
from railhorizon.solver.model.shunting import free_times

MARGIN = 10 * MINUTE  # besides the time for shunting, before the units are needed
SOURCES = 2  # that are offered for each train without units


def edit(resources: Resources, measure: Measure) -> Edit:
    railway, stations, departure = resources.railway, measure.stations or (), measure.departure or 0
    if len(stations) < 2:
        raise Misfit("stations", "expected at least two")
    if measure.line is not None:
        expect_known("line", "line", measure.line, trip_table(railway).line_numbers)
    runs = [run_over(railway, leg) for leg in Locator(railway).way("stations", stations)]
    name = added_name(railway, "empty", departure, (stations[0], stations[-1]))
    return Edit(chained(railway, replace(new_train(railway, name, measure.line, runs), empty=True), runs, departure))


def proposals(prospect: Prospect) -> Iterator[Proposal]:
    """For each train that gets no units: from the nearest stations that can spare one for the rest of the day."""
    state, expected, railway = prospect.state, prospect.expected, prospect.railway
    without = expected.present & ~state.left & ~prospect.runs & ~state.table["empty"] & ~state.table["extra"]
    first = without & ((expected.previous == NONE) | ~without[expected.previous])
    spare_from, track = _spare_from(prospect), known_track(railway)
    for row in np.flatnonzero(first).tolist():
        trip, offers = prospect.trip(row), []
        suits = [_suits(prospect, row, name) for name in railway.unit_types]
        needed = int(expected.departure[row]) - railway.stations[trip.origin].shunt_seconds - MARGIN
        for source, free in zip(
            railway.stations, spare_from[:, suits].min(axis=1, initial=NEVER).tolist(), strict=True
        ):
            if free < needed and source != trip.origin and (way := shortest_way(track, source, trip.origin)):
                run = run_over(railway, way)
                if (earliest := max(free, prospect.now)) <= (latest := needed - sum(run.seconds)):
                    offers.append((run.km, source, run, earliest, latest))
        for _, source, run, earliest, latest in sorted(offers)[:SOURCES]:
            if (departure := free_departure(prospect, run, earliest, latest)) is not None:
                yield Proposal((_measure(source, trip, departure),), 0.0, _purpose(prospect, trip))


def _measure(source: str, trip: Trip, departure: int) -> Measure:
    keys = {"stations": (source, trip.origin), "departure": format_time(departure), "line": trip.line}
    return Measure.model_validate({"measure": "empty run", **keys})


def _purpose(prospect: Prospect, trip: Trip) -> str:
    train, station = prospect.railway.train_name(trip.train), prospect.railway.station_name(trip.origin)
    return f"bring units for {train}, which leaves {station} at {format_time(trip.departure)}"


def _suits(prospect: Prospect, row: int, unit_type: str) -> bool:
    return not prospect.railway.misfit(prospect.trip(row), (unit_type,))


def _spare_from(prospect: Prospect) -> Ints:
    """Station x unit type: from when its inventory keeps a unit until the night; NEVER if it ends up without."""
    expected, level = prospect.expected, morning_units(prospect.state.railway).copy()
    moved = exchanges(expected, prospect.units)
    times = np.where(moved.units < 0, expected.departure[moved.row], free_times(expected)[moved.row])
    since = np.where(level > 0, 0, NEVER)
    for place in np.lexsort((-moved.units, times)).tolist():
        store = moved.station[place], moved.unit_type[place]
        level[store] += moved.units[place]
        since[store] = min(since[store], times[place]) if level[store] > 0 else NEVER
    return since


KIND = Kind(("stations", "departure"), ("line",), edit, proposals, "by the solver")
