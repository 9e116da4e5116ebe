"""From what announced length turning every train beats holding every train."""

from collections.abc import Iterator
from typing import NamedTuple

from railhorizon.analysis.contingency.drafting import at_first_decision
from railhorizon.scenarios.railway import MINUTE, Railway, format_time
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.solver.timetable.dispatching import Action

LENGTHS = 15, 30, 45, 60, 90, 120, 180  # minutes
SAVING = 1.0  # points


class HoldOrTurn(NamedTuple):
    """The extra cost that control expects of each, if the blockage is announced for so long."""

    minutes: int
    hold: float
    turn: float

    @property
    def favours_turning(self) -> bool:
        return self.turn < self.hold - SAVING


def weighed_lengths(railway: Railway, scenario: Scenario) -> list[HoldOrTurn]:
    """Until two in a row favour turning. One alone may be the luck of the timetable."""
    weighed: list[HoldOrTurn] = []
    for length in _weighed(railway, scenario):
        weighed.append(length)
        if len(weighed) > 1 and all(each.favours_turning for each in weighed[-2:]):
            break
    return weighed


def break_even(weighed: list[HoldOrTurn]) -> int | None:
    """The shortest of these from which turning wins at every one."""
    holding = max((length.minutes for length in weighed if not length.favours_turning), default=0)
    return min((length.minutes for length in weighed if length.minutes > holding), default=None)


def _weighed(railway: Railway, scenario: Scenario) -> Iterator[HoldOrTurn]:
    actions: tuple[Action, Action] = "hold", "turn"
    for minutes in LENGTHS:
        end = format_time(scenario.blockage[0].start + minutes * MINUTE)
        _, situation = at_first_decision(railway, changed(scenario, {"blockage.1.end": end}))
        if situation:
            trains = [approach.train for approach in situation.trains]
            yield HoldOrTurn(minutes, *(situation.expected_cost(dict.fromkeys(trains, action)) for action in actions))
