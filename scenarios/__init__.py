"""What is given: the railway, its disruptions, and the ways to bring them in."""

from loguru import logger

from railhorizon.scenarios.errors import InputError, NoPlan
from railhorizon.scenarios.former_paths import keep_former_paths
from railhorizon.scenarios.io.railway_folder import railway_from_tables, railway_tables, read_railway, write_railway
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed, read_scenario, write_scenario

keep_former_paths()
logger.disable("railhorizon")  # a library stays silent until its user asks

__all__ = [
    "InputError",
    "NoPlan",
    "Railway",
    "Scenario",
    "changed",
    "railway_from_tables",
    "railway_tables",
    "read_railway",
    "read_scenario",
    "write_railway",
    "write_scenario",
]
