"""One service day of a GTFS feed as a railway."""

from railhorizon.scenarios.gtfs.api import import_gtfs
from railhorizon.scenarios.gtfs.result import ImportedRailway

__all__ = ["ImportedRailway", "import_gtfs"]
