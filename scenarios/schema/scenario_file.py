"""Reading, changing and writing scenario files."""

import codecs
import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeVar, get_args

import pandas as pd
import tomli_w
from loguru import logger
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from railhorizon.scenarios.errors import InputError, suggestion
from railhorizon.scenarios.io.limits import MAX_SETTINGS_BYTES, check_size
from railhorizon.scenarios.io.output import replacing_file, write_text
from railhorizon.scenarios.schema.event_frames import frame_events
from railhorizon.scenarios.schema.scenario import Scenario

ModelT = TypeVar("ModelT", bound=BaseModel)


def read_scenario(path: str | PathLike[str] | None, overrides: Mapping[str, object] = MappingProxyType({})) -> Scenario:
    """The scenario in a TOML file, or without one an undisrupted day. `overrides` are as for `changed`."""
    if path is None:
        return changed(Scenario(), overrides)
    return _scenario(read_toml(Path(path)), overrides, str(path))


def changed(scenario: Scenario, overrides: Mapping[str, object]) -> Scenario:
    """A copy with other values for dotted keys, such as `control.gap` or `blockage.1.end`. Events count from 1."""
    return _scenario(tables_of(scenario), overrides, scenario.source)


def merged(scenario: Scenario, tables: Mapping[str, Any]) -> Scenario:
    """A copy with these tables laid over it: their events join its own, and their keys win."""
    both = tables_of(scenario)
    for name, given in tables.items():
        own = both.get(name)
        if isinstance(own, list) and isinstance(given, pd.DataFrame):
            given = frame_events(given)
        both[name] = [*own, *given] if isinstance(own, list) else own | given if isinstance(own, dict) else given
    return _scenario(both, {}, scenario.source)


def write_scenario(scenario: Scenario, path: str | PathLike[str]) -> None:
    """Writes the keys that were set, so that the file reads back as the same scenario."""
    with replacing_file(Path(path)) as draft:
        write_text(tomli_w.dumps(tables_of(scenario)), draft)


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file's tables, in any of the encodings that editors save."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_SETTINGS_BYTES + 1)
    except FileNotFoundError:
        hint = suggestion(path.name, sorted(each.name for each in path.parent.glob("*.toml*")))
        raise InputError(f"{path}: no such file{hint}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read as a TOML file ({error.strerror})") from None
    check_size(len(data), MAX_SETTINGS_BYTES, path)
    try:
        text = _text(data, path).replace("\r\n", "\n").replace("\r", "\n")
        return tomllib.loads(text)
    except UnicodeError:
        raise InputError(f"{path}: the text is in an unknown encoding, or in several; save it as UTF-8") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_syntax_hint(text, str(error))}") from None
    except RecursionError:
        raise InputError(f"{path}: its lists or tables are nested too deeply") from None


def validated(model: type[ModelT], tables: Mapping[str, object], source: str) -> ModelT:
    """The model of these tables, or an InputError that names `source` and the key of each fault."""
    try:
        return model.model_validate(tables)
    except ValidationError as error:
        # A misspelt key also shows as a missing one; the misspelling is the more useful message.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError(*(_message(model, fault, source) for fault in faults)) from None


def _text(data: bytes, path: Path) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        if not data.decode("utf-8", errors="ignore").isascii():
            raise
        logger.warning("{} is not UTF-8; read as Windows-1252", path)
        return data.decode("cp1252")


def _syntax_hint(text: str, error: str) -> str:
    """What is likely to be wrong on the line that the parser names."""
    number = re.search(r"at line ([0-9]+)", error)
    line = text.split("\n")[int(number[1]) - 1] if number else text.rpartition("\n")[2]
    if pasted := re.search(r"[\u00a0\u200b\u2018\u2019\u201c-\u201e]", line):
        return f"; the line has a {unicodedata.name(pasted[0]).lower()}, so type plain spaces and quotes"
    if re.search(r'"[^"]*\\', line):
        return "; write a path with /, or put it in single quotes"
    return '; text and times go in quotes, as in "08:00"' if re.search(r"[=\[]\s*\w", line) else ""


def tables_of(scenario: Scenario) -> dict[str, Any]:
    return scenario.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def _scenario(tables: dict[str, Any], overrides: Mapping[str, object], source: str) -> Scenario:
    for key, value in overrides.items():
        tables = _with_value(tables, key.split("."), value, f"{source}: cannot set {key}")
    return validated(Scenario, tables, f"{source} (with keys set)" if overrides else source).read_from(source)


def _with_value(holder: Any, key: Sequence[str], value: object, refusal: str) -> Any:
    """A copy of a table or list with `value` under `key`."""
    if not key:
        return value
    first, *rest = key
    numbered = first.isascii() and first.isdecimal() and len(first) < 10
    if isinstance(holder, list | tuple):
        if not numbered or not 1 <= int(first) <= len(holder):
            raise InputError(f"{refusal}: expected a number from 1 to {len(holder)} in place of {first!r}")
        items = list(holder)
        items[int(first) - 1] = _with_value(items[int(first) - 1], rest, value, refusal)
        return items
    if not isinstance(holder, dict):
        raise InputError(f"{refusal}: {holder!r:.60} is a value, and has no key {first!r}")
    if numbered and not holder:
        raise InputError(f"{refusal}: there is no such list to take number {first} from")
    return holder | {first: _with_value(holder.get(first, {}), rest, value, refusal)}


def _message(model: type[BaseModel], fault: ErrorDetails, source: str) -> str:
    parts = (str(part + 1) if isinstance(part, int) else part for part in fault["loc"])
    key = ".".join(part if part.isprintable() else repr(part) for part in parts)
    return ": ".join(filter(None, (source, key, _expected(model, fault))))


def _expected(model: type[BaseModel], fault: ErrorDetails) -> str:
    given, context = fault["input"], fault.get("ctx", {})
    match fault["type"]:
        case "extra_forbidden":
            key, keys = str(fault["loc"][-1]), _keys(model, fault["loc"][:-1])
            hint = _elsewhere(model, key) or suggestion(key, keys) or f"; expected one of {', '.join(keys)}"
            return f"unknown key{hint}"
        case "missing":
            return "this key is needed"
        case "value_error":
            return str(context["error"])
        case "literal_error":
            choices = context["expected"].split("'")[1::2]
            return f"expected {context['expected']}, got {given!r:.60}{suggestion(str(given), choices)}"
        case "tuple_type" if isinstance(given, dict) and len(fault["loc"]) == 1:
            return f"expected double brackets, [[{fault['loc'][0]}]]"
        case "tuple_type":
            return f"expected a list in square brackets, got {given!r:.60}"
        case "model_type" if isinstance(given, list) and len(fault["loc"]) == 1:
            return f"expected single brackets, [{fault['loc'][0]}]"
        case "model_type" | "dict_type":
            return f"expected a table of keys, got {given!r:.60}"
        case "too_long":
            return f"expected at most {context['max_length']}, got {len(given)}"
    return f"{fault['msg'].replace('Input should be', 'expected', 1)}, got {given!r:.60}"


def _elsewhere(model: type[BaseModel], key: str) -> str:
    """A hint for a key that is spelt right, but stands under the wrong heading."""
    for name, field in model.model_fields.items():
        if name == key and _table_in(field.annotation) is None:
            return "; it belongs at the top of the file, before the first table"
        if isinstance(field.default, BaseModel) and key in type(field.default).model_fields:
            return f"; it belongs under [{name}]"
    return ""


def _keys(model: type[BaseModel], location: Sequence[int | str]) -> list[str]:
    """The keys that the table at `location` may have."""
    for part in location:
        if isinstance(part, str) and part in model.model_fields:
            model = _table_in(model.model_fields[part].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _table_in(annotation: object) -> type[BaseModel] | None:
    if inner := get_args(annotation):
        return next(filter(None, map(_table_in, inner)), None)
    return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
