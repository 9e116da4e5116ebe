"""Writes the manual's tables of keys, columns and flags from the source.

A page marks the place of each with `<!-- generated: NAME -->` and `<!-- end -->`, where NAME is a key of `TABLES` or a
table of the railway folder. A key's meaning is the docstring under it, a column's is its `about`, and a flag's is its
`help`. `tests/test_manual.py` fails while a page is out of date.
"""

import ast
import dataclasses
import inspect
import json
import re
from argparse import SUPPRESS, Action, ArgumentParser, _SubParsersAction
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from railhorizon.analysis.study.design import StudyDesign
from railhorizon.cli.main import build_parser
from railhorizon.scenarios.io.railway_folder.lateness import LATENESS
from railhorizon.scenarios.io.railway_folder.layouts import LAYOUTS, ONLY_IN_A_RESULT
from railhorizon.scenarios.io.railway_folder.links import LINKS
from railhorizon.scenarios.io.railway_folder.sections import SECTIONS
from railhorizon.scenarios.io.railway_folder.transfers import TRANSFERS
from railhorizon.scenarios.io.tables.columns import Column, TableLayout
from railhorizon.scenarios.railway import NEVER
from railhorizon.scenarios.schema.duration import Duration
from railhorizon.scenarios.schema.events import Event, Outage
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.settings import ReadsAs, Settings
from railhorizon.scenarios.schema.weights import OF_RULES, PRESETS, Weights
from railhorizon.solver.measures.kinds import KINDS

DOCS = Path(__file__).parents[1] / "docs"
REGION = re.compile(r"^(<!-- generated: ([\w. ]+) -->\n).*?^(<!-- end -->)", re.MULTILINE | re.DOTALL)
RAILWAY_TABLES = {f"{layout.name}.csv": layout for layout in (*LAYOUTS, SECTIONS, LINKS, TRANSFERS, LATENESS)}
# The keys that several tables inherit, which are listed once.
COMMON: dict[type[Settings], str] = {Event: "every event", Outage: "every outage"}
# The values that have keys of their own, and a heading for them.
NESTED: dict[type[Settings], str] = {Duration: "A `duration`", Measure: "A measure"}
SHARED_FROM = 3  # commands; a flag that so many have is listed once


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        escaped = (cell.replace("`|`", "|").replace("|", r"\|") for cell in cells)  # MkDocs escapes only outside code
        return "|" + "".join(f" {cell} |" if cell else " |" for cell in escaped)

    return "\n".join([line(headings), "|" + "---|" * len(headings), *map(line, rows)])


def listed(names: Iterable[object], last: str = "and") -> str:
    *others, final = [f"`{name}`" for name in names] or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def shown(value: object) -> str:
    """A default as the user would write it. One that only stands for a missing value is left blank."""
    if value is None or value in ("", (), {}, NEVER):
        return ""
    if isinstance(value, Duration):
        return shown(value.distribution)
    if isinstance(value, bool | str | tuple):
        return f"`{json.dumps(value)}`"
    return f"{value:,.10g}"


@cache
def attribute_docstrings(model: type) -> dict[str, str]:
    [definition] = ast.parse(inspect.getsource(model)).body
    assert isinstance(definition, ast.ClassDef)
    return {
        ast.unparse(key.target): " ".join(str(text.value.value).split())
        for key, text in pairwise(definition.body)
        if isinstance(key, ast.AnnAssign) and isinstance(text, ast.Expr) and isinstance(text.value, ast.Constant)
    }


def declaring(model: type[Settings], key: str) -> type:
    return next(base for base in model.__mro__ if key in inspect.get_annotations(base))


def description(model: type[Settings], key: str) -> str:
    owner = declaring(model, key)
    if key not in attribute_docstrings(owner):
        raise ValueError(f"{owner.__name__}.{key}: expected a docstring under the key, for the manual")
    return attribute_docstrings(owner)[key]


def types_within(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from types_within(argument)


def inner_table(field: FieldInfo) -> type[Settings] | None:
    classes = (kind for kind in types_within(field.annotation) if inspect.isclass(kind) and not get_origin(kind))
    return next((kind for kind in classes if issubclass(kind, Settings)), None)


def key_row(model: type[Settings], key: str) -> list[str]:
    field, meaning = model.model_fields[key], description(model, key)
    literals = (kind for kind in types_within(field.annotation) if get_origin(kind) is Literal)
    if len(words := [word for literal in literals for word in get_args(literal)]) > 1:
        meaning += f" The choices are {listed(words)}."
    if (inner := inner_table(field)) and inner not in NESTED:
        needed = [name for name, inner_field in inner.model_fields.items() if inner_field.is_required()]
        optional = [name for name in inner.model_fields if name not in needed]
        meaning += f" Each has {listed(needed)}" + (f", and may have {listed(optional)}." if optional else ".")
    default = field.get_default(call_default_factory=True)
    if model is not Duration:  # its parameters read as numbers only so that they have a type
        default = next((note.default for note in field.metadata if isinstance(note, ReadsAs)), default)
    return [f"`{key}`", "required" if field.is_required() else shown(default), meaning]


def key_table(model: type[Settings], keys: Iterable[str]) -> str:
    return table(("Key", "Default", "Meaning"), (key_row(model, key) for key in keys))


def section(heading: str, model: type[Settings]) -> str:
    introduction = " ".join(inspect.cleandoc(model.__doc__ or "").split())
    if model is Weights:
        return f"### {heading}\n\n{introduction} [What a day costs](../background/cost.md#the-terms) lists them."
    if bases := [name for base, name in COMMON.items() if issubclass(model, base) and model is not base]:
        introduction += f" It also takes the keys of {' and of '.join(bases)}."
    keys = [key for key in model.model_fields if declaring(model, key) not in COMMON.keys() - {model}]
    return f"### {heading}\n\n{introduction.strip()}\n\n{key_table(model, keys)}"


def file_keys(model: type[Settings], before: Iterable[str] = (), after: Iterable[str] = ()) -> str:
    """The keys at the top of a TOML file, and a section for each of its tables."""
    tables = {key: inner for key, field in model.model_fields.items() if (inner := inner_table(field))}
    repeated = {key for key in tables if get_origin(model.model_fields[key].annotation) is tuple}
    sections = [section(f"`[[{key}]]`" if key in repeated else f"`[{key}]`", inner) for key, inner in tables.items()]
    top = key_table(model, (key for key in model.model_fields if key not in tables))
    return "\n\n".join([top, *before, *sections, *after])


def scenario_keys() -> str:
    common = [section(name.capitalize(), model) for model, name in COMMON.items()]
    return file_keys(Scenario, common, [section(heading, model) for model, heading in NESTED.items()])


def measure_keys() -> str:
    rows = ([f"`{name}`", listed(kind.needs), listed(kind.may_have)] for name, kind in KINDS.items())
    return table(("Measure", "It needs", "It may have"), rows)


def weights() -> str:
    uses = Weights().total_cost(empty_runs=True), Weights().rescheduling(OF_RULES), Weights().planning()
    terms = sorted(Weights.model_fields.keys() - {"preset"}, key=list(Weights.model_fields).index)
    terms.sort(key=lambda term: [term not in use for use in uses])
    rows = ([f"`{term}`", *(shown(use.get(term)) for use in uses), description(Weights, term)] for term in terms)
    return table(("Term", "Total cost", "Objective", "Plan", "What it counts"), rows)


def presets() -> str:
    papers = {name: preset for name, preset in PRESETS.items() if name != Weights().preset}
    rows = [
        [f"`{term}`", *(shown(preset.rescheduling.get(term)) for preset in papers.values())]
        for term in Weights.model_fields
        if any(term in preset.rescheduling for preset in papers.values())
    ]
    rows.append(["`control.inertia_minutes`", *(shown(preset.inertia_minutes) for preset in papers.values())])
    return table(("Term", *(f"`{name}`" for name in papers)), rows)


def column_row(layout: TableLayout, column: Column) -> list[str]:
    if not column.about:
        raise ValueError(f"{layout.name}.{column.name}: expected the column to have an `about`, for the manual")
    if column.need != "nothing":
        return [f"`{column.name}`", "required", column.about]
    record: Any = layout.record
    default = {field.name: field.default for field in dataclasses.fields(record)}[column.field or column.name]
    written = None if default is None else column.kind.written(default)
    text = f"`{written}`" if written and isinstance(written, str) else shown(written and float(written))
    return [f"`{column.name}`", "0" if written is False else text, column.about]


def columns(layout: TableLayout) -> str:
    rows = (column_row(layout, column) for column in layout.columns if column.name not in ONLY_IN_A_RESULT)
    return table(("Column", "Default", "Meaning"), rows)


def argument_row(action: Action) -> tuple[str, str]:
    value = str(action.metavar or action.dest.upper())
    if action.choices:
        value = "{" + ",".join(map(str, action.choices)) + "}"
    words = [*action.option_strings, *([] if action.nargs == 0 else [value + "..." * (action.nargs == "+")])]
    meaning = (action.help or "") % vars(action)
    return f"`{' '.join(words)}`", meaning + " (required)" * bool(action.required and action.option_strings)


def commands() -> str:
    [choice] = (action for action in build_parser()._actions if isinstance(action, _SubParsersAction))
    parsers: dict[str, ArgumentParser] = choice.choices
    rows, takers = defaultdict(list), defaultdict(list)
    for name, parser in parsers.items():
        for action in parser._actions:
            if action.dest != "help" and action.help != SUPPRESS:
                rows[name].append(row := argument_row(action))
                takers[row] += [name] * bool(action.option_strings)
    groups = defaultdict(list)
    for row, names in takers.items():
        if len(names) >= SHARED_FROM:
            groups["all" if len(names) == len(parsers) else listed(names)].append(row)
    shared = [
        [*row, names if row == group[0] else "the same"] for names, group in sorted(groups.items()) for row in group
    ]
    parts = ["### Flags that several commands share", table(("Flag", "Meaning", "Commands"), shared)]
    for name, parser in parsers.items():
        titled = parser._action_groups[2:]  # after those that argparse makes itself
        grouped = [argument_row(action) for group in titled for action in group._group_actions]
        own = [row for row in rows[name] if len(takers[row]) < SHARED_FROM and row not in grouped]
        parts += [f"### `{name}`", f"Use it to {parser.description}.", table(("Argument", "Meaning"), own)]
        for group in titled:
            parts.append(table((str(group.title).capitalize(), "Meaning"), map(argument_row, group._group_actions)))
            parts += [group.description] if group.description else []
    return "\n\n".join(parts)


TABLES: dict[str, Callable[[], str]] = {
    "scenario keys": scenario_keys,
    "study keys": lambda: file_keys(StudyDesign),
    "measure keys": measure_keys,
    "weights": weights,
    "presets": presets,
    "commands": commands,
}


def up_to_date(page: str) -> str:
    def region(found: re.Match[str]) -> str:
        opening, name, closing = found.groups()
        return f"{opening}\n{TABLES[name]() if name in TABLES else columns(RAILWAY_TABLES[name])}\n\n{closing}"

    return REGION.sub(region, page)


def main() -> None:
    for path in sorted(DOCS.rglob("*.md")):
        page = path.read_text(encoding="utf-8")
        if (fresh := up_to_date(page)) != page:
            path.write_text(fresh, encoding="utf-8", newline="\n")
            print(f"Wrote {path.relative_to(DOCS.parent)}")


if __name__ == "__main__":
    main()
