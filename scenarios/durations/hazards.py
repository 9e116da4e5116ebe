"""The rate at which disruptions end: constant in each band of ages, and leaning on a wider pool's.

- Each band is 1.41 times as long as the one before. In each band a cause borrows the weight of five rows from its
  `cause_group`, and a group from all causes, so that old ages with few rows stay sensible.
- A cause with fewer than 30 rows takes its group's curve, or without a group of that size the curve of all causes.
- A row without an end is censored: it lasted at least until the log's last moment, but for no more than 24 hours,
  because the archive also has rows whose end was simply never recorded.
- Rows that repeat another or do not end after their start are left out, and counted in the log.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.durations.spells import Spell

BANDS = np.array([0, *2 ** np.arange(0, 20.5, 0.5)])  # their edges in minutes, up to two years
WIDTHS = np.diff(BANDS)
FEWEST_ROWS = 30  # for a curve of its own
BORROWED_ROWS = 5  # in each band, the wider pool counts as this many rows
STEADY_ENDINGS = 20  # in the correction, "nothing has changed" counts as this many endings
# Neighbouring bands share their evidence for the correction: a normal kernel, two bands wide.
NEARNESS = np.exp(-0.5 * (np.subtract.outer(np.arange(len(WIDTHS)), np.arange(len(WIDTHS))) / 2) ** 2)


@dataclass(frozen=True)
class HalfLives:
    """After how many days a row counts half."""

    curves: float | None = None  # None: all rows count alike
    correction: float | None = None  # None: there is no correction


@dataclass(frozen=True)
class Hazard:
    """Of one cause, or of a pool of them."""

    name: str
    causes: tuple[str, ...]
    rows: int
    rates: Floats  # endings per minute at risk, in each band

    def remaining(self, age_minutes: float, levels: Sequence[float]) -> Floats:
        cumulative = np.concatenate([[0], np.cumsum(self.rates * WIDTHS)])
        wanted = np.interp(age_minutes, BANDS, cumulative) - np.log1p(-np.array(levels))
        return np.asarray(np.interp(wanted, cumulative, BANDS) - age_minutes)


class Exposure:
    """Each row's minutes at risk and its ending, by band. An unfinished row has minutes and no ending."""

    def __init__(self, spells: Sequence[Spell]) -> None:
        minutes = np.array([[spell.minutes] for spell in spells])
        self._at_risk = np.clip(minutes - BANDS[:-1], 0, WIDTHS)
        self._endings = (BANDS[:-1] <= minutes) & (minutes < BANDS[1:]) & np.array([[each.ended] for each in spells])
        days = np.array([spell.day for spell in spells])
        self.today = float(np.sort(days)[-FEWEST_ROWS:][0])  # not the very last, whose date may be mistyped
        self._days_ago = np.maximum(self.today - days, 0)
        self._rows: dict[str, list[int]] = defaultdict(list)
        for index, spell in enumerate(spells):
            self._rows[spell.cause].append(index)
        self._groups: dict[str, list[str]] = defaultdict(list)
        for cause, own in sorted(self._rows.items()):
            if cause:
                self._groups[Counter(spells[index].group for index in own).most_common(1)[0][0]].append(cause)
        self._totals: dict[float | None, dict[str, Floats]] = {}

    def hazards(self, half_lives: HalfLives) -> list[Hazard]:
        """That of all causes comes first, and serves the causes that no other lists."""
        hazards = list(self._pooled(self._weighted(half_lives.curves)))
        if half_lives.correction is None:
            return hazards
        factors = self._correction(hazards, self._weighted(half_lives.correction))
        return [replace(hazard, rates=hazard.rates * factors) for hazard in hazards]

    def _weighted(self, half_life: float | None) -> dict[str, Floats]:
        """For each cause, a line of endings and a line of minutes at risk."""
        if half_life not in self._totals:
            weights = 0.5 ** (self._days_ago / (half_life or math.inf))
            self._totals[half_life] = {
                cause: np.array([weights[own] @ self._endings[own], weights[own] @ self._at_risk[own]])
                for cause, own in self._rows.items()
            }
        return self._totals[half_life]

    def _pooled(self, totals: dict[str, Floats]) -> Iterator[Hazard]:
        overall = _rates(list(totals.values()), 1 / BANDS[1:], borrowed=0.1)
        yield Hazard("all causes", (), len(self._days_ago), overall)
        for group, causes in sorted(self._groups.items()):
            pool = _rates([totals[cause] for cause in causes], overall) if group else overall
            counts = {cause: len(self._rows[cause]) for cause in causes}
            for cause, count in counts.items():
                if count >= FEWEST_ROWS:
                    yield Hazard(cause, (cause,), count, _rates([totals[cause]], pool))
            rare = tuple(cause for cause in causes if counts[cause] < FEWEST_ROWS)
            if rare and group and sum(counts.values()) >= FEWEST_ROWS:
                yield Hazard(f"rare causes: {group}", rare, sum(counts.values()), pool)

    @staticmethod
    def _correction(hazards: Sequence[Hazard], recent: dict[str, Floats]) -> Floats:
        """Recent endings over those that the curves expect. All causes share it, so a few months suffice."""
        rates = {cause: hazard.rates for hazard in hazards for cause in hazard.causes}
        seen = sum(endings for endings, _ in recent.values())
        expected = sum(at_risk * rates.get(cause, hazards[0].rates) for cause, (_, at_risk) in recent.items())
        return np.asarray((NEARNESS @ seen + STEADY_ENDINGS) / (NEARNESS @ expected + STEADY_ENDINGS))


def _rates(totals: Sequence[Floats], pool: Floats, borrowed: float = BORROWED_ROWS) -> Floats:
    endings, at_risk = np.sum(totals, axis=0)
    borrowed_endings = borrowed * -np.expm1(-pool * WIDTHS)
    return np.asarray((endings + borrowed_endings) / (at_risk + borrowed_endings / pool))
