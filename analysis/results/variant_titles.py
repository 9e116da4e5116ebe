"""A study's variants as people read them."""

import json
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from railhorizon.scenarios.schema.naming import STATION_KEYS, TRAIN_KEYS

_TEXT = r'"(?:[^"\\]|\\.)*"'
_STATIONS = re.compile(rf"(?:\bbetween=)?(\[{_TEXT}(?:, {_TEXT})*\])")
_SETTING = re.compile(r"\b(\w+)=([^,]+)")


def variant_titles(about: Mapping[str, Any], standing: pd.DataFrame) -> dict[str, str]:
    """By label, with names in place of ids. An older study has only those of the stations where passengers stood."""
    names = about.get("names", {})
    ends = (standing[[end, f"{end}_name"]].to_numpy() for end in ("from", "to") if f"{end}_name" in standing)
    stations = {key: name for pairs in ends for key, name in pairs} | names.get("stations", {})
    titles = {label: _title(label, stations, names.get("trains", {})) for label in about["variants"]}
    return titles if len(set(titles.values())) == len(titles) else {label: label for label in titles}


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
