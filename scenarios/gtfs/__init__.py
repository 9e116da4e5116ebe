"""One service day of a GTFS feed as a railway."""

from typing import TYPE_CHECKING

from railhorizon.scenarios.first_use import on_first_use

if TYPE_CHECKING:
    from railhorizon.scenarios.gtfs.api import import_gtfs
    from railhorizon.scenarios.gtfs.result import ImportedRailway

__all__ = ["ImportedRailway", "import_gtfs"]
__getattr__ = on_first_use(__name__, ImportedRailway="result", import_gtfs="api")
