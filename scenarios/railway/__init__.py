"""The domain types: a railway, its timetable, its track and its clock."""

from railhorizon.scenarios.railway.railway import (
    Circulation,
    Composition,
    Demand,
    Inventory,
    Line,
    Plan,
    Railway,
    Side,
    Station,
    UnitType,
)

__all__ = [
    "Circulation",
    "Composition",
    "Demand",
    "Inventory",
    "Line",
    "Plan",
    "Railway",
    "Side",
    "Station",
    "UnitType",
]
