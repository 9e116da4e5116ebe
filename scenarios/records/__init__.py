"""Operating records: the planned and the actual time of each train at each station."""

from railhorizon.scenarios.records.importing import import_records

__all__ = ["import_records"]
