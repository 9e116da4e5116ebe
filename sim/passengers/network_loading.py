"""The forward scan: one pass over the departures, in order of time, that moves everybody along their ways."""

import numpy as np

from railhorizon.scenarios.arrays import Ints, Records
from railhorizon.scenarios.compiling import borrowing_kernel, borrowing_step
from railhorizon.scenarios.railway import HOUR
from railhorizon.sim.passengers.network import NONE
from railhorizon.sim.passengers.offer import ROUNDING
from railhorizon.sim.passengers.origins import Door, admit
from railhorizon.sim.passengers.parcels import (
    CROWD,
    END,
    KINDS,
    PLACES,
    RIDING,
    SECOND,
    SETTLED,
    STAYING,
    UNPLANNED,
    WAITING,
    Lists,
    give_up,
    link,
    merge,
    pop,
    push,
    release,
    split,
)
from railhorizon.sim.passengers.reconciling import reconciled
from railhorizon.sim.passengers.route_choice import NO_WAY, ChoiceRules, Routes, cell_at

# What happened on a trip. `flow` and `stayed` count heads; the loads are reconciled with the forecast.
# Of those who arrive by it, in seconds: `late` and `early` count each side apart, and `net` sets them off.
ENTRY = np.dtype(
    [(name, "f8") for name in ("flow", "stayed", "wanted", "load", "arrived", "late", "early", "net", "left")]
)
LONGEST_LATENESS = 4 * HOUR  # that counts for one passenger


@borrowing_kernel
def load_trips(
    lists: Lists,
    routes: Routes,
    door: Door,
    trains: Records,
    ledger: Records,
    rules: ChoiceRules,
    span: tuple[int, int, int],
    next_slots: Ints,
) -> None:
    """Runs the trips from `first` on that leave before `until`. The `ledger` is by trip number.

    Those who have come by then to wait for a later trip are put before their station's entry of `next_slots`.
    """
    first, until, transfer_seconds = span
    slots = routes.slots
    link(lists.parcels, lists.heads)
    for trip in range(len(trains)):
        slot, entry = slots[trip], ledger[trains[trip]["number"]]
        if slot["departure"] >= until or lists.parcels[END]["kind"]:
            break
        if trip >= first:
            admit(lists, routes, door, ledger, rules, trip, slot["departure"])
            merge(lists.parcels, lists.heads, lists.seen, trip * PLACES + WAITING, rules.lateness_resolution)
            _choose(lists, routes, trip)
            _fill(lists, routes, trip, trains[trip], entry, rules)
        if slot["arrival"] < until:
            _arrive(lists, routes, trip, entry, transfer_seconds)
    for station in range(len(next_slots)):
        admit(lists, routes, door, ledger, rules, next_slots[station], until)


@borrowing_step
def _choose(lists: Lists, routes: Routes, trip: int) -> None:
    """Those on the platform who want this trip step up to it (RIDING, for now); the others wait for the next."""
    parcels, heads, _ = lists
    slot, cells, row = routes.slots[trip], routes.cells, routes.rows[trip]
    columns = routes.columns[slot["origin"]]
    while heads[trip * PLACES + WAITING] != END:
        index = pop(parcels, heads, trip * PLACES + WAITING)
        kind = parcels[index]["kind"]
        cell = cell_at(cells, row, columns[kind // KINDS])
        going, waiting = split(parcels, index, cell["second_board"] if kind & SECOND else cell["board"])
        if going != END:
            parcels[going]["kind"] &= ~SECOND
            push(parcels, heads, going, trip * PLACES + RIDING)
        if waiting != END:
            if cell["board"] == 1:  # the best way has gone, so the second-best is now the best
                parcels[waiting]["kind"] &= ~SECOND
            push(parcels, heads, waiting, slot["following"] * PLACES + WAITING)


@borrowing_step
def _count(parcels: Records, index: int) -> tuple[float, float]:
    """The passengers in a list: the demand's and the crowds'."""
    demand = crowds = 0.0
    while index != END:
        parcel = parcels[index]
        if parcel["kind"] & CROWD:
            crowds += parcel["passengers"]
        else:
            demand += parcel["passengers"]
        index = parcel["next"]
    return demand, crowds


@borrowing_step
def _fill(lists: Lists, routes: Routes, trip: int, train: np.void, entry: np.void, rules: ChoiceRules) -> None:
    """Those aboard keep their place, unless the train has become too short; the others share the room that is left."""
    parcels, heads, seen = lists
    staying, riding = trip * PLACES + STAYING, trip * PLACES + RIDING
    aboard, boarding = _count(parcels, heads[staying]), _count(parcels, heads[riding])
    load, weight = reconciled(train, aboard[0] + boarding[0])
    room, wanted, aboard_load = train["room"], load + aboard[1] + boarding[1], weight * aboard[0] + aboard[1]
    kept = taken = 1.0
    if room <= 0:
        kept = taken = 0.0
    elif wanted > room + ROUNDING:
        kept = room / aboard_load if aboard_load > room else 1.0
        taken = 0.0 if aboard_load > room else (room - aboard_load) / (wanted - aboard_load)
    if taken < 1:
        _turn_away(lists, routes, trip, riding, 1 - taken, train["number"], entry, rules)
    if kept < 1:
        _turn_away(lists, routes, trip, staying, 1 - kept, train["number"], entry, rules)
    entry["wanted"], entry["load"] = wanted, min(wanted, room)
    entry["stayed"] = kept * (aboard[0] + aboard[1])
    entry["flow"] = entry["stayed"] + taken * (boarding[0] + boarding[1])
    while heads[staying] != END:
        push(parcels, heads, pop(parcels, heads, staying), riding)
    index = heads[riding]
    while index != END:
        parcels[index]["patience"], parcels[index]["lost"] = SETTLED, NONE
        index = parcels[index]["next"]
    merge(parcels, heads, seen, riding, rules.lateness_resolution)


@borrowing_step
def _turn_away(
    lists: Lists, routes: Routes, trip: int, off: int, share: float, number: int, entry: np.void, rules: ChoiceRules
) -> None:
    """A `share` of a list is left on the platform, to take the best way that remains or to give up."""
    parcels, heads, _ = lists
    slots, cells, rows, columns = routes
    slot = slots[trip]
    following, heads[off] = heads[off], END
    while following != END:
        index, following = following, parcels[following]["next"]
        behind, going = split(parcels, index, share)
        if going != END:
            push(parcels, heads, going, off)
        if behind != END:
            parcel = parcels[behind]
            column = columns[slot["origin"], parcel["kind"] // KINDS]
            missed, later = cell_at(cells, rows[trip], column), cell_at(cells, rows[slot["following"]], column)
            parcel["late"] += parcel["passengers"] * (np.float64(later["best_eta"]) - missed["ride_eta"])
            parcel["since"], parcel["lost"] = slot["departure"], number if later["best"] == NO_WAY else NONE
            entry["left"] += give_up(parcel, later["best"] - missed["ride"], rules.leave_fraction)
            push(parcels, heads, behind, slot["following"] * PLACES + WAITING)


@borrowing_step
def _arrive(lists: Lists, routes: Routes, trip: int, entry: np.void, transfer_seconds: int) -> None:
    """Those on the trip have arrived, stay aboard or change. At its last stop a train puts everybody off."""
    parcels, heads, _ = lists
    slot, cells, row = routes.slots[trip], routes.cells, routes.rows[trip]
    columns = routes.columns[slot["origin"]]
    while heads[trip * PLACES + RIDING] != END:
        index = pop(parcels, heads, trip * PLACES + RIDING)
        parcel = parcels[index]
        to = parcel["kind"] // KINDS
        cell = cell_at(cells, row, columns[to])
        stay = 0.0 if slot["onward"] == NONE else cell["stay"] if slot["alighting"] else 1.0
        if to == slot["destination"] and stay == 0:
            entry["arrived"] += parcel["passengers"]
            if not parcel["kind"] & UNPLANNED:
                late = parcel["late"] + parcel["passengers"] * (slot["arrival"] - cell["ride_eta"])
                entry["late"] += min(max(late, 0.0), parcel["passengers"] * LONGEST_LATENESS)
                entry["early"] += max(-late, 0.0)
                entry["net"] += late
            release(parcels, index)
            continue
        staying, changing = split(parcels, index, stay)
        if staying != END:
            push(parcels, heads, staying, slot["onward"] * PLACES + STAYING)
        if changing != END:
            parcels[changing]["since"] = slot["arrival"] + transfer_seconds
            if cell["ride"] == NO_WAY:  # put off where they had not meant to be; there may be a way on from here
                onward = cell_at(cells, routes.rows[slot["transfer"]], routes.columns[slot["destination"], to])
                parcels[changing]["late"] += parcels[changing]["passengers"] * onward["best_eta"]
            push(parcels, heads, changing, slot["transfer"] * PLACES + WAITING)
