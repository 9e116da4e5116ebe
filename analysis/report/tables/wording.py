"""Counts and lists in English."""

import re
from collections.abc import Iterable


def counted(count: float, thing: str) -> str:
    return f"{count:,.0f} {thing}{'' if round(count) == 1 else 's'}"


def were(count: float) -> str:
    return "was" if round(count) == 1 else "were"


def their(count: float) -> str:
    return "its" if round(count) == 1 else "their"


def listed(things: Iterable[str]) -> str:
    *others, last = things
    return f"{', '.join(others)} and {last}" if others else last


def tracks_out(count: float) -> str:
    return "one track out" if count == 1 else f"{count:.0f} tracks out"


def duration(minutes: float) -> str:
    return counted(minutes, "minute") if minutes >= 1 else counted(minutes * 60, "second")


def percent(share: float, decimals: int = 0) -> str:
    """Rounding never makes all or nothing of a part."""
    step = 10.0**-decimals
    shown = min(max(100 * share, step), 100 - step) if 1e-9 < share < 1 - 1e-9 else 100 * share
    return f"{shown:.{decimals}f}".removesuffix(".0") + "\N{NO-BREAK SPACE}%"


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Train 99 comes before train 100."""
    return sorted(names, key=lambda name: (re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name))


def price(amount: float) -> str:
    """Of one thing, which may be a small fraction of a point or a coin."""
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
