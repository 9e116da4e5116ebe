"""Modules that have moved still answer to their former import paths, which `former_paths.csv` lists."""

import csv
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType


@cache
def former_paths() -> dict[str, str]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as rows:
        return {f"railhorizon.{row['former']}": f"railhorizon.{row['present']}" for row in csv.DictReader(rows)}


class _Aliases(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        known = name.startswith("railhorizon.") and name in former_paths()
        return ModuleSpec(name, self, is_package=True) if known else None

    def exec_module(self, module: ModuleType) -> None:
        present = import_module(former_paths()[module.__name__])
        public = {name: value for name, value in vars(present).items() if not name.startswith("__")}
        # A package's own modules have aliases of their own.
        vars(module).update({name: value for name, value in public.items() if not isinstance(value, ModuleType)})


def keep_former_paths() -> None:
    sys.meta_path.append(_Aliases())  # last, so that it is asked only for what no file provides
