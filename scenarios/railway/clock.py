"""Times of the service day, held as whole seconds after its midnight."""

import datetime
import re
from typing import Annotated

from pydantic import BeforeValidator, PlainSerializer

MINUTE = 60
HOUR = 3600
DAY = 24 * HOUR
NEVER = 10**8  # later than any time that can be written

_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")


def parse_time(text: str) -> int:
    """The seconds of `HH:MM` or `HH:MM:SS`, which may pass 24:00."""
    if not (match := _CLOCK.fullmatch(text.strip())):
        raise ValueError(f"expected a time such as 08:05 or 25:10:30, got {text!r}")
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return hours * HOUR + minutes * MINUTE + seconds


def format_time(seconds: int) -> str:
    """`HH:MM`, with seconds only where there are any."""
    clock = f"{seconds // HOUR:02}:{seconds % HOUR // MINUTE:02}"
    return f"{clock}:{seconds % MINUTE:02}" if seconds % MINUTE else clock


def _time_setting(value: object) -> int:
    # A bare number is refused: 8 could be meant as hours, minutes or seconds.
    return parse_time(value.strftime("%H:%M:%S") if isinstance(value, datetime.time) else str(value))


Clock = Annotated[int, BeforeValidator(_time_setting), PlainSerializer(format_time, return_type=str)]
