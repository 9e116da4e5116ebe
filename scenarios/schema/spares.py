"""Units beyond the railway's own, so that a scenario can ask what they would be worth."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache

from pydantic import Field

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.limits import MAX_UNITS
from railhorizon.scenarios.io.tables.table import some
from railhorizon.scenarios.railway import Inventory, Plan, Railway
from railhorizon.scenarios.schema.locator import Locator, Misfit, expect_known
from railhorizon.scenarios.schema.settings import Name, Settings


class Spare(Settings):
    """These units stand ready in the morning, beyond the railway's inventory and count."""

    station: Name
    """They stand at this yard."""
    unit_type: Name
    """They are of this one of the railway's types."""
    units: int = Field(1, ge=1, le=1000)
    """There are so many."""


def expect_a_place(railway: Railway, spare: Spare, key: str = "station") -> None:
    """Raises Misfit if the railway lacks its type or its yard."""
    Locator(railway).station(key, spare.station)
    expect_known("unit_type", "unit type", spare.unit_type, railway.unit_types)
    if not railway.stations[spare.station].yard:
        yards = some(station.name for station in railway.stations.values() if station.yard)
        raise Misfit(key, f"expected a station with a yard ({yards}), got {railway.station_name(spare.station)!r}")


def _expect_possible(railway: Railway, spares: tuple[Spare, ...], source: str) -> None:
    faults = []
    for number, spare in enumerate(spares, 1):
        try:
            expect_a_place(railway, spare)
        except Misfit as misfit:
            faults.append(f"{source}: spare.{number}.{misfit}")
    if railway.plan and sum(railway.plan.inventory.values()) + sum(spare.units for spare in spares) > MAX_UNITS:
        faults.append(f"{source}: spare: expected at most {MAX_UNITS:,} units in all")
    if faults:
        raise InputError(*faults)


def with_spares(railway: Railway, spares: tuple[Spare, ...], source: str) -> Railway:
    """Raises InputError, which names the `source`, if they do not fit the railway."""
    given = without_spares(railway)  # a result's railway has those of its own scenario
    if not (spares and given.plan):  # a railway without a plan is refused when its day begins
        return given
    _expect_possible(given, spares, source)
    return _with_spares(given, spares)


def without_spares(railway: Railway) -> Railway:
    """The railway as it was given."""
    if not (railway.plan and railway.plan.spares):
        return railway
    return _with_more(railway, {place: -units for place, units in railway.plan.spares.items()}, {})


@lru_cache(maxsize=1)
def _with_spares(railway: Railway, spares: tuple[Spare, ...]) -> Railway:
    """The last one is kept, with all that has been worked out for it: a study plays many days with the same spares."""
    added = Counter[tuple[str, str]]()
    for spare in spares:
        added[spare.station, spare.unit_type] += spare.units
    return _with_more(railway, added, dict(added))


def _with_more(railway: Railway, change: Inventory, spares: Inventory) -> Railway:
    assert railway.plan
    inventory, unit_types = Counter(railway.plan.inventory), dict(railway.unit_types)
    for (station, name), units in change.items():
        inventory[station, name] += units
        if (count := unit_types[name].count) is not None:
            unit_types[name] = replace(unit_types[name], count=count + units)
    stocked = {place: units for place, units in inventory.items() if units or place not in change}
    return replace(railway, unit_types=unit_types, plan=Plan(railway.plan.circulation, stocked, spares))
