"""The bundled example, planned and ready to disrupt."""

import shutil
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from railhorizon.scenarios.errors import InputError, suggestion
from railhorizon.scenarios.example.railway import scenario_files, unplanned, with_spares
from railhorizon.scenarios.example.shipped import shipped
from railhorizon.scenarios.io.output import replacing_folder
from railhorizon.scenarios.io.railway_folder import write_tables
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import Plan, Railway
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import read_scenario
from railhorizon.sim.api import plan
from railhorizon.sim.passengers import with_forecast

Lines = Iterable[str | int] | None


def example(lines: Lines = None, *, splitting: bool = False, progress: Progress = unwatched) -> Railway:
    """A railway modelled on the Dutch intercity network, with synthetic demand, a forecast and a plan.

    The whole of it comes planned; a choice of `lines`, such as `[2000, 2100, 8800]`, is planned on the spot. So is
    the example with `splitting`, in which line 500 splits at Zwolle for Groningen and Leeuwarden.
    """
    return _with_figures(lines, progress, splitting)[0]


def example_scenario(name: str = "points-failure") -> Scenario:
    """One of the example's scenarios. The default is a blockage whose estimates prove wrong."""
    files = scenario_files()
    if name not in files:
        hint = suggestion(name, files) or f"; expected one of {', '.join(files)}"
        raise InputError(f"the example has no scenario {name!r}{hint}")
    return read_scenario(files[name]).read_from(files[name].name)


def write_example(
    path: Path | str, lines: Lines = None, *, splitting: bool = False, progress: Progress = unwatched
) -> Railway:
    """Writes the example as a railway folder, with the scenarios that hit it under `scenarios/`."""
    with replacing_folder(path, "railway") as draft:
        railway, figures = _with_figures(lines, progress, splitting)
        write_tables(railway, draft, figures)
        for file in scenario_files(railway).values():
            (draft / "scenarios").mkdir(exist_ok=True)
            shutil.copyfile(file, draft / "scenarios" / file.name)
    return railway


def planned_anew(
    lines: Lines, progress: Progress, splitting: bool = False
) -> tuple[Railway, Plan, Mapping[str, object]]:
    """As `shipped` gives them: the railway with its forecast, its plan without spare units, and the plan's figures."""
    railway = with_forecast(unplanned(lines, splitting=splitting), Behaviour())
    trips = {
        name: replace(trip, passengers=float(round(trip.passengers or 0)))
        for name, trip in railway.timetable.trips.items()
    }
    railway = replace(railway, timetable=replace(railway.timetable, trips=trips))
    planned = plan(railway, progress=progress)
    assert planned.railway.plan is not None
    return railway, planned.railway.plan, planned.summary


def _with_figures(lines: Lines, progress: Progress, splitting: bool) -> tuple[Railway, Mapping[str, object]]:
    railway, bare_plan, figures = (
        shipped() if lines is None and not splitting else planned_anew(lines, progress, splitting)
    )
    return with_spares(railway, bare_plan), figures
