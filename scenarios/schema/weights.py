"""The `[weights]` table: what each term of the objective costs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import NonNegativeFloat

from railhorizon.scenarios.schema.settings import Settings


@dataclass(frozen=True)
class Preset:
    rescheduling: Mapping[str, float]
    planning: Mapping[str, float]
    inertia_minutes: float = 0.0


_OURS = Preset(
    rescheduling={
        "carriage_km": 0.13,
        "standing_hours": 60.0,
        "cancelled_trips": 10_000_000.0,
        "off_balances": 1000.0,
        "extra_conductors": 100.0,
        "different_families": 100.0,
        "new_couplings": 100.0,
        "new_uncouplings": 100.0,
        "different_compositions": 300.0,
    },
    planning={
        "carriage_km": 0.13,
        "standing_hours": 60.0,
        "couplings": 50.0,
        "uncouplings": 50.0,
        "inventory_differences": 50.0,
        "fleet_cost": 1.0,
    },
)
PRESETS = {
    "van-veen": _OURS,
    # Nielsen et al. (2012), section 6.1.1 and table 3. They make no plans.
    "nielsen": Preset(
        rescheduling={
            "cancelled_trips": 10_000.0,
            "off_balances": 200.0,
            "new_shunting": 100.0,
            "swapped_shunting": 5.0,
            "changed_shunting": 2.0,
            "dropped_shunting": 1.0,
        },
        planning=_OURS.planning,
    ),
    # Haahr et al. (2016), tables 4 and 10.
    "haahr": Preset(
        rescheduling={
            "cancelled_trips": 1_000_000.0,
            "carriage_km": 1.0,
            "seat_shortage_km": 0.5,
            "new_shunting": 1000.0,
            "swapped_shunting": 1100.0,  # to them, one operation that is new and one that is dropped
            "dropped_shunting": 100.0,
            "night_shortages": 10_000.0,
        },
        planning={
            "carriage_km": 1.0,
            "seat_shortage_km": 0.5,
            "shunting_operations": 1000.0,
            "night_shortages": 10_000.0,
            "fleet_cost": 1.0,
        },
    ),
    # Hoogervorst et al. (2021), table 3.
    "hoogervorst": Preset(
        rescheduling={
            "cancelled_trips": 1_000_000.0,
            "carriage_km": 0.1,
            "seat_shortage_km": 0.2,
            "new_shunting": 1000.0,
            "swapped_shunting": 100.0,
            "changed_shunting": 100.0,
            "dropped_shunting": 50.0,
            "off_balances": 10_000.0,
            "changed_turnings": 1000.0,
        },
        planning={
            "carriage_km": 0.1,
            "seat_shortage_km": 0.2,
            "shunting_operations": 1000.0,
            "inventory_differences": 10_000.0,
            "fleet_cost": 1.0,
        },
        inertia_minutes=30.0,
    ),
}
# Terms that join any preset once their rule is in use.
OF_RULES = {"empty_runs": 500.0, "yard_overflow": 1_000_000.0, "changed_turnings": 1000.0}
# What passengers and the operator lose, beside the rolling stock. The manual gives the reason for each weight.
OF_SERVICE = {
    "train_minutes_not_run": 50.0,
    "train_delay_minutes": 30.0,
    "held_standing_hours": 60.0,
    "passenger_late_hours": 60.0,
    "passengers_left": 120.0,
    "passengers_newly_stranded": 300.0,
    "unserved_passenger_hours": 120.0,
    "passengers_by_link": 10.0,
    "bus_hours": 600.0,
    "extra_trains": 1000.0,
}

_EITHER = ("seat_shortage_km", "metre_km", "shunting_operations", "night_shortages", "empty_runs", "yard_overflow")
_AGAINST_A_PLAN = ("new_shunting", "swapped_shunting", "changed_shunting", "dropped_shunting", "changed_turnings")


class Weights(Settings):
    """It names a `preset`, and gives the weight of any term that is to differ from it."""

    preset: Literal["van-veen", "nielsen", "haahr", "hoogervorst"] = "van-veen"
    """This chooses a paper's weights for the objective. The total cost keeps its own."""
    carriage_km: NonNegativeFloat | None = None
    """The carriages of each trip, times its kilometres."""
    standing_hours: NonNegativeFloat | None = None
    """The passengers beyond the seats, times the hours of the trip."""
    cancelled_trips: NonNegativeFloat | None = None
    """The trips that could run but got no units, and not those that the disruption removed."""
    off_balances: NonNegativeFloat | None = None
    """The units too many or too few at night, for each station and type."""
    extra_conductors: NonNegativeFloat | None = None
    """The conductors of each trip beyond the plan's, at one for every 8 carriages or part of 8."""
    different_families: NonNegativeFloat | None = None
    """The trips that run with another family than planned."""
    new_couplings: NonNegativeFloat | None = None
    """The units that join before a trip, beyond the number planned there."""
    new_uncouplings: NonNegativeFloat | None = None
    """The units that leave after a trip, beyond the number planned there."""
    different_compositions: NonNegativeFloat | None = None
    """The trips that run with another composition than planned."""
    couplings: NonNegativeFloat | None = None
    """The units that join a train, also where it starts."""
    uncouplings: NonNegativeFloat | None = None
    """The units that leave a train, also where it ends."""
    inventory_differences: NonNegativeFloat | None = None
    """The units by which the night's inventories differ from the morning's."""
    fleet_cost: NonNegativeFloat | None = None
    """The `daily_cost` of the units that are used."""
    seat_shortage_km: NonNegativeFloat | None = None
    """The passengers beyond the seats, times the kilometres."""
    metre_km: NonNegativeFloat | None = None
    """The length of each train, times its kilometres. Haahr et al. use 0.1 for Copenhagen."""
    shunting_operations: NonNegativeFloat | None = None
    """The times that a train is shunted. The start or the end of its day counts too."""
    new_shunting: NonNegativeFloat | None = None
    """The shunting operations where none was planned."""
    swapped_shunting: NonNegativeFloat | None = None
    """The couplings in place of a planned uncoupling, and the reverse."""
    changed_shunting: NonNegativeFloat | None = None
    """The operations of the planned kind, with other units."""
    dropped_shunting: NonNegativeFloat | None = None
    """The planned operations that are not made."""
    night_shortages: NonNegativeFloat | None = None
    """The units too few at night."""
    changed_turnings: NonNegativeFloat | None = None
    """Under flexible turning, the transitions that the railway does not have, short turns included."""
    empty_runs: NonNegativeFloat | None = None
    """The empty runs that are used."""
    yard_overflow: NonNegativeFloat | None = None
    """The carriages beyond a yard's capacity, times the hours."""
    missed_maintenance: NonNegativeFloat | None = None
    """The appointments that are missed. It weighs 0.1 times `cancelled_trips`, and at least 100,000."""
    excess_km: NonNegativeFloat | None = None
    """The kilometres beyond a unit's limit. It weighs 0.001 times `cancelled_trips`, and at least 1,000."""
    lone_trips: NonNegativeFloat | None = None
    """The trips that a damaged unit runs alone. It weighs twice `cancelled_trips`, and at least 2,000,000."""
    late_passenger_minutes: NonNegativeFloat | None = None
    """The passengers of each trip, times its delay. With a weight, the solver chooses the times too."""
    train_minutes_not_run: NonNegativeFloat | None = None
    """The planned running minutes of the passenger trips that did not run, for whatever reason."""
    train_delay_minutes: NonNegativeFloat | None = None
    """Each train's worst arrival delay."""
    held_standing_hours: NonNegativeFloat | None = None
    """The standing of those who stay aboard during a stop, beyond its planned length."""
    passenger_late_hours: NonNegativeFloat | None = None
    """The lateness of those who arrive, up to four hours each. Nobody's gain offsets it."""
    passengers_left: NonNegativeFloat | None = None
    """The passengers who gave up."""
    passengers_newly_stranded: NonNegativeFloat | None = None
    """The passengers who have no way left, and whom the day without events does not strand."""
    unserved_passenger_hours: NonNegativeFloat | None = None
    """Only without `demand.csv`: the forecast load that a lost or full trip does not carry, times its planned hours. It
    is 0 in the papers' setting."""
    passengers_by_link: NonNegativeFloat | None = None
    """The rides on links that are not `always` open, other than walks."""
    bus_hours: NonNegativeFloat | None = None
    """The hours of each bus, from its call or the start of its service until the end, or until its last run is over."""
    extra_trains: NonNegativeFloat | None = None
    """The extra trains that ran. The way back is another train."""

    def rescheduling(self, in_use: Iterable[str] = ()) -> dict[str, float]:
        """`in_use` names the terms of `OF_RULES` that are needed."""
        preset = dict.fromkeys(_OURS.rescheduling, 0.0) | dict(PRESETS[self.preset].rescheduling)
        return self._over(preset, in_use, (*_EITHER, *_AGAINST_A_PLAN, "late_passenger_minutes"))

    def planning(self, in_use: Iterable[str] = ()) -> dict[str, float]:
        return self._over(dict.fromkeys(_OURS.planning, 0.0) | dict(PRESETS[self.preset].planning), in_use, _EITHER)

    def total_cost(self, empty_runs: bool = False) -> dict[str, float]:
        """The same under every preset, so that the days which different presets bring about can be compared."""
        stock = {term: weight for term, weight in _OURS.rescheduling.items() if term != "cancelled_trips"}
        return self._over(stock | OF_SERVICE, ["empty_runs"] * empty_runs, ())

    def _over(self, preset: dict[str, float], in_use: Iterable[str], optional: Iterable[str]) -> dict[str, float]:
        given = self.model_dump(exclude_none=True)
        terms = preset | {term: preset.get(term, OF_RULES[term]) for term in in_use}
        return terms | {term: given[term] for term in (*terms, *optional) if term in given}
