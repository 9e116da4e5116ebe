"""Learning durations from logs: a constant hazard in each band of ages, which leans on a wider pool's."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from loguru import logger

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.durations.model import Curve, Durations
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.log import read_log

LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.965, 0.98, 0.99, 0.995, 0.999)
BANDS = np.array([0, *2 ** np.arange(0, 20.5, 0.5)])  # their edges in minutes, up to two years
FEWEST_ROWS = 30  # for a curve of its own
BORROWED_ROWS = 5  # in each band, the wider pool counts as this many rows
LONGEST_OPEN = 1440  # minutes; a row that stays open for longer has more likely lost its end


@dataclass(frozen=True)
class _Spell:
    cause: str
    group: str
    minutes: float
    ended: bool  # else it lasted at least `minutes`


def fit_durations(*logs: Path | str, credit: str = "") -> Durations:
    """The model of these logs' rows. A rare cause shares the curve of its `cause_group`, or that of all causes."""
    spells = _spells(logs)
    overall = _hazards(spells, 1 / BANDS[1:], borrowed=0.1)
    curves = [_curve("all causes", (), spells, overall), *_cause_curves(spells, overall)]
    return Durations(format=1, credit=credit, levels=LEVELS, curves=tuple(curves))


def calibration(
    durations: Durations,
    *logs: Path | str,
    levels: Sequence[float] = (0.1, 0.5, 0.9),
    ages_minutes: Sequence[float] = (0, 30, 60, 120),
) -> pd.DataFrame:
    """For each age and level: of the finished `rows` that reached the age, the share `covered` by their quantile."""
    spells = [spell for spell in _spells(logs) if spell.ended]
    found = []
    for age in ages_minutes:
        if reached := [spell for spell in spells if spell.minutes >= age]:
            quantiles = {cause: durations.remaining(cause, age, levels) for cause in {each.cause for each in reached}}
            covered = np.mean([np.less_equal(each.minutes - age, quantiles[each.cause]) for each in reached], axis=0)
            found += [(age, level, len(reached), share) for level, share in zip(levels, covered, strict=True)]
    return pd.DataFrame(found, columns=["age_minutes", "level", "rows", "covered"])


def _spells(logs: Sequence[Path | str]) -> list[_Spell]:
    rows = read_log(*logs)
    for fault, count in Counter(row.fault.partition(" (")[0] for row in rows if row.fault).items():
        logger.warning("left out {} row(s): {}", count, fault)
    rows = [row for row in rows if not row.fault]
    if not any(row.end for row in rows):
        raise InputError(f"{', '.join(map(str, logs))}: expected a row with a start and a later end")
    last = max(row.end or row.start for row in rows)
    spells = []
    for row in rows:
        minutes = ((row.end or last) - row.start).total_seconds() / 60
        minutes = min(minutes, BANDS[-1] - 1 if row.end else LONGEST_OPEN)
        spells.append(_Spell(row.cause.casefold(), row.group.casefold(), minutes, row.end is not None))
    return spells


def _cause_curves(spells: list[_Spell], overall: Floats) -> Iterator[Curve]:
    by_cause: dict[str, list[_Spell]] = defaultdict(list)
    for spell in spells:
        by_cause[spell.cause].append(spell)
    groups: dict[str, list[str]] = defaultdict(list)
    for cause, own in sorted(by_cause.items()):
        if cause:
            groups[Counter(spell.group for spell in own).most_common(1)[0][0]].append(cause)
    for group, causes in sorted(groups.items()):
        members = [spell for cause in causes for spell in by_cause[cause]]
        pool = _hazards(members, overall) if group else overall
        for cause in causes:
            if len(own := by_cause[cause]) >= FEWEST_ROWS:
                yield _curve(cause, [cause], own, _hazards(own, pool))
        rare = [cause for cause in causes if len(by_cause[cause]) < FEWEST_ROWS]
        if rare and group and len(members) >= FEWEST_ROWS:
            yield _curve(f"rare causes: {group}", rare, members, pool)


def _hazards(spells: Sequence[_Spell], pool: Floats, borrowed: float = BORROWED_ROWS) -> Floats:
    """Endings per minute at risk, in each band. An unfinished row adds its minutes and no ending."""
    minutes, widths = np.array([spell.minutes for spell in spells]), np.diff(BANDS)
    at_risk = np.array([np.clip(minutes - low, 0, width).sum() for low, width in zip(BANDS, widths, strict=False)])
    endings = np.histogram([spell.minutes for spell in spells if spell.ended], BANDS)[0]
    borrowed_endings = borrowed * -np.expm1(-pool * widths)
    return np.asarray((endings + borrowed_endings) / (at_risk + borrowed_endings / pool))


def _curve(name: str, causes: Sequence[str], spells: Sequence[_Spell], hazards: Floats) -> Curve:
    cumulative = np.concatenate([[0], np.cumsum(hazards * np.diff(BANDS))])
    minutes = np.interp(-np.log1p(-np.array(LEVELS)), cumulative, BANDS)
    steps = np.arange(1, len(LEVELS) + 1)
    hundredths = np.maximum.accumulate(np.maximum(np.round(minutes * 100) - steps, 0)) + steps  # rounded, yet rising
    return Curve(name=name, causes=tuple(causes), rows=len(spells), minutes=tuple(hundredths / 100))
