"""Operating records: the planned and the actual time of each train at each station."""

from typing import TYPE_CHECKING

from railhorizon.scenarios.first_use import on_first_use

if TYPE_CHECKING:
    from railhorizon.scenarios.records.importing import import_records

__all__ = ["import_records"]
__getattr__ = on_first_use(__name__, import_records="importing")
