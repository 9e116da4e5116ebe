"""After an announcement, everybody who is on their way chooses again from where they are."""

from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Ints, Records
from railhorizon.scenarios.compiling import borrowing_kernel
from railhorizon.scenarios.railway import Timetable
from railhorizon.sim.passengers.network import NONE, ServiceNetwork
from railhorizon.sim.passengers.parcels import KINDS, PLACES, RIDING, SECOND, STAYING, WAITING, give_up
from railhorizon.sim.passengers.route_choice import NO_WAY, ChoiceRules, Routes, first_choice


class Picture(NamedTuple):
    """The timetable as announced, and the ways through it."""

    network: ServiceNetwork
    routes: Routes
    numbers: Ints  # each trip's row in the ledger
    cancelled: frozenset[str] = frozenset()

    def shows(self, timetable: Timetable, cancelled: frozenset[str], now: int) -> bool:
        """Whether these would be no news at `now`."""
        return self.network.holds(timetable) and not self.network.to_come(self.cancelled ^ cancelled, now)


def choose_again(
    parcels: Records, old: Picture, new: Picture, ledger: Records, rules: ChoiceRules, now: int
) -> Records:
    """The parcels in their places in the `new` picture. Those who give up are entered in the ledger."""
    place = parcels["list"] % PLACES
    waiting = _on_platforms(parcels.compress(place == WAITING), old, new, ledger, rules, now)
    staying = _in_standing_trains(parcels.compress(place == STAYING), old, new, rules, now)
    riding = _in_moving_trains(parcels.compress(place == RIDING), old, new)
    return np.concatenate([part.view(np.uint8) for part in (waiting, staying, riding)]).view(parcels.dtype)


def _on_platforms(
    parcels: Records, old: Picture, new: Picture, ledger: Records, rules: ChoiceRules, now: int
) -> Records:
    slots, to = parcels["list"] // PLACES, parcels["kind"] // KINDS
    new_slots = new.network.slot_at(old.network.slots["origin"][slots], np.maximum(parcels["since"], now))
    before, after = old.routes.at(slots, to), new.routes.at(new_slots, to)
    was_second = parcels["kind"] & SECOND > 0
    is_second = was_second & (before["second"] == after["second"])
    parcels["kind"][~is_second] &= ~SECOND
    eta_before = np.where(was_second, before["second_eta"], before["best_eta"]).astype(float)
    parcels["late"] += parcels["passengers"] * (
        np.where(is_second, after["second_eta"], after["best_eta"]) - eta_before
    )
    _weigh_news(
        parcels, before["best"].astype(np.int64), after["best"].astype(np.int64), old.routes, old.numbers, ledger, rules
    )
    parcels["list"] = new_slots * PLACES + WAITING
    return parcels


@borrowing_kernel
def _weigh_news(
    parcels: Records, before: Ints, after: Ints, routes: Routes, numbers: Ints, ledger: Records, rules: ChoiceRules
) -> None:
    slots, cells, rows, columns = routes
    for index in range(len(parcels)):
        if before[index] == after[index]:
            continue
        parcel = parcels[index]
        slot = parcel["list"] // PLACES
        meant = first_choice(slots, cells, rows, slot, columns[slots[slot]["origin"], parcel["kind"] // KINDS])
        leaving = give_up(parcel, after[index] - before[index], rules.leave_fraction)
        if meant != NONE:
            ledger[numbers[meant]]["left"] += leaving
        parcel["lost"] = numbers[meant] if after[index] == NO_WAY else NONE


def _in_standing_trains(parcels: Records, old: Picture, new: Picture, rules: ChoiceRules, now: int) -> Records:
    """They stay if the way that they chose is as good as it was, or still the best; otherwise they get off."""
    trips, to = parcels["list"] // PLACES, parcels["kind"] // KINDS
    onward = old.network.slots["onward"]
    previous = np.full(len(onward), NONE)
    previous[onward[onward != NONE]] = np.flatnonzero(onward != NONE)
    came = new.network.slots.take(_same_trips(previous[trips], old, new))
    parcels["since"] = came["arrival"] + new.network.transfer_seconds
    platforms = new.network.slot_at(came["destination"], np.maximum(parcels["since"], now))
    goes_on = (came["onward"] != NONE) & (new.network.slots["departure"][came["onward"]] >= now)
    before, aboard, off = old.routes.at(trips, to), new.routes.at(came["onward"], to), new.routes.at(platforms, to)
    good = aboard["ride"] <= np.maximum(before["ride"], off["best"] + rules.transfer_penalty)
    stays = goes_on & (~came["alighting"] | good & (aboard["ride"] < NO_WAY))
    eta = np.where(stays, aboard["ride_eta"], off["best_eta"]).astype(float)
    parcels["late"] += parcels["passengers"] * (eta - before["ride_eta"])
    parcels["lost"] = np.where(np.where(stays, aboard["ride"], off["best"]) == NO_WAY, old.numbers[trips], NONE)
    parcels["list"] = np.where(stays, came["onward"] * PLACES + STAYING, platforms * PLACES + WAITING)
    return parcels


def _in_moving_trains(parcels: Records, old: Picture, new: Picture) -> Records:
    trips, to = parcels["list"] // PLACES, parcels["kind"] // KINDS
    new_trips = _same_trips(trips, old, new)
    before, after = old.routes.at(trips, to), new.routes.at(new_trips, to)
    parcels["late"] += parcels["passengers"] * (after["ride_eta"].astype(float) - before["ride_eta"])
    parcels["lost"] = np.where(after["ride"] == NO_WAY, old.numbers[trips], NONE)
    parcels["list"] = new_trips * PLACES + RIDING
    return parcels


def _same_trips(trips: Ints, old: Picture, new: Picture) -> Ints:
    """Where these trips, which have left, are in the new picture."""
    each, places = np.unique(trips, return_inverse=True)
    names, index = [old.network.ids[trip] for trip in each.tolist()], new.network.index
    if any(name not in index for name in names):  # cut short on its way
        index = {new.network.trip(at).part_of: at for at in reversed(new.network.changed)} | index
    try:
        return np.array([index[name] for name in names], np.int64)[places]
    except KeyError as missing:
        raise ValueError(f"trip {missing} has left with passengers, but is not in the new timetable") from None
