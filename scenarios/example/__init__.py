"""The bundled example: a railway modelled on the Dutch intercity network, with synthetic demand."""

from railhorizon.scenarios.example.railway import scenario_files, unplanned, with_spares
from railhorizon.scenarios.example.shipped import ship, shipped

__all__ = ["scenario_files", "ship", "shipped", "unplanned", "with_spares"]
