"""The path model on the benchmark railways: `python .ci/paths.py ../shared`."""

import sys
from math import isclose
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import process_time

from railhorizon.analysis.checking import check
from railhorizon.scenarios import Railway, Scenario, read_railway, read_scenario
from railhorizon.scenarios.railway import format_time
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import Result, reschedule, simulate
from railhorizon.sim.world.trains import planned_duties
from railhorizon.solver import Limits, Problem, Solution, solve
from railhorizon.solver.model.inventory import morning_places
from railhorizon.solver.objective.unit_rules import Duty


def day(folder: Path, name: str) -> tuple[Railway, Scenario]:
    return read_railway(folder), read_scenario(folder / "scenarios" / f"{name}.toml")


def expect_sound(folder: Path, result: Result) -> None:
    with TemporaryDirectory() as scratch:
        result.save(Path(scratch, "day"))
        assert not (faults := check(folder, Path(scratch, "day"))), faults


def same_optimum(folder: Path) -> None:
    railway, scenario = day(folder, "utrecht-amersfoort")
    exact, path = (
        reschedule(railway, changed(scenario, {"control.solver": solver, "control.gap": 0}))
        for solver in ("exact", "path")
    )
    print(f"regional: exact {exact.summary['objective']:,.2f}, path {path.summary['objective']:,.2f}")
    assert isclose(exact.summary["objective"], path.summary["objective"], abs_tol=0.01) and path.summary["gap"] < 1e-6
    expect_sound(folder, path)


def three_hours(folder: Path, name: str) -> None:
    railway, scenario = day(folder, name)
    gaps = []

    def first_by_paths(problem: Problem, limits: Limits) -> Solution:
        if gaps:
            return solve(problem, limits)
        started = process_time()
        found = solve(problem, Limits(limits.control.model_copy(update={"solver": "path"})))
        gaps.append(found.gap)
        print(f"national, {name}: gap {found.gap:.2%} in {process_time() - started:.1f} CPU s")
        return found

    settings = {"control.horizon_minutes": 180, "control.period_minutes": 180, "control.gap": 0.01}
    simulate(railway, changed(scenario, settings), solver=first_by_paths)
    assert gaps[0] <= 0.01


def appointments(folder: Path, seed: int) -> None:
    """Five units that the blockage leads astray, each due where its planned duty ends, at the time that it does."""
    railway, scenario = day(folder, "utrecht-amersfoort")
    planned, disrupted = planned_duties(railway).consists, simulate(railway, scenario).trips
    ends = {
        unit: row.destination
        for row in disrupted.sort_values("departure").itertuples()
        for unit in str(row.units).split("+")
    }
    due = []
    for unit, (home, _) in morning_places(railway).items():
        last = Duty.of(unit, home, railway.timetable, planned).stays[-1]
        if ends.get(unit, home) != last.station:
            due.append({"unit": unit, "station": last.station, "by": format_time(last.arrival)})
    started = process_time()
    result = simulate(railway, changed(scenario, {"maintenance": Random(seed).sample(due, 5)}))
    kept, summary = result.unit_rules["status"] == "kept", result.summary
    print(
        f"regional: {kept.sum()} of 5 kept, objective {summary['objective']:,.0f}, {process_time() - started:.1f} CPU s"
    )
    for note in summary["notes"]:
        print(f"  {note}")
    assert (kept | (result.unit_rules["reason"] != "")).all()
    expect_sound(folder, result)


if __name__ == "__main__":
    bench = Path(sys.argv[1]) / "bench"
    same_optimum(bench / "regional")
    for number in range(3):
        appointments(bench / "regional", number)
    for file in sorted((bench / "national" / "scenarios").glob("*.toml")):
        three_hours(bench / "national", file.stem)
