"""Reading the JSON files that railhorizon wrote earlier."""

import json
from pathlib import Path
from typing import Any

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.limits import MAX_SETTINGS_BYTES, check_size


def read_json(path: Path) -> dict[str, Any]:
    """The object in a file of format 1."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    check_size(path.stat().st_size, MAX_SETTINGS_BYTES, path)
    try:
        found = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(found, dict) or found.get("format") != 1:
        raise InputError(f'{path}: expected a JSON object with "format": 1; a later format needs a later railhorizon')
    return found
