"""The options that the dispatcher weighed, as a table.

Its columns are these.

- `time`, `reason`, `known`: When control decided, on what news, and which lines it knew to be closed until when.
- `possible_ends`: The ends that it weighed, if it doubted the announced one.
- `hold`, `turn`, `cancel`, `pass`: The trains that the option gives each order, joined by `|`.
- `measures`: The measures of the option, joined by `|`.
- `expected_cost`, `lowest_cost`, `highest_cost`: The mean and the extremes over the ends.
- `chosen`: 1 for the option that was taken.
"""

from collections.abc import Iterator, Sequence
from math import nan

import pandas as pd

from railhorizon.scenarios.railway import Railway, format_time
from railhorizon.scenarios.schema.naming import worded
from railhorizon.sim.control.explanation import possible_ends, what_was_known
from railhorizon.sim.control.situation import Deliberation
from railhorizon.sim.control.weighing import WeighedOption
from railhorizon.solver.timetable.dispatching import ACTIONS

COLUMNS = (
    "time",
    "reason",
    "known",
    "possible_ends",
    *ACTIONS,
    "expected_cost",
    "lowest_cost",
    "highest_cost",
    "chosen",
    "pass",
    "measures",
)


def option_table(railway: Railway, decisions: Sequence[Deliberation]) -> pd.DataFrame:
    return pd.DataFrame([row for each in decisions for row in _rows(railway, each)], columns=list(COLUMNS))


def _rows(railway: Railway, decision: Deliberation) -> Iterator[tuple[object, ...]]:
    """An answer that its dispatcher did not weigh has a row without costs."""

    def row(option: WeighedOption, *, is_chosen: bool) -> tuple[object, ...]:
        *trains, passing = (
            "|".join(train for train, given in option.actions.items() if given == action)
            for action in (*ACTIONS, "pass")
        )
        known = format_time(decision.time), decision.reason, what_was_known(decision), "|".join(possible_ends(option))
        costs = option.expected_cost, min(option.extra_costs), max(option.extra_costs)
        measures = "|".join(worded(railway, measure) for measure in option.measures)
        return *known, *trains, *costs, int(is_chosen), passing, measures

    chosen = decision.chosen_option
    yield from (row(option, is_chosen=option is chosen) for option in decision.options)
    if chosen is None:
        yield row(WeighedOption(decision.chosen.actions, (nan,), tuple(decision.chosen.measures)), is_chosen=True)
