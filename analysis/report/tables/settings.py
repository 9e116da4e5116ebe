"""A result's settings, and those in which several results differ. The scenario's schema says which there are."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from railhorizon.analysis.dotted_keys import dotted_items
from railhorizon.analysis.report.tables.wording import listed
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.settings import Settings
from railhorizon.sim import Result

_IN_FORCE = "solver", "policy", "dispatching"  # the keys of [control] for which the summary says what ran


def settings_of(scenario: Scenario, summary: Mapping[str, Any]) -> dict[str, object]:
    """By dotted key, as `--set` takes them, with the values that were in force."""
    tables: dict[str, dict[str, Any]] = {}
    for name, table in _tables(scenario):
        dump = table.model_dump(mode="json")  # it has None for some keys that read as a number
        tables[name] = {key: getattr(table, key) if value is None else value for key, value in dump.items()}
    tables["control"] |= {key: summary[key] for key in _IN_FORCE if key in summary}
    tables["weights"] |= summary["weights"]
    stated = {key: _shown(value) for key, value in dotted_items(tables) if value not in (None, "")}
    return {"command": summary["command"], "seed": summary["seed"], **stated}


def differing_settings(results: Sequence[Result]) -> dict[str, list[object]]:
    """With each result's value. A list of events or instructions has one row."""
    settings = [settings_of(each.scenario, each.summary) for each in results]
    unstated = [_unstated(each.scenario) for each in results]
    rows: dict[str, list[object]] = {}
    for key in dict.fromkeys(key for own in settings for key in own):
        values, left_out = [own.get(key, "not stated") for own in settings], [key in own for own in unstated]
        if any(value != values[0] for value in values):
            rows[key] = values
        elif any(left_out) and not all(left_out):  # to state such a key is itself a choice
            rows[key] = ["not stated" if out else value for value, out in zip(values, left_out, strict=True)]
    for name, first in vars(results[0].scenario).items():
        lists = [getattr(each.scenario, name) for each in results]
        if isinstance(first, tuple) and any(entries != first for entries in lists):
            rows[f"[[{name}]]"] = [_compared(entries, first) for entries in lists]
    return rows


def weights_differ(weights: Sequence[Mapping[str, float]]) -> bool:
    """In a term that both have, since a later release may add one."""
    return any(own[term] != other[term] for own in weights for other in weights for term in own.keys() & other.keys())


def _tables(scenario: Scenario) -> Iterator[tuple[str, Settings]]:
    return ((name, table) for name, table in vars(scenario).items() if isinstance(table, Settings))


def _unstated(scenario: Scenario) -> set[str]:
    """The keys that were left out, and yet read as a number."""
    return {
        f"{name}.{key}"
        for name, table in _tables(scenario)
        for key, value in vars(table).items()
        if value is None and getattr(table, key) is not None
    }


def _shown(value: object) -> object:
    return ", ".join(map(str, value)) or "none" if isinstance(value, list) else value


def _compared(entries: Sequence[Settings], first: Sequence[Settings]) -> str:
    count = f"{len(entries):,}" if entries else "none"
    if len(entries) != len(first) or entries == first:
        return count
    pairs = ((vars(one), vars(other)) for one, other in zip(entries, first, strict=True))
    keys = dict.fromkeys(key for one, other in pairs for key in one if one[key] != other[key])
    return f"{count}, with another {listed(keys)}"
