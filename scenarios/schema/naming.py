"""People name stations by their names and trains by their numbers. The rest of the program knows only ids."""

from collections.abc import Callable, Iterator
from functools import cached_property

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.station_names import StationNames
from railhorizon.scenarios.io.tables.table import some
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.locator import Misfit
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.scenarios.schema.settings import Settings

# A key means the same in every table that has it.
STATION_KEYS = frozenset(
    {"station", "stations", "between", "via", "way", "origin", "destination", "destinations", "turn_at"}
)
TRAIN_KEYS = frozenset({"train", "units_of"})


class Directory:
    """Gives the id for a name. One that it does not know stays as it is, for `Locator` to refuse with a hint."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway

    def station(self, key: str, label: str) -> str:
        if label in self._railway.stations:
            return label
        if len(options := self._stations.options(label)) > 1:
            raise Misfit(key, self._stations.problem(label))
        return options[0] if options else label

    def train(self, key: str, label: str) -> str:
        trains, names = self._railway.timetable.trains, self._railway.train_names
        if label in trains:
            return label
        options = [
            train
            for train, trips in trains.items()
            if names[train] == label or any(trip.number == label for trip in trips)
        ]
        if len(options) > 1:
            told_apart = some(names[train] for train in options)
            raise Misfit(key, f"several trains have the number {label!r}; expected one of {told_apart}")
        return options[0] if options else label

    @cached_property
    def _stations(self) -> StationNames:
        return StationNames(self._railway.stations)


def by_ids(railway: Railway, scenario: Scenario) -> Scenario:
    try:
        ids = dict(_ids_for(scenario, Directory(railway), ""))
    except Misfit as misfit:
        raise InputError(f"{scenario.source}: {misfit}") from None
    return changed(scenario, ids) if ids else scenario


def worded(railway: Railway, table: Settings) -> str:
    """The sentence of a measure or a rule, with names in place of its ids."""

    def station_name(station: str) -> str:  # a measure that has failed may be for a station that does not exist
        return railway.station_name(station) if station in railway.stations else station

    names: dict[str, object] = {}
    for key, value in vars(table).items():
        if value and (key in STATION_KEYS or key in TRAIN_KEYS):
            name = station_name if key in STATION_KEYS else railway.train_name
            names[key] = name(value) if isinstance(value, str) else tuple(map(name, value))
    return str(table.model_copy(update=names))


def _ids_for(table: Settings, directory: Directory, prefix: str) -> Iterator[tuple[str, object]]:
    """The dotted keys that have a name for a value, each with the id."""
    for name, value in vars(table).items():
        if value and (name in STATION_KEYS or name in TRAIN_KEYS):
            look_up = directory.station if name in STATION_KEYS else directory.train
            if (found := _looked_up(look_up, prefix + name, value)) != value:
                yield prefix + name, found
        elif isinstance(value, tuple) and value and isinstance(value[0], Settings):
            for number, inner in enumerate(value, 1):
                yield from _ids_for(inner, directory, f"{prefix}{name}.{number}.")


def _looked_up(look_up: Callable[[str, str], str], key: str, value: str | tuple[str, ...] | dict[str, float]) -> object:
    if isinstance(value, str):
        return look_up(key, value)
    ids = tuple(look_up(key, label) for label in value)
    if isinstance(value, tuple):
        return ids
    if len(set(ids)) < len(ids):
        raise Misfit(key, "expected each station once")
    return dict(zip(ids, value.values(), strict=True))
