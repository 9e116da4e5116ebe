"""How fast to forget old rows, chosen by rolling-origin validation within the logs themselves.

A half-life is the number of days after which a row counts half. The fit has two.

- The curves give old rows less weight, which follows a change in a single cause.
- The correction compares the recent endings of all causes with those that the curves expect, and multiplies every
  curve's rates by the ratio. It does so for each band of age, smoothed over the neighbouring bands. Because all causes
  share it, a few months of rows suffice.

The validation goes back to as many as 24 days, 30 days apart, fits on what was known on each, and foretells the next 91
days. Each half-life may be 45, 90, 180, 365 or 730 days, or none, which means equal weights for the curves and leaves
the correction out. The pair with the lowest pinball loss wins, and the command prints it. The default model has 730
days for the curves and 180 days for the correction.

With `--weighting equal`, or `weighting="equal"` in Python, all rows count alike and there is no correction. A log that
spans less than about nine months is too short for validation, and is always fitted that way.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.durations.hazards import FEWEST_ROWS, Exposure, HalfLives, Hazard
from railhorizon.scenarios.durations.scoring import AGES_MINUTES, pinball
from railhorizon.scenarios.durations.spells import Spell, known_on

_DAYS = None, 730, 365, 180, 90, 45
CANDIDATES = [HalfLives(curves, correction) for curves in _DAYS for correction in _DAYS]  # a tie goes to the first
LEVELS = 0.1, 0.3, 0.5, 0.7, 0.9
AHEAD_DAYS = 91  # each trial foretells a quarter
STEP_DAYS = 30
MOST_TRIALS = 24
FEWEST_DAYS = 180  # of history before a trial


def chosen_half_lives(spells: Sequence[Spell]) -> HalfLives:
    """Those that would have foretold the logs' own quarters best. Logs too short to tell forget nothing."""
    losses = np.zeros(len(CANDIDATES))
    for known, later in _trials(spells):
        exposure = Exposure(known)
        losses += [_loss(exposure.hazards(candidate), later) for candidate in CANDIDATES]
    return CANDIDATES[int(losses.argmin())]


def _trials(spells: Sequence[Spell]) -> Iterator[tuple[list[Spell], dict[str, Floats]]]:
    """What was known on some day, and by cause the minutes of the rows that began in the quarter after it."""
    latest = Exposure(spells).today - AHEAD_DAYS
    for origin in (latest - STEP_DAYS * trial for trial in range(MOST_TRIALS)):
        later = defaultdict(list)
        for spell in spells:
            if spell.ended and origin <= spell.day < origin + AHEAD_DAYS:
                later[spell.cause].append(spell.minutes)
        known = known_on(origin, spells)
        if origin >= FEWEST_DAYS and min(len(known), sum(map(len, later.values()))) >= FEWEST_ROWS:
            yield known, {cause: np.array(minutes) for cause, minutes in later.items()}


def _loss(hazards: Sequence[Hazard], later: dict[str, Floats]) -> float:
    """Each age counts alike, however few rows reach it."""
    own = {cause: hazard for hazard in hazards for cause in hazard.causes}
    total = 0.0
    for age in AGES_MINUTES:
        losses = [
            pinball(to_go, own.get(cause, hazards[0]).remaining(age, LEVELS), LEVELS)
            for cause, minutes in later.items()
            if len(to_go := minutes[minutes >= age] - age)
        ]
        total += float(np.concatenate(losses).mean()) if losses else 0
    return total
