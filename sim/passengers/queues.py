"""Passengers whom a full train leaves behind. They see the queue, and choose by the wait that they can expect.

If they are more than the train took in, or than half its room if that is more, they expect to miss further trains: half
as many as it takes to clear the rest of the queue. So many then take another departure that goes their way, such as a
slower train, a bus or a link, that queueing is no worse for the others. If the wait that remains reaches
`delay_tolerance_minutes`, the share `delay_leave_fraction` gives up at once, even in mid-journey. Each is asked once in
a queue.
"""

import numpy as np

from railhorizon.scenarios.arrays import Records
from railhorizon.scenarios.compiling import borrowing_step
from railhorizon.scenarios.railway import HOUR
from railhorizon.sim.passengers.network import NONE
from railhorizon.sim.passengers.parcels import (
    END,
    FLAG_BITS,
    PLACES,
    QUEUEING,
    RIDING,
    SECOND,
    UNPLANNED,
    WAITING,
    Lists,
    emptied,
    give_up,
    leave,
    push,
    split,
)
from railhorizon.sim.passengers.route_choice import NO_WAY, ChoiceRules, Routes, cell_at

LEAST_ROOM = 0.5  # of a train, that people expect to find in the next ones, however full this one came
LONGEST_QUEUE = 4 * HOUR  # that anybody expects


@borrowing_step
def trains_to_miss(refused: float, boarded: float, room: float) -> float:
    """How many more full trains somebody in the middle of the queue expects to see leave."""
    return max(refused / max(boarded, LEAST_ROOM * room) - 1, 0.0) / 2


@borrowing_step
def turn_away(
    lists: Lists,
    routes: Routes,
    trip: int,
    place: int,
    share: float,
    missing: float,
    trains: Records,
    entry: np.void,
    rules: ChoiceRules,
) -> None:
    """A `share` of one of the trip's lists is left on the platform. They expect to be `missing` so many more trains."""
    parcels, off = lists.parcels, trip * PLACES + place
    slots, cells, rows, columns, _ = routes
    slot, interval = slots[trip], _until_next_fallback(slots, trip)
    following = emptied(lists, off)
    while following != END:
        index, following = following, lists.after[following]
        behind, going = split(lists, index, share)
        if going != END:
            push(lists, going, off)
        if behind == END:
            continue
        parcel = parcels[behind]
        column = columns[slot["origin"], parcel["kind"] >> FLAG_BITS]
        missed, later = cell_at(cells, rows[trip], column), cell_at(cells, rows[slot["following"]], column)
        entry["denied"] += parcel["passengers"] * (1 - parcel["denied"])
        parcel["late"] += parcel["passengers"] * (np.float64(later["best_eta"]) - missed["ride_eta"])
        parcel["since"], parcel["denied"] = slot["departure"], 1
        parcel["lost"] = trains[trip]["number"] if later["best"] == NO_WAY else NONE
        longer = min(later["best"] - missed["ride"], interval)
        if missing > 0 and later["best"] < NO_WAY:
            behind, queueing = _take_another_way(
                lists, routes, trip, behind, min(missing * max(longer, 0), LONGEST_QUEUE)
            )
            if behind == END:
                continue
            parcel = parcels[behind]
            too_long = queueing > 0 and longer + queueing >= min(parcel["patience"], rules.delay_tolerance)
            if too_long and parcel["patience"] != QUEUEING and not parcel["kind"] & UNPLANNED:
                entry["left"] += leave(parcel, rules.leave_fraction, QUEUEING)
        entry["left"] += give_up(parcel, longer, rules.leave_fraction)
        push(lists, behind, slot["following"] * PLACES + WAITING)


@borrowing_step
def _until_next_fallback(slots: Records, trip: int) -> int:
    """Whom a fallback refuses may take its next departure, even where that is closed to others."""
    slot = slots[trip]["following"] if slots[trip]["usual"] != NONE else NONE
    while slot != NONE and (slots[slot]["usual"] == NONE or slots[slot]["destination"] != slots[trip]["destination"]):
        slot = slots[slot]["following"]
    return NO_WAY if slot == NONE else int(slots[slot]["departure"] - slots[trip]["departure"])


@borrowing_step
def _take_another_way(lists: Lists, routes: Routes, trip: int, index: int, queueing: float) -> tuple[int, float]:
    """So many step up to another departure that the queue for the usual one costs no more than that detour.

    Returns the parcel of those who stay, and the seconds that they expect to queue.
    """
    slots, cells, rows, columns, _ = routes
    column = columns[slots[trip]["origin"], lists.parcels[index]["kind"] >> FLAG_BITS]
    slot = slots[trip]["following"]
    usual = cell_at(cells, rows[slot], column)
    other, lowest = NONE, usual["best"] + queueing
    while slots[slot]["following"] != NONE and slots[slot]["departure"] < lowest:
        cell = cell_at(cells, rows[slot], column)
        if slots[slot]["boarding"] and cell["board"] == 0 and cell["ride"] < lowest:
            other, lowest = slot, cell["ride"]
        slot = slots[slot]["following"]
    if other == NONE:
        return index, queueing
    detour = max(lowest - usual["best"], 0.0)
    going, staying = split(lists, index, 1 - detour / queueing if detour else 1.0)
    if going != END:
        parcel = lists.parcels[going]
        eta = cell_at(cells, rows[other], column)["ride_eta"]
        parcel["late"] += parcel["passengers"] * (np.float64(eta) - usual["best_eta"])
        parcel["kind"] &= ~SECOND
        push(lists, going, other * PLACES + RIDING)
    return staying, detour
