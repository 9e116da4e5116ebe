"""The figures of a summary in words, for the terminal and the reports alike."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import Any

from railhorizon.sim.results.money import CostUnit

POINTS = CostUnit()
COST = {
    "extra_cost": "Extra cost, points",
    "regret": "Regret, points",
    "total_cost": "Total cost, points",
}
TRAINS = {
    "trains_cancelled": "Trains cancelled",
    "trains_curtailed": "Trains cut short",
    "trains_late": "Trains late",
    "punctuality": "Punctuality, %",
    "terminus_punctuality": "Punctuality at the terminus, %",
    "affected_punctuality": "Punctuality of the lines and hours hit, %",
    "train_minutes_not_run": "Train minutes not run",
    "train_delay_minutes": "Train minutes late",
    "extra_trains": "Extra trains",
}
PASSENGERS = {
    "passengers_newly_stranded": "Passengers stranded",
    "passengers_left": "Passengers who gave up",
    "passengers_late": "Passengers late",
    "passenger_punctuality": "Passenger punctuality, %",
    "passenger_late_hours": "Passenger hours late",
    "passenger_delay_hours": "Passenger delay, hours",
    "standing_hours": "Standing hours",
    "held_standing_hours": "Standing hours in held trains",
    "passengers_denied": "Passengers left behind by a full train",
    "denied_boardings": "Refusals by full trains",
    "unserved_passenger_hours": "Passenger hours not carried",
    "passengers_by_link": "Rides on other operators' services",
    "late_passenger_minutes": "Minutes late, times passengers",
    "seat_shortage_km": "Seat shortage, km",
}
OF_THE_OBJECTIVE = {
    "regret_cost": "Regret in the objective, without cancellations",
    "regret_cancelled_trips": "Regret in cancelled trips",
    "cost": "Objective, without cancellations",
}
STOCK = {
    "blocked_trips": "Trips removed or replaced",
    "cancelled_trips": "Trips cancelled for want of units",
    "different_compositions": "Trips with a changed composition",
    "different_families": "Trips run by another family",
    "new_couplings": "Units coupled beyond the plan",
    "new_uncouplings": "Units uncoupled beyond the plan",
    "extra_conductors": "Extra conductors, by trip",
    "off_balances": "Off-balances at night, units",
    "carriage_km": "Carriage km",
    "metre_km": "Metres of train, times km",
    "new_shunting": "Shunting that is new",
    "swapped_shunting": "Couplings and uncouplings swapped",
    "changed_shunting": "Shunting with other units",
    "dropped_shunting": "Shunting that is dropped",
    "changed_turnings": "Turnings changed by choice",
    "empty_runs": "Empty runs",
    "bus_hours": "Bus hours",
    "night_shortages": "Units short at night",
    "yard_overflow": "Carriage hours without room in a yard",
    "disobeyed_instructions": "Instructions not obeyed",
    "missed_maintenance": "Maintenance appointments missed",
    "excess_km": "Km beyond a unit's limit",
    "lone_trips": "Trips of a damaged unit alone",
}
_LABELS = COST | OF_THE_OBJECTIVE | TRAINS | PASSENGERS | STOCK
MEASURES = tuple(_LABELS)
_LABELS |= {
    "objective": "The solver's objective",
    "recorded_punctuality": "Punctuality in the records, %",
    "added_units": "Units added",
    "solve_seconds": "Solving, seconds",
    "unit_rules": "Rules about named units",
}
# Without demand these are zero because nobody was followed, not because nobody was hit.
OF_JOURNEYS = "passengers_newly_stranded", "passengers_left", "passenger_late_hours", "passenger_delay_hours"
SHARES = (
    "recorded_punctuality",
    "punctuality",
    "terminus_punctuality",
    "affected_punctuality",
    "passenger_punctuality",
)  # shown in per cent
_LOST_SERVICE = "trains_cancelled", "trains_curtailed", "trains_late"
_ALWAYS_SHOWN = {*SHARES, *COST, *_LOST_SERVICE, "standing_hours"}
_ALWAYS_SHOWN |= {"passengers_newly_stranded", "passengers_left", "different_compositions", "off_balances"}


def label(measure: str, unit: CostUnit = POINTS) -> str:
    if measure in COST:
        return COST[measure].replace(POINTS.name, unit.name)
    return _LABELS.get(measure) or measure.replace("_", " ").capitalize()


def scale(measure: str, unit: CostUnit = POINTS) -> float:
    """From a figure as it is stored to the one that goes with its `label`."""
    return 100.0 if measure in SHARES else unit.per_point if measure in COST else 1.0


def possible(measure: str) -> tuple[float, float]:
    """The least and the most that a stored figure can be. The interval of a few days can reach beyond them."""
    return -inf if measure in (*COST, *OF_THE_OBJECTIVE) else 0.0, 1.0 if measure in SHARES else inf


def undisrupted_figures(summary: Mapping[str, Any]) -> dict[str, Any]:
    """A day without events is the plan to the second, so its trains are punctual if they all run."""
    planned = dict.fromkeys(_LOST_SERVICE, 0) | summary["planned"]
    if "total_cost" in planned:
        planned["extra_cost"] = 0.0
    if not any(planned[name] for name in _LOST_SERVICE):
        planned |= {name: 1.0 for name in SHARES if name in TRAINS and (name in summary or name == "punctuality")}
    return dict(planned)


def grouped(days: Sequence[Mapping[str, Any]]) -> dict[str, list[str]]:
    """Under their headings, the measures that say something about any of these days."""
    said = {name for each in days for name, value in each.items() if value or name in _ALWAYS_SHOWN}
    if all("passenger_late_hours" in each for each in days):
        said.discard("passenger_delay_hours")  # the sum of three others
    groups = {"Cost": COST, "Trains": TRAINS, "Passengers": PASSENGERS, "Rolling stock": STOCK}
    return {heading: shown for heading, names in groups.items() if (shown := [name for name in names if name in said])}
