"""Each decision about waits and measures: what was known, weighed and ordered, and what came of it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from railhorizon.analysis.report.tables.control_actions import ControlActions
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.story import known_at
from railhorizon.analysis.report.tables.wording import counted, in_natural_order, listed, were
from railhorizon.scenarios.railway import MINUTE, parse_time

# An order says what a train was to do. Only what came of it is called held, turned or cancelled.
_ORDERS = {"hold": "to wait", "turn": "to turn", "cancel": "to end early", "pass": "to pass"}
_NO_ORDER = "without an order"


class ShownOption(NamedTuple):
    """The chosen option has all its orders and measures, and any other only those in which it differs."""

    orders: dict[str, list[str]]  # the names of the trains, by what they were to do
    measures: list[str]
    left_out: list[str]  # of the chosen option's measures
    expected_cost: float  # in the day's unit, as are the next two
    lowest_cost: float
    highest_cost: float
    chosen: bool


class ShownDecision(NamedTuple):
    time: str
    known: list[str]
    ends: str  # the other ends that were weighed, if any
    verdict: str
    outcome: str
    options: list[ShownOption]  # the chosen one, and then the cheapest first


class _Weighed(NamedTuple):
    orders: dict[str, str]  # by train
    measures: list[str]
    points: list[float]  # expected, lowest and highest


def decisions_explained(day: ReportDay) -> list[ShownDecision]:
    if (table := day.result.options).empty:
        return []
    actions = ControlActions(day)
    return [_decision(day, actions, str(time), rows) for time, rows in table.groupby("time", sort=False)]


def _decision(day: ReportDay, actions: ControlActions, time: str, rows: pd.DataFrame) -> ShownDecision:
    chosen, *others = (
        _Weighed(
            {train: order for action, order in _ORDERS.items() for train in _split(row.get(action))},
            _split(row.get("measures")),
            [row["expected_cost"], row["lowest_cost"], row["highest_cost"]],
        )
        for row in rows.sort_values(["chosen", "expected_cost"], ascending=[False, True]).to_dict("records")
    )
    return ShownDecision(
        time,
        known_at(day, parse_time(time) / MINUTE),
        " or ".join(_split(rows["possible_ends"].iloc[0])),
        _verdict(day, chosen, others),
        " ".join(_outcomes(actions, chosen)),
        [_shown(day, option, chosen) for option in (chosen, *others)],
    )


def _split(joined: str | None) -> list[str]:
    return joined.split("|") if joined else []


def _by_order(orders: Mapping[str, str]) -> dict[str, list[str]]:
    trains = defaultdict(list)
    for train, order in orders.items():
        trains[order].append(train)
    return {order: trains[order] for order in (*_ORDERS.values(), _NO_ORDER) if order in trains}


def _shown(day: ReportDay, option: _Weighed, chosen: _Weighed) -> ShownOption:
    base = _Weighed({}, [], []) if option is chosen else chosen
    orders = dict.fromkeys(base.orders, _NO_ORDER) | option.orders
    changed = _by_order({train: order for train, order in orders.items() if order != base.orders.get(train)})
    expected, lowest, highest = map(day.unit.amount, option.points)
    return ShownOption(
        {order: in_natural_order(map(day.train_name, trains)) for order, trains in changed.items()},
        [each for each in option.measures if each not in base.measures],
        [_in_short(each) for each in base.measures if each not in option.measures],
        expected,
        lowest,
        highest,
        option is chosen,
    )


def _in_short(measure: str) -> str:
    """The chosen option has told its route in full, and nearly every other may leave it out."""
    parts = measure.split(" - ")
    return f"{parts[0]} \N{HORIZONTAL ELLIPSIS} {parts[-1]}" if len(parts) > 3 else measure


def _verdict(day: ReportDay, chosen: _Weighed, others: list[_Weighed]) -> str:
    orders = [f"{counted(len(trains), 'train')} {order}" for order, trains in _by_order(chosen.orders).items()]
    done = [f"ordered {listed(orders)}"] if orders else []
    if chosen.measures:
        done.append(f"had {counted(len(chosen.measures), 'measure')} in force")
    told = f"Control {', '.join(done) or 'ordered nothing'}"
    if pd.isna(chosen.points[0]):
        return f"{told}."
    alike = [
        f"{doing} them all, {day.unit.amount(each.points[0]):,.0f}"
        for action, doing in (("hold", "holding"), ("turn", "turning"))
        for each in others
        if not each.measures and set(each.orders.values()) == {_ORDERS[action]}
    ]
    return f"{told}, and expected that to cost {'; '.join([day.unit.text(chosen.points[0]), *alike])}."


def _outcomes(actions: ControlActions, chosen: _Weighed) -> Iterator[str]:
    """By the end of the day, so after any later orders."""
    for order, trains in _by_order(chosen.orders).items():
        fates = Counter(map(actions.fate, trains)).most_common()
        if len(trains) == 1:
            yield f"The train that was {order} was {fates[0][0]}."
        else:
            every = "both" if len(trains) == 2 else "all"
            told = listed(f"{every if count == len(trains) else count} {were(count)} {fate}" for fate, count in fates)
            yield f"Of the {len(trains):,} that were {order}, {told}."
