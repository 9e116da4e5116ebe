"""From outages whose `duration` is left to chance to ordinary ones, with an `end` and `estimates`.

A drawn end is a whole number of minutes after the start. Each event has its own random stream, so changing `quantile`
or a control setting leaves the draw alone.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import numpy as np

from railhorizon.scenarios.durations.model import SHIPPED, Durations, read_durations
from railhorizon.scenarios.railway import DAY, MINUTE, NEVER, format_time
from railhorizon.scenarios.schema.events import Estimate, Outage, Unknown
from railhorizon.scenarios.schema.scenario import OUTAGE_TABLES, Scenario

STEP = 5 * MINUTE  # estimates are round times, at least this far ahead
LONGEST = 2 * DAY  # outlasts any service day
LATEST = 999 * 3600  # the last hour that can be written

DrawnT = TypeVar("DrawnT", bound=Outage)
EndQuantile = Callable[[int, float], float]  # a quantile of the end, as seen at some time


def durations_of(scenario: Scenario) -> Durations:
    """The model that a scenario names in `durations.file`, or else in `durations.shipped`."""
    named = scenario.durations
    path = Path(scenario.source).parent / named.file if named.file else SHIPPED[named.shipped]
    return _read(path.resolve(), path.stat().st_mtime_ns if path.is_file() else 0)


@lru_cache(maxsize=8)
def _read(path: Path, changed: int) -> Durations:
    return read_durations(path)


def drawn(scenario: Scenario) -> Scenario:
    """The scenario in which every outage with a `duration` has an `end` and `estimates`. Given ones are kept."""
    kinds = {kind: getattr(scenario, kind) for kind in OUTAGE_TABLES}
    settled = {
        kind: tuple(_settled(scenario, outage, (stream, number)) for number, outage in enumerate(outages))
        for stream, (kind, outages) in enumerate(kinds.items())
        if any(outage.duration for outage in outages)
    }
    return scenario.model_copy(update=settled) if settled else scenario


def _settled(scenario: Scenario, outage: DrawnT, stream: tuple[int, int]) -> DrawnT:
    if (duration := outage.duration) is None:
        return outage

    def end_quantile(time: int, level: float) -> float:
        since = max(time, outage.start)
        age = duration.age_minutes + (since - outage.start) / MINUTE
        if duration.distribution == "model":
            minutes = durations_of(scenario).remaining(outage.cause, age, [level])[0]
        else:
            minutes = duration.remaining(age, level)
        return min(since + minutes * MINUTE, max(outage.start + LONGEST, since), LATEST)

    end = outage.end
    if end == NEVER:
        # A stream for each outage: other events and settings do not change its draw.
        chance = np.random.default_rng(np.random.SeedSequence(scenario.seed, spawn_key=stream)).random()
        end = max(round(end_quantile(outage.start, chance) / MINUTE) * MINUTE, outage.start + MINUTE)
    given = outage.estimates or isinstance(outage.estimates, Unknown)
    estimates = outage.estimates if given else tuple(_estimates(scenario, outage, end, end_quantile))
    return outage.model_copy(update={"end": end, "estimates": estimates})


def _estimates(scenario: Scenario, outage: Outage, end: int, end_quantile: EndQuantile) -> Iterator[Estimate]:
    """The true `end` only stops the series; no estimate depends on it."""
    time, revise = outage.known, scenario.durations.revise_minutes
    while time < min(end, outage.start + LONGEST):
        since = max(time, outage.start)
        until = math.ceil(max(end_quantile(time, scenario.durations.quantile), since + STEP) / STEP) * STEP
        yield Estimate.model_validate({"at": format_time(time), "until": format_time(until)})
        time = min(until, since + round(revise * MINUTE)) if revise else until
