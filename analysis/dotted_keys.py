"""Nested tables of settings as keys such as `control.gap`, the form that `--set` takes."""

from collections.abc import Iterator, Mapping
from typing import Any


def dotted_items(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML makes nested tables of `control.gap` unless it stands in quotes."""
    for key, value in tables.items():
        if isinstance(value, Mapping):
            yield from dotted_items(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
