"""Which train each train's rolling stock goes on with: by a link, else its block, else a turn at its terminal."""

from collections.abc import Sequence
from typing import Literal, get_args

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.blocks import turns_by_block
from railhorizon.scenarios.gtfs.first_in_first_out import first_in_first_out
from railhorizon.scenarios.gtfs.geometry import Points
from railhorizon.scenarios.gtfs.last_in_first_out import last_in_first_out
from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.gtfs.trains import FeedTrain, FeedTurn
from railhorizon.scenarios.railway import MINUTE

TurningRule = Literal["first-in", "last-in"]  # which of the trains that wait at a terminal leaves first


def turns(
    trains: Sequence[FeedTrain], linked: Sequence[FeedTurn], points: Points, rule: TurningRule, notes: Notes
) -> list[FeedTurn]:
    if rule not in get_args(TurningRule):
        raise InputError(f"--turns: expected {' or '.join(get_args(TurningRule))}, got {rule!r}")
    by_block, whole_days = turns_by_block(trains, linked, notes)
    given = [*linked, *by_block]
    free = [train for train in trains if train.id not in whole_days]
    made = first_in_first_out(free, given, points) if rule == "first-in" else last_in_first_out(free, given)
    starts = counted(
        len({train.first_trip for train in trains} - {each.departing.first_trip for each in (*given, *made)}), "start"
    )
    if made:
        waits = [turn.wait // MINUTE for turn in made]
        onto_others = sum(turn.arriving.line != turn.departing.line for turn in made)
        notes.assume(
            f"Trains turn at their terminal after {min(waits)} to {max(waits)} minutes, "
            f"{rule.replace('-', ' ')}, first out: "
            f"{counted(len(made), 'turn')}{f' ({onto_others:,} onto another line)' if onto_others else ''}, "
            f"and {starts} from a yard. Correct them in transitions.csv."
        )
    else:
        notes.assume(f"No turn at a terminal is inferred, and there are {starts} from a yard.")
    return given + made
