"""What has been released stays. `python tests/promises/test_interface.py` prints today's interface."""

import argparse
import inspect
from importlib import import_module
from pathlib import Path
from typing import get_args

from pydantic import BaseModel

from railhorizon.cli.main import build_parser
from railhorizon.scenarios import Scenario

HERE = Path(__file__).parent
MODULES = [
    "scenarios",
    "scenarios.gtfs",
    "scenarios.records",
    "scenarios.durations",
    "solver",
    "sim",
    "analysis",
    "analysis.checking",
    "analysis.replay",
    "analysis.study",
    "analysis.validation",
    "analysis.vulnerability",
]
FIGURES = ["diagram", "network_map", "standing", "duties", "intervals", "trade_off", "standing_by_section"]
FIELDS = {
    "sim.Result": "summary overview save trips transitions decisions gains announcements intentions "
    "lines stations hours events orders rides",
    "sim.Simulation": "run now trains events add finish fork revise run_to_decision decide costs inventories",
    "solver.Problem": "railway timetable loads weights fixed choices withdrawals window_end intended",
    "solver.Solution": "circulation objective bound stop gap gains",
    "solver.Limits": "control seed",
    "scenarios.Railway": "stations unit_types timetable lines demand plan",
    "scenarios.gtfs.ImportedRailway": "railway assumed left_out write",
    "analysis.study.Study": "about runs differences days times means compare levels standing yearly",
    "analysis.vulnerability.Vulnerability": "about ranking plans plan_lines plan_needs plan_lengths",
    "analysis.replay.Replay": "about days log times levels standing",
    "analysis.validation.Validation": "about forecasts errors by",
}


def public():
    for module in MODULES:
        loaded = import_module(f"railhorizon.{module}")
        yield from ((f"{module}.{name}", getattr(loaded, name)) for name in loaded.__all__)


def python_lines():
    named = dict(public())
    named |= {f"analysis.figures.{name}": getattr(named["analysis.figures"], name) for name in FIGURES}
    for name, value in named.items():
        yield name
        if inspect.isfunction(value):
            for place, each in enumerate(inspect.signature(value).parameters.values(), 1):
                where = "by name" if each.kind is each.KEYWORD_ONLY else f"at {place}"
                yield f"{name}({each.name}) {where}, {'needed' if each.default is each.empty else 'optional'}"
        for field in FIELDS.get(name, "").split():
            if hasattr(value, field) or field in value.__dataclass_fields__:
                yield f"{name}.{field}"


def command_lines():
    (commands,) = (each for each in build_parser()._actions if isinstance(each, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        for action in command._actions:
            for flag in action.option_strings or [f"<{action.dest}>"]:
                yield f"railhorizon {name} {flag}{', needed' if action.required else ''}"


def key_lines(annotation=Scenario, path="key "):
    if inspect.isclass(annotation) and not get_args(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"{path}{name}"
            yield from key_lines(field.annotation, f"{path}{name}.")
    for inner in get_args(annotation):
        yield from key_lines(inner, path)


def interface():
    return {*python_lines(), *command_lines(), *key_lines()}


def test_the_interface_is_as_pinned():
    pinned, today = set((HERE / "interface.txt").read_text().splitlines()), interface()
    assert sorted(pinned - today) == [], "released, so these must keep working"
    assert sorted(today - pinned) == [], "new, so add these to interface.txt, and only if they are optional"


def test_the_manual_lists_every_public_name():
    page = (HERE.parent.parent / "docs/reference/api.md").read_text(encoding="utf-8")
    assert [name for name, _ in public() if f"`{name.rpartition('.')[2]}" not in page] == []


if __name__ == "__main__":
    print(*sorted(interface()), sep="\n")
