"""What happened and what it cost, in sentences."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.times import clock
from railhorizon.sim.world.log import INCOMING_TRAIN

MAX_DESCRIBED = 4  # outages, each in a sentence of its own
_VERBS = {"blockage": "was blocked", "reduction": "let only some trains through", "closure": "was closed"}
_OTHER_EVENTS = {
    "cancellation": "cancelled train",
    "delay": "late start",
    "defect": "failed unit",
    "crowd": "extra crowd",
    "handling": "handling plan",
}


def counted(count: float, thing: str) -> str:
    return f"{count:,.0f} {thing}{'' if round(count) == 1 else 's'}"


def story(day: ReportDay) -> list[str]:
    """Three paragraphs. The first has a line for each event."""
    events = "\n".join(_events(day)) or "Nothing disrupted this day."
    return [events, " ".join(_trains(day)), " ".join(_passengers(day.result.summary))]


def known_at(day: ReportDay, minute: float) -> list[str]:
    """The outages that were then thought to be on, or still to come."""
    told = day.outages[day.outages["time"] <= minute]
    told = told[(told["time"] == told["time"].max()) & (told["until"] > minute)]
    return [
        f"{kind} {day.place(place)}, {clock(start)} to {clock(until)}"
        for kind, place, start, until in told[["kind", "place", "start", "until"]].to_numpy()
    ]


def _events(day: ReportDay) -> Iterator[str]:
    outages = day.outages
    true = outages[outages["true"]]
    longest = true.loc[(true["start"] - true["until"]).nsmallest(MAX_DESCRIBED).index].sort_values("start")
    for kind, place, start, until, cause in longest[["kind", "place", "start", "until", "cause"]].to_numpy():
        told = outages[(outages["place"] == place) & (outages["start"] == start) & (outages["kind"] == kind)]
        what = f"{day.place(place)} {_VERBS[kind]} from {clock(start)} to {clock(until)}{cause and f' ({cause})'}."
        yield " ".join([what, *_estimates(told)])
    others = [counted(len(true) - len(longest), "shorter outage")] if len(true) > len(longest) else []
    for key, thing in _OTHER_EVENTS.items():
        if count := len(getattr(day.result.scenario, key)):
            others.append(counted(count, thing))
    if others:
        yield f"The day {'also ' if len(true) else ''}had {_listed(others)}."


def _estimates(told: pd.DataFrame) -> Iterator[str]:
    news = told[told["until"].diff() != 0]
    if len(news) > 1:
        said = [
            f"{clock(until)} (at {clock(time)})" for time, until in news[["time", "until"]].to_numpy() if time < until
        ]
        shown = said if len(said) <= MAX_DESCRIBED else [*said[:2], counted(len(said) - 3, "more time"), said[-1]]
        yield f"The end was announced as {', then '.join(shown)}."


def _trains(day: ReportDay) -> Iterator[str]:
    summary = day.result.summary
    trips = day.trips[~day.trips["part"]]
    late = int((trips["delay_minutes"] > 0).sum())
    harm = {
        "removed by the disruption": summary["blocked_trips"],
        "cancelled for want of units": summary["cancelled_trips"],
        "late": late,
        "run with another composition": summary["different_compositions"],
    }
    told = [f"{count:,.0f} {'was' if count == 1 else 'were'} {what}" for what, count in harm.items() if count]
    planned = counted(int((trips["planned_composition"] != "").sum()), "planned trip")
    yield f"Of {planned}, {_listed(told) if told else 'all ran as planned'}."
    ran_in_part = day.trips[day.trips["part"] & (day.trips["status"] == "run")]
    if cut := ran_in_part["trip"].map(day.parts.wholes).nunique():
        yield f"Of those removed, {cut:,} ran part of the way."
    yield from _waiting(day)
    if empty := int(((day.trips["status"] == "run") & (day.trips["empty"] == 1)).sum()):
        yield f"Units were moved by {counted(empty, 'empty run')}."
    off = summary["off_balances"]
    yield (
        f"The night's inventories have {counted(off, 'off-balance')}." if off else "At night every yard is as planned."
    )


def _waiting(day: ReportDay) -> Iterator[str]:
    incoming = day.waits["cause"] == INCOMING_TRAIN
    if not incoming.all():
        yield _longest_wait(day, day.waits[~incoming])
    if late := day.waits.loc[incoming, "train"].nunique():
        yield f"A late incoming train delayed the start of {counted(late, 'train')}."


def _longest_wait(day: ReportDay, waits: pd.DataFrame) -> str:
    longest = waits.nlargest(1, "stood").iloc[0]
    trains, stood = waits["train"].nunique(), longest["stood"]
    length = counted(stood, "minute") if stood >= 1 else counted(stood * 60, "second")
    where = f"at {day.names[longest['station']]} from {clock(longest['since'])}"
    if trains == 1:
        return f"Only train {longest['train']} had to wait; its longest wait was {length}, {where}."
    return f"{trains:,} trains had to wait; the longest wait was {length}, by train {longest['train']} {where}."


def _passengers(summary: dict[str, Any]) -> Iterator[str]:
    stood, more = summary["standing_hours"], summary["standing_hours"] - summary["planned"]["standing_hours"]
    against = f"{abs(more):,.0f} {'more' if more > 0 else 'fewer'} than planned" if round(more) else "as planned"
    yield f"Passengers stood for {counted(stood, 'hour')}, {against}."
    if round(delay := summary.get("passenger_delay_hours", 0)) > 0:
        left = round(summary.get("passengers_left", 0))
        yield f"They lost {counted(delay, 'hour')} in delays, and {f'{left:,}' if left else 'none'} gave up."


def _listed(things: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(things[:-1]), things[-1])))
