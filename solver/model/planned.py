"""The plan as the yardstick against which changes are counted."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.railway import NEVER, Circulation, Composition, Railway, Timetable
from railhorizon.solver.model.inventory import Exchange, exchanges
from railhorizon.solver.model.shunting import decided_at


@dataclass(frozen=True)
class Reference:
    circulation: Circulation
    exchanges: list[Exchange]
    uncoupled_after: Mapping[str, Composition]
    coupled_before: Mapping[str, Composition]


def inventory_change(exchanged: Iterable[Exchange], window_end: int = NEVER) -> Counter[tuple[str, str]]:
    """How far these exchanges have moved each inventory from the morning's, by the end of a window or of the day."""
    change: Counter[tuple[str, str]] = Counter()
    for link, unit_type, units in exchanged:
        if decided_at(link) <= window_end:
            change[link.station, unit_type] += units
    return change


def turned_into(railway: Railway, timetable: Timetable) -> set[str]:
    """The trips whose units come by a transition that the railway does not have."""
    planned = {(each.arriving, each.departing) for each in railway.timetable.transitions}
    return {each.departing for each in timetable.transitions if (each.arriving, each.departing) not in planned}


@once_for_each
def reference(railway: Railway) -> Reference:
    """Without a plan, nothing is planned."""
    circulation = railway.plan.circulation if railway.plan else {}
    planned = list(exchanges(railway.timetable, circulation)) if circulation else []
    uncoupled: dict[str, Composition] = {}
    coupled: dict[str, Composition] = {}
    for each in planned:
        moved = uncoupled if each.units > 0 else coupled
        moved[each.trip.id] = moved.get(each.trip.id, ()) + (each.unit_type,) * abs(each.units)
    return Reference(circulation, planned, uncoupled, coupled)
