import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOMS = ["scenarios", "solver", "sim", "analysis", "cli"]
ROOT = Path(__file__).parent.parent


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_imports_only_from_those_before_it(room):
    later = tuple(f"railhorizon.{each}" for each in ROOMS[ROOMS.index(room) + 1 :])
    files = list((ROOT / room).rglob("*.py"))
    assert files
    assert [(path.name, name) for path in files for name in imported(path) if name.startswith(later)] == []


def test_help_imports_no_large_library():
    code = "import sys; from railhorizon.cli.main import build_parser; build_parser(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pandas", "numba", "pydantic"}.intersection(modules)
