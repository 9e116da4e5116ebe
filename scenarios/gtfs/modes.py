"""Each mode's own units: a tram does not run a train, even if they share a station.

Trains, metros, light rail and monorails never share units, unless a block or a link says so. A unit type serves the
mode that its name or family names (`tram`, `LRV`, `metro`), and otherwise the trains. A mode without a type gets an
assumed one.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import networkx as nx

from railhorizon.scenarios.gtfs.notes import Notes, some
from railhorizon.scenarios.gtfs.trains import RAIL, FeedTrain, FeedTurn
from railhorizon.scenarios.railway import Line, UnitType

_WORDS = {  # in the name of a family or a unit type
    "light rail": r"light|tram|lrv|lrt|streetcar",
    "metro": r"metro(?!liner)|subway|underground|u.?bahn",
    "monorail": r"monorail",
    "cable railway": r"cable|funicular",
    RAIL: r"^(?:heavy.?)?rail$",
}


def with_separate_modes(
    trains: Sequence[FeedTrain],
    turns: Sequence[FeedTurn],
    lines: Mapping[str, Line],
    unit_types: Mapping[str, UnitType],
    assumed: UnitType,
    notes: Notes,
) -> tuple[dict[str, Line], dict[str, UnitType]]:
    """The lines with the types that may run them, and the fleet with an `assumed` type for each mode that has none."""
    fleets = _fleets(trains, turns)
    sizes = Counter(fleets[train.mode] for train in trains)
    if len(sizes) == 1:
        return dict(lines), dict(unit_types)
    named = {unit.id: fleets.get(_mode_named(unit), "") for unit in unit_types.values()}
    others = max(sizes, key=lambda mode: (mode not in named.values(), mode == RAIL, sizes[mode]))
    own = {mode: [name for name, its in named.items() if (its or others) == mode] for mode in sorted(sizes)}
    fleet = dict(unit_types)
    for mode in (each for each in own if not own[each]):
        name = f"{mode.replace(' ', '-')}-unit"
        while name in fleet:
            name += "_"
        fleet[name], own[mode] = replace(assumed, id=name, family=mode), [name]
    told = (
        f"{mode} by {some(each if each in unit_types else f'an assumed {each}' for each in own[mode])}" for mode in own
    )
    notes.assume(
        f"Modes share no units: {'; '.join(told)}. Name a family in --fleet after its mode, "
        "or correct unit_types in lines.csv."
    )
    mode_of = {train.line: fleets[train.mode] for train in trains}
    return {name: replace(line, unit_types=tuple(own[mode_of[name]])) for name, line in lines.items()}, fleet


def _fleets(trains: Sequence[FeedTrain], turns: Sequence[FeedTurn]) -> dict[str, str]:
    """For each mode, the one whose units it uses. Two that the feed gives one vehicle, as a tram-train, share them."""
    modes: nx.Graph[str] = nx.Graph([(turn.arriving.mode, turn.departing.mode) for turn in turns])
    modes.add_nodes_from(train.mode for train in trains)
    return {mode: max(group) for group in nx.connected_components(modes) for mode in group}


def _mode_named(unit: UnitType) -> str:
    names = unit.family.casefold(), unit.id.casefold()
    return next((mode for name in names for mode, words in _WORDS.items() if re.search(words, name)), "")
