"""From journeys for the whole day to journeys by period, with an account of what that assumes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.demand.gravity import shares_by_service, within_service
from railhorizon.scenarios.demand.peak_direction import leanings, workplace_scores
from railhorizon.scenarios.demand.profiles import PROFILES, Profile
from railhorizon.scenarios.demand.service import TrainService
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.demand.counts import Request
from railhorizon.scenarios.io.demand.periods import read_profile
from railhorizon.scenarios.io.tables.reading import Source
from railhorizon.scenarios.railway import Demand, Station, Trip, format_time

MOST_PAIRS = 20_000  # of synthetic demand; more would slow every simulation, for fractions of a passenger


@dataclass(frozen=True)
class DailyDemand:
    """The source's name, and all that spreading it needs besides the journeys."""

    name: str
    stations: Mapping[str, Station]
    trips: Iterable[Trip]
    profile: Source | None
    request: Request

    def of_pairs(self, origin: Ints, destination: Ints, daily: Floats) -> Demand:
        profile, service = self._profile(), TrainService(list(self.stations), self.trips)
        limits.check_limit(
            len(daily) * len(profile.shares), limits.MAX_ROWS, "pairs of stations times periods", self.name
        )
        shares = self._shares(origin, destination, daily, profile, service)
        return self._demand(origin, destination, daily[:, None] * shares, profile)

    def of_total(self, total: float) -> Demand:
        limits.check_limit(len(self.stations), limits.MAX_GRAVITY_STATIONS, "stations for one total", self.name)
        self.request.report(
            f"{self.name}: the journeys are synthetic; a gravity model shares the total among the stations by their "
            "numbers of trains and the running times between them"
        )
        profile, service = self._profile(), TrainService(list(self.stations), self.trips)
        most = min(MOST_PAIRS, limits.MAX_ROWS // len(profile.shares))
        origin, destination, daily = shares_by_service(service, most)
        if not len(daily):
            raise InputError(f"{self.name}: no train takes passengers from one station to another")
        if len(daily) == most:
            self.request.report(f"{self.name}: only the {most:,} busiest pairs of stations get journeys")
        shares = self._shares(origin, destination, daily, profile, service)
        if self.profile is None:
            shares = shares * within_service(service, origin, destination, profile.periods)
            shares /= shares.sum(axis=1, keepdims=True)
        return self._demand(origin, destination, total * daily[:, None] * shares, profile)

    def _profile(self) -> Profile:
        date = self.request.date
        kind = "weekend" if date and date.weekday() >= 5 else "weekday"
        profile = PROFILES[kind] if self.profile is None else read_profile(self.profile, kind, self.request.report)
        if assumed := next((name for name, each in PROFILES.items() if each is profile), None):
            start, end = (format_time(int(profile.periods[side, side])) for side in (0, -1))
            self.request.report(
                f"{self.name}: has no times, so an assumed {assumed} profile from {start} to {end} spreads the journeys"
            )
        return profile

    def _shares(
        self, origin: Ints, destination: Ints, daily: Floats, profile: Profile, service: TrainService
    ) -> Floats:
        scores = workplace_scores(origin, destination, daily, service)
        shares = profile.by_pair(lean := leanings(scores, origin, destination))
        if not np.allclose(shares, profile.shares):
            inflow = np.bincount(destination, daily * lean, len(scores))
            stations = list(self.stations.values())
            centres = [stations[each].name for each in np.argsort(-inflow, kind="stable")[:3] if inflow[each] > 0]
            self.request.report(
                f"{self.name}: the morning peak is assumed to run towards busy and central stations"
                + (f", such as {', '.join(centres)}," if centres else "")
                + " and the evening peak back"
            )
        return shares

    def _demand(self, origin: Ints, destination: Ints, passengers: Floats, profile: Profile) -> Demand:
        pair, period = np.nonzero(passengers)
        start, end = profile.periods[period, 0], profile.periods[period, 1]
        return Demand(tuple(self.stations), origin[pair], destination[pair], start, end, passengers[pair, period])
