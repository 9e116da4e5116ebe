"""The layout that CONTRIBUTING.md describes. Imports inside functions count too."""

import ast
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parent.parent
# Each may import only from those before it.
PACKAGES = ["scenarios", "solver", "sim", "analysis", "cli"]
LAYERS = {
    "scenarios": ["railway", "demand", "io", "schema", "durations", "information"],
    "solver": ["model", "objective", "timetable", "backends", "constraints", "exact", "branch_and_price"],
    "sim": ["world", "control", "results"],
    "analysis": ["results", "report", "batch", "study"],
}
METHODS = ("backends", "building", "constraints", "exact", "branch_and_price", "delay_management", "heuristics")
TREES = {
    ".".join(("railhorizon", *path.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__"): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for package in PACKAGES
    for path in sorted((ROOT / package).rglob("*.py"))
}


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (name if (name := f"{node.module}.{each.name}") in TREES else node.module for each in node.names)


IMPORTS = [(module, other) for module, tree in TREES.items() for other in imported(tree)]


def within(module, *packages):
    return any(f"{module}.".startswith(f"railhorizon.{each}.") for each in packages)


@pytest.mark.parametrize(
    "layers", [PACKAGES, *([f"{package}.{each}" for each in inner] for package, inner in LAYERS.items())], ids=str
)
def test_a_layer_imports_only_from_those_before_it(layers):
    for place, layer in enumerate(layers):
        assert f"railhorizon.{layer}" in TREES
        assert [pair for pair in IMPORTS if within(pair[0], layer) and within(pair[1], *layers[place + 1 :])] == []


@pytest.mark.parametrize("depth", [None, 3], ids=["modules", "subpackages"])
def test_there_is_no_import_cycle(depth):
    graph = nx.DiGraph([tuple(".".join(name.split(".")[:depth]) for name in pair) for pair in IMPORTS])
    assert [group for group in nx.strongly_connected_components(graph) if len(group) > 1] == []


def test_only_the_back_ends_import_a_solver_library():
    users = {module for module, other in IMPORTS if other.split(".")[0] in ("pyscipopt", "highspy")}
    assert users == {"railhorizon.solver.backends.highs", "railhorizon.solver.backends.scip"}


def test_the_check_uses_no_solving_method():
    methods = [f"solver.{each}" for each in METHODS]
    assert [pair for pair in IMPORTS if within(pair[0], "analysis.checking") and within(pair[1], *methods)] == []


def test_a_class_name_has_one_meaning():
    places = defaultdict(list)
    for module, tree in TREES.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                places[node.name].append(module)
    assert {name: modules for name, modules in places.items() if len(modules) > 1} == {}


def test_help_imports_no_large_library():
    code = "import sys; from railhorizon.cli.main import build_parser; build_parser(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pandas", "numba", "pydantic"}.intersection(modules)
