"""All the faults of a railway folder, and of a result that claims to be a day on it."""

from collections import Counter
from pathlib import Path

from railhorizon.analysis.checking.rules import result_faults
from railhorizon.analysis.checking.stated import stated_day
from railhorizon.scenarios import InputError, Railway, read_railway, read_scenario
from railhorizon.scenarios.schema.naming import by_ids
from railhorizon.scenarios.schema.spares import with_spares
from railhorizon.sim import read_result
from railhorizon.sim.as_run.stock import with_units
from railhorizon.sim.results.reading import read_summary
from railhorizon.solver.faults import plan_faults

__all__ = ["check"]


def check(railway: Path | str, result: Path | str | None = None) -> list[str]:
    """Empty if there is no fault. Raises InputError only for a path that does not exist."""
    return read_and_check(railway, result)[1]


def read_and_check(railway: Path | str, result: Path | str | None) -> tuple[Railway | None, list[str]]:
    """The railway, if it can be read, and the faults."""
    for path in (railway, result):
        if path is not None and not Path(path).exists():
            raise InputError(f"{path}: no such folder")
    given, faults = None, []
    try:
        given = read_railway(railway)
        faults += plan_faults(given)
        if result is not None:
            fleet = _with_spares(_with_added_units(given, Path(result)), Path(result))
            faults += result_faults(fleet, stated_day(fleet, Path(result)))
            # Another program's result needs only the trips, the transitions and the summary.
            if not faults and Path(result, "railway").is_dir():
                read_result(result)
    except InputError as error:
        faults += error.faults
    return given, faults


def _with_added_units(railway: Railway, result: Path) -> Railway:
    """A recorded day may have needed more units than the plan has. Its own railway then says where."""
    if not (railway.plan and (stated := read_summary(result).get("added_units"))):
        return railway
    own = read_railway(result / "railway").plan
    added = Counter(own.inventory if own else {}) - Counter(railway.plan.inventory)
    if added.total() not in (0, stated):
        raise InputError(f"summary.json: added_units is {stated}, and the result's railway has {added.total()} more")
    return with_units(railway, added)


def _with_spares(railway: Railway, result: Path) -> Railway:
    if not (path := result / "scenario.toml").exists():
        return railway
    scenario = by_ids(railway, read_scenario(path))
    return with_spares(railway, scenario.spare, scenario.source)
