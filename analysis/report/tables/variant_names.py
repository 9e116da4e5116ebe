"""A study's variants as people read them, and what kind of choice they stand for."""

import json
import re
from collections.abc import Mapping

from railhorizon.analysis.results.study import Study
from railhorizon.scenarios.schema.naming import STATION_KEYS, TRAIN_KEYS
from railhorizon.scenarios.schema.scenario import OUTAGE_TABLES

_MISHAPS = *OUTAGE_TABLES, "cancellation", "delay", "defect", "crowd"
_TEXT = r'"(?:[^"\\]|\\.)*"'
_STATIONS = re.compile(rf"(?:\bbetween=)?(\[{_TEXT}(?:, {_TEXT})*\])")
_SETTING = re.compile(r"\b(\w+)=([^,]+)")


def variant_titles(study: Study) -> dict[str, str]:
    """By label, with names in place of ids. An older study has only those of the stations where passengers stood."""
    names, table = study.about.get("names", {}), study.standing
    ends = (table[[end, f"{end}_name"]].to_numpy() for end in ("from", "to") if f"{end}_name" in table)
    stations = {key: name for pairs in ends for key, name in pairs} | names.get("stations", {})
    titles = {label: _title(label, stations, names.get("trains", {})) for label in study.about["variants"]}
    return titles if len(set(titles.values())) == len(titles) else {label: label for label in titles}


def with_hindsight(study: Study) -> list[str]:
    """The variants whose controller knows the future, so that no railway can choose them."""
    policies = study.runs.reindex(columns=["variant", "control.policy"])
    return list(policies.loc[policies["control.policy"] == "hindsight", "variant"].unique())


def varies_the_mishap(study: Study) -> bool:
    """Whether the variants differ in what goes wrong, or where. The dearest then matters, not the cheapest."""
    keys = (key.split(".") for key in study.about["settings"])
    return any(key[0] in _MISHAPS and (len(key) == 1 or key[-1] in STATION_KEYS | TRAIN_KEYS) for key in keys)


def _title(label: str, stations: Mapping[str, str], trains: Mapping[str, str]) -> str:
    def way(found: re.Match[str]) -> str:
        try:
            ids = json.loads(found[1])
        except ValueError:  # a name of the user's own that only looks like a list
            return found[0]
        is_a_way = found[0] != found[1] or all(each in stations for each in ids)
        return " \N{EN DASH} ".join(stations.get(each, each) for each in ids) if is_a_way else found[0]

    def one(found: re.Match[str]) -> str:
        key, value = found.groups()
        names = stations if key in STATION_KEYS else trains if key in TRAIN_KEYS else {}
        return f"{key}={names.get(value, value)}"

    return _STATIONS.sub(way, _SETTING.sub(one, label))
