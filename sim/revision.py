"""Changes to the scenario of a day that is being played.

What has happened or been announced cannot change, so an outage keeps the ends that were told as estimates, and any
`estimates` that are given come after those. Once control has been called at some second, nothing more can be added or
revised for that second.
"""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import pandas as pd

from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import format_time
from railhorizon.scenarios.schema.events import Outage, Unknown
from railhorizon.scenarios.schema.scenario import EVENT_TABLES, Scenario
from railhorizon.scenarios.schema.scenario_file import changed, merged

Events = Sequence[Mapping[str, Any]] | pd.DataFrame


def with_events(scenario: Scenario, tables: Mapping[str, Events]) -> Scenario:
    for kind, given in tables.items():
        _expect_a_kind("add", kind)
        if not isinstance(given, list | tuple | pd.DataFrame):
            raise InputError(f"add: expected {kind} to be a list of events, got {given!r:.60}")
    return merged(scenario, tables)


def with_revision(scenario: Scenario, kind: str, number: int, keys: Mapping[str, object], since: int) -> Scenario:
    """What was said about an outage's end before `since` stays said, as estimates."""
    _expect_a_kind("revise", kind)
    events = getattr(scenario, kind)
    if not isinstance(number, Integral) or not 1 <= number <= len(events):
        raise InputError(f"revise: there is no {kind} {number!r}; the scenario has {len(events)}, counted from 1")
    if not keys:
        raise InputError('revise: expected a key with its new value, such as end="09:40"')
    revised = changed(scenario, {f"{kind}.{number}.{key}": value for key, value in keys.items()})
    before, after = getattr(drawn(scenario), kind)[number - 1], getattr(revised, kind)[number - 1]
    if not isinstance(before, Outage) or before.known >= since or keys.keys().isdisjoint(("end", "estimates")):
        return revised
    if isinstance(before.estimates, Unknown) or isinstance(after.estimates, Unknown):
        return revised
    if (before.estimates and "estimates" not in keys) or any(estimate.at < since for estimate in after.estimates):
        return revised
    told = [(estimate.at, estimate.until) for estimate in before.estimates if estimate.at < since]
    estimates = told if before.estimates else [(before.known, before.end)]
    estimates += [(estimate.at, estimate.until) for estimate in after.estimates]
    tables = [{"at": format_time(at), "until": format_time(until)} for at, until in estimates]
    return changed(revised, {f"{kind}.{number}.estimates": tables})


def with_known_instructions(scenario: Scenario, heard: Sequence[Announcement]) -> Scenario:
    """An instruction without `known_at` is told with the first event if it can be, and else before the day starts."""
    at_the_start = heard[0].instructions if heard and heard[0].time == 0 else ()
    keys = {
        f"{kind}.{number}.known_at": format_time(0)
        for kind in ("shunting", "composition")
        for number, instruction in enumerate(getattr(scenario, kind), 1)
        if instruction.known_at is None and instruction in at_the_start
    }
    return changed(scenario, keys) if keys else scenario


def _expect_a_kind(method: str, kind: str) -> None:
    if kind not in EVENT_TABLES:
        raise InputError(f"{method}: expected a kind of event ({', '.join(EVENT_TABLES)}), got {kind!r}")
