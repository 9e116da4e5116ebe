"""A contingency plan: what becomes of each line's trains at a closed section, settled beforehand."""

from typing import Literal

from pydantic import Field

from railhorizon.scenarios.schema.settings import Name, Settings

LineAction = Literal["hold", "turn", "cancel", "divert"]


class Contingency(Settings):
    """This says what the trains of one line do at a closed section, with `dispatching = "plan"`."""

    line: Name
    """The order is for this line. The trains of a line without one are held for up to `longest_hold_minutes`."""
    action: LineAction
    """They wait, turn back, do not set out, or take a `[[diversion]]`. A train that cannot do so turns back."""
    hold_minutes: float = Field(0, ge=0, le=1440)
    """A train that would wait no longer than this is held, whatever the action."""
    turn_at: tuple[Name, ...] = Field((), max_length=100)
    """Trains that turn do so at these calls, usually one on each side. A train that is beyond them, or would find no
    train to go on as, turns where it can. Without any, each turns as near to the closed section as it can."""
