"""The variants of a study that asks where spare units should stand."""

from pathlib import Path

from railhorizon.analysis.study.design import ScenarioKeys, StudyDesign
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.locator import Misfit
from railhorizon.scenarios.schema.naming import Directory
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import tables_of, validated
from railhorizon.scenarios.schema.spares import Spare, expect_a_place


def with_placements(railway: Railway, design: StudyDesign, path: Path) -> StudyDesign:
    """The spares that every day has stay."""
    if not (placements := design.placements):
        return design
    own = tables_of(validated(Scenario, design.scenario, f"{path}: scenario")).get("spare", [])
    stations, directory = railway.stations, Directory(railway)
    names = [station.name for station in stations.values()]
    variants: list[ScenarioKeys] = [{"name": "no further spare" if own else "no spare"}]
    try:
        for label in placements.stations or [station.id for station in stations.values() if station.yard]:
            spare = Spare(station=directory.station("stations", label), **placements.model_dump(exclude={"stations"}))
            expect_a_place(railway, spare, "stations")
            name = stations[spare.station].name
            place = name if names.count(name) == 1 else f"{name} ({spare.station})"
            variants.append({"name": f"spare at {place}", "spare": [*own, spare.model_dump()]})
    except Misfit as misfit:
        raise InputError(f"{path}: placements.{misfit}") from None
    return design.model_copy(update={"variant": tuple(variants)})
