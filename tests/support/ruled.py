"""Days under the rules that not every railway has, each held against `check`."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import Scenario
from railhorizon.scenarios.railway import Timetable
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import reschedule

OPTIMISING = ("exact", "heuristic", "vns", "path")


def faults_of(result, railway=None):
    with TemporaryDirectory() as folder:
        result.save(Path(folder, "day"))
        if railway:
            replace(result, railway=railway).save(Path(folder, "other"))
        return check(Path(folder, "other" if railway else "day", "railway"), Path(folder, "day"))


def scenario_of(railway, solver="exact", weights=None, **tables):
    """A closure before the first train changes nothing, but brings a decision."""
    night = {"station": next(iter(railway.stations)), "start": "00:01", "end": "00:02"}
    control = {"solver": solver, "gap": 0, **tables.pop("control", {})}
    return changed(Scenario(), {"closure": [night], "control": control, "weights": weights or {}, **tables})


def decided(railway, solver="exact", weights=None, faults=(), **tables):
    """The rescheduled day. The solver's objective must be the one that is counted from the trains that ran."""
    result = reschedule(railway, scenario_of(railway, solver, weights, **tables))
    assert faults_of(result) == list(faults)
    assert result.decisions["objective"].iloc[-1] == pytest.approx(result.summary["objective"], abs=1e-3)
    return result


def cost(railway, solver="exact", weights=None, **tables):
    return pytest.approx(decided(railway, solver, weights, **tables).summary["objective"], abs=1e-3)


def column(result, name):
    return dict(zip(result.trips["trip"], result.trips[name], strict=True))


def with_trips(railway, changes):
    """`changes` maps a trip to the fields that it gets."""
    trips = {name: replace(trip, **changes.get(name, {})) for name, trip in railway.timetable.trips.items()}
    return replace(railway, timetable=Timetable(trips, railway.timetable.transitions))


def with_station(railway, name, **fields):
    return replace(railway, stations={**railway.stations, name: replace(railway.stations[name], **fields)})


def with_transitions(railway, *more):
    return replace(railway, timetable=Timetable(railway.timetable.trips, (*railway.timetable.transitions, *more)))
