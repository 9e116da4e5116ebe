"""Some hours after a disruption everybody is where they would have been without it, and the rest need not be run."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.railway import HOUR, NEVER
from railhorizon.sim.passengers.flow import Flow
from railhorizon.sim.passengers.parcels import KINDS, PLACES

_INTERVAL = 2 * HOUR  # between counts; each costs as much as running half an hour
_MISPLACED = 1e-8  # passengers in all: no more than floating point explains


class _Count(NamedTuple):
    """Of those who will still take a train."""

    places: Ints  # list and kind in one number; lists count from the day's end, which a disruption leaves as it is
    passengers: Floats

    @staticmethod
    def of(flow: Flow) -> "_Count":
        network, parcels = flow.picture.network, flow.parcels
        lists, kinds = parcels["list"] - len(network) * PLACES, len(flow.public.searched) * KINDS
        return _Count((lists * kinds + parcels["kind"])[lists < 0], parcels["passengers"][lists < 0])

    def agrees_with(self, other: "_Count") -> bool:
        if abs(self.passengers.sum() - other.passengers.sum()) > _MISPLACED:
            return False
        _, place = np.unique(np.concatenate([self.places, other.places]), return_inverse=True)
        return bool(
            np.abs(np.bincount(place, np.concatenate([self.passengers, -other.passengers]))).sum() <= _MISPLACED
        )


class UsualDay:
    """The undisrupted day on trains without limits, with a count of everybody from time to time."""

    def __init__(self, flow: Flow) -> None:
        self._slots, self._public = flow.picture.network.slots, flow.public
        self._counts: dict[int, _Count] = {}
        departures = self._slots["departure"][: len(flow.trains)]
        for time in np.unique(departures // _INTERVAL * _INTERVAL)[1:].tolist():
            flow = flow.until(time)
            self._counts[time] = _Count.of(flow)
        self.flows: Floats = flow.until(NEVER).ledger["flow"].copy()

    def loaded_to_the_end(self, flow: Flow) -> Flow:
        """For trains without limits. Every trip has its `load`; all else may be that of an earlier moment."""
        network, numbers = flow.picture.network, flow.picture.numbers
        renumbered = np.flatnonzero(numbers != np.arange(len(self.flows) - len(numbers), len(self.flows)))
        usual_from = max(network.as_planned_from(self._slots), int(renumbered.max(initial=-1)) + 1)
        for time, count in self._counts.items() if flow.public is self._public else ():
            if time > flow.time and network.first_under_way(time) >= usual_from:
                flow = flow.until(time)
                if count.agrees_with(_Count.of(flow)):
                    ledger, rest = flow.ledger.copy(), slice(network.departed(time), None)
                    ledger["load"][numbers[rest]] = flow.trains["forecast"][rest]
                    return replace(flow, ledger=ledger)
        return flow.until(NEVER)
