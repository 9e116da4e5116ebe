"""Stratified sampling. The few outages that cause most of the cost are drawn more often, and count for less."""

from itertools import count

import numpy as np

from railhorizon.analysis.batch.seeds import random_stream
from railhorizon.analysis.exposure import TrafficExposure
from railhorizon.analysis.results.statistics import CANDIDATES
from railhorizon.analysis.study.design import Sample, ScenarioKeys
from railhorizon.analysis.study.sampling import OutageSampler
from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.railway import Railway, format_time
from railhorizon.scenarios.schema.events import Breakdown
from railhorizon.scenarios.schema.locator import Locator
from railhorizon.scenarios.schema.scenario import Scenario

NAMES = "slight", "moderate", "heavy", "severe"
FEWEST_DAYS = 2  # in a stratum, for its variance


class Strata:
    """Each has an equal part of all exposure, and gets an equal number of days.

    That is Neyman's allocation if costs vary in proportion to the exposure.
    """

    def __init__(self, railway: Railway, base: Scenario, sample: Sample, sampler: OutageSampler, seed: int) -> None:
        self._base, self._sample, self._sampler, self._locator = base, sample, sampler, Locator(railway)
        self._exposure, random = TrafficExposure(railway, base.passengers), random_stream(seed, "strata")
        exposures = np.sort([self._candidate(random)[1] for _ in range(CANDIDATES)])
        wanted = min(len(NAMES), max(sample.days // FEWEST_DAYS, 1))
        cuts = np.searchsorted(np.cumsum(exposures), exposures.sum() * np.arange(1, wanted) / wanted)
        self._bounds = np.unique(exposures[cuts][exposures[cuts] > exposures[0]])
        self._shares = np.bincount(np.searchsorted(self._bounds, exposures, side="right")) / CANDIDATES

    def day(self, number: int, random: np.random.Generator) -> tuple[ScenarioKeys, str, float]:
        """Its keys, its stratum, and the share of all such days that it stands for. The strata take turns."""
        strata = len(self._shares)
        stratum = (number - 1) % strata
        days = len(range(stratum, self._sample.days, strata))
        candidates = (self._candidate(random) for _ in count())
        keys = next(keys for keys, hours in candidates if np.searchsorted(self._bounds, hours, side="right") == stratum)
        return keys, NAMES[stratum], float(self._shares[stratum]) / days

    def _candidate(self, random: np.random.Generator) -> tuple[ScenarioKeys, float]:
        """A day whose outage has its end, and its exposure."""
        kind, keys = self._sample.event, self._sampler.draw(random)
        (stated,), seed = keys[kind], int(random.integers(2**31))
        alone = {"seed": seed, "durations": self._base.durations, kind: [stated | {"estimates": "unknown"}]}
        (outage,) = getattr(drawn(Scenario.model_validate(alone).read_from(self._base.source)), kind)
        if isinstance(outage, Breakdown):
            sections = next(trip for trip in self._locator.train(outage.train) if trip.arrival > outage.start).sections
        else:
            sections = self._locator.sections(outage.between)
        hours = self._exposure.hours(sections, outage.start, outage.end)
        return keys | {kind: [stated | {"end": format_time(outage.end)}]}, hours
